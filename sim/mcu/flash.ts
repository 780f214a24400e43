import type { StoreGeometry } from "../../platform/store.ts"
import type { TraceSink } from "../trace.ts"
import type { Guard } from "./guard.ts"
import { tear, type Tear } from "./tear.ts"
import type { Blocking, Timeline } from "./timeline.ts"

// Assumed, as usual for serial NOR flash. A worn part can take ten times as long.
const ERASE_MS = 45
const PROGRAM_MS = 0.8
const PROGRAM_PAGE_SIZE = 256

/** A power cut planned for a flash operation. */
export interface PowerCut {
  /** Counted from now: 1 is the next program or erase. */
  operation: number
  /** Cut half-way through the operation, not just before it. With `true`, any kind of tear. */
  torn?: boolean | Tear
  /** Called at the cut, before the pins let go: the place to turn the set's mains off too. */
  onCut?: (t: number) => void
}

/** The store's part of the on-chip NOR flash. The controller stalls while it is written. */
export class Flash {
  readonly bytes: Uint8Array
  /** Programs and erases begun so far. */
  operations = 0
  /** Called as each operation ends, with the bytes as they then read. */
  onWritten?: (offset: number, bytes: Uint8Array) => void
  /** Bytes by their offset, all in one page. */
  private readonly gathered = new Map<number, number>()
  private gatheredPage = 0
  private cut?: PowerCut
  private busy?: { start: number; ms: number; offset: number; result: Uint8Array }

  constructor(
    private readonly geometry: StoreGeometry,
    image: Uint8Array | undefined,
    private readonly timeline: Timeline,
    private readonly trace: TraceSink,
    private readonly cutPower: () => void,
    private readonly guard?: Guard,
  ) {
    if (image && image.length !== geometry.totalSize)
      throw new RangeError(
        `the flash image has ${image.length} bytes; this board's store has ${geometry.totalSize}`,
      )
    this.bytes = image ? new Uint8Array(image) : new Uint8Array(geometry.totalSize).fill(0xff)
  }

  plan(cut: PowerCut): void {
    this.cut = { ...cut, operation: this.operations + cut.operation }
  }

  program(offset: number, data: Uint8Array): Blocking {
    const pages = Math.ceil(((offset % PROGRAM_PAGE_SIZE) + data.length) / PROGRAM_PAGE_SIZE)
    // Programming can only clear bits.
    const result = data.map((byte, index) => byte & this.bytes[offset + index])
    return this.write(offset, result, pages * PROGRAM_MS)
  }

  /** The RP2040's runtime keeps one page in RAM, until a write to another page or a `sync`. */
  *gather(offset: number, data: Uint8Array): Blocking {
    for (const [index, byte] of data.entries()) {
      const page = Math.floor((offset + index) / PROGRAM_PAGE_SIZE)
      if (page !== this.gatheredPage) yield* this.sync()
      this.gatheredPage = page
      this.gathered.set(offset + index, byte)
    }
  }

  *sync(): Blocking {
    if (this.gathered.size === 0) return
    const first = Math.min(...this.gathered.keys())
    const span = new Uint8Array(Math.max(...this.gathered.keys()) - first + 1)
    const data = span.map((_, index) => this.gathered.get(first + index) ?? 0xff)
    this.gathered.clear()
    yield* this.program(first, data)
  }

  erase(offset: number): Blocking {
    return this.write(offset, new Uint8Array(this.geometry.pageSize).fill(0xff), ERASE_MS)
  }

  /** Power has gone: an operation under way has changed some of its bits. */
  interrupt(): void {
    this.gathered.clear()
    if (!this.busy) return
    const { start, ms, offset, result } = this.busy
    this.busy = undefined
    const { now } = this.timeline
    if (now === start) return
    const planned = this.cut?.operation === this.operations && this.cut.torn
    const kind = typeof planned === "string" ? planned : undefined
    tear(this.bytes.subarray(offset), result, (now - start) / ms, `${offset} ${now}`, kind)
  }

  private *write(offset: number, result: Uint8Array, ms: number): Blocking {
    if (result.length === 0) return
    const start = this.timeline.now
    this.busy = { start, ms, offset, result }
    if (++this.operations === this.cut?.operation) {
      const { torn, onCut } = this.cut
      this.timeline.schedule(torn ? start + ms / 2 : start, () => {
        onCut?.(this.timeline.now)
        this.cutPower()
      })
    }
    this.trace({ t: start, type: "flash" })
    this.guard?.maskTicks(ms)
    yield start + ms
    this.bytes.set(result, offset)
    this.busy = undefined
    this.onWritten?.(offset, result)
  }
}
