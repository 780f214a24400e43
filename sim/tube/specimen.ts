/** One tube with its yoke and output stages: the errors that a seed gives it. All are our choices. */
import type { ChipName } from "../chips/sheet.ts"
import { RANGES } from "./ranges.ts"

/** The visible face in millimetres. */
export interface Glass {
  width: number
  height: number
}

/** A 21-inch 4:3 tube. */
const GLASS: Glass = { width: 406, height: 305 }

/** How far a control's real effect may be from the data sheet's. */
const GAIN_SPREAD = 0.25

/** Lengths are fractions of half the glass's width or height. */
export interface Specimen {
  chip: ChipName
  glass: Glass
  /** Each control's real effect over the sheet's. Negative where a stage inverts it. */
  gains: Record<string, number>
  /** How far each DAC bends from a straight line at mid-range, in steps. */
  bends: Record<string, number>
  height: number
  width: number
  /** The error of the sawtooth's capacitor. */
  slope: number
  verticalOffset: number
  /** The vertical deflection angle at the edge, in radians, less what the face's curve hides. */
  angle: number
  phase: number
  pincushion: number
  upperCorner: number
  lowerCorner: number
  keystone: number
  skew: number
  bow: number
  /** No control corrects these three. `tilt` is in radians. */
  tilt: number
  northSouth: number
  lineLinearity: number
  /** The red, green and blue guns' gain and black level. */
  drives: number[]
  cutOffs: number[]
  /** How far too high Vg2 was left, in volts of cut-off level. */
  vg2Volts: number
}

/** Mulberry32: numbers from 0 to 1 that depend only on the seed. */
export function seededRandom(seed: number): () => number {
  let state = Math.imul(seed, 0x9e3779b1)
  return () => {
    state = (state + 0x6d2b79f5) | 0
    let bits = Math.imul(state ^ (state >>> 15), state | 1)
    bits ^= bits + Math.imul(bits ^ (bits >>> 7), bits | 61)
    return ((bits ^ (bits >>> 14)) >>> 0) / 2 ** 32
  }
}

/** A chassis is designed around its chip, so the errors mostly lie within the controls' reach. */
export function seededSpecimen(chip: ChipName, seed: number, glass: Glass = GLASS): Specimen {
  const random = seededRandom(seed)
  const within = (extent: number): number => (2 * random() - 1) * extent
  const ranges = RANGES[chip]
  const forEachControl = (value: () => number): Record<string, number> =>
    Object.fromEntries(Object.keys(ranges).map(name => [name, value()]))
  const reach = (name: string, otherwise = 0): number =>
    name in ranges ? Math.abs(ranges[name][1] - ranges[name][0]) / 2 : otherwise
  const pincushion = 0.1 + within(0.04)
  const corner = within(0.008) - 0.1 * pincushion
  const cornerSpread = "ew-corner" in ranges ? 0.001 : 0.006
  return {
    chip,
    glass,
    gains: forEachControl(() => 1 + within(GAIN_SPREAD)),
    bends: forEachControl(() => within(0.4)),
    height: 1.05 + within(0.09),
    width: 1.05 + within(0.06),
    slope: within(0.35 * reach("v-slope", 0.05)),
    verticalOffset: within(reach("v-shift")),
    angle: Math.sqrt(2 * reach("s-correction") * (1 + within(0.5))),
    phase: within(0.045),
    pincushion,
    upperCorner: corner + within(cornerSpread),
    lowerCorner: corner + within(cornerSpread),
    keystone: within(0.6 * reach("ew-trapezium")),
    skew: within(0.6 * reach("h-parallelogram", 0.003)),
    bow: within(0.6 * reach("h-bow", 0.003)),
    tilt: within(0.002),
    northSouth: within(0.004),
    lineLinearity: within(0.003),
    drives: [0, 1, 2].map(() => 1 + within(0.07)),
    cutOffs: [0, 1, 2].map(() => within(0.015)),
    vg2Volts: Math.sign(within(1)) * (0.3 + within(0.1)),
  }
}
