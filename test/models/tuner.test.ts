import { expect, test } from "vitest"
import { defaultStations } from "../../sim/set/aerial.ts"
import { Bench } from "./bench.ts"

const bands = [
  { belowMHz: 168.25, byte: 0xa0 },
  { belowMHz: 447.25, byte: 0x90 },
  { belowMHz: 1000, byte: 0x30 },
]
const [IFI, AFA, AFB] = [0x10, 0x08, 0x04]

function television(stations = defaultStations()) {
  return new Bench("tda8366", { tuner: { address: 0x60, ifMHz: 38.9, bands }, stations }).run()
}

function divider(mhz: number) {
  const steps = Math.round(16 * (mhz + 38.9))
  return [steps >> 8, steps & 0xff]
}

function tune(bench: Bench, mhz: number, band = bands.find(b => mhz < b.belowMHz)!.byte) {
  bench.transfer(0x60, [0x8e, band, ...divider(mhz)])
  return bench
}

const ifBits = (bench: Bench) => bench.wait(120).read()[1]

test("the power-on flag shows once, and lock and ident take their time", () => {
  const bench = television()
  expect([bench.transfer(0x60, [], 1), bench.transfer(0x60, [], 1)]).toEqual([[0x80], [0x00]])
  expect(tune(bench, 471.25).wait(70).transfer(0x60, [], 1)).toEqual([0x00])
  expect(bench.wait(10).transfer(0x60, [], 1)).toEqual([0x40])
  expect(bench.read()).toEqual([0x00, 0x00])
  expect(bench.wait(20).read()).toEqual([0x12, IFI | AFA])
})

test("every default station is received, in the narrow window", () => {
  const bench = television()
  const received = defaultStations().filter(({ mhz }) => {
    return (ifBits(tune(bench, mhz)) & (IFI | AFA)) === (IFI | AFA)
  })
  expect([received.length, bench.rules]).toEqual([20, []])
})

test.each([
  [-1.125, false, 0],
  [-0.875, false, IFI],
  [-0.0625, false, IFI],
  [0.0625, false, IFI | AFA | AFB],
  [0.125, false, IFI | AFB],
  [-0.0625, true, IFI | AFA],
  [0.125, true, IFI | AFA | AFB],
  [0.1875, true, IFI | AFB],
  [1.125, true, 0],
])("tuned %d MHz off E21, wide window %s", (offset, wide, bits) => {
  // The nearest step to E21 lies 25 kHz below it.
  const bench = television().write([0x12, wide ? 0xa0 : 0x20])
  expect(ifBits(tune(bench, 471.25 + offset))).toBe(bits)
})

test("a fine step keeps the ident, and the AFC follows once the tuner has locked", () => {
  const bench = tune(television(), 471.25).wait(120)
  expect(tune(bench, 471.5).read()[1]).toBe(IFI | AFA)
  expect(bench.wait(12).read()[1]).toBe(IFI | AFB)
})

test("the wrong band receives nothing", () => {
  expect(ifBits(tune(television(), 471.25, 0x90))).toBe(0)
})

test("positive modulation is identified only with MOD", () => {
  const bench = tune(television([{ mhz: 471.25, positive: true, standard: "secam" }]), 471.25)
  expect(ifBits(bench) & IFI).toBe(0)
  expect(bench.write([0x13, 0x9f]).read()).toEqual([0x13, IFI | AFA])
})

test("a station drifts, changes its rate and closes down", () => {
  const bench = tune(television(), 471.25).wait(120)
  bench.set.driftStation(bench.t, 471.25, 471.1)
  bench.set.signal(bench.t, 60)
  expect(bench.read()).toEqual([0x51, IFI | AFB])
  bench.set.signal(bench.t, "none")
  expect(bench.read()).toEqual([0x00, 0x00])
})

test("an external source locks whatever the tuner does", () => {
  expect(television().write([0x00, 0x43]).read()).toEqual([0x12, 0x00])
})

test("the divider may go first upward, but not downward", () => {
  const bench = tune(television(), 471.25)
  bench.transfer(0x60, [...divider(479.25), 0x8e, 0x30])
  expect(bench.rules).toEqual([])
  bench.transfer(0x60, [...divider(471.25), 0x8e, 0x30])
  expect(bench.rules).toEqual(["tuner-order"])
})

test("a control byte for other steps", () => {
  const bench = television()
  bench.transfer(0x60, [...divider(471.25), 0x8a, 0x30])
  expect([bench.rules, bench.state.tunedMHz]).toEqual([["tuner-control"], null])
})

test("the tuner forgets with the switched rail, and can fail", () => {
  const bench = tune(television(), 471.25).stop().pin("SUPPLY", 0).wait(300)
  expect(bench.transfer(0x60, [], 1)).toBe("nack")
  expect([bench.run().transfer(0x60, [], 1), ifBits(bench)]).toEqual([[0x80], 0])
  bench.set.fault(bench.t, "tuner", true)
  expect(bench.transfer(0x60, [], 1)).toBe("nack")
})
