/**
 * The envelopes around the records, and their two copies in the settings store.
 *
 * Data that release 0.2.0 could hold is one *bundle*. Any other has its fixed records in an *annex*,
 * which is laid out like a bundle and follows it. The bundle then has an `entries` record, which
 * holds the annex's checksum and the entries that change.
 */
import { createHash } from "node:crypto"
import * as flash from "../../definitions/layouts/flash.ts"
import { BUNDLE_CHECKSUM_BYTES as CHECKSUM_BYTES } from "../../definitions/layouts/flash.ts"
import { RECORD_HEADER, RECORD_TYPES, RECORD_VERSION } from "../../definitions/layouts/flash.ts"
import { DATA_CHUNK_BYTES } from "../../definitions/protocol/numbers.ts"
import { u16 } from "../../definitions/protocol/reports.ts"

const ENTRIES = flash.typeNumber("entries")
const LENGTH_BYTES = 2

/**
 * For each copy, the letter that begins its bundle's keys, and its annex's. All four have three
 * bits set, so a write that a power cut tears cannot turn one into another.
 */
const COPIES = [
  { bundle: "a", annex: "d" },
  { bundle: "b", annex: "h" },
]

const keyOf = (letter: string, chunk: number): string => letter + chunk.toString(16)
const keysOf = (letter: string, count: number): string[] =>
  Array.from({ length: count }, (_, chunk) => keyOf(letter, chunk))

/** Every key of the settings store that can hold our data. */
export const STORE_KEYS: readonly string[] = COPIES.flatMap(({ bundle, annex }) => [
  ...keysOf(bundle, flash.MAX_CHUNKS),
  ...keysOf(annex, flash.MAX_ANNEX_CHUNKS),
])

export class StoredDataError extends Error {
  readonly kind: "damaged" | "newer"

  constructor(kind: "damaged" | "newer", why: string) {
    super(`the stored data is ${kind === "newer" ? "from a newer version" : "damaged"}: ${why}`)
    this.kind = kind
  }
}

/** The first bytes of a SHA-256, which the DeviceScript runtime computes natively. */
export function checksum(data: Uint8Array, length: number = CHECKSUM_BYTES): Buffer {
  return createHash("sha256").update(data).digest().subarray(0, length)
}

interface StoredRecord {
  type: number
  version: number
  contents: Uint8Array
}

const withHeader = ({ type, version, contents }: StoredRecord): Buffer =>
  Buffer.concat([RECORD_HEADER.write({ type, version, length: contents.length }), contents])

/** A length, the records, and a checksum. */
function seal(records: StoredRecord[]): Buffer {
  const body = Buffer.concat(records.map(withHeader))
  const length = LENGTH_BYTES + body.length + CHECKSUM_BYTES
  const checked = Buffer.concat([Buffer.from(u16(length)), body])
  return Buffer.concat([checked, checksum(checked)])
}

const lengthOf = (sealed: Uint8Array): number => sealed[0] | (sealed[1] << 8)

function isSealed(sealed: Buffer): boolean {
  if (sealed.length < LENGTH_BYTES + CHECKSUM_BYTES || lengthOf(sealed) !== sealed.length)
    return false
  return checksum(sealed.subarray(0, -CHECKSUM_BYTES)).equals(sealed.subarray(-CHECKSUM_BYTES))
}

/** The entries inside an `entries` record are listed after it, and its contents end before them. */
function recordsIn(sealed: Buffer): (StoredRecord & { contents: Buffer })[] {
  const records = []
  for (let at = LENGTH_BYTES; at < sealed.length - CHECKSUM_BYTES;) {
    const { type, version, length } = RECORD_HEADER.read(sealed.subarray(at))
    const start = at + RECORD_HEADER.bytes
    at = start + (type === ENTRIES ? CHECKSUM_BYTES : length)
    records.push({ type, version, contents: sealed.subarray(start, at) })
  }
  return records
}

/** The checksum of the annex that belongs to an intact bundle, if one does. */
export function annexChecksumIn(bundle: Buffer): Buffer | undefined {
  return recordsIn(bundle).find(({ type }) => type === ENTRIES)?.contents
}

/** The annex is empty if there is none. */
export function splitData(data: Uint8Array): { bundle: Buffer; annex: Buffer } {
  const bytes = Buffer.from(data)
  return { bundle: bytes.subarray(0, lengthOf(bytes)), annex: bytes.subarray(lengthOf(bytes)) }
}

