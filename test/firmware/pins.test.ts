/** Pins with roles, and the rest of what a real board may have or lack. */
import { describe, expect, test } from "vitest"
import { bench } from "../support/bench.ts"
import { cycleMains } from "./probes.ts"
import { SHEETS } from "./sheets.ts"

function wired(chassis: string, pins: object, more = {}, options = {}) {
  return bench(chassis, { configure: c => Object.assign(c, { pins }, more), ...options }).boot()
}

describe.each([
  ["tda9332", "AUX1", "high", "pico"],
  ["tda8366", "AUX4", "low", "pico"],
  ["tda9151", "KEY_MENU", "low", "esp32c3"],
])("on a %s, a protection input on %s, active %s,", (chassis, pin, active, board) => {
  const [trip, rest] = active === "high" ? [1, 0] : [0, 1]
  const set = () => wired(chassis, { [pin]: { role: "protection", active } }, {}, { board })

  test("stops the set within 100 ms, and latches", () => {
    const tv = set().switchOn()
    const { subaddress, mask } = SHEETS[chassis].drive
    const from = tv.now
    tv.do(`input ${pin} ${trip}`).until("protection").do("power on", "expect refused latched")
    const stop = tv.writesTo(subaddress, from).find(({ value }) => !(value & mask))!
    expect(stop.end - from).toBeLessThanOrEqual(100)
    expect([tv.faults(), tv.events("key")]).toEqual([["protection-input"], []])
  })

  test("is ignored in standby, during the slow start, and for a short pulse", () => {
    const tv = set().do(`input ${pin} ${trip}`).wait(500).do("power on")
    tv.until({ type: "drive", on: true }).wait(140).do(`input ${pin} ${rest}`).until("on")
    for (let i = 0; i < 4; i++)
      tv.do(`input ${pin} ${trip}`).wait(20).do(`input ${pin} ${rest}`).wait(507)
    tv.do("expect state on", "expect fault none")
  })

  test("stops a set that starts with it active", () => {
    set().do(`input ${pin} ${trip}`, "power on").until("protection", 1000)
  })
})

test("a flash-over does not suspend a protection input", () => {
  const tv = wired("tda9332", { AUX1: { role: "protection", active: "high" } }).switchOn()
  tv.do("fault flashover").wait(15).do("input AUX1 1").wait(100).do("expect state stopping")
})

test("each protection input has a filter of its own", () => {
  const tv = wired("tda9332", {
    AUX1: { role: "protection", active: "high", filterMs: 500 },
    AUX2: { role: "protection", active: "high" },
  })
  const started = () => tv.do("clear faults", "power on").until("warming").wait(300)
  const pulse = (pin: string, ms: number) => tv.do(`input ${pin} 1`).wait(ms).do(`input ${pin} 0`)
  started()
  pulse("AUX1", 470).wait(2500).do("expect drive on", "expect fault none")
  pulse("AUX1", 565).until("protection", 200)
  started()
  pulse("AUX2", 100).until("protection", 200)
})

test("a reset output is released once the supply has settled, and a source output follows", () => {
  const tv = wired("tda8376", {
    AUX2: { role: "source", active: "high", sources: ["s-video", "rgb"] },
    AUX3: { role: "reset", active: "low" },
  })
  const levels = (source: number, reset: number) =>
    tv.do(`expect pin AUX2 ${source}`, `expect pin AUX3 ${reset}`)
  tv.do("source rgb")
  levels(0, 0).do("power on").wait(120)
  levels(0, 0).until("warming")
  levels(1, 1).do("source cvbs").wait(50)
  levels(0, 1).do("source s-video").wait(50)
  levels(1, 1).do("power standby").until("standby")
  levels(0, 0)
})

test.each([
  ["high", 1],
  ["low", 0],
])("a mute line that is active %s mutes unless there is a picture", (active, muted) => {
  const tv = wired("tda8376", { AUX2: { role: "mute", active } })
  const [silent, playing] = [`expect pin AUX2 ${muted}`, `expect pin AUX2 ${1 - muted}`]
  tv.do(silent, "power on").wait(3000).do(silent).until("on").wait(200).do(playing)
  tv.do("source cvbs", silent).wait(600).do(playing, "power standby").wait(30).do(silent)
})

