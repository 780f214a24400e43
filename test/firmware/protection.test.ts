import { describe, expect, test } from "vitest"
import { eepromCondition } from "../../definitions/protocol/reports.ts"
import { bench, type Bench } from "../support/bench.ts"
import { cycleMains, longestGap, longestPollGap, timeToStop } from "./probes.ts"
import { BOARDS, CHASSIS, SHEETS, TDA933X_CHASSIS } from "./sheets.ts"

const running = (chassis: string, options = {}) => bench(chassis, options).boot().switchOn()

function expectLatched(tv: Bench, name: string) {
  tv.until("protection").do("expect pin supply 0", "power on", "expect refused latched")
  expect(tv.status().fault?.name).toBe(name)
}

describe.each(CHASSIS)("%s", chassis => {
  test.each(BOARDS)("stops in time for an overvoltage at any moment on %s", board => {
    const tv = running(chassis, { board })
    // These moments step through one poll period, and the last ones meet a refresh.
    for (const offset of [100.5, 103, 106, 109, 451, 455]) {
      tv.wait(offset - ((tv.now - tv.timeOf({ type: "drive", on: true }, tv.now - 9000)) % 450))
      expect(timeToStop(tv, "xray")).toBeLessThanOrEqual(board === "pico" ? 25 : 35)
      tv.do("fault xray off", "clear faults", "power on").until("warming").wait(50)
    }
  })

  test("an overvoltage latches until it is cleared, and logs what was seen", () => {
    const tv = running(chassis).do("fault xray on")
    expectLatched(tv, "overvoltage")
    const from = tv.now
    tv.do("fault xray off", "power standby", "key power").wait(5000)
    expect(tv.edges("supply", from)).toEqual([])
    const [entry, ...more] = tv.faultLog()
    expect([entry.name, entry.state, more]).toEqual(["overvoltage", "on", []])
    expect(entry.statusBytes[0] & 0x58).not.toBe(0)
    // The entry has the time at which its pass began, which may lie in the second before.
    const loggedAt = tv.timeOf({ type: "fault" })
    const seconds = [loggedAt - 10, loggedAt].map(ms => Math.floor(ms / 1000))
    expect(seconds).toContain(entry.uptimeSeconds)
    tv.do("clear faults").wait(2000).do("expect state standby").switchOn()
  })

  for (const fault of SHEETS[chassis].faults) {
    test.each(BOARDS)(`stops within 100 ms of a ${fault} failure on %s`, board => {
      const tv = running(chassis, { board })
      expect(timeToStop(tv, fault)).toBeLessThanOrEqual(100)
      expectLatched(tv, fault)
    })

    test(`rides out a single reading of a ${fault} failure`, () => {
      const tv = running(chassis).do(`fault ${fault} on`).wait(12).do(`fault ${fault} off`)
      tv.wait(500).do("expect state on", "expect fault none")
    })
  }

  test("the fourth reset within 30 s latches", () => {
    const tv = running(chassis)
    for (let i = 0; i < 3; i++) tv.do("fault dip").wait(9000).do("expect state on")
    expectLatched(tv.do("fault dip"), "chip-reset")
  })

  test("one lost transfer does not disturb the picture", () => {
    const tv = running(chassis).wait(100)
    const from = tv.now
    for (let i = 0; i < 60; i++)
      tv.do(`lose transfer ${2 + (i % 3)}`, `set v-amplitude ${i}`).wait(37)
    expect(tv.transfers(from).some(({ ack, write }) => !ack && write.length > 0)).toBe(true)
    expect([tv.states(from), tv.events("picture", from), tv.faults()]).toEqual([[], [], []])
    tv.do("expect v-amplitude 59")
  })

  test("a chip that stops answering loses its supply after a brief retry", () => {
    const tv = running(chassis)
    const from = tv.now
    expectLatched(tv.do("fault nack on").until("protection").do("power on"), "no-answer")
    expect(tv.edges("supply", from)[0].t - from).toBeLessThan(200)
  })

  test("a chip that never answers is not started", () => {
    const tv = bench(chassis).boot().do("fault nack on", "power on")
    expectLatched(tv, "no-answer")
    expect(tv.writes()).toEqual([])
  })
})

