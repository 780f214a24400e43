/**
 * A bundle makes records one unit: a length, each record behind its header, and one checksum.
 *
 * A bundle that has an `Entries` record holds only the records that a save can change. The fixed
 * ones, which describe the chassis, are in a separate annex, so that a save need not write them.
 * The annex is laid out like a bundle, and `Entries` begins with the annex's checksum.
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
import { DATA_CHUNK_BYTES, Result } from "../generated/numbers"
import { NOTHING } from "../hardware/bus"
import { sameBytes, sha256, u16At } from "../runtime/bytes"
import { append, bytesAt, Chunks, lengthOf } from "./chunks"

const LENGTH_BYTES = 2
const EVERY_TYPE = -1

/** A list by `RecordType`, with every record empty. */
export function emptyRecords(): Buffer[] {
  const records: Buffer[] = []
  records.insert(0, RECORD_TYPE_COUNT)
  for (let type = 0; type < RECORD_TYPE_COUNT; type++) records[type] = NOTHING
  return records
}

/** The length that a bundle or an annex gives for itself. */
export function statedLength(bundle: Chunks): number {
  return u16At(bundle[0] ?? NOTHING, 0)
}

/**
 * The stored checksum, which also serves as the name by which other data refers to a bundle or an
 * annex.
 */
export function checksumOf(bundle: Chunks): Buffer {
  return bytesAt(bundle, lengthOf(bundle) - BUNDLE_CHECKSUM_BYTES, BUNDLE_CHECKSUM_BYTES)
}

function computeChecksum(body: Chunks): Buffer {
  return sha256(body).slice(0, BUNDLE_CHECKSUM_BYTES)
}

function isIntact(bundle: Chunks): boolean {
  const end = lengthOf(bundle) - BUNDLE_CHECKSUM_BYTES
  if (end < LENGTH_BYTES || statedLength(bundle) !== lengthOf(bundle)) return false
  const whole = Math.idiv(end, DATA_CHUNK_BYTES)
  const body = bundle.slice(0, whole)
  body.push(bundle[whole].slice(0, end % DATA_CHUNK_BYTES))
  return sameBytes(computeChecksum(body), checksumOf(bundle))
}

export function packedLength(records: Buffer[]): number {
  let length = LENGTH_BYTES + BUNDLE_CHECKSUM_BYTES
  for (const record of records) if (record.length) length += RecordAt.End + record.length
  return length
}

/** An empty record is left out, so firmware that lacks its type can still use the bundle. */
export function packBundle(records: Buffer[]): Chunks {
  const total = packedLength(records)
  const bundle = [Buffer.from([total, total >> 8])]
  for (let type = 0; type < records.length; type++) {
    let length = records[type].length
    if (!length) continue
    // All later types lie inside the `Entries` record.
    if (type === RecordType.Entries)
      length = total - lengthOf(bundle) - RecordAt.End - BUNDLE_CHECKSUM_BYTES
    append(bundle, Buffer.from([type, RECORD_VERSION, length, length >> 8]))
    append(bundle, records[type])
  }
  append(bundle, computeChecksum(bundle))
  return bundle
}

/** Copies the records whose bits are set in `types` into `records`, which is by `RecordType`. */
function copyRecords(bundle: Chunks, records: Buffer[], types: number): Result {
  const end = lengthOf(bundle) - BUNDLE_CHECKSUM_BYTES
  let at = LENGTH_BYTES
  while (at < end) {
    const header = bytesAt(bundle, at, RecordAt.End)
    const type = header[RecordAt.Type]
    const version = header[RecordAt.Version]
    const start = at + RecordAt.End
    // Step into the `Entries` record: an entry has the same header as a record.
    const isEntries = type === RecordType.Entries
    at = start + (isEntries ? BUNDLE_CHECKSUM_BYTES : u16At(header, RecordAt.Length))
    if (type >= FIRST_NOTE) continue
    if (type >= RECORD_TYPE_COUNT || version > RECORD_VERSION) return Result.NewerData
    if (!version || records[type].length) return Result.BadData
    if ((types >> type) & 1) records[type] = bytesAt(bundle, start, at - start)
  }
  return at === end ? Result.Ok : Result.BadData
}

/** Checks a bundle, and copies its records into `records`. */
export function unpackBundle(bundle: Chunks, records: Buffer[]): Result {
  return isIntact(bundle) ? copyRecords(bundle, records, EVERY_TYPE) : Result.BadData
}

/**
 * Checks an annex, and adds its records to the bundle's, whose `Entries` must hold its checksum.
 */
export function unpackAnnex(annex: Chunks, records: Buffer[]): Result {
  const isNamed = isIntact(annex) && sameBytes(checksumOf(annex), records[RecordType.Entries])
  return isNamed ? copyRecords(annex, records, ~CHANGING_RECORDS) : Result.BadData
}

/**
 * Copies records out of a bundle, or out of its first chunk, without verifying the checksum.
 * `types` has a bit for each `RecordType` that is wanted.
 */
export function recordsIn(bundle: Chunks, types: number): Buffer[] {
  const records = emptyRecords()
  copyRecords(bundle, records, types)
  return records
}

export function sameBundle(a: Chunks, b: Chunks): boolean {
  return sameBytes(sha256(a), sha256(b))
}

/** Whether two intact bundles have the same fixed records, or name the same annex. */
export function sameChassis(a: Chunks, b: Chunks): boolean {
  const fixed = (bundle: Chunks): Chunks => packBundle(recordsIn(bundle, ~CHANGING_RECORDS))
  return sameBundle(fixed(a), fixed(b))
}
