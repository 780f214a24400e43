import type { BoardTiming } from "./boards.ts"
import type { Timeline } from "./timeline.ts"

/** Each way. USB, or the USB bridge before a UART, is polled once a millisecond. */
const LATENCY_MS = 1
/** The start and end marks around a frame. */
const FRAMING_BYTES = 4

/** Carries Jacdac frames between the host and the runtime, at the speed of the board's port. */
export class Link {
  readonly listeners = new Set<(frame: Uint8Array) => void>()
  private inbound: { arrival: number; frame: Uint8Array }[] = []
  private readonly busyUntil = { inbound: 0, outbound: 0 }

  constructor(
    private readonly timing: BoardTiming,
    private readonly timeline: Timeline,
  ) {}

  /** When the next frame from the host is there to be taken. */
  get nextArrival(): number {
    return this.inbound.length > 0 ? this.inbound[0].arrival : Infinity
  }

  fromHost(frame: Uint8Array): void {
    const arrival = this.carry("inbound", this.timeline.now, frame)
    this.inbound.push({ arrival, frame: new Uint8Array(frame) })
  }

  toHost(t: number, frame: Uint8Array): void {
    this.timeline.schedule(this.carry("outbound", t, frame), () => {
      for (const listener of this.listeners) listener(frame)
    })
  }

  /** Offers the frames that have arrived to `accept`, which says whether it had room. */
  deliver(accept: (frame: Uint8Array) => boolean): void {
    while (this.nextArrival <= this.timeline.now) {
      if (!accept(this.inbound[0].frame) && this.timing.flowControl) return
      this.inbound.shift()
    }
  }

  /** Loses the frames on their way in. */
  clear(): void {
    this.inbound = []
  }

  private carry(way: "inbound" | "outbound", t: number, frame: Uint8Array): number {
    const wireMs = (frame.length + FRAMING_BYTES) * this.timing.byteMs
    this.busyUntil[way] = Math.max(t, this.busyUntil[way]) + wireMs
    return this.busyUntil[way] + LATENCY_MS
  }
}
