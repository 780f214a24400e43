import { expect, test } from "vitest"
import { Bench } from "./bench.ts"

const tda9332 = (description = {}) => new Bench("tda9332", description)

test("S2: STB must be on the wire within 24 ms of the read that showed POR", () => {
  // Three status reads and the two writes take 4.42 ms, up to the acknowledge of STB1.
  const startAfter = (ms: number) => tda9332().powerUp().load().wait(ms).start().rules
  expect([startAfter(19.5), startAfter(19.7)]).toEqual([[], ["S2"]])
})

test("S2: one STB bit does nothing", () => {
  const starting = tda9332().powerUp().load().write([0x00, 0x10, 0x08, 0x17, 0x04]).wait(10)
  expect([starting.rules, starting.state.drive]).toEqual([["S2"], false])
  const running = tda9332().run().write([0x03, 0x04]).wait(100)
  expect([running.rules, running.state.drive]).toEqual([["S2"], true])
})

test("S2: STB = 00 inside the window, and then a start", () => {
  const bench = tda9332().powerUp().load().stop()
  expect(bench.rules).toEqual([])
  expect(bench.start().rules).toEqual(["S2"])
})

test("S2: an abandoned start is no violation, and a supply cycle opens a new window", () => {
  expect(tda9332().powerUp().load().wait(500).pin("SUPPLY", 0).wait(250).run().rules).toEqual([])
})

test("S2: a supply cycle too short for a reset opens none", () => {
  expect(tda9332().powerUp().wait(500).pin("SUPPLY", 0).wait(100).run().rules).toEqual(["S2"])
})

test("S1: one transfer from 00 upward starts the drive before the geometry is in", () => {
  const bench = tda9332().powerUp()
  const began = bench.t
  bench.write([...bench.procedure.start, ...bench.procedure.load[0].slice(1)])
  expect(bench.rules).toEqual(["S1"])
  expect(bench.driveEvents[0].t - began).toBeCloseTo(0.55)
})

test("a restart from bus standby needs no new reset", () => {
  const bench = tda9332().run().stop().wait(1000).start()
  expect([bench.rules, bench.state.drive]).toEqual([[], true])
})

test.each([
  ["tda9330", 0x00],
  ["tda9331", 0x30],
  ["tda9332", 0x10],
] as const)("the %s gives its ID, and no start is allowed on another", (chip, id) => {
  expect(new Bench(chip).powerUp().read()[1] & 0x70).toBe(id)
  const bench = new Bench(chip)
  bench.set.fault(0, "wrong-chip", true)
  expect(bench.run().rules).toEqual(["identity"])
})

test("no start is allowed with NRF", () => {
  const bench = tda9332()
  bench.set.fault(0, "reference", true)
  expect(bench.run().rules).toEqual(["reference"])
  expect(bench.read()[1] & 0x01).toBe(0x01)
})

test.each([
  [0x14, 163],
  [0x15, 1200],
])("NHF is set through the slow start (03 = %i: %i ms)", (byte, ms) => {
  const bench = tda9332().powerUp().load().write([0x00, 0x10, 0x08, 0x17, byte])
  expect(bench.wait(ms - 1).read()[1] & 0x08).toBe(0x08)
  expect(bench.wait(1).read()[1] & 0x08).toBe(0)
  bench.set.fault(bench.t, "flyback", true)
  expect(bench.read()[1] & 0x08).toBe(0x08)
})

test("BCF lasts 5 s on a cold tube and half a second on a warm one", () => {
  const bench = tda9332().powerUp().load().start()
  const BCF = (ms: number) => bench.wait(ms).read()[1] & 0x04
  expect([BCF(4990), BCF(20)]).toEqual([0x04, 0])
  bench.wait(1000).stop().wait(100).start()
  expect([BCF(490), BCF(20)]).toEqual([0x04, 0])
  bench.stop().wait(60_000).start()
  expect(BCF(4500)).toBe(0x04)
})

test("a later black-current failure sets BCF and leaves blanking to the controller", () => {
  const bench = tda9332().show()
  bench.set.fault(bench.t, "black-current", true)
  expect([bench.read()[1] & 0x04, bench.state.picture]).toEqual([0x04, true])
})

test("the vertical guard sets NDF and blanks", () => {
  const bench = tda9332().show()
  bench.set.fault(bench.t, "vertical", true)
  expect([bench.read()[0] & 0x08, bench.state.picture]).toEqual([0x08, false])
})

test("with PRD = 0 an overvoltage only sets XPR", () => {
  const bench = tda9332().run().write([0x03, 0x10])
  bench.set.fault(bench.t, "xray", true)
  expect([bench.wait(100).read()[0] & 0x10, bench.state.drive]).toEqual([0x10, true])
})

test("a flash-over cuts the drive, which returns through a slow start", () => {
  const bench = tda9332().show()
  bench.set.flashover(bench.t)
  expect(bench.state.drive).toBe(false)
  expect([bench.wait(10).read()[1], bench.read()[1]]).toEqual([0x1a, 0x18])
  bench.load().write([0x00, 0x00, 0x08, 0x17, 0x14]).wait(163)
  expect([bench.read()[1], bench.state.picture, bench.rules]).toEqual([0x10, true, []])
})

test.each([
  [0, 1, 0],
  [0.3, 0, 0],
  [-0.3, 0, 1],
])("Vg2 off by %d V gives WBC = %i and HBC = %i", (volts, WBC, HBC) => {
  const bench = tda9332().show()
  bench.set.vg2(bench.t, volts)
  const [first, , third] = bench.read()
  expect([first & 1, third & 1]).toEqual([WBC, HBC])
})

test("FSI, SL, the insertion bits and the polarities follow the signal", () => {
  const bench = tda9332().show()
  expect(bench.read()).toEqual([0x21, 0x10, 0x00])
  bench.set.signal(bench.t, 60, { rgb: true, vga: true })
  expect(bench.read()).toEqual([0x65, 0x10, 0x06])
  bench.set.signal(bench.t, "none", { osd: true })
  expect(bench.read()).toEqual([0x03, 0x10, 0x00])
  expect(bench.write([0x04, 0x46]).state.fieldRate).toBe(120)
})

test("with low-power start-up the rail needs SUPPLY and the line stage", () => {
  const bench = tda9332({ lowPowerStartup: true })
  expect(bench.pin("SUPPLY", 1).wait(500).tryRead()).toBe("nack")
  expect(bench.pin("LPSU", 1).wait(500).driveEvents).toEqual([])
  bench.run().pin("LPSU", 0).wait(1000)
  expect([bench.state.railVolts, bench.rules]).toEqual([8, []])
  expect(bench.stop().wait(300).tryRead()).toBe("nack")
})

test("the low-power pulses stop when the window passes unused", () => {
  const bench = tda9332({ lowPowerStartup: true }).pin("SUPPLY", 1).pin("LPSU", 1).wait(500)
  expect(bench.poll().poll().wait(200).state.railVolts).toBeLessThan(7)
})
