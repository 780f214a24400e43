import { describe, expect, test } from "vitest"
import { bench } from "../support/bench.ts"
import { longestGap, longestPollGap } from "./probes.ts"
import { BOARDS, CHASSIS, SHEETS } from "./sheets.ts"

describe.each(CHASSIS)("%s", chassis => {
  const { subaddresses, drive, blanking, slowStopMs } = SHEETS[chassis]

  test("comes up in standby, with the supply off and nothing written", () => {
    const tv = bench(chassis).wait(3000)
    expect(tv.states()).toEqual(["standby"])
    expect(tv.edges("supply")).toEqual([])
    expect(tv.writes()).toEqual([])
  })

  test("loads every register, and only then starts line drive", () => {
    const tv = bench(chassis).boot().do("power on").until({ type: "drive", on: true }).wait(5)
    const start = tv.writesTo(drive.subaddress).find(({ value }) => value & drive.mask)!
    const loaded = subaddresses.filter(at => tv.writesTo(at).some(({ t }) => t <= start.t))
    expect(loaded).toEqual(subaddresses)
    expect(Object.keys(tv.registers()).map(Number)).toEqual(subaddresses)
    if (blanking) expect(tv.registers()[blanking.subaddress] & blanking.mask).toBe(blanking.mask)
  })

  test("shows a picture, then stops slowly before the supply goes", () => {
    const tv = bench(chassis).boot().switchOn().wait(100).do("expect picture on")
    const from = tv.now
    tv.do("power standby").until("standby")
    expect(tv.states()).toEqual(["standby", "starting", "warming", "on", "stopping", "standby"])
    const stop = tv.writesTo(drive.subaddress, from).find(({ value }) => !(value & drive.mask))!
    const supplyOff = tv.timeOf({ type: "pin", name: "supply", level: 0 }, from)
    expect(supplyOff - stop.end).toBeGreaterThan(slowStopMs)
    expect(supplyOff).toBeGreaterThan(tv.timeOf({ type: "drive", on: false }, from))
    expect(tv.faults()).toEqual([])
  })

  test.each(BOARDS)("polls within 20 ms and refreshes within 500 ms on %s", board => {
    const tv = bench(chassis, { board }).boot().switchOn().wait(2000)
    const from = tv.timeOf({ type: "drive", on: true })
    expect(longestPollGap(tv, from)).toBeLessThanOrEqual(20)
    for (const at of subaddresses) {
      const times = tv.writesTo(at, from).map(({ t }) => t)
      expect(longestGap([from, ...times, tv.now])).toBeLessThanOrEqual(500)
    }
  })

  test("restarts in full after a dip, with the settings that were in force", () => {
    const tv = bench(chassis).boot().switchOn().do("set v-amplitude 40").wait(100)
    const before = tv.registers()
    const from = tv.now
    tv.do("fault dip").until("warming").until("on").wait(100)
    expect(tv.registers(from)).toEqual(before)
    expect(tv.faultLog()).toMatchObject([{ name: "chip-reset", state: "on" }])
  })

  test("after a restart of the program, takes the supply back and stops in order", () => {
    const tv = bench(chassis).boot().switchOn().wait(100)
    const from = tv.now
    tv.do("restart").until("standby").wait(3000)
    expect(tv.states(from)).toEqual(["stopping", "standby"])
    expect(tv.edges("supply", from).map(({ level }) => level)).toEqual([0, 1, 0])
    expect(tv.registers(from)[drive.subaddress] & drive.mask).toBe(0)
    expect(tv.status().reason).toBe("restart")
    expect(tv.faults()).toEqual(["restart"])
  })

  test("a change of mind during the stop ends in a picture", () => {
    const tv = bench(chassis).boot().switchOn().do("power standby").until("stopping")
    tv.do("power on").until("on").wait(100).do("expect picture on", "expect fault none")
  })
})

