import type { PinLabel } from "../harness.ts"
import type { Timeline } from "./timeline.ts"

/** The limits of platform/guard/guard.s. test/image/guard.test.ts holds its real bytes to them. */
export const GUARD_MS = { supplied: 500, standby: 2000, starved: 550 }
const TICK_MS = 1

type Signal = "GUARD" | "HUNG"

/** The pins through which the guard speaks to the firmware, with no wire. */
export const isGuardSignal = (label: string): label is Signal =>
  label === "GUARD" || label === "HUNG"

/** What platform/guard/guard.s does to an RP2040, without the cost of simulating each tick. */
export class Guard {
  private wasReset = false
  private readonly clearedAt = { GUARD: 0, HUNG: 0 }
  private heartbeat = 0
  private starvedAt = Infinity
  private maskedMs = 0
  /** These three are on the guard's own clock, `ticks`. */
  private beatAt = 0
  private suppliedSince = Infinity
  private awakeSince = Infinity

  constructor(
    private readonly timeline: Timeline,
    private readonly trip: () => void,
  ) {}

  /** The reset vector. The scratch registers tell a reset from power-on. */
  start(wasReset: boolean): void {
    this.wasReset = wasReset
    this.heartbeat = 0
    this.starvedAt = this.suppliedSince = this.awakeSince = Infinity
    this.check()
  }

  output(label: PinLabel, level: 0 | 1): void {
    if (label === "SUPPLY")
      this.suppliedSince = level ? Math.min(this.suppliedSince, this.ticks) : Infinity
    if (label !== "HEARTBEAT" || level === this.heartbeat) return
    this.heartbeat = level
    this.beatAt = this.ticks
  }

  /** The runtime's main loop begins a pass. */
  wake(): void {
    this.awakeSince = this.ticks
  }

  sleep(): void {
    this.awakeSince = Infinity
  }

  /** Interrupts are off for the coming flash operation. */
  maskTicks(ms: number): void {
    this.maskedMs += ms
  }

  /** Interrupts are off for good from `t`, after a panic or a hard fault. */
  starve(t: number): void {
    this.starvedAt = t
  }

  /** Setting a pin's mode undoes the guard's signal until the next tick. */
  clearSignal(signal: Signal): void {
    this.clearedAt[signal] = this.timeline.now
  }

  forces(signal: Signal): boolean {
    const hasTicked = this.timeline.now >= this.clearedAt[signal] + TICK_MS
    return hasTicked && (signal === "GUARD" || this.wasReset)
  }

  private get ticks(): number {
    return this.timeline.now - this.maskedMs
  }

  private get tripsAt(): number {
    const after = (since: number, limit: number) =>
      Math.max(since, this.beatAt) + limit + this.maskedMs
    const counted = Math.min(
      after(this.suppliedSince, GUARD_MS.supplied),
      after(this.awakeSince, GUARD_MS.standby),
    )
    return counted <= this.starvedAt ? counted : this.starvedAt + GUARD_MS.starved
  }

  /** No limit is shorter than the first, so nothing that happens meanwhile needs an earlier look. */
  private check(): void {
    const { timeline, tripsAt } = this
    if (tripsAt <= timeline.now) return this.trip()
    timeline.schedule(Math.min(tripsAt, timeline.now + GUARD_MS.supplied), () => this.check())
  }
}
