/** The chassis's codes and their keys. definitions/protocol/remote.ts lays out an entry. */
import { FORMATS_BY_PROTOCOL } from "../generated/infrared"
import {
  CODE_FIELD_BYTES,
  NO_REMOTE_KEY,
  NO_SHORT_KEY,
  REMOTE_ENTRY_BYTES,
  RemoteProtocol,
  SHORT_ENTRY_BYTES,
  SHORT_KEY_BITS,
} from "../generated/numbers"
import { NOTHING } from "../hardware/bus"
import { Equipment } from "../hardware/equipment"

export const KEY_AT = CODE_FIELD_BYTES + 1
/** A short entry has three bits for the protocol. Their highest value stands for all later ones. */
const LATER_PROTOCOL = 7

let map = NOTHING
let formats = 0

/** A bit for each frame format that the map's protocols need. */
export function formatsOfMap(): number {
  return formats
}

export function useMap(equipment: Equipment): void {
  const short = equipment.shortCodes
  map = short.length ? Buffer.alloc(2 * short.length) : equipment.codes
  formats = 0
  for (let at = 0; at < map.length; at += REMOTE_ENTRY_BYTES) {
    if (short.length) {
      const last = short[(at >> 1) + 3]
      map.blitAt(at, short, at >> 1, 3)
      map[at + CODE_FIELD_BYTES] = last >> SHORT_KEY_BITS
      map[at + KEY_AT] = last & NO_SHORT_KEY
    }
    formats = formats | FORMATS_BY_PROTOCOL.getAt(4 * map[at + CODE_FIELD_BYTES], "i32")
  }
}

/** Whether `code` is that of the entry at `at`, whatever their keys. */
export function isCodeAt(entries: Buffer, at: number, code: Buffer): boolean {
  return (
    entries.getAt(at, "i32") === code.getAt(0, "i32") &&
    entries.getAt(at + 3, "i32") === code.getAt(3, "i32")
  )
}

export function keyOf(code: Buffer): number {
  // Use the native `indexOf` to find candidates, by the byte that differs most among one remote's
  // codes.
  const place = code[CODE_FIELD_BYTES] === RemoteProtocol.Kaseikyo ? CODE_FIELD_BYTES - 1 : 0
  for (let at = map.indexOf(code[place]); at >= 0; at = map.indexOf(code[place], at + 1))
    if (at % REMOTE_ENTRY_BYTES === place && isCodeAt(map, at - place, code))
      return map[at - place + KEY_AT]
  return NO_REMOTE_KEY
}

/** For a host that knows only short entries. */
export function shortened(entries: Buffer): Buffer {
  const short = Buffer.alloc(entries.length >> 1)
  for (let at = 0; at < short.length; at += SHORT_ENTRY_BYTES) {
    const protocol = Math.min(entries[2 * at + CODE_FIELD_BYTES], LATER_PROTOCOL)
    const key = Math.min(entries[2 * at + KEY_AT] & NO_REMOTE_KEY, NO_SHORT_KEY)
    short.blitAt(at, entries, 2 * at, 3)
    short[at + 3] = (protocol << SHORT_KEY_BITS) | key
  }
  return short
}
