import { expect, test } from "vitest"
import { FAULTS, faultApplies } from "../../sim/set/faults.ts"
import { Bench } from "./bench.ts"

test("a transfer takes its wire time", () => {
  const bench = new Bench("tda9332").powerUp()
  const took = (action: () => unknown) => {
    const began = bench.t
    action()
    return bench.t - began
  }
  expect(took(() => bench.read())).toBeCloseTo(0.38)
  expect(took(() => bench.load())).toBeCloseTo(2.72)
  expect(took(() => bench.transfer(0x11, [1, 2, 3]))).toBeCloseTo(0.11)
})

test("a doomed transfer is the only one lost, and the chip never sees it", () => {
  const bench = new Bench("tda9151").pin("SUPPLY", 1).wait(120)
  bench.set.failTransfer(2)
  bench.transfer(0x11, [0])
  expect([bench.tryRead(), bench.tryRead(), bench.tryRead()]).toEqual(["nack", [0x80], [0x00]])
})

test("companions are on the switched rail, and outlive a silent main chip", () => {
  const bench = new Bench("tda9332", { companions: [0x40] })
  expect(bench.transfer(0x40, [1])).toBe("nack")
  bench.powerUp().set.fault(bench.t, "nack", true)
  expect([bench.transfer(0x40, [1]), bench.tryRead()]).toEqual([[], "nack"])
})

function clocksToFree(bench: Bench) {
  let clocks = 0
  for (; clocks < 20 && bench.set.sensePin(bench.t, "SDA_SENSE") === 0; clocks++) {
    bench.pin("SCL_SENSE", 0).wait(0.1).pin("SCL_SENSE", "float").wait(0.1)
  }
  return clocks
}

test("a glitch lets go after nine clocks", () => {
  const bench = new Bench("tda9151").powerUp()
  bench.set.busGlitch(bench.t)
  expect([bench.tryRead(), clocksToFree(bench), bench.tryRead()]).toEqual(["held", 9, [0]])
})

test("a stuck bus stays stuck until it is repaired", () => {
  const bench = new Bench("tda9151").powerUp()
  bench.set.fault(bench.t, "bus-stuck", true)
  expect([clocksToFree(bench), bench.tryRead()]).toEqual([20, "held"])
  bench.set.fault(bench.t, "bus-stuck", false)
  expect(bench.tryRead()).toEqual([0])
})

test("a key bounces for 5 ms each way", () => {
  const { set } = new Bench("tda9332")
  const levels = (t: number) => [0, 0.5, 1.5, 4.5, 5, 50].map(ms => set.sensePin(t + ms, "KEY_UP"))
  set.key(100, "up", true)
  expect(levels(100)).toEqual([0, "float", 0, "float", 0, 0])
  expect(set.sensePin(150, "KEY_DOWN")).toBe("float")
  set.key(200, "up", false)
  expect(levels(200)).toEqual(["float", 0, "float", 0, "float", "float"])
})

test("one long step gives each event its own time", () => {
  const bench = new Bench("tda9151", { warmUpMs: 2000 }).run().wait(5e9)
  const [drive, picture] = bench.events
  expect(picture.t - drive.t).toBeCloseTo(2000)
})

test("the snapshot is plain data", () => {
  const { state } = new Bench("tda9332").show().write([0x07, 40], [0x0b, 0x2c])
  expect(JSON.parse(JSON.stringify(state))).toEqual(state)
  expect(state.registers.slice(0, 8)).toEqual([0x00, 0x08, 0x17, 0x14, 0x02, 0x07, 0x07, 40])
  expect(state).toMatchObject({
    settings: { contrast: 40, "soft-clip": 2, "peak-white": 12, "cathode-drive": 8, PRD: 1 },
    status: { POR: 0, SL: 1 },
    blanked: false,
    warmth: 1,
    pins: { SUPPLY: 1 },
  })
})

test.each([
  ["tda9330", "xray vertical flyback black-current nack bus-stuck reference wrong-chip"],
  ["tda8366", "xray vertical nack bus-stuck"],
  ["tda8376", "xray vertical nack bus-stuck wrong-chip crystal-echo"],
  ["tda9151", "xray nack bus-stuck clock"],
] as const)("the faults of a bare %s", (chip, faults) => {
  expect(FAULTS.filter(fault => faultApplies({ chip }, fault)).join(" ")).toBe(faults)
})

test("low-power start-up is refused on a chip without it", () => {
  expect(() => new Bench("tda8366", { lowPowerStartup: true })).toThrow("TDA8366 has no low-power")
})
