import { expect, test } from "vitest"
import { Bench } from "./bench.ts"

test("STB waits for the last subaddress and the calibration", () => {
  const bench = new Bench("tda8366").powerUp()
  const [most, last] = bench.procedure.load
  expect(bench.write(most).start().wait(15).state.drive).toBe(false)
  expect(bench.write(last).state.drive).toBe(false)
  expect([bench.wait(10).state.drive, bench.rules]).toEqual([true, []])
})

test("the chip blanks by itself until 0.8 s after the tube is warm", () => {
  const bench = new Bench("tda8376").run().wait(5000).poll().write([0x10, 0x20]).wait(1000)
  const [drive, picture] = bench.events
  expect(picture.t - drive.t).toBeCloseTo(5800)
})

test.each(["tda8366", "tda8376"] as const)("%s: crystal bits against the fitted ones", chip => {
  expect(new Bench(chip, { crystals: "3.6+4.4" }).run().rules).toEqual([])
  expect(new Bench(chip, { crystals: "4.4" }).run().rules).toEqual(["crystals"])
})

test("the TDA8376's echo must be read, and be right, before the start", () => {
  const unchecked = new Bench("tda8376").powerUp().load()
  expect(unchecked.write(unchecked.procedure.start).rules).toEqual(["crystals"])
  const garbled = new Bench("tda8376")
  garbled.set.fault(0, "crystal-echo", true)
  expect([garbled.run().read()[1] & 0x03, garbled.rules]).toEqual([0x02, ["crystals"]])
})

test.each([
  ["tda8376", 0x00],
  ["tda8376a", 0x08],
] as const)("the %s gives its version, and no start is allowed on the other", (chip, AFA) => {
  expect(new Bench(chip).powerUp().read()[1] & 0x08).toBe(AFA)
  const bench = new Bench(chip)
  bench.set.fault(0, "wrong-chip", true)
  expect(bench.run().rules).toEqual(["identity"])
})

test.each([
  [0b00, [1, 5, 6]],
  [0b01, [1, 5]],
  [0b10, [2, 3, 4]],
  [0b11, [1, 2, 3, 4, 5]],
])("with XA XB = %i the standards that may be forced are %j", (crystals, allowed) => {
  for (let mode = 1; mode < 8; mode++) {
    const { rules } = new Bench("tda8366").run().write([0x00, crystals, 0xd0 | mode])
    expect(rules).toEqual(allowed.includes(mode) ? [] : ["colour-standard"])
  }
})

test("SFM = 0 on the TDA8366", () => {
  const bench = new Bench("tda8366").powerUp().load().write([0x0d, 0x20])
  expect(bench.start().rules).toEqual(["start-frequency"])
})

test.each([
  [50, {}, 0x12],
  [60, {}, 0x51],
  [50, { standard: "secam" }, 0x13],
  [60, { standard: "secam" }, 0x50],
  [50, { standard: "pal-n" }, 0x10],
  [50, { sVideo: true }, 0x32],
  ["none", {}, 0x00],
] as const)("a signal of %s with %j reads as %i", (rate, options, status) => {
  const bench = new Bench("tda8376").run()
  bench.set.signal(bench.t, rate, options)
  expect(bench.read()[0]).toBe(status)
})

test("a forced standard identifies no other", () => {
  expect(new Bench("tda8376").run().write([0x01, 0xd1]).read()[0]).toBe(0x10)
})

test("the S-Video input is empty until something is plugged in, and automatic falls back", () => {
  const bench = new Bench("tda8376").run()
  expect(bench.write([0x00, 0x83]).read()).toEqual([0x00, 0x03])
  expect(bench.write([0x00, 0xc3]).read()).toEqual([0x12, 0x13])
})

test("the vertical guard sets NDF and blanks", () => {
  const bench = new Bench("tda8366").show()
  bench.set.fault(bench.t, "vertical", true)
  expect([bench.read()[1] & 0x80, bench.state.picture]).toEqual([0x80, false])
})

test.each([
  ["tda8366", [true]],
  ["tda8376", [true, false, true]],
] as const)("a flash-over on the %s gives the drive events %j", (chip, events) => {
  const bench = new Bench(chip).run()
  bench.set.flashover(bench.t)
  expect(bench.wait(100).driveEvents.map(({ on }) => on)).toEqual(events)
})
