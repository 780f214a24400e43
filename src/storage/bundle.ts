/**
 * The envelope that makes records one unit: a length, each record behind its header, one checksum.
 *
 * A bundle that has an `Entries` record leaves its fixed records to an annex, so that a save need
 * not write them. The annex has the same envelope, and `Entries` begins with the annex's checksum.
 */
import {
  BUNDLE_CHECKSUM_BYTES,
  CHANGING_RECORDS,
  FIRST_NOTE,
  RECORD_TYPE_COUNT,
  RECORD_VERSION,
  RecordAt,
  RecordType,
} from "../generated/layouts"
import { Result } from "../generated/numbers"
import { NOTHING } from "../hardware/bus"
import { checksum, isSealed, putNumber, sameBytes, seal, u16At } from "../runtime/bytes"

const LENGTH_BYTES = 2
const EVERY_TYPE = -1
const DIGEST_BYTES = 32

/** A list by `RecordType`, with every record empty. */
export function emptyRecords(): Buffer[] {
  const records: Buffer[] = []
  while (records.length < RECORD_TYPE_COUNT) records.push(NOTHING)
  return records
}

/** Other data refers to a bundle or an annex by this. */
export function checksumOf(bundle: Buffer): Buffer {
  return bundle.slice(bundle.length - BUNDLE_CHECKSUM_BYTES)
}

/** An empty record is left out, so firmware that lacks its type can still use the bundle. */
export function packBundle(records: Buffer[]): Buffer {
  let end = LENGTH_BYTES
  for (const record of records) if (record.length) end += RecordAt.End + record.length
  const body = Buffer.alloc(end)
  putNumber(body, 0, LENGTH_BYTES, end + BUNDLE_CHECKSUM_BYTES)
  let at = LENGTH_BYTES
  for (let type = 0; type < records.length; type++) {
    const record = records[type]
    if (!record.length) continue
    const start = at + RecordAt.End
    // All later types lie inside the `Entries` record.
    const length = type === RecordType.Entries ? end - start : record.length
    body.set(Buffer.from([type, RECORD_VERSION, length, length >> 8]), at)
    body.set(record, start)
    at = start + record.length
  }
  return seal(body, BUNDLE_CHECKSUM_BYTES)
}

/** Copies the records whose bits are set in `types` into `records`, which is by `RecordType`. */
function copyRecords(bundle: Buffer, records: Buffer[], types: number): Result {
  const end = bundle.length - BUNDLE_CHECKSUM_BYTES
  let at = LENGTH_BYTES
  while (at < end) {
    const type = bundle[at + RecordAt.Type]
    const version = bundle[at + RecordAt.Version]
    const start = at + RecordAt.End
    // Step into the `Entries` record: an entry has the same header as a record.
    const isEntries = type === RecordType.Entries
    at = start + (isEntries ? BUNDLE_CHECKSUM_BYTES : u16At(bundle, at + RecordAt.Length))
    if (type >= FIRST_NOTE) continue
    if (type >= RECORD_TYPE_COUNT || version > RECORD_VERSION) return Result.NewerData
    if (!version || records[type].length || at > end) return Result.BadData
    if ((types >> type) & 1) records[type] = bundle.slice(start, at)
  }
  return Result.Ok
}

/** Checks a bundle, and copies its records into `records`. */
export function unpackBundle(bundle: Buffer, records: Buffer[], types = EVERY_TYPE): Result {
  const isIntact = u16At(bundle, 0) === bundle.length && isSealed(bundle, BUNDLE_CHECKSUM_BYTES)
  return isIntact ? copyRecords(bundle, records, types) : Result.BadData
}

/** Adds the fixed records to those of the bundle, which must name this annex. */
export function unpackAnnex(annex: Buffer, records: Buffer[]): Result {
  if (!sameBytes(checksumOf(annex), records[RecordType.Entries])) return Result.BadData
  return unpackBundle(annex, records, ~CHANGING_RECORDS)
}

/** The records of a bundle that is known to be intact. `types` has a bit for each that is needed. */
export function recordsIn(bundle: Buffer, types = EVERY_TYPE): Buffer[] {
  const records = emptyRecords()
  copyRecords(bundle, records, types)
  return records
}

/** Compares digests, because `sameBytes` needs four times a bundle's size in memory. */
export function sameBundle(a: Buffer, b: Buffer): boolean {
  return sameBytes(checksum(a, DIGEST_BYTES), checksum(b, DIGEST_BYTES))
}

/** Whether two intact bundles have the same fixed records, or name the same annex. */
export function sameChassis(a: Buffer, b: Buffer): boolean {
  const fixed = (bundle: Buffer): Buffer => packBundle(recordsIn(bundle, ~CHANGING_RECORDS))
  return sameBundle(fixed(a), fixed(b))
}
