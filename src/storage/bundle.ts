/** The envelope that makes the records one unit: a length, each record's version, one checksum. */
import { Result } from "../generated/numbers"
import { isSealed, putNumber, seal, u16At } from "../runtime/bytes"

export const CHECKSUM_BYTES = 4

/** Turns one version of a record into the next. */
type Migration = (record: Buffer) => Buffer

/** By `RecordType`. Entry n takes version n + 1, so a record's version is 1 + its list's length. */
const MIGRATIONS: Migration[][] = [[], [], [], []]

const HEADER_BYTES = 4

export function packBundle(records: Buffer[]): Buffer {
  let bundle = Buffer.alloc(2)
  for (let type = 0; type < records.length; type++) {
    const length = records[type].length
    const header = Buffer.from([type, 1 + MIGRATIONS[type].length, length, length >> 8])
    bundle = Buffer.concat(bundle, header, records[type])
  }
  putNumber(bundle, 0, 2, bundle.length + CHECKSUM_BYTES)
  return seal(bundle, CHECKSUM_BYTES)
}

/** Appends each record, brought up to date, to `records`. */
export function unpackBundle(bundle: Buffer, records: Buffer[]): Result {
  if (u16At(bundle, 0) !== bundle.length || !isSealed(bundle, CHECKSUM_BYTES)) return Result.BadData
  const end = bundle.length - CHECKSUM_BYTES
  let at = 2
  while (at < end) {
    const migrations = MIGRATIONS[bundle[at]]
    const version = bundle[at + 1]
    if (!migrations || version > 1 + migrations.length) return Result.NewerData
    const next = at + HEADER_BYTES + u16At(bundle, at + 2)
    if (!version || bundle[at] !== records.length || next > end) return Result.BadData
    let record = bundle.slice(at + HEADER_BYTES, next)
    for (let i = version - 1; i < migrations.length; i++) record = migrations[i](record)
    records.push(record)
    at = next
  }
  return records.length === MIGRATIONS.length ? Result.Ok : Result.BadData
}
