import { describe, expect, test } from "vitest"
import { bench } from "../support/bench.ts"

const results = tv => tv.events("expect").map(({ ok, found }) => [ok, found])

describe("playing a scenario", () => {
  test("repeats a request until the controller has booted", () => {
    const tv = bench("tda9332").run("0s power on")
    expect(tv.now).toBeGreaterThan(1200)
    expect(tv.events("refused")).toEqual([])
    expect(tv.until("warming").edges("supply")).toHaveLength(1)
  })

  test("keeps the order of requests of one time, bits and choices among them", () => {
    const tv = bench("tda8366").run(`
      2s set CM 1
      2s set CM1 1
      2s expect CM 3
      2s expect CM2 0
      2s format zoom
      2s expect format zoom
      2s mains off`)
    expect(results(tv)).toEqual([
      [true, "3"],
      [true, "0"],
      [true, "zoom"],
    ])
  })

  test("takes a step at its time while a save awaits its reply", () => {
    const tv = bench("tda9332").run(`
      2s set v-shift 20
      2s save
      2.05s fault nack on
      2.05s expect pin supply 0`)
    expect(tv.timeOf({ type: "step", text: "fault nack on" })).toBe(2050)
    expect(tv.timeOf({ type: "expect" })).toBeLessThan(2055)
    expect(tv.events("flash").at(-1).t).toBeGreaterThan(2060)
  })

  test("shows a refusal without failing, and gets no reply without mains", () => {
    const tv = bench("tda9332").run(`
      2s set PRD 0
      2s expect refused read-only
      3s mains off
      3s power on`)
    expect(tv.events("refused")).toMatchObject([
      { text: "set PRD 0", result: "read-only" },
      { t: 3000, text: "power on", result: "no-reply" },
    ])
  })

  test("every kind of expectation can fail, and says what it found", () => {
    const wrong = {
      "state standby": "warming",
      "reason key": "request",
      "fault xray": "chip-reset",
      "fault none": "chip-reset",
      refused: "ok",
      "contrast 41": "40",
      "format zoom": "normal",
      "register 0x07 0x29": "0x28",
      "pin supply 0": "1",
      "picture on": "off",
      "drive off": "on",
      settled: "warming with supply 1, lpsu 0 and drive 1",
    }
    const tv = bench("tda9330", { allow: ["expect"] })
    tv.run("2s set contrast 40\n2s power on\n3s fault dip").wait(2000)
    tv.do(...Object.keys(wrong).map(what => `expect ${what}`))
    expect(results(tv)).toEqual(Object.values(wrong).map(found => [false, found]))
  })

  test("keeps a service mode alive until the link goes off", () => {
    const tv = bench("tda9332").switchOn().do("service blanking").wait(5000)
    expect(tv.set.snapshot().settings.SBL).toBe(1)
    expect(tv.do("link off").wait(3200).set.snapshot().settings.SBL).toBe(0)
  })

  test("presses keys on their pins, one after the other", () => {
    const tv = bench("tda9332").run("2s key power\n2s key power\n5s expect reason key")
    expect(tv.states(2000).at(0)).toBe("starting")
    expect(tv.state).toBe("standby")
  })

  test.each(["clear faults", "restart"])("tells the set that `%s` lifts rule S8", step => {
    const tv = bench("tda9332").run("2s power on\n3s fault xray on\n3.5s fault xray off")
    expect(tv.state).toBe("protection")
    tv.do(step).wait(2000).do("power on").until("warming")
    expect(tv.events("drive").map(event => event.on)).toEqual([true, false, true])
  })

  test("a planned cut during a save takes the set's mains too", () => {
    const tv = bench("tda9332").switchOn()
    tv.sim.cutMainsAtFlash({ operation: 1 })
    tv.do("set v-shift 20", "save", "expect refused no-reply")
    expect(tv.set.snapshot().mains).toBe(false)
    expect(tv.state).toBeUndefined()
  })
})

describe("a run", () => {
  const SCENARIO = "2s power on\n2.5s set v-shift 9\n2.5s save\n3s fault dip\n4s restart\n5s end"

  test.each(["pico", "esp32"])("on %s is the same however often it is paused", board => {
    const paused = bench("tda8366", { board })
    for (let t = 0.3; t < 5000; t += 7.3) paused.sim.at(t, () => {})
    expect(paused.run(SCENARIO).trace).toEqual(bench("tda8366", { board }).run(SCENARIO).trace)
  })

  test("on the bench fails on a violation", () => {
    const tv = bench("tda8376", { configure: c => (c.warmUpMs = 3000) })
    expect(() => tv.switchOn().wait(100)).toThrow("violation of S7")
  })
})
