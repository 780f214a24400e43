/**
 * Judges a fault that may come and go. Time spent failing adds up, and a quarter of each gap
 * between two episodes comes off again: a fault that is there for more than a fifth of the time is
 * confirmed.
 */
import { Fault } from "../generated/numbers"
import { logFault } from "../log/faults"
import { now, PASS_MS } from "../runtime/clock"

// All of these are our choices.
/** Bad readings that are this close belong to one episode, whatever was read between them. */
const SAME_EPISODE_MS = 25
const HEALING = 4

/**
 * For a fault whose short episodes a healthy set has too, such as a bad field at a change of
 * signal.
 */
export function tolerantDebouncer(limitMs: number): FaultDebouncer {
  return new FaultDebouncer(limitMs, 8, 2000)
}

export class FaultDebouncer {
  private failingMs = 0
  private episodes = 0
  private seenAt = -Infinity
  private hasRecovered = true

  /**
   * Episodes that are too short to confirm the fault are counted, and the count fades by one in
   * every `forgetsOneInMs`. When it reaches `episodesToLog`, the fault is logged but stops nothing.
   */
  constructor(
    private limitMs: number,
    private episodesToLog: number,
    private forgetsOneInMs: number,
  ) {}

  /**
   * Call for each healthy reading. Without one, a long gap between two bad readings counts as time
   * spent failing.
   */
  noteHealthy(): Fault {
    this.hasRecovered = true
    return Fault.None
  }

  /**
   * Call for each reading that shows the fault. Returns the fault once it is confirmed. An
   * `excusable` episode counts towards that too, but not towards `episodesToLog`.
   */
  note(fault: Fault, excusable?: boolean): Fault {
    const gap = now - this.seenAt
    this.seenAt = now
    if (!this.hasRecovered || gap <= SAME_EPISODE_MS) this.failingMs += gap
    else {
      this.failingMs = Math.max(0, this.failingMs - gap / HEALING) + PASS_MS
      this.episodes = Math.max(0, this.episodes - gap / this.forgetsOneInMs) + (excusable ? 0 : 1)
    }
    this.hasRecovered = false
    if (this.failingMs >= this.limitMs) return fault
    if (this.episodes > this.episodesToLog - 1) {
      this.episodes = 0
      logFault(fault)
    }
    return Fault.None
  }
}
