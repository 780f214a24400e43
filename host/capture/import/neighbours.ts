/** Keeps what the other devices on the bus were told, beside what the set was doing at the time. */
import type { Chip } from "../../../definitions/registers/field.ts"
import { MAX_COMPANION_WRITE } from "../../records/configuration.ts"
import { MAX_STATUS_BYTES, type Part } from "../../records/parts.ts"
import { isEeprom, isTuner } from "../identify.ts"
import { RegisterLog } from "../register-log.ts"
import { acceptedBytes, type Transfer } from "../transfer.ts"

/** More than a chassis file can hold, and a bound on memory. */
const MAX_WRITES = 1000

/** A whole write that told a device something else than it had been told. */
export interface Write {
  t: number
  end: number
  address: number
  /** What it sets: writes with one `register` replace each other. */
  register: number
  bytes: number[]
}

export interface Neighbour {
  address: number
  writes: Write[]
  /** Writes beyond those kept, and those too long for a companion. */
  leftOut: number
  /** All its writes, taken for those to a file of registers. */
  log: RegisterLog
  reads: number
  /** For each of the first bytes of a read, the bits that were ever set, and those that always were. */
  statusBits: { ever: number; always: number }[]
  /** How many reads followed a pointer of one byte and of two, and the highest of two. */
  pointers: { short: number; long: number; highest: number }
}

/** Micronas's subaddresses for writing to the demodulator and to the DSP. */
export const MSP_DEMODULATOR = 0x10
export const MSP_DSP = 0x12
const TEA6415C = [0x03, 0x43]
const TEA6420 = [0x4c, 0x4d]

export function isMspWrite(bytes: number[]): boolean {
  return bytes.length === 5 && (bytes[0] === MSP_DEMODULATOR || bytes[0] === MSP_DSP)
}

/** A lone byte has no subaddress, but on a TEA switch it names one output. */
function registerOf(address: number, bytes: number[]): number {
  if (isMspWrite(bytes)) return (bytes[0] << 16) | (bytes[1] << 8) | bytes[2]
  // A tuner's first byte is a part of its frequency.
  if (isTuner(address) && bytes.length % 2 === 0) return bytes.length === 2 ? bytes[0] >> 7 : 0
  if (bytes.length > 1) return bytes[0]
  if (TEA6415C.includes(address)) return -1 - (bytes[0] >> 3)
  return TEA6420.includes(address) ? -1 - (bytes[0] >> 5) : -1
}

export class Neighbours {
  private readonly chip: Chip
  /** The addresses that are known to take no subaddress. */
  private readonly ports: number[]
  private readonly byAddress = new Map<number, Neighbour & { latest: Map<number, number[]> }>()
  /** Held back until the next transfer shows that it did not merely point at something to read. */
  private pending: Transfer | undefined

  constructor(chip: Chip, known: Pick<Part, "address" | "subaddress">[]) {
    this.chip = chip
    this.ports = known.filter(part => !part.subaddress).map(part => part.address)
  }

  add(transfer: Transfer): void {
    const { address, write, read } = transfer
    let pointer = write
    if (address === this.pending?.address && write.length === 0 && read.length > 0) {
      pointer = this.pending.write
      if (pointer.length === 1 && !this.ports.includes(address)) this.pending = undefined
    }
    this.keepPending()
    if (address === this.chip.address || !transfer.ack || transfer.garbled) return

    const neighbour = this.at(address)
    if (read.length > 0) {
      const { pointers, statusBits } = neighbour
      neighbour.reads++
      for (const [i, byte] of read.slice(0, MAX_STATUS_BYTES).entries()) {
        const { ever, always } = statusBits[i] ?? { ever: byte, always: byte }
        statusBits[i] = { ever: ever | byte, always: always & byte }
      }
      if (pointer.length === 1) pointers.short++
      if (pointer.length !== 2) return
      pointers.long++
      pointers.highest = Math.max(pointers.highest, (pointer[0] << 8) | pointer[1])
    } else if (write.length > 0 && !transfer.cut && !transfer.lost) {
      if (acceptedBytes(transfer).length === write.length) this.pending = transfer
    }
  }

  /** The recording has ended. Those that answered, in address order. */
  finish(): Neighbour[] {
    this.keepPending()
    return [...this.byAddress.values()].sort((a, b) => a.address - b.address)
  }

  private at(address: number): Neighbour & { latest: Map<number, number[]> } {
    let neighbour = this.byAddress.get(address)
    if (neighbour) return neighbour
    const pointers = { short: 0, long: 0, highest: 0 }
    const log = new RegisterLog(!this.ports.includes(address))
    neighbour = {
      address,
      writes: [],
      leftOut: 0,
      log,
      reads: 0,
      statusBits: [],
      pointers,
      latest: new Map(),
    }
    this.byAddress.set(address, neighbour)
    return neighbour
  }

  private keepPending(): void {
    const { pending } = this
    this.pending = undefined
    if (!pending || isEeprom(pending.address)) return
    const { t, end, address, write: bytes } = pending
    const neighbour = this.at(address)
    neighbour.log.add(t, end, bytes)
    const register = registerOf(address, bytes)
    const before = neighbour.latest.get(register)
    if (before?.length === bytes.length && before.every((byte, i) => byte === bytes[i])) return
    if (bytes.length > MAX_COMPANION_WRITE || neighbour.writes.length === MAX_WRITES) {
      neighbour.leftOut++
      return
    }
    neighbour.latest.set(register, bytes)
    neighbour.writes.push({ t, end, address, register, bytes })
  }
}
