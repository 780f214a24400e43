/** The parts record: the chassis file's descriptions, compiled into rows for the interpreter. */
import { bits, byte, bytes, Layout, rest, word } from "./layout.ts"

export const PARTS = new Layout("parts", {
  flags: bits(
    ["at-supply", "can-blank", "has-mute-key", "see-signal"],
    "What the parts do together",
  ),
  partCount: byte("Number of parts"),
  registerCount: byte("Number of registers"),
  viewerEnd: byte("The fields are sorted by class. The index at which the `viewer` ones end"),
  alignmentEnd: byte("Where the `alignment` ones end"),
  wiringEnd: byte("Where the `wiring` ones end"),
  fieldCount: byte("Where the `geometry` ones end"),
  overrideCount: byte("Number of overrides"),
  lists: rest(
    "The parts; each register's subaddress; each register's byte; the fields; each field's place" +
      " in the menus; the overrides; the fields' names and then the parts', each ended by a zero",
  ),
})

export const STATUS_FLAG = new Layout("status-flag", {
  byte: byte("which byte of the status"),
  mask: byte("mask, or 0 if there is no such flag"),
  inverted: byte("1 if inverted"),
})

export const PART = new Layout("part", {
  address: byte("address"),
  flags: bits(
    ["auto-increment", "no-subaddress", "at-start", "has-overrides", "tells-rate", "tells-signal"],
    "flags",
  ),
  firstRegister: byte("its first register"),
  endRegister: byte("the one after its last"),
  refreshMs: word("`refreshMs`"),
  stepMs: word("ms from one transfer of a refresh to the next, or 0"),
  statusBytes: byte("bytes of status"),
  reset: bytes(STATUS_FLAG.bytes, "the status flag `reset`"),
  sixty: bytes(STATUS_FLAG.bytes, "`sixty`"),
  signal: bytes(STATUS_FLAG.bytes, "`signal`"),
})

export const PART_FIELD = new Layout("part-field", {
  register: byte("register"),
  mask: byte("mask"),
  flags: bits(["inverted", "unconfirmed"], "flags"),
})

export const OVERRIDE = new Layout("override", {
  when: bits(["blank", "mute"], "when"),
  register: byte("register"),
  mask: byte("mask"),
  bits: byte("bits"),
})

/**
 * A field's place in the menus is its name's position in `STANDARD_NAMES`, and then the record
 * leaves the name out. Any other field is on the viewer's or the service menu's page for the rest.
 */
export const MORE_FOR_VIEWERS = 0xfc
export const MORE_FOR_SERVICE = 0xfd
export const IN_NO_MENU = 0xfe
/** For a menu item that no field can take. No record holds it. */
export const NO_PLACE = 0xfb
