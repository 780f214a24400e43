/** The envelope around the records, and its two copies in the settings store. */
import { createHash } from "node:crypto"
import {
  BUNDLE_CHECKSUM_BYTES as CHECKSUM_BYTES,
  MAX_CHUNKS,
} from "../../definitions/layouts/flash.ts"
import {
  RECORD_HEADER,
  RECORD_TYPES,
  RECORD_VERSION,
  REQUIRED_RECORDS,
} from "../../definitions/layouts/flash.ts"
import { DATA_CHUNK_BYTES } from "../../definitions/protocol/numbers.ts"
import { u16 } from "../../definitions/protocol/reports.ts"

const SLOTS = ["a", "b"]

/** Every key of the settings store that can hold our data. */
export const STORE_KEYS: readonly string[] = SLOTS.flatMap(slot =>
  Array.from({ length: MAX_CHUNKS }, (_, i) => `${slot}${i}`),
)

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

/** `records` are by type. */
export function packBundle(records: Uint8Array[], versions: number[] = []): Uint8Array {
  const body = records.flatMap((record, type) => {
    if (type >= REQUIRED_RECORDS && !record?.length) return []
    const version = versions[type] ?? RECORD_VERSION
    return [...RECORD_HEADER.write({ type, version, length: record.length }), ...record]
  })
  const checked = Uint8Array.from([...u16(2 + body.length + CHECKSUM_BYTES), ...body])
  return Uint8Array.from([...checked, ...checksum(checked)])
}

/** Whether a bundle has its own length and checksum, whatever the versions of its records. */
export function isIntact(bundle: Buffer): boolean {
  if (bundle.length < 2 + CHECKSUM_BYTES || bundle.readUInt16LE(0) !== bundle.length) return false
  return checksum(bundle.subarray(0, -CHECKSUM_BYTES)).equals(bundle.subarray(-CHECKSUM_BYTES))
}

/** The records by type, as far as the last that is there. @throws StoredDataError */
export function unpackBundle(bytes: Uint8Array): Buffer[] {
  const bundle = Buffer.from(bytes)
  if (!isIntact(bundle)) throw new StoredDataError("damaged", "its checksum is wrong")
  const records: Buffer[] = []
  for (let at = 2; at < bundle.length - CHECKSUM_BYTES;) {
    const { type, version, length } = RECORD_HEADER.read(bundle.subarray(at))
    if (type >= RECORD_TYPES.length || version > RECORD_VERSION)
      throw new StoredDataError("newer", `record ${type} has version ${version}`)
    while (records.length < type) records.push(Buffer.alloc(0))
    at += RECORD_HEADER.bytes + length
    records.push(bundle.subarray(at - length, at))
  }
  if (records.slice(0, REQUIRED_RECORDS).filter(record => record.length).length < REQUIRED_RECORDS)
    throw new StoredDataError("damaged", "a record is missing")
  return records
}

/** The settings of a controller that has just been provisioned with this bundle. */
export function bundleToSettings(bundle: Uint8Array): Map<string, Uint8Array> {
  const settings = new Map<string, Uint8Array>()
  SLOTS.forEach((slot, generation) => {
    for (let i = 0; i * DATA_CHUNK_BYTES < bundle.length; i++) {
      const chunk = bundle.subarray(i * DATA_CHUNK_BYTES, (i + 1) * DATA_CHUNK_BYTES)
      settings.set(`${slot}${i}`, Uint8Array.from([generation, ...chunk]))
    }
  })
  return settings
}

/** The newest intact copy in a controller's settings, chosen as the firmware chooses it. */
export function bundleFromSettings(settings: Map<string, Uint8Array>): Uint8Array | undefined {
  const [a, b] = SLOTS.map(slot => {
    const head = settings.get(`${slot}0`)
    if (!head || head.length < 3) return undefined
    const count = Math.ceil((head[1] | (head[2] << 8)) / DATA_CHUNK_BYTES)
    const chunks = Array.from({ length: count }, (_, i) => settings.get(`${slot}${i}`))
    if (!chunks.every(chunk => chunk?.[0] === head[0])) return undefined
    const bundle = Buffer.concat(chunks.map(chunk => chunk!.subarray(1)))
    return isIntact(bundle) ? { generation: head[0], bundle } : undefined
  })
  if (!a || !b) return (a ?? b)?.bundle
  return ((a.generation - b.generation) & 0xff) < 0x80 ? a.bundle : b.bundle
}
