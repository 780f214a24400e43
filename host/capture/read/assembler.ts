import type { Transfer, TransferSink } from "../transfer.ts"
import { seconds } from "../notation.ts"
import { MAX_TRANSFER_BYTES } from "./limits.ts"
import { RecordingError } from "./recording-error.ts"

/** What happens on a bus. `whole` is false when a condition came in the middle of a byte. */
export interface BusListener {
  start(t: number, whole: boolean): void
  address(t: number, address: number, reading: boolean, ack: boolean): void
  data(t: number, byte: number, ack: boolean): void
  stop(t: number, whole: boolean): void
}

/** Gathers bus events into transfers. */
export class Assembler implements BusListener {
  /** Data bytes whose address the recording missed. */
  strayBytes = 0

  private readonly path: string
  private readonly sink: TransferSink
  private open: Transfer | undefined
  private reading = false
  /** The start condition that waits for its address. */
  private startedAt: number | undefined

  constructor(path: string, sink: TransferSink) {
    this.path = path
    this.sink = sink
  }

  start(t: number, whole: boolean): void {
    if (!whole) this.stop(t, false)
    this.startedAt = t
  }

  address(t: number, address: number, reading: boolean, ack: boolean): void {
    const { open } = this
    const turnsRound = reading && ack && open?.ack && open.address === address
    if (turnsRound && open.write.length > 0 && !this.reading) {
      open.end = t
    } else {
      this.close()
      this.open = { t: this.startedAt ?? t, end: t, address, write: [], read: [], ack }
    }
    this.reading = reading
    this.startedAt = undefined
  }

  data(t: number, byte: number, ack: boolean): void {
    const { open } = this
    if (!open || this.startedAt !== undefined) {
      this.strayBytes++
      return
    }
    // A master ends every read by not acknowledging, so that means something only in a write.
    if (!ack && !this.reading) open.refusedAt ??= open.write.length
    const bytes = this.reading ? open.read : open.write
    if (bytes.push(byte) > MAX_TRANSFER_BYTES) {
      const problem = `the transfer at ${seconds(open.t)} is over the limit of ${MAX_TRANSFER_BYTES} bytes`
      throw new RecordingError(this.path, problem)
    }
    open.end = t
  }

  stop(t: number, whole: boolean): void {
    if (this.open && this.startedAt === undefined) {
      this.open.end = t
      if (!whole) this.open.garbled = true
    }
    this.startedAt = undefined
    this.close()
  }

  /** The recording has ended. */
  finish(): void {
    if (this.open) this.open.cut = true
    this.close()
  }

  private close(): void {
    if (this.open) this.sink(this.open)
    this.open = undefined
  }
}
