import type { Transfer, TransferSink } from "../transfer.ts"
import { seconds, type Moment } from "../notation.ts"
import { MAX_TRANSFER_BYTES } from "./limits.ts"
import { RecordingError } from "./recording-error.ts"

/** What happens on a bus. `whole` is false when a condition came in the middle of a byte. */
export interface BusListener {
  start(t: number, whole: boolean): void
  address(t: number, address: number, reading: boolean, ack: boolean): void
  data(t: number, byte: number, ack: boolean): void
  stop(t: number, whole: boolean): void
  /** Bytes went by with no start condition before them. */
  unframed?(): void
}

/**
 * Gathers bus events into transfers. A transfer whose clocks do not add up to whole bytes is not
 * used. Nor is a byte with an error or with neither ACK nor NACK, or the rest of its transfer.
 */
export class Assembler implements BusListener {
  /** Transfers whose address the recording missed, so that nothing of them can be used. */
  unaddressed = 0

  private readonly path: string
  private readonly sink: TransferSink
  private readonly moment: Moment
  private open: Transfer | undefined
  private reading = false
  /** The start condition that waits for its address. */
  private startedAt: number | undefined
  /** Inside a transfer that has been counted as unaddressed. */
  private adrift = false

  constructor(path: string, sink: TransferSink, moment: Moment = seconds) {
    this.path = path
    this.sink = sink
    this.moment = moment
  }

  /** Whether a transfer has begun and not ended. */
  get busy(): boolean {
    return this.open !== undefined || this.startedAt !== undefined
  }

  start(t: number, whole: boolean): void {
    if (!whole) this.stop(t, false)
    this.startedAt = t
    this.adrift = false
  }

  /** An address follows, whether or not the recording shows its start condition. */
  expectAddress(t: number): void {
    if (this.startedAt === undefined) this.start(t, true)
  }

  address(t: number, address: number, reading: boolean, ack: boolean): void {
    const { open } = this
    const turnsRound = reading && ack && open?.ack && open.address === address
    if (turnsRound && open.write.length > 0 && !this.reading && !open.lost) {
      open.end = t
    } else {
      this.close()
      this.open = { t: this.startedAt ?? t, end: t, address, write: [], read: [], ack }
    }
    this.reading = reading
    this.startedAt = undefined
  }

  /** `reading` is the byte's direction, in a log that says it again. */
  data(t: number, byte: number, ack: boolean, reading = this.reading): void {
    const { open } = this
    if (!open || open.lost || this.startedAt !== undefined) return this.loseByte()
    if (reading !== this.reading) return this.unframed()
    // A master ends every read by not acknowledging, so that means something only in a write.
    if (!ack && !this.reading) open.refusedAt ??= open.write.length
    const bytes = this.reading ? open.read : open.write
    if (bytes.push(byte) > MAX_TRANSFER_BYTES) {
      const problem = `the transfer at ${this.moment(open.t)} is over the limit of ${MAX_TRANSFER_BYTES} bytes`
      throw new RecordingError(this.path, problem)
    }
    open.end = t
  }

  /** The next byte cannot be used, and so the place of those after it is unknown. */
  loseByte(): void {
    if (!this.open || this.startedAt !== undefined) return this.unframed()
    this.open.lost ??= { bytes: 0, reading: this.reading }
    this.open.lost.bytes++
  }

  unframed(): void {
    if (!this.adrift) this.unaddressed++
    this.adrift = true
    this.startedAt = undefined
    this.close()
  }

  stop(t: number, whole: boolean): void {
    if (this.open && this.startedAt === undefined) {
      this.open.end = t
      if (!whole) this.open.garbled = true
    } else if (!whole) this.unframed()
    this.startedAt = undefined
    this.adrift = false
    this.close()
  }

  /** The recording has ended. */
  finish(): void {
    if (this.open) this.open.cut = true
    else if (this.startedAt !== undefined) this.unaddressed++
    this.close()
  }

  private close(): void {
    if (this.open) this.sink(this.open)
    this.open = undefined
  }
}
