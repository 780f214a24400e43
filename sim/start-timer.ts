import {
  fieldsOf,
  IMAGE_BYTES,
  readField,
  readStatusField,
} from "../definitions/registers/catalogue.ts"
import type { Chip, Field } from "../definitions/registers/field.ts"
import type { EventOf } from "./trace.ts"

/** One start of line drive after a reset of the chip. */
export interface Start {
  /** When the read that returned the reset flag began. */
  t: number
  /** From then to the end of the write that set the drive bits. */
  ms: number
  /** How much of that the chip's transfers spent on the wire. */
  wireMs: number
}

/** Whether these status bytes say that the chip has been reset. Its flag is the first field. */
export function showsReset(chip: Chip, status: Uint8Array): boolean {
  return status.length > 0 && readStatusField(status, chip.status[0]) === 1
}

/** Measures the time that rule S2 limits, from the transfers alone. */
export class StartTimer {
  /** "POR to STB", or "PON to LFSS". */
  readonly name: string
  private readonly driveBits: Field[]
  private readonly image = new Uint8Array(IMAGE_BYTES)
  private open?: { t: number; wireMs: number }

  constructor(private readonly chip: Chip) {
    this.driveBits = fieldsOf(chip, "drive")
    this.name = `${chip.status[0].name} to ${this.driveBits[0].name.replace(/\d$/, "")}`
  }

  /** Returns the start that this transfer completes, if any. */
  observe({ t, end, address, write, read, ack }: EventOf<"i2c">): Start | undefined {
    if (address !== this.chip.address) return undefined
    if (showsReset(this.chip, Buffer.from(read, "hex"))) {
      this.open = { t, wireMs: 0 }
      this.image.fill(0)
    }
    const { open } = this
    if (!open) return undefined
    open.wireMs += end - t
    const [first, ...data] = ack ? Buffer.from(write, "hex") : []
    data.forEach((byte, i) => (this.image[first + i] = byte))
    if (!this.driveBits.every(bit => readField(this.image, bit))) return undefined
    this.open = undefined
    const [ms, wireMs] = [end - open.t, open.wireMs].map(time => Number(time.toFixed(3)))
    return { t: open.t, ms, wireMs }
  }
}
