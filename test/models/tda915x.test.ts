import { describe, expect, test } from "vitest"
import { Bench } from "./bench.ts"

describe.each(["tda9150b", "tda9151"] as const)("%s", chip => {
  test.each([
    [6.75, false, []],
    [6.75, true, ["clock"]],
    [13.5, false, []],
    [13.5, true, []],
    [27, false, ["clock"]],
    [27, true, []],
  ] as const)("%d MHz with the prescaler %s", (clockMHz, prescaler, rules) => {
    expect(new Bench(chip, { clockMHz, prescaler }).run().rules).toEqual(rules)
  })

  test.each([
    [0x06, "aquadag", "high", []],
    [0x2e, "bleeder", "low", []],
    [0x06, "bleeder", "high", ["wiring"]],
    [0x06, "aquadag", "low", ["wiring"]],
  ] as const)("control byte %i with %s and a %s flyback", (byte, ehtSense, flybackLevel, rules) => {
    const bench = new Bench(chip, { ehtSense, flybackLevel }).powerUp().load()
    expect(bench.write([0x0b, byte]).rules).toEqual(rules)
  })

  test("without its clock it neither drives nor answers", () => {
    const bench = new Bench(chip).run()
    bench.set.fault(bench.t, "clock", true)
    expect([bench.wait(50).tryRead(), bench.state.drive]).toEqual(["nack", false])
    bench.set.fault(bench.t, "clock", false)
    expect([bench.read(), bench.state.drive]).toEqual([[0x00], true])
  })

  test("an overvoltage clears LFSS, and PROT stays while it lasts", () => {
    const bench = new Bench(chip).run()
    bench.set.fault(bench.t, "xray", true)
    expect([bench.read(), bench.read(), bench.state.settings.LFSS]).toEqual([[0x40], [0x40], 0])
    expect(bench.start().state.drive).toBe(false)
  })

  test("the two fields of subaddress 03", () => {
    const { settings } = new Bench(chip).run().write([0x03, 0x52]).state
    expect(settings).toMatchObject({ "ew-trapezium": 5, "v-shift": 2 })
  })
})

test("the TDA9151 takes only the first data byte of a transfer", () => {
  const bench = new Bench("tda9151").powerUp().write([0x00, 0x11, 0x22])
  expect([bench.rules, bench.state.settings]).toEqual([["auto-increment"], { "v-amplitude": 0x11 }])
})

test.each([
  [0x06, 0x00, 0x00, []],
  [0x86, 0x38, 0x3f, ["slope"]],
  [0x86, 0x38, 0x40, []],
  [0x86, 0xff, 0xf0, []],
  [0x86, 0xff, 0xf1, ["slope"]],
])("control byte %i with the slope bytes %i and %i", (control, msb, lsb, rules) => {
  const bench = new Bench("tda9151").run().write([0x0d, 0x00], [0x0b, control])
  expect(bench.write([0x0c, msb], [0x0d, lsb]).wait(60).poll().rules).toEqual(rules)
})
