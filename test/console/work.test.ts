/** What the server does with a controller, on simulated time. */
import { expect, test } from "vitest"
import { noteAlignment, setOwn, setValue } from "../../console/server/adjust.ts"
import { Aligner } from "../../console/server/aligner.ts"
import { Checkup } from "../../console/server/checkup.ts"
import { repeatKey } from "../../console/server/held-key.ts"
import { History } from "../../console/server/history.ts"
import { Lesson } from "../../console/server/lesson.ts"
import { markedSettings, remoteCodes } from "../../console/server/stored-data.ts"
import { warningsOf } from "../../console/server/warnings.ts"
import { Alignment } from "../../host/align/alignment.ts"
import { connect, wired } from "../host/wired.ts"
import { bench } from "../support/bench.ts"
import { freshHome } from "./running.ts"

async function reading(controller) {
  const status = await controller.status()
  const data = status.chip && {
    live: await controller.readConfiguration("live"),
    saved: await controller.readConfiguration("saved"),
  }
  return { status, faults: [], data }
}

const switchedOn = use => connect(bench("living-room").switchOn(), use)

test("a source's own value is marked, and undo gives each value back to its owner", () =>
  wired("living-room", {}, async ({ controller }) => {
    const history = new History()
    const own = async on => setOwn(controller, history, await controller.get("h-shift"), on)
    const set = async to => setValue(controller, history, await controller.get("h-shift"), to)
    const shown = async name => markedSettings(await reading(controller)).find(s => s.name === name)

    await set("20")
    await controller.set("source", "scart2")
    await own(true)
    await set("40")
    expect(await shown("h-shift")).toMatchObject({
      value: 40,
      own: true,
      mayBeOwn: true,
      saved: 31,
    })
    expect(await shown("volume")).not.toHaveProperty("mayBeOwn")
    await controller.set("format", "zoom")
    await expect(own(false)).rejects.toThrow("from the normal format")
    await controller.set("format", "normal")
    await own(false)
    expect(await shown("h-shift")).not.toHaveProperty("own")

    await controller.set("source", "rgb")
    expect(await history.undo(controller)).toMatch(/^Undid scart2's own h-shift on scart2 at 50 Hz/)
    expect((await controller.status()).choices).toMatchObject({
      source: "rgb",
      "field-rate": "auto",
    })
    await controller.set("source", "scart2")
    expect(await controller.get("h-shift")).toMatchObject({ value: 40, own: true })
    const values = []
    while (history.latest) {
      await history.undo(controller)
      const { value, own } = await controller.get("h-shift")
      values.push(own ? `own ${value}` : value)
    }
    expect(values).toEqual(["own 20", 20, 31])
  }))

test("in 16:9, undo leaves no override behind, and takes back a finished alignment", () =>
  connect(bench("tda9332").switchOn(), async ({ controller }) => {
    const history = new History()
    await controller.set("format", "16:9")
    const before = await controller.readConfiguration("live")
    await setValue(controller, history, await controller.get("ew-width"), "40")
    await history.undo(controller)
    expect(await controller.readConfiguration("live")).toEqual(before)

    const alignment = await Alignment.begin(controller)
    await alignment.set("ew-width", 20)
    await noteAlignment(controller, history, alignment.originals)
    await alignment.keep()
    expect((await controller.get("ew-width")).value).toBe(20)
    await history.undo(controller)
    expect(await controller.readConfiguration("live")).toEqual(before)
  }))

test("finished geometry keeps the zoom that it was aligned at, and Vg2 alone does not", () =>
  connect(bench("tda9332").switchOn(), async ({ controller }) => {
    const history = new History()
    const zoomAndScroll = async () => [
      (await controller.get("v-zoom")).value,
      (await controller.get("v-scroll")).value,
    ]
    const finish = async procedure => {
      const aligner = new Aligner()
      await aligner.beginGuided(controller, "page", procedure)
      await aligner.keep(({ originals }) => noteAlignment(controller, history, originals))
    }
    await controller.set("v-zoom", 34)
    await controller.set("v-scroll", 29)
    await finish("vg2")
    expect(await zoomAndScroll()).toEqual([34, 29])
    await finish("unmarked")
    expect(await zoomAndScroll()).toEqual([25, 31])
    await history.undo(controller)
    expect(await zoomAndScroll()).toEqual([34, 29])
  }))

test("a change of source ends an alignment, and no value goes back to the wrong source", () =>
  switchedOn(async ({ controller }) => {
    await controller.set("h-shift", 40, { here: true })
    await controller.set("source", "rgb")
    const before = await controller.readConfiguration("live")
    await controller.set("source", "tuner")
    const alignment = await Alignment.begin(controller)
    await alignment.set("h-shift", 50)
    expect(alignment.disturbance(await controller.status())).toBeUndefined()
    await controller.set("source", "rgb")
    expect(alignment.disturbance(await controller.status())).toBe("the source changed")
    await alignment.putBack()
    expect(await controller.readConfiguration("live")).toEqual(before)
  }))

test("over the link a held key repeats only if the firmware repeats it, and until it is up", () =>
  switchedOn(async ({ controller, tv }) => {
    const hold = async (key, ms) => {
      const [since, up] = [tv.now, new AbortController()]
      await controller.key(key)
      const letGo = controller.link.sleep(ms).then(() => up.abort())
      await Promise.all([repeatKey(controller, key, up.signal), letGo])
      return tv.events("key", since).map(({ repeat }) => repeat)
    }
    expect(await hold("volume-up", 400)).toEqual([false])
    expect(await hold("volume-up", 800)).toEqual([false, true, true, true])
    expect(await hold("mute", 1000)).toEqual([false])
    expect((await controller.get("volume")).value).toBe(29)
  }))

test("reading the whole set's data again and again leaves no gap of 20 ms between polls", () =>
  switchedOn(async ({ controller, tv }) => {
    const since = tv.now
    for (let round = 0; round < 15; round++) {
      await reading(controller)
      await controller.link.sleep(100 + round)
    }
    const polls = tv.transfers(since).filter(({ read }) => read.length > 0)
    expect(Math.max(...polls.slice(1).map(({ t }, i) => t - polls[i].t))).toBeLessThan(20)
  }))

test("a lesson learns, skips and refuses a code twice over; only storing changes the set", () =>
  wired("living-room", {}, async ({ controller, tv }) => {
    freshHome()
    const lesson = new Lesson("page", ["power", "menu", "mute", "ok"])
    await controller.status()
    const running = lesson.run(controller)
    const wait = () => controller.link.sleep(600)
    const send = command => {
      tv.set.receiver.press(tv.now, { protocol: "nec", address: 0x40, command })
      return wait()
    }
    await wait()
    await send(1)
    await send(1)
    expect(lesson.view).toMatchObject({ asked: "menu", remark: expect.stringMatching(/is power/) })
    await expect(lesson.store(controller)).rejects.toThrow("still awaited")
    lesson.tell("skip")
    await wait()
    await send(2)
    lesson.tell("finish")
    await running
    expect(lesson.view.codes).toEqual({ power: "nec 0x40 0x01", mute: "nec 0x40 0x02" })
    expect(remoteCodes(await reading(controller)).power).toEqual(["rc5 0 12"])

    expect(await lesson.store(controller)).not.toEqual([])
    expect(remoteCodes(await reading(controller))).toMatchObject({
      power: ["nec 0x40 0x01"],
      ok: ["rc5 0 87"],
    })
    await send(1)
    expect(tv.state).not.toBe("standby")
  }))

test.each([true, false])("the doctor raises the supply only on a yes to its question: %s", agreed =>
  wired("living-room", {}, async ({ controller, tv }) => {
    const checkup = new Checkup("page")
    const running = checkup.run(controller)
    checkup.answer(true)
    while (!checkup.view.question) await controller.link.sleep(500)
    await controller.link.sleep(2000)
    const rises = () => tv.edges("supply").filter(({ level }) => level === 1).length
    expect(rises()).toBe(0)
    checkup.answer(agreed)
    await running
    expect(rises()).toBe(Number(agreed))
    expect(tv.events("drive")).toEqual([])
    expect(checkup.view.outcome.report.includes("sound chip at 0x40 answers")).toBe(agreed)
  }),
)

test("standby takes the supply from the doctor", () =>
  wired("living-room", {}, async ({ controller, tv }) => {
    const checkup = new Checkup("page")
    const running = checkup.run(controller)
    while (!checkup.view.question) await controller.link.sleep(500)
    checkup.answer(true)
    await controller.watch(() => tv.set.snapshot().pins.SUPPLY === 1)
    await controller.power(false)
    await controller.link.sleep(100)
    expect(tv.set.snapshot().pins.SUPPLY).toBe(0)
    await running
  }))

test.each([
  ["tda8366", {}, []],
  ["tda8366", { configure: c => void (c.verticalGuard = false) }, [/vertical scan/]],
  ["living-room", { releasedImage: true }, [/needs a pin/, /no guard/, /power cut/]],
])("the warnings of %s with %o", (chassis, options, warnings) =>
  wired(chassis, options, async ({ controller }) => {
    const expected = warnings.map(words => expect.stringMatching(words))
    expect(warningsOf(await reading(controller))).toEqual(expected)
  }),
)
