/** The colours of the test patterns, as a signal carries them. */
import type { Rgb } from "./view.ts"

/** The 75 % bars, by falling luminance: green, red and blue are the bits of a count from 7. */
const BARS = [7, 6, 5, 4, 3, 2, 1, 0].map((n): Rgb => [
  n & 2 ? 0.75 : 0,
  n & 4 ? 0.75 : 0,
  n & 1 ? 0.75 : 0,
])
const GREYS = [0, 1, 2, 3, 4, 5, 6, 7].map((n): Rgb => [n / 7, n / 7, n / 7])

export const PALETTE: readonly Rgb[] = [...BARS, ...GREYS]

/** Positions in the palette. */
export const FIRST_BAR = 0
export const FIRST_GREY = BARS.length
export const WHITE = PALETTE.length - 1
