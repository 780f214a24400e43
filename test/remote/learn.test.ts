import { expect, test } from "vitest"
import { keysLost, learnKeys, storeLearnt } from "../../host/remote/learn.ts"
import { Listener } from "../../host/remote/listener.ts"
import { formatCode, parseCode, STANDARD_RC5 } from "../../definitions/protocol/remote.ts"
import { frameWaveform } from "../../sim/devices/remote-control.ts"
import { wired } from "../host/wired.ts"

const press = (tv, ...codes: string[]) =>
  codes.forEach(code => tv.set.receiver.press(tv.now + 50, parseCode(code)))

/** Presses what `script` has for each key, and skips a key for which it has nothing. */
function teacherAt(tv, script: Record<string, string[]>) {
  const told = []
  let asked
  return {
    told,
    ask: key => press(tv, ...(script[(asked = key)] ?? [])),
    wish: () => (script[asked] ? undefined : "skip"),
    learnt: key => told.push(`learnt ${key}`),
    skipped: key => told.push(`skipped ${key}`),
    taken: (_, owner) => told.push(`taken by ${owner}`),
  }
}

test("a chassis without a remote learns one, which works at once and after the mains", () =>
  wired("tda9332", {}, async ({ controller, tv }) => {
    const teacher = teacherAt(tv, { mute: ["nec 4 9"], ok: ["nec 4 9", "sirc 151 20"] })
    await storeLearnt(controller, await learnKeys(controller, ["mute", "menu", "ok"], teacher))
    expect(teacher.told).toEqual(["learnt mute", "skipped menu", "taken by mute", "learnt ok"])

    press(tv, "sirc 151 20")
    tv.wait(500).do("mains off").wait(500).do("mains on").wait(2500)
    press(tv, "nec 4 9")
    expect(
      tv
        .wait(500)
        .events("key")
        .map(key => key.name),
    ).toEqual(["ok", "mute"])
  }))

test("no key acts while learning, and another key's code is taken only after a warning", () =>
  wired("tda9332", { configure: c => (c.remote = "rc5") }, async ({ controller, tv }) => {
    const teacher = teacherAt(tv, { menu: ["rc5 0 12", "rc5 0 12"] })
    const learnt = await learnKeys(controller, ["menu"], teacher)
    expect(teacher.told).toEqual(["taken by power", "learnt menu"])
    expect(keysLost(STANDARD_RC5, learnt)).toEqual(["power"])
    expect(tv.events("key")).toEqual([])
    await storeLearnt(controller, learnt)
    const { remote } = await controller.readConfiguration("saved")
    const codesOf = key => remote.filter(entry => entry.key === key).map(e => formatCode(e.code))
    expect(["menu", "power", "mute"].map(codesOf)).toEqual([["rc5 0 12"], [], ["rc5 0 13"]])
  }))

test.each([
  ["another code while it is held", ["nec 4 0x17", ...Array(6).fill("nec 4 0x97")]],
  ["a prefix", Array(4).fill(["nec 4 0x5B", "nec 4 0x17"]).flat()],
])("a button that sends %s is learnt as one key", (_, frames) =>
  wired("tda9332", {}, async ({ controller, tv }) => {
    const play = (code, i) =>
      tv.set.receiver.play(tv.now + 50 + 108 * i, frameWaveform(parseCode(code)))
    const learnt = await learnKeys(controller, ["power", "source"], {
      ...teacherAt(tv, {}),
      ask: key => key === "power" && frames.forEach(play),
      wish: secondsLeft => (secondsLeft < 14 ? "skip" : undefined),
    })
    expect(learnt).toEqual([{ key: "power", code: parseCode("nec 4 0x17") }])
  }),
)

test("a listener is told of each press, known or not, in order", () =>
  wired("tda9332", { configure: c => (c.remote = "rc5") }, async ({ controller, tv }) => {
    const listener = new Listener(controller)
    expect(await listener.poll()).toEqual([])
    press(tv, "rc5 0 13", "nec 0x1234 5")
    await controller.link.sleep(600)
    const heard = (await listener.poll()).map(({ code, key }) => [formatCode(code), key])
    expect(heard).toEqual([
      ["rc5 0 13", "mute"],
      ["nec 0x1234 0x05", undefined],
    ])
    expect(await listener.poll()).toEqual([])
  }))

test.each([[{ board: "esp32c3" }], [{ releasedImage: true }]])(
  "a board without the pin says so: %o",
  options =>
    wired("tda9332", options, ({ controller }) =>
      expect(new Listener(controller).poll()).rejects.toThrow(/no IR pin/),
    ),
)