/** `records` are by type. Returns the bundle, followed by its annex if it needs one. */
export function packBundle(records: Uint8Array[], versions: number[] = []): Uint8Array {
  const present = records.flatMap((contents, type) => {
    const isLeftOut = type === ENTRIES || (type >= flash.REQUIRED_RECORDS && !contents?.length)
    return isLeftOut ? [] : { type, version: versions[type] ?? RECORD_VERSION, contents }
  })
  const whole = seal(present)
  if (present.every(({ type }) => type < ENTRIES) && whole.length <= flash.MAX_BUNDLE_BYTES)
    return Uint8Array.from(whole)

  const changing = present.filter(({ type }) => flash.CHANGING_TYPES.includes(RECORD_TYPES[type]))
  // At boot the firmware looks for the options and the chassis record in the annex's first chunk.
  const options = present.filter(({ type }) => RECORD_TYPES[type] === "options")
  const others = present.filter(record => ![...changing, ...options].includes(record))
  const annex = seal([...options, ...others])
  const entries = changing.filter(({ type }) => type > ENTRIES).map(withHeader)
  const contents = Buffer.concat([annex.subarray(-CHECKSUM_BYTES), ...entries])
  const bundle = seal([
    ...changing.filter(({ type }) => type < ENTRIES),
    { type: ENTRIES, version: RECORD_VERSION, contents },
  ])
  return Uint8Array.from([...bundle, ...annex])
}

/** Whether the checksums are right and the annex is the bundle's own, whatever the records' versions. */
export function isIntact(data: Uint8Array): boolean {
  const { bundle, annex } = splitData(data)
  if (!isSealed(bundle)) return false
  const expected = annexChecksumIn(bundle)
  if (!expected) return !annex.length
  return isSealed(annex) && expected.equals(annex.subarray(-CHECKSUM_BYTES))
}

/** The records by type, as far as the last that is there. @throws StoredDataError */
export function unpackBundle(data: Uint8Array): Buffer[] {
  if (!isIntact(data)) throw new StoredDataError("damaged", "its checksum is wrong")
  const records: Buffer[] = []
  for (const { type, version, contents } of Object.values(splitData(data)).flatMap(recordsIn)) {
    const isKnown = type < RECORD_TYPES.length || flash.NOTE_TYPES[type - flash.FIRST_NOTE]
    if (isKnown && version <= RECORD_VERSION) records[type] = contents
    else if (type < flash.FIRST_NOTE)
      throw new StoredDataError("newer", `record ${type} has version ${version}`)
  }
  for (let type = 0; type < flash.REQUIRED_RECORDS; type++)
    if (!records[type]?.length) throw new StoredDataError("damaged", "a record is missing")
  return Array.from(records, record => record ?? Buffer.alloc(0))
}

/** Why a controller cannot store this data; undefined if it can. */
export function objectionToSize(data: Uint8Array): string | undefined {
  const { bundle, annex } = splitData(data)
  const limits = [
    ["all this needs", data.length, flash.MAX_DATA_BYTES],
    ["its values need", bundle.length, flash.MAX_BUNDLE_BYTES],
    ["what it declares needs", annex.length, flash.MAX_ANNEX_BYTES],
  ] as const
  const [what, bytes, limit] = limits.find(([, length, most]) => length > most) ?? []
  return what && `${what} ${bytes} bytes, and the controller keeps ${limit}`
}

/** The settings of a controller that has just been provisioned with this data. */
export function bundleToSettings(data: Uint8Array): Map<string, Uint8Array> {
  const settings = new Map<string, Uint8Array>()
  const parts = splitData(data)
  COPIES.forEach((letters, generation) => {
    for (const part of ["bundle", "annex"] as const)
      for (let i = 0; i * DATA_CHUNK_BYTES < parts[part].length; i++) {
        const chunk = parts[part].subarray(i * DATA_CHUNK_BYTES, (i + 1) * DATA_CHUNK_BYTES)
        settings.set(keyOf(letters[part], i), Uint8Array.from([generation, ...chunk]))
      }
  })
  return settings
}

/** Empty unless all the chunks are there, and of one generation. */
function joinChunks(settings: Map<string, Uint8Array>, letter: string): Buffer {
  const head = settings.get(keyOf(letter, 0)) ?? new Uint8Array()
  const count = Math.ceil(lengthOf(head.subarray(1)) / DATA_CHUNK_BYTES)
  const chunks = keysOf(letter, count).map(key => settings.get(key))
  if (!chunks.every(chunk => chunk?.[0] === head[0])) return Buffer.alloc(0)
  return Buffer.concat(chunks.map(chunk => chunk!.subarray(1)))
}

/** The newest intact copy in a controller's settings, chosen as the firmware chooses it. */
export function bundleFromSettings(settings: Map<string, Uint8Array>): Uint8Array | undefined {
  const [a, b] = COPIES.map(letters => {
    const bundle = joinChunks(settings, letters.bundle)
    if (!isSealed(bundle)) return undefined
    const annex = annexChecksumIn(bundle) ? [joinChunks(settings, letters.annex)] : []
    const data = Buffer.concat([bundle, ...annex])
    const generation = settings.get(keyOf(letters.bundle, 0))![0]
    return isIntact(data) ? { generation, data } : undefined
  })
  if (!a || !b) return (a ?? b)?.data
  return ((a.generation - b.generation) & 0xff) < 0x80 ? a.data : b.data
}
