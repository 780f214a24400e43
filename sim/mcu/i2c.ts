import type { Harness } from "../harness.ts"
import type { TraceEvent, TraceSink } from "../trace.ts"
import type { Blocking, Timeline } from "./timeline.ts"

/** How often a waiting transfer looks at a held bus. Our choice. */
const HELD_POLL_MS = 1

const HEX = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, "0"))
const hex = (bytes: Uint8Array) => bytes.reduce((text, byte) => text + HEX[byte], "")

/**
 * The controller's I²C master. With `stallsAfterNack`, the first transfer that is answered after one
 * that was not reaches its device, but never ends: the driver times out, and reports a failure.
 */
export class I2cMaster {
  /** Time that transfers have spent on the wire. */
  wireMs = 0
  /** When the last stall after a NACK ended, or will. The controller itself holds the bus in one. */
  stalledUntil = 0
  /** Called once, when the present or next transfer has ended. */
  afterTransfer?: () => void
  /** What the set has reported from inside the transfer that it is carrying out. */
  private heldBack?: TraceEvent[]
  private wasUnanswered = false

  constructor(
    private readonly bus: { bitMs: number; timeoutMs: number; stallsAfterNack?: boolean },
    private readonly timeline: Timeline,
    private readonly harness: Harness,
    private readonly trace: TraceSink,
  ) {}

  /** Traces `event`, but after the transfer that it happens in, which is known only at its end. */
  traceInOrder(event: TraceEvent): void {
    if (this.heldBack) this.heldBack.push(event)
    else this.trace(event)
  }

  /** Returns the bytes read, or nothing if the address went unanswered or the bus stayed held. */
  *transfer(
    address: number,
    write: Uint8Array,
    readLength: number,
  ): Blocking<Uint8Array | undefined> {
    const { bitMs, timeoutMs } = this.bus
    const deadline = this.timeline.now + timeoutMs
    while (this.timeline.now < deadline) {
      const start = this.timeline.now
      const setEvents = (this.heldBack = [])
      const result = this.harness.transfer({ start, bitMs, address, write, readLength })
      this.heldBack = undefined
      if (result === "held") {
        for (const event of setEvents) this.trace(event)
        yield Math.min(start + HELD_POLL_MS, deadline)
        continue
      }
      const { ack, read, end } = result
      this.wireMs += end - start
      this.trace({ t: start, type: "i2c", end, address, write: hex(write), read: hex(read), ack })
      for (const event of setEvents) this.trace(event)
      this.timeline.catchUp(end)
      yield end
      this.afterTransfer?.()
      this.afterTransfer = undefined
      const stalls = ack && this.wasUnanswered && this.bus.stallsAfterNack
      this.wasUnanswered = !ack
      if (stalls) yield (this.stalledUntil = deadline)
      return ack && !stalls ? read : undefined
    }
    return undefined
  }
}
