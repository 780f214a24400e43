/** The parts record: chips that have no driver, as the host has compiled their descriptions. */
import { OverrideAt, PartAt, PartFieldAt, PartsAt } from "../generated/layouts"

export interface Parts {
  /** Of `PartsFlags`. */
  flags: number
  /** A list of `PartAt`. */
  rows: Buffer
  /**
   * The registers of all the parts are numbered in one series. These two buffers have a byte for
   * each register.
   */
  subaddresses: Buffer
  declaredBytes: Buffer
  /** A list of `PartFieldAt`. A field's number is its position here. */
  fields: Buffer
  /** Where each class ends in `fields`, which is sorted by class. Geometry comes last. */
  viewerEnd: number
  alignmentEnd: number
  wiringEnd: number
  /** A byte for each field; see definitions/layouts/parts.ts. */
  menuPlaces: Buffer
  /** What `blank` and `mute` put into the registers. A list of `OverrideAt`. */
  overrides: Buffer
  /**
   * The fields' names and then the parts', each ended by a zero. Empty if the record is cut short.
   */
  names: Buffer
}

export function readParts(record: Buffer): Parts {
  let at: number = PartsAt.Lists
  const take = (countAt: PartsAt, bytesEach: number): Buffer => {
    const from = at
    at += record[countAt] * bytesEach
    return record.slice(from, at)
  }
  return {
    flags: record[PartsAt.Flags],
    rows: take(PartsAt.PartCount, PartAt.End),
    subaddresses: take(PartsAt.RegisterCount, 1),
    declaredBytes: take(PartsAt.RegisterCount, 1),
    fields: take(PartsAt.FieldCount, PartFieldAt.End),
    viewerEnd: record[PartsAt.ViewerEnd],
    alignmentEnd: record[PartsAt.AlignmentEnd],
    wiringEnd: record[PartsAt.WiringEnd],
    menuPlaces: take(PartsAt.FieldCount, 1),
    overrides: take(PartsAt.OverrideCount, OverrideAt.End),
    names: record.slice(Math.min(at, record.length)),
  }
}

/** The index of the part that a field belongs to. */
export function ownerOf(parts: Parts, field: number): number {
  const register = parts.fields[field * PartFieldAt.End + PartFieldAt.Register]
  let part = 0
  while (register >= parts.rows[part * PartAt.End + PartAt.EndRegister]) part++
  return part
}

/** What one step of a field's value adds to its register. */
export function lowestBit(mask: number): number {
  return mask & -mask
}
