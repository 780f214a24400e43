/** A part: a chip on the bus that has no driver, only a description in the chassis file. */
import type { Values } from "../../definitions/registers/field.ts"

export const MAX_PARTS = 6
/** These two are for all the parts together. */
export const MAX_PART_REGISTERS = 96
export const MAX_PART_FIELDS = 64

/** The registers in one transfer. With the subaddress, it is as long as a companion write may be. */
export const MAX_PART_RUN = 31
export const MAX_STATUS_BYTES = 4
export const PART_STATUS_MS = 200
export const DEFAULT_REFRESH_MS = 500
export const REFRESH_RANGE_MS = [100, 10_000] as const
/** What refreshes and status reads may take together: under half of the bus's turns. */
export const TRANSFERS_A_SECOND = 40

/** Before the deflection chip is first read, or after line drive has started. */
export const PART_MOMENTS = ["supply", "start"] as const
/** Records hold the fields in this order. */
export const PART_CLASSES = ["viewer", "alignment", "wiring", "geometry"] as const
export const PART_FLAGS = ["reset", "sixty", "signal"] as const
export const OVERRIDES = ["blank", "mute"] as const

export interface PartField {
  /** Without the part's name. */
  name: string
  /** Its subaddress, which is among the part's `registers`. */
  register: number
  /** One run of bits. */
  mask: number
  class: (typeof PART_CLASSES)[number]
  /** The register holds the largest value less the setting's. */
  inverted: boolean
  /** Names for some of its values. */
  values: Values
  /** False where no data sheet or working set has shown that the name is right. */
  confirmed: boolean
}

/** It is raised while any bit of `mask` is set in that byte of the status; if `inverted`, while none is. */
export interface PartFlag {
  byte: number
  mask: number
  inverted: boolean
}

export type PartStatus = { bytes: number } & Partial<Record<(typeof PART_FLAGS)[number], PartFlag>>

export interface Part {
  name: string
  address: number
  /** False for a chip such as a PCF8574, which takes a lone byte. That is then its register 0. */
  subaddress: boolean
  /** Bytes by subaddress, as declared. A field's setting replaces its bits. */
  registers: Record<number, number>
  autoIncrement: boolean
  when: (typeof PART_MOMENTS)[number]
  /** Each register is sent again this often; 0 for never. */
  refreshMs: number
  /** By register, and within one from the highest bit down. */
  fields: PartField[]
  status?: PartStatus
  /** Values by bare field name, in force while the picture must be dark, or the set silent. */
  blank: Values
  mute: Values
}

/** A part with nothing but its bytes. */
export function plainPart(name: string, address: number, registers: Part["registers"]): Part {
  return {
    name,
    address,
    subaddress: true,
    registers,
    autoIncrement: false,
    when: "supply",
    refreshMs: DEFAULT_REFRESH_MS,
    fields: [],
    blank: {},
    mute: {},
  }
}

export const byPlace = (a: PartField, b: PartField): number =>
  a.register - b.register || b.mask - a.mask

/** The position of a mask's lowest bit. */
export const shiftOf = (mask: number): number => 31 - Math.clz32(mask & -mask)
export const largestIn = (mask: number): number => mask >> shiftOf(mask)

/** The bits that a value gives its register. */
export function bitsOf({ mask, inverted }: PartField, value: number): number {
  return (value << shiftOf(mask)) ^ (inverted ? mask : 0)
}

/** A field's value in a byte of its register. */
export function valueIn({ mask, inverted }: PartField, byte: number): number {
  return ((inverted ? ~byte : byte) & mask) >> shiftOf(mask)
}

/** In rising order. */
export function subaddressesOf(part: Part): number[] {
  return Object.keys(part.registers).map(Number)
}

/** The subaddresses of each transfer that it takes to send all the registers. */
export function runsOf(part: Part): number[][] {
  const runs: number[][] = []
  for (const subaddress of subaddressesOf(part)) {
    const run = runs.at(-1)
    const joins = part.autoIncrement && run?.at(-1) === subaddress - 1 && run.length < MAX_PART_RUN
    if (joins) run.push(subaddress)
    else runs.push([subaddress])
  }
  return runs
}

/** What the refreshes and status reads of these parts take. */
export function transfersASecond(parts: readonly Part[]): number {
  const refreshes = parts.map(
    part => part.refreshMs && (runsOf(part).length * 1000) / part.refreshMs,
  )
  const reads = (parts.filter(part => part.status).length * 1000) / PART_STATUS_MS
  return refreshes.reduce((sum, rate) => sum + rate, reads)
}

/**
 * Lengthens the periods of the `flexible` parts, all in proportion, until the bus can carry every
 * part. Returns false if even the longest period is not enough.
 */
export function fitRefreshes(parts: readonly Part[], flexible: readonly Part[] = parts): boolean {
  const [, longest] = REFRESH_RANGE_MS
  const wished = flexible.map(part => part.refreshMs)
  for (let percent = 101; transfersASecond(parts) > TRANSFERS_A_SECOND + 1e-9; percent++) {
    if (flexible.every(part => !part.refreshMs || part.refreshMs === longest)) return false
    for (const [i, part] of flexible.entries())
      part.refreshMs = Math.min(longest, 10 * Math.ceil((wished[i] * percent) / 1000))
  }
  return true
}
