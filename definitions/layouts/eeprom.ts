/** What the journal keeps in an EEPROM. */
import { BUNDLE_CHECKSUM_BYTES, VIEWER } from "./flash.ts"
import { byte, bytes, Layout, number, rest, text } from "./layout.ts"

export const EEPROM_NAME = "Sandcastle-tv"
export const EEPROM_VERSION = 1

export const HEADER = new Layout("header", {
  name: text(EEPROM_NAME.length, `\`${EEPROM_NAME}\``),
  mark: byte("The latched fault's code, until it is cleared or the set is switched on; else 0"),
  version: byte("The layout's version"),
  versionAgain: byte("The version again"),
})

export const FAULT_SLOT_BYTES = 16
/** More on a chassis whose extras record needs it. */
export const USAGE_SLOT_BYTES = 48
export const SLOT_CHECKSUM_BYTES = 3

export const SLOT = new Layout("slot", {
  sequence: byte("sequence number"),
  contents: rest("contents, zeros and the checksum"),
})

export const USAGE = new Layout("usage", {
  intent: byte("Last state"),
  minutes: number(3, "Operating time in minutes"),
  bundle: bytes(BUNDLE_CHECKSUM_BYTES, "The saved bundle's checksum"),
  viewer: bytes(VIEWER.bytes, "The viewer record"),
  extrasLength: byte("The length of what follows; 0 if there is none"),
  extras: rest("The extras record, or as much of it as fits"),
})

/** The room for usage slots: in a 24C02 or 24C04, in a 24C08 that holds lists, and in any larger. */
export const SMALL_USAGE_BYTES = 3 * USAGE_SLOT_BYTES
export const SHORT_USAGE_BYTES = 4 * USAGE_SLOT_BYTES
export const LARGE_USAGE_BYTES = 10 * USAGE_SLOT_BYTES
/** All of a usage slot but the extras. */
export const USAGE_OVERHEAD = SLOT.bytes + USAGE.bytes + SLOT_CHECKSUM_BYTES

/** A 24C08 gives up six of its usage slots for two short ones. */
export const LIST_SLOT_BYTES = 384
export const SHORT_LIST_SLOT_BYTES = 144

export const LISTS = new Layout("lists", {
  bundle: bytes(BUNDLE_CHECKSUM_BYTES, "The saved bundle's checksum"),
  profilesLength: byte("The length of the profiles record; 255 if it did not fit"),
  records: rest("The programmes record, on a chassis with a tuner; the profiles record"),
})

/** The last bytes of a 24C04 or larger. */
export const COPY_BYTES = 256

export const ALIGNMENT_COPY = new Layout("alignment-copy", {
  chip: byte("chip code"),
  length: byte("the record's length"),
  record: rest("the alignment record, zeros and the checksum"),
})
