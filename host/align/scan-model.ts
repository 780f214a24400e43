/**
 * The solver's idea of a set: the chip's waveforms with the catalogue's nominal ranges, each
 * control scaled by an unknown gain, followed by a tube whose errors are unknown polynomials.
 * Positions are fractions of half the perfect picture.
 */
import { findField } from "../../definitions/registers/catalogue.ts"
import type { Chip, Field } from "../../definitions/registers/field.ts"

/** Half the picture's width in each unit of time that the catalogue uses. */
const HALF_WIDTH: Record<string, number> = { µs: 26, "% of a line": 40.6, clocks: 175.5 }
const HALF_HEIGHT_LINES = 144

/** What the controls add up to. */
const NEUTRAL = {
  height: 1,
  slope: 0,
  lateStart: 0,
  lower: 0,
  sCorrection: 0,
  width: 1,
  parabola: 0,
  upperCorner: 0,
  lowerCorner: 0,
  trapezium: 0,
  phase: 0,
  skew: 0,
  bow: 0,
}
type Waveforms = typeof NEUTRAL
type Term = keyof Waveforms

/** The controls that the solver sets, and the terms that each one moves. */
const TERMS: Record<string, Term[]> = {
  "v-amplitude": ["height"],
  "v-slope": ["slope"],
  "v-start-scan": ["lateStart"],
  "v-shift": ["lower"],
  "s-correction": ["sCorrection"],
  "ew-width": ["width"],
  "ew-parabola": ["parabola"],
  "ew-corner": ["upperCorner", "lowerCorner"],
  "ew-upper-corner": ["upperCorner"],
  "ew-lower-corner": ["lowerCorner"],
  "ew-trapezium": ["trapezium"],
  "h-shift": ["phase"],
  "h-phase": ["phase"],
  "h-parallelogram": ["skew"],
  "h-bow": ["bow"],
}

/** The terms whose absolute value matters. The tube's errors absorb any offset in the others. */
const ABSOLUTE: Term[] = ["sCorrection", "parabola", "upperCorner", "lowerCorner"]

export interface Control {
  field: Field
  terms: Term[]
  /** The terms' value at the catalogue's default. */
  atDefault: number
  /** Their nominal change for each step. */
  perStep: number
}

export function controlsOf(chip: Chip): Control[] {
  return Object.entries(TERMS).flatMap(([name, terms]) => {
    const field = findField(chip, name)
    if (!field?.scale) return []
    const { unit, at } = field.scale
    const whole = unit === "%" ? 100 : unit === "lines" ? HALF_HEIGHT_LINES : HALF_WIDTH[unit]
    const nominal = at(field.default)
    const perStep = (at(field.default + 1) - nominal) / (terms[0] === "width" ? nominal : whole)
    return { field, terms, perStep, atDefault: ABSOLUTE.includes(terms[0]) ? nominal / whole : 0 }
  })
}

/** The tube's unknowns, as what we expect before any reading and how far off that may be. */
export const TUBE_PRIOR: readonly (readonly [expected: number, spread: number])[] = [
  [0, 0.1], // vertical offset
  [1, 0.15], // height
  [0, 0.02], // top against bottom linearity
  [0.04, 0.04], // stretching towards the top and bottom
  [0, 0.04], // the sawtooth's own slope
  [1, 0.15], // width
  [0, 0.05], // keystone
  [0.1, 0.08], // pincushion
  [-0.01, 0.012], // flare of all corners
  [0, 0.006], // flare of the lower against the upper ones
  [0, 0.1], // line phase
  [0, 0.02], // skew
  [0, 0.02], // bow
]

/** A line of the picture: its height, its middle and half its length. */
export interface ScanLine {
  y: number
  middle: number
  half: number
  /** How long before the start of the scan it comes. A TDA915x blanks it if that is above 0. */
  early: number
}

/** `values` and `gains` go by position in `controls`, `tube` by position in `TUBE_PRIOR`. */
export function scanModel(
  controls: Control[],
  values: number[],
  gains: number[],
  tube: number[],
): (v: number) => ScanLine {
  const wave = { ...NEUTRAL }
  controls.forEach(({ field, terms, atDefault, perStep }, i) => {
    for (const term of terms)
      wave[term] += atDefault + gains[i] * perStep * (values[i] - field.default)
  })
  const [offset, height, uneven, stretch, slope, width, keystone, pincushion] = tube
  const [flare, lowerFlare, phase, skew, bow] = tube.slice(8)
  return v => {
    const ramp = v + (wave.slope + slope) * (v + 1) + (wave.lateStart / 2) * (v - 1)
    const r2 = ramp * ramp
    const shaped = ramp * (1 + (wave.sCorrection / 3) * (1 - r2))
    const current = wave.height * height * shaped + 2 * wave.lower + offset
    const y = current + (uneven + stretch * current) * (current * current - 1)
    const y2 = y * y
    const corner = ramp < 0 ? wave.upperCorner : wave.lowerCorner
    const drive = 1 - wave.parabola * r2 * (1 + corner * r2) + wave.trapezium * ramp
    const yoke = 1 + keystone * y + y2 * (pincushion + (flare + lowerFlare * Math.sign(y)) * y2)
    const half = wave.width * width * drive * yoke
    const delay = wave.phase + phase + (wave.skew + skew) * ramp + (wave.bow + bow) * r2
    return { y, middle: delay * half, half, early: wave.lateStart > 0 ? -1 - ramp : -1 }
  }
}
