/**
 * A remote's codes. A map that release 0.2.0 could hold stays in the equipment record, in short
 * entries. Any other is a record of its own.
 */
import * as remote from "../../definitions/protocol/remote.ts"
import type { RemoteEntry, RemoteMap } from "../../definitions/protocol/remote.ts"
import { StoredDataError } from "./bundle.ts"
import type { Configuration } from "./configuration.ts"

export function mapOf(c: Pick<Configuration, "remote">): RemoteMap {
  return c.remote === "rc5" ? remote.STANDARD_RC5 : (c.remote ?? [])
}

const isShort = (c: Configuration): boolean => mapOf(c).every(remote.fitsShortEntry)

export function encodeShortCodes(c: Configuration): Uint8Array {
  return Uint8Array.from(isShort(c) ? mapOf(c).flatMap(remote.encodeShortEntry) : [])
}

export function encodeRemote(c: Configuration): Uint8Array {
  return Uint8Array.from(isShort(c) ? [] : mapOf(c).flatMap(remote.encodeEntry))
}

function decodeList(
  list: Uint8Array,
  bytes: number,
  decode: (entry: Uint8Array) => RemoteEntry | undefined,
): RemoteMap | undefined {
  const map = Array.from({ length: list.length / bytes }, (_, i) => {
    const entry = decode(list.subarray(i * bytes))
    if (!entry?.key) throw new StoredDataError("newer", "its remote is unknown")
    return { key: entry.key, code: entry.code }
  })
  return map.length ? map : undefined
}

export function decodeShortCodes(list: Uint8Array): RemoteMap | undefined {
  return decodeList(list, remote.SHORT_ENTRY_BYTES, remote.decodeShortEntry)
}

export function decodeRemote(record: Uint8Array): RemoteMap | undefined {
  return decodeList(record, remote.REMOTE_ENTRY_BYTES, remote.decodeEntry)
}
