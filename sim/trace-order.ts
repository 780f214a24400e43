import type { TraceEvent, TraceSink } from "./trace.ts"

/** Longer than any transfer, which is how late a step can be taken. */
const HOLD_MS = 50

const toMicroseconds = (ms: number): number => Math.round(ms * 1000) / 1000

/**
 * Puts events in time order, with times rounded to the microsecond. A step that falls inside
 * a transfer is taken when the transfer is over, but it keeps its own time, so that a delay measured
 * from it is never too short.
 */
export class TraceOrder {
  private readonly held: TraceEvent[] = []
  private releasedUntil = 0

  constructor(private readonly sink: TraceSink) {}

  add(event: TraceEvent): void {
    event.t = Math.max(toMicroseconds(event.t), this.releasedUntil)
    if (event.type === "i2c") event.end = toMicroseconds(event.end)
    this.held.splice(this.held.findLastIndex(other => other.t <= event.t) + 1, 0, event)
    this.release(event.t - HOLD_MS)
  }

  /** Passes on the events up to and including `t`. */
  release(t: number): void {
    const until = toMicroseconds(t)
    while (this.held.length > 0 && this.held[0].t <= until) {
      const [event] = this.held.splice(0, 1)
      this.releasedUntil = event.t
      this.sink(event)
    }
  }
}
