import type { Tolerances } from "./tolerances.ts"

const NOMINAL_VOLTS = 8
// The TDA933x's typical and lowest power-on reset levels, used for every chip.
const RELEASE_VOLTS = 6.1
const RESET_VOLTS = 5.8

/**
 * The switched 8 V supply, which ramps in straight lines. It is fed while mains is on and SUPPLY is
 * high, and with low-power start-up only while the line stage runs. In a set whose chip is always
 * fed, mains alone feeds it.
 */
export class Rail {
  /** Whether the chips on it are out of reset. */
  up = false
  /** When `up` changes next. */
  crossesAt = Infinity

  private readonly nominalRisePerMs: number
  private risePerMs: number
  private readonly fallPerMs: number
  private fed = false
  private since = 0
  private voltsThen = 0

  constructor({ railRiseMs, railFallMs }: Tolerances) {
    this.risePerMs = this.nominalRisePerMs = RELEASE_VOLTS / railRiseMs
    this.fallPerMs = (NOMINAL_VOLTS - RESET_VOLTS) / railFallMs
  }

  volts(t: number): number {
    const volts = this.voltsThen + (t - this.since) * (this.fed ? this.risePerMs : -this.fallPerMs)
    return Math.min(NOMINAL_VOLTS, Math.max(0, volts))
  }

  /** A rise that begins now takes `slowness` times as long as it should. */
  feed(t: number, fed: boolean, slowness = 1): void {
    if (fed === this.fed) return
    this.voltsThen = this.volts(t)
    this.since = t
    this.fed = fed
    this.risePerMs = this.nominalRisePerMs / slowness
    if (fed === this.up) this.crossesAt = Infinity
    else if (fed) this.crossesAt = t + Math.max(0, RELEASE_VOLTS - this.voltsThen) / this.risePerMs
    else this.crossesAt = t + Math.max(0, this.voltsThen - RESET_VOLTS) / this.fallPerMs
  }

  /** Returns whether the rail has crossed the reset level by `t`. */
  cross(t: number): boolean {
    if (t < this.crossesAt) return false
    this.up = this.fed
    this.crossesAt = Infinity
    return true
  }
}
