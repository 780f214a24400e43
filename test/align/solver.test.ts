import { expect, test } from "vitest"
import { parseGrid } from "../../host/align/grids.ts"
import { DEFAULT_OVERSCAN } from "../../host/align/marks.ts"
import { solve } from "../../host/align/solver.ts"
import { defaultsOf, findChip } from "../../definitions/registers/catalogue.ts"
import { bestError, worstError } from "../../scripts/bench/best-raster.ts"
import { alignByRuler, FAMILIES, readRuler, rulerTrials } from "../../scripts/bench/ruler-trial.ts"
import { seededRandom, seededSpecimen } from "../../sim/tube/specimen.ts"

const errorMm = (tube, settings) => worstError(tube, settings, DEFAULT_OVERSCAN)
const bestMm = tube => bestError(tube, DEFAULT_OVERSCAN, seededRandom(1), 3000)
const halfPercent = tube => 0.005 * tube.glass.width

// The bench tries 100 tubes of each kind.
test.each(FAMILIES)(
  "%s: 19 of 20 tubes come within 0.5 percent of the best in three rounds",
  family => {
    const trials = rulerTrials(family, 20, { reviewed: false })
    // No picture is better than perfect, so only the others need the search.
    const close = trials.filter(({ after, best }) => after <= 0.5 || after - best(6000) <= 0.5)
    expect(close.length).toBeGreaterThanOrEqual(19)
    expect(Math.max(...trials.map(({ rounds }) => rounds))).toBeLessThanOrEqual(3)
    expect(Math.min(...trials.map(({ before }) => before))).toBeGreaterThan(1)
  },
)

test("it learns a gain that is far from the catalogue's", () => {
  const tube = seededSpecimen("tda9332", 1)
  tube.gains["v-amplitude"] = 0.6
  const { gains } = alignByRuler(tube, seededRandom(1), { start: { "v-amplitude": 45 } }).solution
  expect(Math.abs(gains["v-amplitude"] - 0.6)).toBeLessThan(0.1)
})

test.each([
  ["tda9332", "h-shift"],
  ["tda8366", "ew-width"],
  ["tda9151", "ew-width"],
])("%s: it finds that %s works backwards", (chip, name) => {
  const tube = { ...seededSpecimen(chip, 2), width: 1.01, phase: 0.04 }
  tube.gains[name] *= -1
  const { solution, settings } = alignByRuler(tube, seededRandom(2))
  expect(solution.gains[name]).toBeLessThan(-0.5)
  expect(errorMm(tube, settings)).toBeLessThan(bestMm(tube) + halfPercent(tube))
})

test("a control that does nothing is named and left where it was found", () => {
  const tube = { ...seededSpecimen("tda8376", 3), width: 1.01 }
  tube.gains["ew-width"] = 0
  const { solution, settings } = alignByRuler(tube, seededRandom(3))
  expect(solution.gains["ew-width"]).toBe(0)
  expect(settings["ew-width"]).toBe(31)
})

test("it stays inside the limits and says which control ran out", () => {
  const tube = { ...seededSpecimen("tda9332", 4), width: 0.97 }
  const limits = { "ew-width": { min: 20, max: 35 } }
  const { rounds, solution } = alignByRuler(tube, seededRandom(4), { limits })
  expect(Math.max(...rounds.map(({ settings }) => settings["ew-width"]))).toBe(35)
  const exhausted = solution.exhausted.find(({ name }) => name === "ew-width")
  expect(exhausted.limit).toBe(35)
  expect(exhausted.wanted).toBeGreaterThan(39)
})

test("it recovers from a picture so tall that its top and bottom rows are hidden", () => {
  const tube = { ...seededSpecimen("tda8376", 5), height: 1.12 }
  const { rounds, settings } = alignByRuler(tube, seededRandom(5), { start: { "v-amplitude": 63 } })
  expect(rounds[0].readings).toMatchObject({ A1: "hidden", A2: "hidden", E2: "hidden" })
  expect(errorMm(tube, settings)).toBeLessThan(bestMm(tube) + halfPercent(tube))
})

test("a gross slip is refused at once, and a small one is left out later", () => {
  const [chip, tube] = [findChip("tda9332"), seededSpecimen("tda9332", 6)]
  const problem = { chip, target: { ...tube.glass, overscan: DEFAULT_OVERSCAN }, limits: {} }
  const settings = defaultsOf(chip, "geometry")
  const readings = readRuler(tube, settings, seededRandom(6))
  const slipped = mm => [{ settings, readings: { ...readings, B3: readings.B3 - mm } }]
  expect(solve({ ...problem, rounds: slipped(0) }).suspect).toBeUndefined()
  expect(solve({ ...problem, rounds: slipped(30) }).suspect).toBe("B3")

  const { rounds } = alignByRuler(tube, seededRandom(6))
  const solution = solve({ ...problem, rounds: [...slipped(6), ...rounds.slice(1)] })
  expect(solution.slip).toEqual({ round: 1, mark: "B3" })
  expect(errorMm(tube, solution.settings)).toBeLessThan(bestMm(tube) + halfPercent(tube))
})

test.each(["240p-320x240", "240p-256x224", "13x9"])("it aligns with the grid %s", name => {
  for (const chip of ["tda9332", "tda8366", "tda9151"]) {
    const tube = seededSpecimen(chip, 8)
    const { settings } = alignByRuler(tube, seededRandom(8), { grid: parseGrid(name) })
    expect(errorMm(tube, settings)).toBeLessThan(bestMm(tube) + halfPercent(tube))
  }
})

test("a round moves a control by a quarter of its range at most, and later ones go on", () => {
  const tube = { ...seededSpecimen("tda9332", 9), height: 1.05 }
  const start = { "v-amplitude": 0 }
  const { rounds, settings } = alignByRuler(tube, seededRandom(9), { start })
  const target = { ...tube.glass, overscan: DEFAULT_OVERSCAN }
  const first = solve({ chip: findChip("tda9332"), target, limits: {}, rounds: rounds.slice(0, 1) })
  expect(first).toMatchObject({ settings: { "v-amplitude": 16 }, settled: false })
  expect(first.heldBack).toContain("v-amplitude")
  expect(errorMm(tube, settings)).toBeLessThan(bestMm(tube) + halfPercent(tube))
})