test("without a chassis record it is unconfigured: supply off, bus untouched, link up", () => {
  const tv = bench("tda9332", { blank: true }).boot()
  expect(tv.request("power", [1]).result).toBe("unconfigured")
  tv.do("key power").wait(2000)
  expect(tv.status().state).toBe("unconfigured")
  expect(tv.events("i2c")).toEqual([])
  expect(tv.edges("supply")).toEqual([])
})

test("a restart in standby leaves the supply off", () => {
  const tv = bench("tda9332").boot().wait(1000).do("restart").wait(2000)
  expect(tv.status()).toMatchObject({ state: "standby", reason: "restart" })
  expect(tv.edges("supply")).toEqual([])
})

test("an ESP32, whose tick is 10 ms, catches the supply at a restart too", () => {
  const tv = bench("living-room", { board: "esp32" }).boot().switchOn()
  const from = tv.now
  tv.do("restart").until("standby").wait(1000)
  expect(tv.edges("supply", from).map(({ level }) => level)).toEqual([0, 1, 0])
})

test.each([13, 50])("with %i long companion writes, a restart still catches the supply", length => {
  const tv = bench("tda9332", {
    configure(c) {
      for (const { name, min, max } of c.chip.fields) c.limits[name] = [min, max]
      const write = { when: "standby" as const, address: 0x20, delayMs: 0 }
      c.companions = Array.from({ length }, () => ({ ...write, bytes: Array(32).fill(1) }))
    },
  })
  const from = tv.boot().switchOn().wait(100).now
  tv.do("restart").until("standby")
  expect(tv.states(from)).toEqual(["stopping", "standby"])
})

test("the heartbeat never pauses, whatever the state", () => {
  const tv = bench("tda9332").boot()
  const from = tv.now
  tv.wait(1000).switchOn().do("fault xray on").until("protection").wait(1000)
  const beats = tv.edges("heartbeat", from).map(({ t }) => t)
  expect(longestGap([from, ...beats, tv.now])).toBeLessThan(125)
})

describe("companion chips", () => {
  const companions = [
    { when: "supply" as const, address: 0x20, delayMs: 30, bytes: [1, 2] },
    { when: "start" as const, address: 0x21, delayMs: 0, bytes: [3] },
    { when: "start" as const, address: 0x21, delayMs: 75, bytes: [4] },
    { when: "standby" as const, address: 0x20, delayMs: 0, bytes: [5] },
  ]
  const configure = c => (c.companions = companions)

  test.each(CHASSIS)("are written at their moments, outside the start window (%s)", chassis => {
    const tv = bench(chassis, { configure }).boot().switchOn().do("power standby").until("standby")
    const [supply, standby] = tv.transfers(0, 0x20)
    const [first, second] = tv.transfers(0, 0x21)
    expect([supply, first, second, standby].map(({ write }) => write)).toEqual([
      [1, 2],
      [3],
      [4],
      [5],
    ])
    expect(supply.end).toBeLessThan(tv.transfers().find(({ ack }) => ack)!.t)
    expect(first.t).toBeGreaterThan(tv.writesTo(SHEETS[chassis].drive.subaddress)[0].end)
    expect(second.t - first.end).toBeGreaterThanOrEqual(75)
    expect(standby.t).toBeGreaterThan(tv.timeOf({ type: "drive", on: false }))
    expect(standby.end).toBeLessThan(tv.timeOf({ type: "pin", name: "supply", level: 0 }))
  })

  test("are all written again after a chip reset", () => {
    const tv = bench("tda9332", { configure }).boot().switchOn()
    const from = tv.now
    tv.do("fault dip").until("starting").until("on")
    expect([...tv.writes(from, 0x20), ...tv.writes(from, 0x21)]).toEqual([[1, 2], [3], [4]])
  })

  test("one that does not answer is logged, and the set still starts", () => {
    const tv = bench("tda9332", { configure, set: { companions: [0x21] } })
    expect(tv.boot().switchOn().faults()).toEqual(["companion"])
  })
})
