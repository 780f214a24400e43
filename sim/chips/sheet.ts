/** What a data sheet says of a chip's bus interface, in a form that reads like its tables. */

export const CHIP_NAMES = [
  "tda9330",
  "tda9331",
  "tda9332",
  "tda8366",
  "tda8376",
  "tda8376a",
  "tda9150b",
  "tda9151",
] as const

export type ChipName = (typeof CHIP_NAMES)[number]

export type Crystals = "3.6+3.6" | "3.6" | "4.4" | "3.6+4.4"

/** What is soldered around the chip. What is left out is not checked. */
export interface Wiring {
  lineRate?: "1fH" | "2fH"
  crystals?: Crystals
  clockMHz?: 6.75 | 13.5 | 27
  prescaler?: boolean
  ehtSense?: "bleeder" | "aquadag"
  flybackLevel?: "high" | "low"
  /** False where no guard pulse is wired. */
  verticalGuard?: boolean
  /** The chip is fed in standby too, and SUPPLY opens a gate between it and the line stage. */
  supply?: "always"
}

/** Some adjacent bits of one byte. */
export interface Field {
  byte: number
  shift: number
  mask: number
}

/** A table of bytes: their fields by name, and for each byte that exists its must-be-0 bits. */
export interface Layout {
  fields: ReadonlyMap<string, Field>
  zeroBits: ReadonlyMap<number, number>
}

/** Fields by name. A value is undefined when its byte is unknown or the chip has no such field. */
export interface Fields {
  get(name: string): number | undefined
  /** Single bits read as one number, most significant first. */
  word(names: readonly string[]): number | undefined
}

export interface Sheet {
  /** As printed on the package. */
  part: string
  /** 7-bit. */
  address: number
  maxBusKHz: number
  autoIncrement: boolean
  control: Layout
  status: Layout
  /** Settings that are made of other fields. */
  derived: Record<string, (registers: Fields) => number | undefined>
  /** All 1 starts line drive, all 0 stops it. */
  driveBits: string[]
  /** The chip itself holds the drive back until every register has been sent. */
  startsWhenLoaded: boolean
  /** The status bits that show a reset and an overvoltage. */
  resetFlag: string
  tripFlag: string
}

/**
 * Reads table rows, D7 first: a mnemonic is one bit, `name:6` is six, `0` must be 0 and `X` is
 * don't care.
 */
export function layout(rows: Record<number, string>): Layout {
  const fields = new Map<string, Field>()
  const zeroBits = new Map<number, number>()
  for (const [key, row] of Object.entries(rows)) {
    const byte = Number(key)
    let shift = 8
    let zeros = 0
    for (const cell of row.split(" ")) {
      const [name, width = "1"] = cell.split(":")
      shift -= Number(width)
      const mask = (2 ** Number(width) - 1) << shift
      if (name === "0") zeros |= mask
      else if (name !== "X") fields.set(name, { byte, shift, mask })
    }
    if (shift !== 0) throw new Error(`the row "${row}" has ${8 - shift} bits, not 8`)
    zeroBits.set(byte, zeros)
  }
  return { fields, zeroBits }
}

/** A byte as the sheets print it. */
export function hex(byte: number): string {
  return byte.toString(16).toUpperCase().padStart(2, "0")
}
