import { describe, expect, test } from "vitest"
import { statusLines } from "../../host/cli/status-text.ts"
import { checkMend } from "../../host/doctor/status-checks.ts"
import { imageFor } from "../../sim/mcu/mcu.ts"
import { checkTrust } from "../../sim/referees/trust.ts"
import { bench } from "../support/bench.ts"
import { releasedImage } from "../support/released-image.ts"
import { cycleMains } from "./probes.ts"
import { BOARDS } from "./sheets.ts"

const startsByItself = { configure: chassis => (chassis.mainsOn = "on") }
const supplyDropped = (tv, since) => tv.timeOf({ type: "pin", name: "supply", level: 0 }, since)

describe("a Pico that hangs", () => {
  test.each(["starting", "warming", "on", "stopping"])(
    "while %s loses its supply within 600 ms, logs it and stays in standby",
    state => {
      const tv = bench("tda9332", startsByItself)
      if (state === "stopping") tv.until("on").sim.send("power", [0])
      const hungAt = tv.until(state).wait(5).now
      tv.do("hang").wait(15_000).do("expect state standby", "expect reason restart")
      expect(supplyDropped(tv, hungAt) - hungAt).toBeLessThanOrEqual(600)
      expect(tv.edges("supply", hungAt)).toHaveLength(1)
      expect(tv.faultLog()).toMatchObject([{ code: 53, name: "hang" }])
      tv.switchOn()
    },
  )

  test("in the middle of a save does too", () => {
    const tv = bench("tda9332").boot().switchOn().do("set contrast 40")
    tv.sim.send("save")
    const hungAt = tv.until({ type: "flash" }).now
    tv.do("hang").wait(1000)
    expect(supplyDropped(tv, hungAt) - hungAt).toBeLessThanOrEqual(600)
  })

  test("on a bus that sticks between its look at SDA and the transfer frees it after the reset", () => {
    const running = () => bench("tda9332").boot().switchOn()
    const poll = running().wait(100).transfers().at(-1)
    const tv = running()
    tv.sim.at(poll.t - 0.01, () => tv.set.busGlitch(tv.now))
    tv.wait(5000).do("expect state standby", "expect fault hang")
    expect(supplyDropped(tv, poll.t) - poll.t).toBeLessThanOrEqual(600)
    tv.switchOn()
  })

  test("in standby is reset after 2 s", () => {
    const tv = bench("tda9332").boot()
    const hungAt = tv.now
    tv.do("hang").wait(5000).do("expect state standby", "expect fault hang")
    expect(tv.timeOf({ type: "guard" }) - hungAt).toBeCloseTo(2000, -1)
  })

  test("takes neither a later restart nor mains-on for another hang", () => {
    const tv = bench("tda9151", startsByItself)
    checkTrust(tv.sim)
    const from = tv.until("on").do("hang").wait(5000).now
    cycleMains(tv.do("restart").wait(2000)).until("on")
    expect(tv.faults(from)).toEqual(["restart"])
  })
})

describe("the rule `hang` is broken", () => {
  const complaints = tv => tv.events("violation").filter(({ rule }) => rule === "hang")

  test("by a supply that stays on", () => {
    const tv = bench("tda9332", { allow: ["hang"] })
    checkTrust(tv.sim)
    const t = tv.boot().switchOn().now
    tv.sim.record({ t, type: "step", text: "hang" })
    expect(complaints(tv.wait(700))).toMatchObject([{ text: expect.stringContaining("still on") }])
  })

  test("by a firmware that cannot hear the guard, and so starts the set again", () => {
    const image = { ...releasedImage("pico"), hasGuard: true }
    const tv = bench("tda9332", { ...startsByItself, image, allow: ["hang"] })
    checkTrust(tv.sim)
    tv.until("on").do("hang").wait(5000)
    expect(complaints(tv)).toMatchObject([{ text: "the set started by itself after a hang" }])
  })

  test("but not by a set that has since been switched on, and resumes after a mains break", () => {
    const tv = bench("test/fixtures/largest.json")
    checkTrust(tv.sim)
    tv.do("hold-up 225ms").boot().do("hang").wait(6000).switchOn()
    tv.do("mains off").wait(120).do("mains on").until({ type: "state", reason: "mains-on" })
    expect([tv.events("guard").length, complaints(tv)]).toEqual([1, []])
  })
})

test("the guard leaves the slowest controller alone through saves and a search", () => {
  const tv = bench("tda8366", { cpu: 3 }).boot().switchOn()
  for (let i = 0; tv.mcu.flash[8192] === 0xff; i++) tv.do(`set brightness ${i}`, "save")
  tv.do("search all").wait(3000)
  expect(tv.events("guard")).toEqual([])
})

// The runtime hashes the program first, with the set unwatched; at half the speed, for too long.
test("the guard leaves a slow controller alone through a restart", () => {
  const tv = bench("tda8366", { cpu: 1.5 }).boot().switchOn().do("restart").wait(3000)
  expect([tv.events("guard"), tv.faults()]).toEqual([[], ["restart"]])
})

test.each([
  ["pico", false, true],
  ["pico", true, false],
  ["esp32", false, false],
])("status tells whether %s (released image: %s) has a guard", (board, released, guard) => {
  const status = bench("tda9332", { board, releasedImage: released }).status()
  expect([status.guard, statusLines(status).has("guard")]).toEqual([guard, !guard])
})

test.each([
  ["a Pico", {}, true],
  ["a Pico with an older guard", { image: { ...releasedImage("pico"), hasGuard: true } }, false],
  ["a Pico whose guard was left out", { image: { ...imageFor("pico"), hasGuard: false } }, false],
  ["an ESP32", { board: "esp32" }, false],
])("status and doctor tell whether %s has the mend", (name, options, hasMend) => {
  const status = bench("tda9332", options).status()
  expect(statusLines(status).get("mend")).toMatch(hasMend ? /^yes/ : /^none/)
  const advice = name === "an ESP32" ? "cannot have it" : "sandcastle image"
  expect(checkMend(status, name)).toMatchObject(
    hasMend ? { verdict: "ok" } : { verdict: "warning", advice: expect.stringContaining(advice) },
  )
})

describe("on the first release's image", () => {
  test.each(BOARDS)("the firmware runs a set on %s", board => {
    const tv = bench("tda8366", { board, releasedImage: true }).wait(2000)
    tv.do("key power").until("on").do("key power").until("standby").do("expect fault none")
  })

  test("a hang leaves the supply on", () => {
    const tv = bench("tda9332", { releasedImage: true }).boot().switchOn()
    expect(tv.do("hang").wait(3000).edges("supply").at(-1).level).toBe(1)
  })
})