test("resets that are spread over more than 30 s do not latch", () => {
  const tv = running("tda9332")
  for (let i = 0; i < 6; i++) tv.do("fault dip").wait(10_100).do("expect state on")
})

test.each([
  ...TDA933X_CHASSIS.map(chassis => [chassis, "wrong-chip"]),
  ...TDA933X_CHASSIS.map(chassis => [chassis, "reference"]),
  ["tda8376", "wrong-chip"],
  ["tda8376a", "wrong-chip"],
  ["tda8376", "crystal-echo"],
  ["tda8376a", "crystal-echo"],
])("%s never starts line drive with the fault %s", (chassis, fault) => {
  const tv = bench(chassis).boot().do(`fault ${fault} on`, "power on")
  expectLatched(tv, fault)
  expect(tv.events("drive")).toEqual([])
})

test("nothing is written to another chip of the family", () => {
  const tv = bench("tda9332", { set: { chip: "tda9331", lowPowerStartup: false } })
  expectLatched(tv.boot().do("power on"), "wrong-chip")
  expect(tv.writes()).toEqual([])
})

describe.each(TDA933X_CHASSIS)("%s", chassis => {
  test("a flash-over reloads every register at once, and the fifth in 10 s latches", () => {
    const tv = running(chassis).wait(100)
    for (let i = 0; i < 4; i++) {
      const from = tv.now
      expect(Object.keys(tv.do("fault flashover").wait(20).registers(from))).toHaveLength(32)
      tv.wait(2000).do("expect state on", "expect picture on")
    }
    expectLatched(tv.do("fault flashover"), "flashover")
    expect(tv.faults()).toEqual(Array(5).fill("flashover"))
  })

  test("a black-current failure blanks, and latches only if it lasts", () => {
    const tv = running(chassis).wait(100).do("fault black-current on").wait(25)
    expect(tv.registers()[0x00] & 0x10).toBe(0x10)
    tv.wait(1000).do("fault black-current off").wait(3000).do("expect picture on")
    expectLatched(tv.do("fault black-current on"), "black-current")
  })

  test("a tube that never warms up latches, and is never unblanked", () => {
    const tv = bench(chassis).boot().do("fault black-current on", "power on")
    expectLatched(tv, "warm-up")
    expect(tv.writesTo(0x00).every(({ value }) => value & 0x10)).toBe(true)
  })
})

test("flash-overs that are spread over more than 10 s do not latch", () => {
  const tv = running("tda9332")
  for (let i = 0; i < 8; i++) tv.do("fault flashover").wait(2600).do("expect state on")
})

describe("a held bus", () => {
  test.each(["pico", "esp32"] as const)("is clocked free on %s", board => {
    const tv = running("tda9332", { board }).wait(103)
    const from = tv.now
    tv.do("fault bus-glitch").wait(500).do("expect state on", "expect fault none")
    expect(longestPollGap(tv, from)).toBeLessThanOrEqual(20)
  })

  test.each(BOARDS)("that stays held does not hang %s", board => {
    const tv = running("tda9332", { board }).wait(103)
    const from = tv.now
    expectLatched(tv.do("fault bus-stuck on"), "bus-stuck")
    expect(tv.edges("supply", from)[0].t - from).toBeLessThan(200)
  })

  test("is not blamed on the EEPROM, or on anything else that it cuts off", () => {
    const tv = running("living-room")
    tv.do("set brightness 20", "fault bus-stuck on").wait(4000)
    expect(tv.faults()).toEqual(["bus-stuck"])
    expect(eepromCondition(tv.status())).toBe("out of reach")
    expect(tv.do("fault bus-stuck off").wait(4000).status().eeprom).toBe("ours")
  })

  test("is seen if it sticks as little as 30 µs before a write", () => {
    const rehearsal = running("tda9151")
    const from = rehearsal.now
    const refresh = rehearsal.wait(500).transfers(from)
    const writeAt = refresh.find(({ write }) => write.length).t
    const tv = running("tda9151")
    tv.sim.at(writeAt - 0.03, () => tv.set.fault(writeAt - 0.03, "bus-stuck", true))
    tv.wait(writeAt - from + 50).do("fault bus-stuck off")
    expect(tv.wait(100).transfers(writeAt - 0.01)[0].write).toHaveLength(0)
  })

  test("counts as no answer on an ESP32 whose spare pins are not wired", () => {
    const tv = running("tda9332", { board: "esp32", set: { sensePins: false } })
    expectLatched(tv.do("fault bus-stuck on").until("protection").do("power on"), "no-answer")
  })
})

