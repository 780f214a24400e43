import { IMAGE_BYTES, readField, readStatusField } from "../../definitions/registers/catalogue.ts"
import type { Chip, Field } from "../../definitions/registers/field.ts"
import { acceptedBytes, answeredBytes, type Transfer } from "./transfer.ts"

/** The subaddresses that hold a field. */
export function registersOf(field: Field): number[] {
  return field.width > 8 ? [field.subaddress, field.subaddress + 1] : [field.subaddress]
}

/** The bits of its register that a field uses. */
export const usedBitsOf = (field: Field): number => ((2 ** field.width - 1) << field.shift) & 0xff

/** The bits of a register that some field uses. */
export function usedBits(chip: Chip, subaddress: number): number {
  return chip.fields
    .filter(field => registersOf(field).includes(subaddress))
    .reduce((bits, field) => bits | usedBitsOf(field), 0)
}

/** What a chip holds and last answered, as far as a recording has shown it. */
export class Shadow {
  readonly chip: Chip
  readonly image = new Uint8Array(IMAGE_BYTES)
  /** The last status bytes read; a short read leaves the later ones as they were. */
  readonly status: number[] = []
  private readonly written = new Set<number>()

  constructor(chip: Chip) {
    this.chip = chip
  }

  /** Takes a transfer at the chip's address. Returns whether it changed any register. */
  write(transfer: Transfer): boolean {
    const bytes = acceptedBytes(transfer)
    let changed = false
    // A controller that relies on auto-increment shows that it works, promised or not.
    for (let i = 1, at = bytes[0]; i < bytes.length && at < IMAGE_BYTES; i++, at++) {
      if (this.written.has(at) && this.image[at] === bytes[i]) continue
      if (!this.chip.subaddresses.includes(at)) continue
      this.image[at] = bytes[i]
      this.written.add(at)
      changed = true
    }
    return changed
  }

  /** Takes a transfer at the chip's address. Returns whether it changed the status. */
  read(transfer: Transfer): boolean {
    const bytes = answeredBytes(transfer).slice(0, this.chip.statusBytes)
    const changed = bytes.some((byte, i) => byte !== this.status[i])
    this.status.splice(0, bytes.length, ...bytes)
    return changed
  }

  /** The chip has been reset. */
  forget(): void {
    this.written.clear()
  }

  /** Undefined until the field's registers have been written. */
  value(field: Field): number | undefined {
    const known = registersOf(field).every(at => this.written.has(at))
    return known ? readField(this.image, field) : undefined
  }

  /** Undefined where the chip has no such status field, or it has not been read. */
  flag(name: string): number | undefined {
    const field = this.chip.status.find(field => field.name === name)
    return field && field.byte < this.status.length
      ? readStatusField(this.status, field)
      : undefined
  }
}
