const NOMINAL_VOLTS = 8
// The TDA933x's typical and lowest power-on reset levels, used for every chip.
const RELEASE_VOLTS = 6.1
const RESET_VOLTS = 5.8
// Our choices: from 0 V to the release level, and from 8 V to the reset level.
const RISE_MS = 100
const HOLD_UP_MS = 200

const RISE_PER_MS = RELEASE_VOLTS / RISE_MS
const FALL_PER_MS = (NOMINAL_VOLTS - RESET_VOLTS) / HOLD_UP_MS

/** The switched 8 V supply, which ramps in straight lines. */
export class Rail {
  /** Whether the chips on it are out of reset. */
  up = false
  /** When `up` changes next. */
  crossesAt = Infinity

  private fed = false
  private since = 0
  private voltsThen = 0

  volts(t: number): number {
    const volts = this.voltsThen + (t - this.since) * (this.fed ? RISE_PER_MS : -FALL_PER_MS)
    return Math.min(NOMINAL_VOLTS, Math.max(0, volts))
  }

  feed(t: number, fed: boolean): void {
    if (fed === this.fed) return
    this.voltsThen = this.volts(t)
    this.since = t
    this.fed = fed
    if (fed === this.up) this.crossesAt = Infinity
    else if (fed) this.crossesAt = t + Math.max(0, RELEASE_VOLTS - this.voltsThen) / RISE_PER_MS
    else this.crossesAt = t + Math.max(0, this.voltsThen - RESET_VOLTS) / FALL_PER_MS
  }

  /** Returns whether the rail has crossed the reset level by `t`. */
  cross(t: number): boolean {
    if (t < this.crossesAt) return false
    this.up = this.fed
    this.crossesAt = Infinity
    return true
  }
}
