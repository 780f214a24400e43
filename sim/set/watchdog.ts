/** As docs/hardware.md advises. */
const TIMEOUT_MS = 1000

/** The external watchdog: a monostable on the heartbeat, which gates the supply outputs. */
export class Watchdog {
  tripped = false

  private fitted = false
  private beatAt = 0

  get tripsAt(): number {
    return this.fitted && !this.tripped ? this.beatAt + TIMEOUT_MS : Infinity
  }

  fit(t: number, fitted: boolean): void {
    this.fitted = fitted
    this.beatAt = t
  }

  /** The heartbeat has changed level. */
  beat(t: number): void {
    this.beatAt = t
  }

  /** Returns whether `tripped` has changed by `t`. */
  update(t: number): boolean {
    const before = this.tripped
    this.tripped = this.fitted && t >= this.beatAt + TIMEOUT_MS
    return this.tripped !== before
  }
}
