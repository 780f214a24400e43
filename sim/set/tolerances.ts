/** Where one healthy set lies within what the data sheets and ordinary parts allow. */
import { Random } from "../random.ts"

export interface Tolerances {
  /** Where the chip's own times lie in its sheet's ranges: 0 at the least, 1 at the most. */
  chip: number
  /** From 0 V to the chip's release level, and from 8 V to its reset level. */
  railRiseMs: number
  railFallMs: number
  /** From the start of line drive until a cold tube emits. */
  warmUpMs: number
  /**
   * How long the vertical stage takes to come up, and how long a change of signal spoils its guard
   * pulse. Without this the stage is there at once, and the guard follows it at once.
   */
  vertical?: { riseMs: number; badFieldMs: number }
  bounceMs: number
  eepromWriteMs: number
  /** A factor on the tuner's time to lock. */
  tunerLock: number
  /** From the tuner's lock to the video ident, by the station's modulation. */
  identMs: { negative: number; positive: number }
}

/** A set without a spread. All but the chip's times and the write cycle are our choices. */
export const NOMINAL: Tolerances = {
  chip: 1,
  railRiseMs: 100,
  railFallMs: 200,
  warmUpMs: 5000,
  bounceMs: 5,
  eepromWriteMs: 5,
  tunerLock: 1,
  identMs: { negative: 20, positive: 20 },
}

export const MAX_SPREAD = 2 ** 32 - 1

/** The same seed always gives the same set. A new draw goes last, so that it stays so. */
export function drawTolerances(seed: number): Tolerances {
  const random = new Random(`spread ${seed}`)
  const between = (least: number, most: number): number => random.favouringEnds(least, most)
  // TDA8366 characteristics: the AGC answers a stronger station in 2 ms and a weaker one in 50 ms,
  // or 100 ms with positive modulation. The ident follows within 10 ms.
  const [agc, identMs] = [between(0, 1), between(0, 10)]
  return {
    identMs: { negative: 2 + 48 * agc + identMs, positive: 2 + 98 * agc + identMs },
    chip: between(0, 1),
    railRiseMs: between(30, 300),
    railFallMs: between(50, 500),
    warmUpMs: between(3000, 12_000),
    // The guard takes a field more to clear, which makes the 0.5 s that the TDA83xx allow.
    vertical: { riseMs: between(20, 480), badFieldMs: between(16, 32) },
    bounceMs: between(1, 20),
    eepromWriteMs: between(2, 10),
    tunerLock: between(0.5, 1.5),
  }
}
