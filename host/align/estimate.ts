/** Learns a set's tube errors and real gains from every round of readings so far. */
import type { Values } from "../../definitions/registers/field.ts"
import { minimise, type Minimum } from "./least-squares.ts"
import { idealPlace, marksOf, rulerReading, type Readings, type Target } from "./marks.ts"
import { scanModel, TUBE_PRIOR, type Control } from "./scan-model.ts"

/** One measurement of the pattern, and the settings that were in force. */
export interface Round {
  settings: Values
  readings: Readings
}

export interface Misfit {
  /** From 0. */
  round: number
  mark: string
  mm: number
}

export interface Estimate {
  tube: number[]
  /** Each control's effect over the catalogue's: negative if it is reversed, 0 if it has none. */
  gains: number[]
  /** The reading that fits worst, and the furthest that any lies from the model. */
  worst: Misfit
  /** Whether that one is a slip, which the estimate leaves out. */
  slipped: boolean
}

/** A ruler's error, with a little for what the model leaves out. */
const READING_MM = 0.6
/** A hidden mark is taken to lie at least this far past the edge, loosely. */
const PAST_EDGE = 0.02
const HIDDEN_MM = 3
const GAIN_SPREAD = 0.2
/** So wide that the readings alone decide a gain's sign. */
const OPEN_GAIN_SPREAD = 1.5
/** How much better the fit must get before we believe in a reversed control, or a dead one. */
const SURPRISE = { reversed: 5, dead: 12 }

/** A reading is a slip if the fit gains this much without it: five standard deviations. */
export const SLIP = 25

function fitReadings(
  controls: Control[],
  target: Target,
  rounds: Round[],
  leftOut: Pick<Misfit, "round" | "mark">[] = [],
  gainsAreOpen = false,
): Omit<Estimate, "slipped"> & { cost: number } {
  const marks = marksOf(target.grid)
  const values = rounds.map(round => controls.map(({ field }) => round.settings[field.name]))
  const split = (at: number[]): [gains: number[], tube: number[]] => [
    at.slice(0, controls.length),
    at.slice(controls.length),
  ]

  const misfitsOf = (at: number[], round: number): number[] => {
    const lineAt = scanModel(controls, values[round], ...split(at))
    return marks.map(mark => {
      if (leftOut.some(left => left.round === round && left.mark === mark.name)) return 0
      const line = lineAt(mark.v)
      const [x, y] = idealPlace(target, line.middle + mark.u * line.half, line.y)
      const reading = rounds[round].readings[mark.name]
      if (reading !== "hidden") return reading - rulerReading(mark, target, x, y)
      const inside = Math.min(
        (target.width / 2) * (1 + PAST_EDGE) - Math.abs(x),
        (target.height / 2) * (1 + PAST_EDGE) - Math.abs(y),
        (target.height / 2) * (PAST_EDGE - line.early),
      )
      return (Math.max(0, inside) * READING_MM) / HIDDEN_MM
    })
  }

  /** The best fit if each gain is about its entry in `senses`: 1, -1 or 0. */
  const fit = (senses: number[], spread: number, tube: number[]): Minimum => {
    const prior = [...senses.map(sense => [sense, sense ? spread : 0.001]), ...TUBE_PRIOR]
    const residuals = (at: number[]): number[] => {
      const all = prior.map(([expected, doubt], i) => (at[i] - expected) / doubt)
      for (let round = 0; round < rounds.length; round++)
        for (const mm of misfitsOf(at, round)) all.push(mm / READING_MM)
      return all
    }
    const { at, cost } = minimise(residuals, [...senses, ...tube])
    const surprise = senses.map(sense =>
      sense > 0 ? 0 : sense ? SURPRISE.reversed : SURPRISE.dead,
    )
    return { at, cost: surprise.reduce((a, b) => a + b, cost) }
  }

  let senses = controls.map(() => 1)
  let best = fit(
    senses,
    gainsAreOpen ? OPEN_GAIN_SPREAD : GAIN_SPREAD,
    TUBE_PRIOR.map(([expected]) => expected),
  )
  if (rounds.length > 1 && !gainsAreOpen) {
    // Change one doubtful control's sense at a time, the most telling first.
    const [openGains, tube] = split(fit(senses, OPEN_GAIN_SPREAD, split(best.at)[1]).at)
    const doubtful = controls.map((_, i) => i).filter(i => openGains[i] < 0.7)
    for (;;) {
      const [trial] = doubtful
        .flatMap(i =>
          [1, -1, 0].filter(sense => sense !== senses[i]).map(sense => senses.with(i, sense)),
        )
        .map(tried => ({ tried, result: fit(tried, GAIN_SPREAD, tube) }))
        .sort((a, b) => a.result.cost - b.result.cost)
      if (!trial || trial.result.cost >= best.cost) break
      senses = trial.tried
      best = trial.result
    }
  }
  const [gains, tube] = split(best.at)
  const [worst] = rounds
    .flatMap((_, round) =>
      misfitsOf(best.at, round).map((mm, i) => ({ round, mark: marks[i].name, mm: Math.abs(mm) })),
    )
    .sort((a, b) => b.mm - a.mm)
  return { tube, gains: gains.map((gain, i) => (senses[i] ? gain : 0)), worst, cost: best.cost }
}

export function estimate(controls: Control[], target: Target, rounds: Round[]): Estimate {
  const all = fitReadings(controls, target, rounds)
  if (all.worst.mm < 3 * READING_MM) return { ...all, slipped: false }
  const rest = fitReadings(controls, target, rounds, [all.worst])
  if (all.cost - rest.cost <= SLIP) return { ...all, slipped: false }
  // The fit bends towards a slip at the end of a column, and then a neighbour lies furthest off.
  const marks = marksOf(target.grid)
  const { column } = marks.find(({ name }) => name === all.worst.mark)!
  const [best] = marks
    .filter(mark => mark.column === column)
    .map(({ name }) => ({ ...all.worst, mark: name }))
    .map(worst => ({ ...fitReadings(controls, target, rounds, [worst]), worst }))
    .sort((a, b) => a.cost - b.cost)
  return { ...best, slipped: true }
}

/**
 * How badly the best tube fits, as a sum of squared standard deviations, when the marks `without`
 * are left out of the last round. It does not search for reversed controls, and so is quick.
 */
export function costWithout(
  controls: Control[],
  target: Target,
  rounds: Round[],
  without: string[],
): number {
  const leftOut = without.map(mark => ({ round: rounds.length - 1, mark }))
  return fitReadings(controls, target, rounds, leftOut, rounds.length > 1).cost
}

/** What the ruler should show at `settings`, on the set that `estimate` describes. */
export function predictReadings(
  controls: Control[],
  target: Target,
  { gains, tube }: Estimate,
  settings: Values,
): Record<string, number> {
  const values = controls.map(({ field }) => settings[field.name])
  const lineAt = scanModel(controls, values, gains, tube)
  return Object.fromEntries(
    marksOf(target.grid).map(mark => {
      const { middle, half, y } = lineAt(mark.v)
      return [
        mark.name,
        rulerReading(mark, target, ...idealPlace(target, middle + mark.u * half, y)),
      ]
    }),
  )
}