test("an overvoltage that the look at boot finds beside a reset still latches", () => {
  const tv = running("tda9150b")
    .do("fault xray on")
    .wait(30)
    .do("restart")
    .wait(110)
    .do("fault dip")
  expectLatched(tv.wait(100).do("fault xray off").wait(500), "overvoltage")
})

test("a mains cycle releases a latch", () => {
  const tv = running("tda9332").do("fault xray on").until("protection").do("fault xray off")
  expect(cycleMains(tv).switchOn().status().fault).toBeUndefined()
})

test("the log keeps the latest 16 faults, newest first", () => {
  const tv = running("tda9332")
  for (let i = 0; i < 17; i++) tv.do("fault flashover").wait(2600)
  const log = tv.do("fault vertical on").until("protection").faultLog()
  expect(log.map(({ name }) => name)).toEqual(["vertical", ...Array(15).fill("flashover")])
})

describe.each(BOARDS)("49.7 days of uptime on %s", board => {
  /** The runtime's 32-bit clock wraps `inMs` from now. */
  function approachWrap(tv: Bench, inMs: number) {
    tv.mcu.addUptime(2 ** 32 - inMs - Math.floor(tv.now))
    return tv.now
  }

  test.each([0, 1, 2, 3, 4, 5, 6, 7, 8, 9])("pass while on, %i ms into a pass", phase => {
    const tv = running("tda8366", { board })
    const from = approachWrap(tv, 2000 + 11 * phase)
    while (tv.now < from + 4000) tv.status()
    expect(tv.status().uptimeSeconds).toBeGreaterThan(2 ** 32 / 1000)
    expect(longestPollGap(tv, from)).toBeLessThanOrEqual(board === "pico" ? 20 : 30)
    tv.do("set contrast 40", "save", "key menu", "key up").wait(500).do("expect brightness 33")
    expect(timeToStop(tv, "xray")).toBeLessThanOrEqual(board === "pico" ? 25 : 35)
  })

  test("pass in standby", () => {
    const tv = bench("tda9332", { board }).boot()
    const from = approachWrap(tv, 2005)
    tv.wait(5000).do("key power").until("on")
    const beats = tv.edges("heartbeat", from).map(({ t }) => t)
    expect(longestGap([from, ...beats, tv.now])).toBeLessThan(125)
  })
})

describe("with the external watchdog", () => {
  test("a Pico with no guard that hangs on a held bus loses its supply, and recovers", () => {
    const unguarded = () => running("tda9332", { releasedImage: true })
    const poll = unguarded().wait(100).transfers().at(-1)!
    const tv = unguarded().do("watchdog on")
    // Between the firmware's look at SDA and the transfer.
    tv.sim.at(poll.t - 0.01, () => tv.set.busGlitch(tv.now))
    tv.wait(10_000).do("expect settled")
    expect(tv.events("watchdog").map(({ tripped }) => tripped)).toEqual([true, false])
    expect(tv.timeOf({ type: "drive", on: false }) - poll.t).toBeLessThan(1300)
  })

  test.each(BOARDS)("it lets a running set save and search on %s", board => {
    const tv = running("tda8366", { board }).do("watchdog on", "set contrast 40", "save")
    expect(tv.do("search all").wait(5000).events("watchdog")).toEqual([])
  })
})