describe("a mains-fail input", () => {
  const running = (mainsOn: string) => {
    const more = { mainsOn, eeprom: { type: "24c02", address: 0x50 } }
    return wired("tda9332", { AUX3: { role: "mains-fail", active: "high" } }, more).switchOn()
  }

  test("stops the set in order at once, is no fault, and leaves the last state as it was", () => {
    const tv = running("last").wait(500).do("input AUX3 1").wait(15).do("expect state stopping")
    tv.wait(4000).do("expect state standby", "expect reason mains-fail", "expect pin supply 0")
    tv.do("mains off", "input AUX3 0").wait(1000).do("mains on").until("on").do("expect fault none")
  })

  test.each([
    ["last", "on"],
    ["standby", "standby"],
  ])("makes a short failure end as a long one does, with mainsOn %s", (mainsOn, state) => {
    const tv = running(mainsOn).do("hold-up 3s", "mains off").wait(800).do("mains on")
    tv.wait(9000).do(`expect state ${state}`, "expect fault none")
  })
})

describe("SCART pin 8", () => {
  // 12 V and 6 V, through the divider.
  const [NORMAL, WIDE, LOW] = [3, 1.5, 0.4].map(volts => `input ADC2 ${volts}`)
  const running = () => wired("tda8376", { ADC2: { role: "scart", source: "rgb" } }).switchOn()

  test("selects its source and 16:9, and gives both back", () => {
    const tv = running().do("format zoom", NORMAL).wait(600)
    tv.do("expect source rgb", "expect format normal", WIDE).wait(600).do("expect format 16:9")
    tv.do(LOW).wait(600).do("expect source internal", "expect format zoom")
  })

  test("does not act on a voltage that is passing through", () => {
    const tv = running().do(WIDE).wait(150).do(LOW).wait(600)
    expect(tv.events("picture").map(({ visible }) => visible)).toEqual([true])
  })

  test("lets the viewer overrule it", () => {
    const tv = running().do(WIDE).wait(600).do("source s-video").wait(2000)
    tv.do("expect source s-video", LOW)
      .wait(600)
      .do("expect source s-video", "expect format normal")
  })

  describe("with wake", () => {
    const waking = (wake = true) =>
      wired("tda8376", { ADC2: { role: "scart", source: "rgb", wake } })

    test("switches the set on as it rises, and off as it falls", () => {
      const tv = waking().wait(300).do(NORMAL).until("warming", 1000)
      tv.do("expect source rgb", "expect reason scart", LOW).until("standby", 1000)
      tv.wait(200).do("expect source internal", "expect reason scart")
      waking(false).wait(300).do(NORMAL).wait(600).do("expect state standby")
    })

    test("leaves a set on that the viewer switched on, or took to another source", () => {
      const tv = waking().do("power on", NORMAL).wait(600).do(LOW).wait(800)
      tv.do("expect state warming", "power standby").until("standby").do(NORMAL).until("warming")
      tv.do("source cvbs", LOW).wait(800).do("expect state warming")
    })

    test("does not start the set after a restart, with the pin still high", () => {
      const tv = waking().wait(300).do(NORMAL).until("warming").do("restart").wait(3000)
      tv.do("expect state standby", "expect source rgb")
    })
  })
})

test.each([1, 2, 3])(
  "ESP32 specimen %i tells the least 4:3 of a SCART from the most 16:9",
  spread => {
    const pins = { ADC2: { role: "scart", source: "rgb" } }
    const tv = wired("tda8376", pins, {}, { board: "esp32", spread })
    // 7 V and 9.5 V, through the divider.
    tv.do("input ADC2 1.75").wait(600).do("expect format 16:9")
    tv.do("input ADC2 2.375").wait(600).do("expect format normal")
  },
)

test.each([
  ["tda9332", 0x04, 0x02],
  ["tda8376", 0x0a, 0x40],
])("a %s with no vertical guard runs with EVG clear, and NDF is ignored", (chassis, at, evg) => {
  const tv = wired(chassis, {}, { verticalGuard: false }).switchOn().wait(1000)
  expect(tv.writesTo(at).some(({ value }) => value & evg)).toBe(false)
  tv.do("expect picture on", "expect fault none").do("fault xray on").until("protection", 500)
})

test("a tuner on a chip with no IF stage tunes by channel, and cannot search", () => {
  const { tuner } = bench("tda8366").configuration
  const tv = wired("tda8376", {}, { tuner })
    .switchOn()
    .do("store 1 471.25", "programme 1")
    .wait(500)
  expect(tv.writes(0, 0x61)).toEqual([[0x1f, 0xe2, 0x8e, 0x30]])
  cycleMains(tv.do("search all", "expect refused absent")).do("expect fault none")
})
