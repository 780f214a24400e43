/** Aligning by ruler: from rounds of readings to the geometry settings to try next. */
import type { Chip, Values } from "../../definitions/registers/field.ts"
import { estimate, type Round } from "./estimate.ts"
import { minimise } from "./least-squares.ts"
import { idealPlace, type Target } from "./marks.ts"
import { controlsOf, scanModel } from "./scan-model.ts"

export interface Problem {
  chip: Chip
  target: Target
  /** By setting name. A control that is left out has its whole range. */
  limits: Record<string, { min: number; max: number }>
  /** Oldest first; at least one. */
  rounds: Round[]
}

export interface Solution {
  settings: Values
  /** The worst error of the visible picture in millimetres: as last measured, and as expected. */
  errorMm: number
  expectedMm: number
  /** The same, as expected once further rounds have moved the controls that are held back. */
  finalMm: number
  /** The settings have all but stopped changing, so there is no need for another round. */
  settled: boolean
  /** The real effect over the catalogue's, for each control that has moved enough to tell. */
  gains: Values
  /** The controls that would have to go past a limit. */
  exhausted: { name: string; limit: number; wanted: number }[]
  /** The controls that want to go further than one round may move them. */
  heldBack: string[]
  /** A mark of the last round that is so far from the others that it should be measured again. */
  suspect?: string
  /** A reading that was left out, as it does not fit the others. Rounds count from 1. */
  slip?: { round: number; mark: string }
}

/** The heights at which the picture is judged, as fractions of the glass. */
const JUDGED = [-1, -0.9, -0.7, -0.45, -0.2, 0, 0.2, 0.45, 0.7, 0.9, 1]
/**
 * A step counts as an error of this much, plus this share of its effect, since no gain is certain.
 * That keeps controls which nearly cancel, such as slope and shift, from being played off.
 */
const STEP_COST_MM = 0.02
const RISK = 0.15
/** Less than this cannot be seen with a ruler. */
const VISIBLE_MM = 0.75
/** A change that moves no part of the picture further than this needs no checking. */
const SETTLED_MM = 1.2
/** As a fraction of the glass's width. */
const SUSPECT_MISFIT = 0.015
/**
 * One round moves a control by at most this share of its range, or these few steps of a coarse one,
 * so that a mistake shows on the glass before it can strain an output stage. Our choice.
 */
const REACH = { share: 1 / 4, steps: 4 }

function clamp(value: number, { min, max }: { min: number; max: number }): number {
  return Math.min(max, Math.max(min, value))
}

export function solve({ chip, target, limits, rounds }: Problem): Solution {
  const controls = controlsOf(chip)
  const names = controls.map(({ field }) => field.name)
  const ranges = controls.map(({ field }) => limits[field.name] ?? field)
  const { gains, tube, worst, slipped } = estimate(controls, target, rounds)
  const present = names.map(name => rounds[rounds.length - 1].settings[name])
  // A control that does nothing goes back to where it was found.
  const home = names.map((name, i) => (gains[i] ? present[i] : rounds[0].settings[name]))

  const visible = 1 / (1 + target.overscan / 100)
  const errorsMm = (values: number[]): number[] => {
    const lineAt = scanModel(controls, values, gains, tube)
    const errors: number[] = []
    for (const height of JUDGED) {
      const { y, middle, half, early } = lineAt(height * visible)
      const [left, down] = idealPlace(target, middle - (half - 1) * visible, y - height * visible)
      errors.push(left, idealPlace(target, middle + (half - 1) * visible, 0)[0], down)
      if (height === -1) errors.push(Math.max(0, early) * target.height)
    }
    return errors
  }
  const worstMm = (values: number[]): number => Math.max(...errorsMm(values).map(Math.abs))
  const presentErrors = errorsMm(present)
  const movementMm = (values: number[]): number =>
    Math.max(...errorsMm(values).map((mm, k) => Math.abs(mm - presentErrors[k])))
  const stepMm = present.map((value, i) => movementMm(present.with(i, value + 1)))

  /** The best values for the controls in `free`, as real numbers, with the rest left alone. */
  const relax = (values: number[], free: number[]): number[] => {
    const merged = (at: number[]): number[] => {
      const all = [...values]
      free.forEach((control, k) => (all[control] = at[k]))
      return all
    }
    const residuals = (at: number[]): number[] => [
      ...errorsMm(merged(at)),
      ...free.map(
        (control, k) => (at[k] - home[control]) * (STEP_COST_MM + RISK * stepMm[control]),
      ),
    ]
    return merged(
      minimise(
        residuals,
        free.map(control => values[control]),
      ).at,
    )
  }

  // Fix one control at a time and let the others make up for it: first any that is past a limit,
  // then the one with the coarsest steps.
  const exhausted: Solution["exhausted"] = []
  let free = names.map((_, i) => i)
  let values = relax(home, free)
  while (free.length > 0) {
    const pastMm = (i: number): number =>
      Math.max(0, ranges[i].min - values[i], values[i] - ranges[i].max) * stepMm[i]
    const [next, ...rest] = free.toSorted((a, b) => pastMm(b) - pastMm(a) || stepMm[b] - stepMm[a])
    const wanted = Math.round(values[next])
    const limit = clamp(wanted, ranges[next])
    const fixed = relax(values.with(next, limit), rest)
    if (limit !== wanted && worstMm(fixed) > worstMm(values) + VISIBLE_MM)
      exhausted.push({ name: names[next], limit, wanted })
    values = fixed
    free = rest
  }

  const chosen = values
  values = chosen.map((value, i) => {
    const { min, max } = controls[i].field
    const reach = Math.max(REACH.steps, Math.ceil((max - min) * REACH.share))
    return clamp(clamp(value, { min: present[i] - reach, max: present[i] + reach }), ranges[i])
  })
  const heldBack = names.filter((_, i) => values[i] !== chosen[i])

  const travelMm = (name: string, i: number): number => {
    const tried = rounds.map(round => round.settings[name])
    const steps = Math.max(...tried) - Math.min(...tried)
    return gains[i] ? steps * stepMm[i] : Infinity
  }
  const gross = worst.round === rounds.length - 1 && worst.mm > SUSPECT_MISFIT * target.width
  return {
    settings: Object.fromEntries(names.map((name, i) => [name, values[i]])),
    errorMm: worstMm(present),
    expectedMm: worstMm(values),
    finalMm: worstMm(chosen),
    settled:
      heldBack.length === 0 &&
      movementMm(values) < SETTLED_MM &&
      values.every((value, i) => (Math.abs(value - present[i]) - 1) * stepMm[i] < SETTLED_MM),
    gains: Object.fromEntries(
      names.flatMap((name, i) => (travelMm(name, i) > 2 * VISIBLE_MM ? [[name, gains[i]]] : [])),
    ),
    // What a control would need is a guess until it has been measured nearer to its limit.
    exhausted: exhausted.filter(({ name }) => !heldBack.includes(name)),
    heldBack,
    suspect: gross ? worst.mark : undefined,
    slip: slipped ? { round: worst.round + 1, mark: worst.mark } : undefined,
  }
}
