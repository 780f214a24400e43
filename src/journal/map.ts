/** Where each part of the journal lies in an EEPROM of a given size. docs/storage.md draws it. */
import {
  COPY_BYTES,
  FAULT_SLOT_BYTES,
  HeaderAt,
  LARGE_USAGE_BYTES,
  LIST_SLOT_BYTES,
  SHORT_LIST_SLOT_BYTES,
  SHORT_USAGE_BYTES,
  SMALL_USAGE_BYTES,
  USAGE_OVERHEAD,
  USAGE_SLOT_BYTES,
} from "../generated/layouts"
import { Eeprom } from "../hardware/chassis"
import { Ring } from "./ring"

const SIZE_24C08 = 1024
const SMALL_USAGE_AT = HeaderAt.End + 6 * FAULT_SLOT_BYTES
const LARGE_USAGE_AT = HeaderAt.End + 16 * FAULT_SLOT_BYTES

export function faultRing(eeprom: Eeprom): Ring {
  return new Ring(eeprom, HeaderAt.End, FAULT_SLOT_BYTES, eeprom.size < SIZE_24C08 ? 6 : 16)
}

/** The room that the usage slots have beside the lists. */
export function usageBytes(eeprom: Eeprom): number {
  if (eeprom.size < SIZE_24C08) return SMALL_USAGE_BYTES
  return listsOverlap(eeprom) ? SHORT_USAGE_BYTES : LARGE_USAGE_BYTES
}

/**
 * How many bytes of the extras record a usage slot can hold, given that there must be two slots.
 */
export function extrasRoom(eeprom: Eeprom): number {
  return usageBytes(eeprom) / 2 - USAGE_OVERHEAD
}

/** The parts' settings make the extras longer. The slots then grow in steps of 8 bytes. */
export function usageRing(eeprom: Eeprom, extrasBytes: number): Ring {
  const needed = USAGE_OVERHEAD + Math.min(extrasBytes, extrasRoom(eeprom))
  const slotBytes = Math.max(USAGE_SLOT_BYTES, (needed + 7) & ~7)
  const isSmall = eeprom.size < SIZE_24C08
  const slots = Math.idiv(isSmall ? SMALL_USAGE_BYTES : LARGE_USAGE_BYTES, slotBytes)
  return new Ring(eeprom, isSmall ? SMALL_USAGE_AT : LARGE_USAGE_AT, slotBytes, slots)
}

/** Whether the lists lie over the later usage slots. */
function listsOverlap(eeprom: Eeprom): boolean {
  return eeprom.size === SIZE_24C08
}

/** Undefined in a 24C02 or 24C04, which have no room. */
export function listRing(eeprom: Eeprom): Ring | undefined {
  if (eeprom.size < SIZE_24C08) return undefined
  const slotBytes = listsOverlap(eeprom) ? SHORT_LIST_SLOT_BYTES : LIST_SLOT_BYTES
  return new Ring(eeprom, LARGE_USAGE_AT + usageBytes(eeprom), slotBytes, 2)
}

/** Where the copy of the alignment begins; 0 in a 24C02, which has none. */
export function copyStart(eeprom: Eeprom): number {
  return eeprom.size - COPY_BYTES
}
