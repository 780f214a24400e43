/** What each chip's controls do, from the control ranges in its data sheet's characteristics. */
import type { ChipName } from "../chips/sheet.ts"

/** A control's effect at 0 and at its highest setting, as a fraction unless noted. */
export type Range = readonly [atZero: number, atTop: number, steps: number]

/** The picture takes 52 µs of a line, so 26 µs is half its width. */
const HALF_LINE_US = 26
/** One period of a TDA915x's 6.75 MHz internal clock, in µs. */
const CLOCK_US = 1 / 6.75

const sixBits = (atZero: number, atTop: number): Range => [atZero, atTop, 63]
const either = (extent: number, steps = 63): Range => [-extent, extent, steps]

/** ±0.54 µs at the end of the field, with no correction at 7 (TDA933xH note 34). */
const SKEW: Range = [-0.54 / HALF_LINE_US, ((8 / 7) * 0.54) / HALF_LINE_US, 15]

const TDA933X = {
  "v-amplitude": sixBits(0.8, 1.2),
  "v-slope": either(0.2),
  "v-shift": either(0.05),
  "s-correction": sixBits(0, 0.3),
  "h-shift": either(4.5 / HALF_LINE_US),
  "h-parallelogram": SKEW,
  "h-bow": SKEW,
  "ew-width": sixBits(0.65, 1),
  "ew-parabola": sixBits(0, 0.22),
  "ew-upper-corner": sixBits(0, -0.43),
  "ew-lower-corner": sixBits(0, -0.43),
  "ew-trapezium": either(0.05),
}

const TDA8366 = {
  "v-amplitude": sixBits(0.8, 1.2),
  "v-slope": either(0.14),
  "v-shift": either(0.04),
  "s-correction": sixBits(0, 0.25),
  "h-shift": either(2 / HALF_LINE_US),
  "ew-width": sixBits(0.8, 1),
  "ew-parabola": sixBits(0, 0.24),
  "ew-corner": sixBits(0, -0.44),
  "ew-trapezium": either(0.04),
}

const TDA8376 = {
  ...TDA8366,
  "v-slope": either(0.2),
  "v-shift": either(0.05),
  "s-correction": sixBits(0, 0.3),
  "ew-parabola": sixBits(0, 0.22),
  "ew-corner": sixBits(0, -0.43),
  "ew-trapezium": either(0.05),
}

const TDA9150B = {
  "v-amplitude": sixBits(0.8, 1.2),
  /** In lines. */
  "v-start-scan": sixBits(1, 64),
  "v-shift": either(0.015, 7),
  "s-correction": sixBits(0, 0.16),
  "h-phase": either((31.5 * CLOCK_US) / HALF_LINE_US),
  "ew-width": sixBits(1, 0.8),
  "ew-parabola": sixBits(0, 0.2),
  "ew-corner": sixBits(0, -0.4),
  "ew-trapezium": either(0.015, 7),
}

/** The controls that shape the raster in the normal picture format, by setting name. */
export const RANGES: Record<ChipName, Record<string, Range>> = {
  tda9330: TDA933X,
  tda9331: TDA933X,
  tda9332: TDA933X,
  tda8366: TDA8366,
  tda8376: TDA8376,
  tda8376a: { ...TDA8376, "ew-width": sixBits(0.65, 1) },
  tda9150b: TDA9150B,
  tda9151: {
    ...TDA9150B,
    "v-shift": either(0.02, 7),
    "ew-corner": sixBits(0, -0.46),
    "ew-trapezium": either(0.04, 7),
  },
}
