import type { StoreGeometry } from "../../platform/store.ts"
import type { TraceSink } from "../trace.ts"
import type { Blocking, Timeline } from "./timeline.ts"

// Assumed, as usual for serial NOR flash. A worn part can take ten times as long.
const ERASE_MS = 45
const PROGRAM_MS = 0.8
const PROGRAM_PAGE_SIZE = 256

/** A power cut planned for a flash operation. */
export interface PowerCut {
  /** Counted from now: 1 is the next program or erase. */
  operation: number
  /** Cut half-way through the operation, not just before it. */
  torn?: boolean
  /** Called at the cut, before the pins let go: the place to turn the set's mains off too. */
  onCut?: (t: number) => void
}

/** The store's part of the on-chip NOR flash. The controller stalls while it is written. */
export class Flash {
  readonly bytes: Uint8Array
  /** Programs and erases begun so far. */
  operations = 0
  private cut?: PowerCut
  private busy?: { start: number; ms: number; offset: number; result: Uint8Array }

  constructor(
    private readonly geometry: StoreGeometry,
    image: Uint8Array | undefined,
    private readonly timeline: Timeline,
    private readonly trace: TraceSink,
    private readonly cutPower: () => void,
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

  /** Programming can only clear bits. Returns the bytes as they then read. */
  program(offset: number, data: Uint8Array): Blocking<Uint8Array> {
    const pages = Math.ceil(((offset % PROGRAM_PAGE_SIZE) + data.length) / PROGRAM_PAGE_SIZE)
    const result = data.map((byte, index) => byte & this.bytes[offset + index])
    return this.write(offset, result, pages * PROGRAM_MS)
  }

  erase(offset: number): Blocking<Uint8Array> {
    return this.write(offset, new Uint8Array(this.geometry.pageSize).fill(0xff), ERASE_MS)
  }

  /** Power has gone: an operation under way has changed only its first bytes. */
  interrupt(): void {
    if (!this.busy) return
    const { start, ms, offset, result } = this.busy
    const done = Math.round((result.length * (this.timeline.now - start)) / ms)
    this.bytes.set(result.subarray(0, done), offset)
    this.busy = undefined
  }

  private *write(offset: number, result: Uint8Array, ms: number): Blocking<Uint8Array> {
    if (result.length === 0) return result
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
    yield start + ms
    this.bytes.set(result, offset)
    this.busy = undefined
    return result
  }
}
