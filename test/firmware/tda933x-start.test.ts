import { describe, expect, test } from "vitest"
import { bench, type Bench } from "../support/bench.ts"
import { pulses } from "./probes.ts"
import { BOARDS, TDA933X_CHASSIS } from "./sheets.ts"

/** From each read that returns POR = 1 to the write that sets STB1. */
function windows(tv: Bench) {
  const transfers = tv.transfers()
  return transfers.flatMap((first, i) => {
    if (!(first.read[0] & 0x80)) return []
    const last = transfers.findIndex(({ write }, k) => k > i && write[0] === 0 && write[4] & 0x10)
    const inside = transfers.slice(i, last + 1)
    const wireMs = inside.reduce((sum, { t, end }) => sum + end - t, 0)
    return [{ inside, wireMs, ms: transfers[last].end - first.t }]
  })
}

/** The dip comes soon after a collection, so that no other falls due inside its window. */
function startAndDip(tv: Bench) {
  const { collections } = tv.boot().switchOn().mcu.counters
  while (tv.mcu.counters.collections === collections) tv.wait(50)
  return tv.do("fault dip").wait(100)
}

describe.each(BOARDS)("POR to STB on %s", board => {
  test.each(TDA933X_CHASSIS)("%s takes at most 1.5 times the wire time", chassis => {
    const tv = bench(chassis, { board })
    const found = windows(startAndDip(tv))
    expect(found).toHaveLength(2)
    for (const { ms, wireMs } of found) expect(ms).toBeLessThanOrEqual(1.5 * wireMs)
  })

  test("takes at most 10 ms with a collection inside", () => {
    const tv = bench("tda9332", { board })
    tv.sim.watch(e => e.type === "i2c" && e.read.startsWith("8") && tv.mcu.collectAfterTransfer())
    const found = windows(startAndDip(tv))
    expect(found).toHaveLength(2)
    for (const { ms, wireMs } of found) {
      expect(ms).toBeGreaterThan(1.5 * wireMs)
      expect(ms).toBeLessThanOrEqual(10)
    }
  })
})

test("reads until POR is 0, writes 04 to 1F, then 00 to 03 with both STB bits", () => {
  const tv = bench("tda9332").boot().switchOn()
  const [reset, clear, rest, head, ...more] = windows(tv)[0].inside
  expect([reset.read[0] & 0x80, clear.read[0] & 0x80, more]).toEqual([0x80, 0, []])
  expect([rest.write[0], rest.write.length, rest.write[1] & 0x02]).toEqual([0x04, 29, 0x02])
  expect([head.write[3] & 0x10, head.write[4] & 0x14]).toEqual([0x10, 0x14])
})

test("low-power start-up lasts until line drive has begun, and only where it is declared", () => {
  const tv = bench("tda9332").boot().switchOn()
  const [on, off] = tv.edges("lpsu")
  expect(on.t).toBeLessThan(windows(tv)[0].inside[0].t)
  expect(off.t).toBeGreaterThan(tv.timeOf({ type: "drive", on: true }))
  expect(pulses(tv, "lpsu", 0)).toHaveLength(1)
  expect(bench("tda9330").boot().switchOn().edges("lpsu")).toEqual([])
})

test("the extended slow start is not taken for missing flyback", () => {
  const tv = bench("tda9332", { configure: c => (c.wiring.ESS = 1) })
  expect(tv.boot().switchOn().registers()[0x03] & 0x01).toBe(0x01)
  tv.do("fault flashover").wait(3000).do("expect state on")
})

test("the discharge options are in force when the drive stops", () => {
  const configure = c => Object.assign(c.wiring, { FBC: 1, TFBC: 1, OSO: 1 })
  const tv = bench("tda9332", { configure }).boot().switchOn().do("power standby").until("standby")
  const [subaddress, r00, r01, r02] = tv.writes().at(-1)!
  expect(r00 & 0x10, "RBL, which might cut the discharging beam off").toBe(0)
  expect([subaddress, r01 & 0x40, r02 & 0x50, tv.registers()[0x04] & 0x08]).toEqual([
    0x00, 0x40, 0x40, 0x08,
  ])
})

test("a slow tube stays blanked for as long as it takes", () => {
  const tv = bench("tda9332", { set: { warmUpMs: 11_000 } })
  tv.boot().switchOn().wait(100)
  const unblanked = tv.writesTo(0x00).find(({ value }) => !(value & 0x10))!
  expect(unblanked.t - tv.timeOf({ type: "drive", on: true })).toBeGreaterThan(11_000)
})

test("with the black-current loop off, the blanking goes by the clock", () => {
  const tv = bench("tda9332", { configure: c => (c.wiring.AKB = 1) })
  tv.boot().switchOn()
  expect(tv.now - tv.timeOf({ type: "drive", on: true })).toBeGreaterThan(6900)
})

test("a transfer that stalls inside the window makes it begin again with the supply", () => {
  const tv = bench("tda9332", { board: "esp32", set: { sensePins: false } })
    .boot()
    .do("power on")
  const stop = tv.sim.watch(event => {
    if (event.type !== "i2c" || !event.read.startsWith("8")) return
    tv.set.fault(event.end, "bus-stuck", true)
    tv.sim.at(event.end + 50, () => tv.set.fault(tv.now, "bus-stuck", false))
    stop()
  })
  tv.until("on")
  expect(tv.edges("supply").map(({ level }) => level)).toEqual([1, 0, 1])
})

test("a restart on a cold tube stops it blanked, also with the discharge option", () => {
  const tv = bench("tda9332", { configure: c => (c.wiring.FBC = 1) })
  tv.run("2s power on\n3s restart\n5s expect state standby")
  expect(tv.writes().at(-1)![1] & 0x10).toBe(0x10)
})

test("after a restart before the start, the chip is left to reset and gets a new window", () => {
  const tv = bench("tda9332").run(
    "2s power on\n2100ms restart\n2200ms power on\n12s expect state on",
  )
  const [, off, on] = tv.edges("supply")
  expect(on.t - off.t).toBeGreaterThan(1000)
})

test("a restart just after mains-on is not taken for mains-on", () => {
  const tv = bench("tda9332", { configure: c => (c.mainsOn = "on") })
  tv.until("starting").wait(120).do("restart").wait(3000)
  tv.do("expect state standby", "expect reason restart")
})
