import { expect, test } from "vitest"
import { solveOrRefuse } from "../../host/align/review.ts"
import { defaultsOf, findChip } from "../../definitions/registers/catalogue.ts"
import { readRuler } from "../../scripts/bench/ruler-trial.ts"
import { seededRandom, seededSpecimen } from "../../sim/tube/specimen.ts"

const chip = findChip("tda9332")
const tube = seededSpecimen("tda9332", 1)
const target = { ...tube.glass, overscan: 5, unit: "cm" }
const measured = (settings, seed = 1) => ({
  settings,
  readings: readRuler(tube, settings, seededRandom(seed)),
})
const review = (rounds, limits = {}) => solveOrRefuse({ chip, target, limits, rounds })

const first = measured(defaultsOf(chip, "geometry"))
const next = review([first]).settings

/** The first round, with some readings wrong by so many millimetres. */
function misread(errors) {
  const wrong = Object.entries(errors).map(([mark, mm]) => [mark, first.readings[mark] + mm])
  return { ...first, readings: { ...first.readings, ...Object.fromEntries(wrong) } }
}

test("an earlier round's readings are noticed, also when read afresh or with a slip", () => {
  const question = /^nothing has moved since round 1; are these the old readings\?.* v-shift/
  for (const { readings } of [first, measured(first.settings, 2), misread({ B3: 9 })])
    expect(() => review([first, { settings: next, readings }])).toThrow(question)

  const second = measured(next)
  const third = { settings: review([first, second]).settings, readings: first.readings }
  expect(() => review([first, second, third])).toThrow(question)
})

test("the same readings at the same settings are no mistake", () => {
  expect(review([first, first]).slip).toBeUndefined()
})

test.each([
  [{ C1: -20 }, /^C1 \(12.5 cm\) does not fit/],
  [{ A1: -30, A3: -30 }, /wrong are A1 \(11.8 cm\) and A3 \(12.9 cm\), so/],
  [{ A1: -40, A2: 20 }, /wrong are A1 \(10.8 cm\) and A2 \(3.6 cm\), so/],
  [{ A1: -30, B3: -30, C1: 25, D3: -40 }, /measure every mark again$/],
])("errors of %j are blamed on the marks that have them", (errors, cause) => {
  expect(() => review([misread(errors)])).toThrow(cause)
})

test("a small slip at the end of a column is left out, and not its neighbour", () => {
  expect(review([misread({ A1: -14 })]).slip).toEqual({ round: 1, mark: "A1" })
})

test("settings that would still leave a large error are not applied", () => {
  const narrow = measured({ ...first.settings, "ew-width": 0, "ew-parabola": 63 })
  const limits = { "ew-width": { min: 0, max: 2 }, "ew-parabola": { min: 60, max: 63 } }
  expect(() => review([narrow], limits)).toThrow(/best settings would leave .* [\d.]+ cm out/)
  // Without those limits it only takes more than one round.
  expect(review([narrow]).heldBack).toContain("ew-width")
})
