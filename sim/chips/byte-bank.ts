import type { Fields, Layout, Sheet } from "./sheet.ts"

const UNKNOWN = -1

/** The bytes of one table of a sheet, each unknown until it is stored. */
export class ByteBank implements Fields {
  private readonly layout: Layout
  private readonly bytes: Int16Array

  constructor(layout: Layout) {
    this.layout = layout
    this.bytes = new Int16Array(Math.max(...layout.zeroBits.keys()) + 1).fill(UNKNOWN)
  }

  forget(): void {
    this.bytes.fill(UNKNOWN)
  }

  /** Whether the table has a byte at this index. */
  defines(index: number): boolean {
    return this.layout.zeroBits.has(index)
  }

  /** Returns whether that changed anything. */
  store(index: number, value: number): boolean {
    if (this.bytes[index] === value) return false
    this.bytes[index] = value
    return true
  }

  /** Replaces the contents by the bytes of one read, which may stop short. */
  load(bytes: ArrayLike<number>): void {
    for (let i = 0; i < this.bytes.length; i++) {
      this.bytes[i] = i < bytes.length ? bytes[i] : UNKNOWN
    }
  }

  get(name: string): number | undefined {
    const field = this.layout.fields.get(name)
    if (!field || this.bytes[field.byte] === UNKNOWN) return undefined
    return (this.bytes[field.byte] & field.mask) >> field.shift
  }

  isSet(name: string): boolean {
    return this.get(name) === 1
  }

  word(names: readonly string[]): number | undefined {
    let word = 0
    for (const name of names) {
      const bit = this.get(name)
      if (bit === undefined) return undefined
      word = (word << 1) | bit
    }
    return word
  }

  clear(name: string): void {
    const field = this.layout.fields.get(name)
    if (field && this.bytes[field.byte] !== UNKNOWN) this.bytes[field.byte] &= ~field.mask
  }

  get complete(): boolean {
    for (const index of this.layout.zeroBits.keys()) if (this.bytes[index] === UNKNOWN) return false
    return true
  }

  /** The indices of the bytes that are still unknown. */
  missing(): number[] {
    return [...this.layout.zeroBits.keys()].filter(index => this.bytes[index] === UNKNOWN)
  }

  /** By index; null where a byte is unknown or does not exist. */
  toArray(): (number | null)[] {
    return Array.from(this.bytes, byte => (byte === UNKNOWN ? null : byte))
  }

  /** Every known field by name. */
  decode(derived: Sheet["derived"] = {}): Record<string, number> {
    const values: Record<string, number> = {}
    const note = (name: string, value: number | undefined) => {
      if (value !== undefined) values[name] = value
    }
    for (const name of this.layout.fields.keys()) note(name, this.get(name))
    for (const [name, derive] of Object.entries(derived)) note(name, derive(this))
    return values
  }
}
