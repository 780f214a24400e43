import fc from "fast-check"
import { expect, test } from "vitest"
import { CHIP_NAMES } from "../../sim/chips/sheet.ts"
import { FAULTS } from "../../sim/set/faults.ts"
import { Bench } from "./bench.ts"

const step = fc.oneof(
  fc.constantFrom(
    (b: Bench) => b.pin("SUPPLY", 1).pin("LPSU", 1).wait(120),
    (b: Bench) => b.pin("SUPPLY", 0),
    (b: Bench) => b.pin("LPSU", 0),
    (b: Bench) => b.tryRead(),
    (b: Bench) => b.load().write(b.procedure.start),
    (b: Bench) => b.stop(),
    (b: Bench) => b.set.dip(b.t),
    (b: Bench) => b.set.flashover(b.t),
  ),
  fc.nat(6000).map(ms => (b: Bench) => b.wait(ms)),
  fc.boolean().map(on => (b: Bench) => b.set.mains(b.t, on)),
  fc
    .tuple(fc.constantFrom(...FAULTS), fc.boolean())
    .map(fault => (b: Bench) => b.set.fault(b.t, ...fault)),
  fc.array(fc.nat(255), { maxLength: 6 }).map(bytes => (b: Bench) => b.write(bytes)),
)

test.each(CHIP_NAMES)("whatever is done to a %s, its events stay in order", chip => {
  const property = fc.property(fc.array(step, { maxLength: 40, size: "max" }), steps => {
    const bench = new Bench(chip, { lowPowerStartup: chip === "tda9332" }).pin("LPSU", 1).run()
    for (const take of steps) take(bench)
    bench.set.mains(bench.t, false)
    const times = bench.wait(201).events.map(({ t }) => t)
    expect(times).toEqual(times.toSorted((a, b) => a - b))
    expect(bench.driveEvents.every(({ on }, i) => on === (i % 2 === 0))).toBe(true)
    expect(bench.state).toMatchObject({ drive: false, picture: false })
  })
  fc.assert(property, { seed: 1, numRuns: 50 })
})
