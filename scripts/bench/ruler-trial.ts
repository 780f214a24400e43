/** A simulated technician aligns a simulated tube by ruler. */
import type { Round } from "../../host/align/estimate.ts"
import type { Grid } from "../../host/align/grids.ts"
import { DEFAULT_OVERSCAN, marksOf, rulerReading, type Readings } from "../../host/align/marks.ts"
import { solveOrRefuse } from "../../host/align/review.ts"
import { solve, type Problem, type Solution } from "../../host/align/solver.ts"
import { CHIPS, defaultsOf, findChip } from "../../definitions/registers/catalogue.ts"
import type { Family } from "../../definitions/registers/field.ts"
import type { ChipName } from "../../sim/chips/sheet.ts"
import { rasterOf, sighting, type Settings } from "../../sim/tube/raster.ts"
import { seededRandom, seededSpecimen, type Glass, type Specimen } from "../../sim/tube/specimen.ts"
import { bestError, worstError } from "./best-raster.ts"

export const FAMILIES: Family[] = ["tda933x", "tda83xx", "tda915x"]

/** The standard deviation of a reading, which is then rounded to half a millimetre. */
const READING_ERROR_MM = 0.5
const MAX_ROUNDS = 3

export function readRuler(
  specimen: Specimen,
  settings: Settings,
  random: () => number,
  grid?: Grid,
): Readings {
  const raster = rasterOf(specimen, settings)
  const target = { ...specimen.glass, overscan: DEFAULT_OVERSCAN }
  return Object.fromEntries(
    marksOf(grid).map(mark => {
      const place = sighting(specimen, raster, mark.u, mark.v)
      if (!place) return [mark.name, "hidden"]
      const normal = Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random())
      const mm = rulerReading(mark, target, ...place) + READING_ERROR_MM * normal
      return [mark.name, Math.round(2 * mm) / 2]
    }),
  )
}

/**
 * Starts from the catalogue's defaults, and stops when the solver says so or after three rounds.
 * @throws BadInputError if a round is refused, which honest readings must never be.
 */
export function alignByRuler(
  specimen: Specimen,
  random: () => number,
  {
    limits = {},
    start = {},
    grid,
    reviewed = true,
  }: { limits?: Problem["limits"]; start?: Settings; grid?: Grid; reviewed?: boolean } = {},
): { rounds: Round[]; solution: Solution; settings: Settings } {
  const chip = findChip(specimen.chip)!
  const target = { ...specimen.glass, overscan: DEFAULT_OVERSCAN, grid }
  const rounds: Round[] = []
  let settings = { ...defaultsOf(chip, "geometry"), ...start }
  for (;;) {
    rounds.push({ settings, readings: readRuler(specimen, settings, random, grid) })
    const solution = (reviewed ? solveOrRefuse : solve)({ chip, target, limits, rounds })
    settings = { ...settings, ...solution.settings }
    if (solution.settled || rounds.length === MAX_ROUNDS) return { rounds, solution, settings }
  }
}

/** The errors are the worst over the glass, in per cent of its width. */
export interface Trial {
  before: number
  after: number
  /** Searches with this many tries for the best that the DACs allow. */
  best(tries: number): number
  rounds: number
  /** Whether any mark was ever off the glass. */
  hidden: boolean
}

export interface Conditions {
  firstSeed?: number
  glass?: Glass
  /** How many controls work backwards. */
  reversed?: number
  /** False leaves out the checks that may refuse a round, which take a third of the time. */
  reviewed?: boolean
}

/** One seed for each trial, shared among the family's chips in turn. */
export function rulerTrials(
  family: Family,
  count: number,
  { firstSeed = 1, glass, reversed = 0, reviewed }: Conditions = {},
): Trial[] {
  const chips = CHIPS.filter(chip => chip.family === family)
  return Array.from({ length: count }, (_, i) => {
    const specimen = seededSpecimen(chips[i % chips.length].name as ChipName, firstSeed + i, glass)
    const random = seededRandom(1000 + firstSeed + i)
    const names = Object.keys(specimen.gains)
    for (let k = 0; k < reversed; k++)
      specimen.gains[names.splice(Math.floor(random() * names.length), 1)[0]] *= -1
    const { rounds, settings } = alignByRuler(specimen, random, { reviewed })
    const percent = (mm: number): number => (100 * mm) / specimen.glass.width
    return {
      before: percent(worstError(specimen, rounds[0].settings, DEFAULT_OVERSCAN)),
      after: percent(worstError(specimen, settings, DEFAULT_OVERSCAN)),
      best: tries => percent(bestError(specimen, DEFAULT_OVERSCAN, random, tries)),
      rounds: rounds.length,
      hidden: rounds.some(round => Object.values(round.readings).includes("hidden")),
    }
  })
}
