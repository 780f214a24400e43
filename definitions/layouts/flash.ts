/** The records that flash holds. docs/storage.md says how a bundle and its annex hold them. */
import { DATA_CHUNK_BYTES, PIN_LABELS } from "../protocol/numbers.ts"
import { RATE_OPTIONS, SOURCE_NAME_BYTES } from "../protocol/numbers.ts"
import { IMAGE_BYTES } from "../registers/catalogue.ts"
import { FORMATS } from "../registers/field.ts"
import { SOUND_FIELDS } from "../registers/sound.ts"
import { bits, byte, bytes, Layout, oneOf, rest, text, word } from "./layout.ts"

/**
 * A type's number is its position, so new names go last. Those after `entries` are the tags of
 * entries, which release 0.2.0 does not know. Firmware that lacks a type refuses the whole data.
 */
// prettier-ignore
export const RECORD_TYPES = [
  "chassis", "alignment", "viewer", "programmes", "equipment", "extras", "profiles", "entries",
  "parts",
  "part-values",
  "options",
  "remote",
] as const

/**
 * Notes are entries that firmware may ignore, and it keeps none in memory. Their tags count from
 * `FIRST_NOTE`. Nothing that protects the set may be one.
 */
export const NOTE_TYPES = ["part-notes"] as const
export const FIRST_NOTE = 0x80

export type RecordType = (typeof RECORD_TYPES)[number] | (typeof NOTE_TYPES)[number]

/** What a save writes. Every other type is fixed: only provisioning changes it. */
// prettier-ignore
export const CHANGING_TYPES: readonly RecordType[] = [
  "alignment", "viewer", "programmes", "extras", "profiles", "part-values",
]

export function typeNumber(name: RecordType): number {
  const note = (NOTE_TYPES as readonly string[]).indexOf(name)
  return note < 0 ? (RECORD_TYPES as readonly string[]).indexOf(name) : FIRST_NOTE + note
}

/** The data always has the first types. It leaves out any other whose record is empty. */
export const REQUIRED_RECORDS = 4
export const RECORD_VERSION = 1
export const BUNDLE_CHECKSUM_BYTES = 4

/** Release 0.2.0 reads this many, and must be able to see that a bundle is newer than itself. */
export const MAX_CHUNKS = 7
export const MAX_BUNDLE_BYTES = MAX_CHUNKS * DATA_CHUNK_BYTES
export const MAX_ANNEX_CHUNKS = 12
export const MAX_ANNEX_BYTES = MAX_ANNEX_CHUNKS * DATA_CHUNK_BYTES
/**
 * For a bundle and its annex together. A Pico's store has 8,192 bytes for two copies. Each of a
 * copy's 19 keys costs 32 of them, and about 550 must stay free to rewrite one value.
 */
export const MAX_DATA_BYTES = 3200

export const RECORD_HEADER = new Layout("record", {
  type: byte("Type"),
  version: byte("Version"),
  length: word("Bytes that follow"),
})

export const CHASSIS = new Layout("chassis", {
  chip: byte("Chip code"),
  flags: bits(["low-power-startup", "double-line-rate", "prescaler"], "Line stage"),
  clock: byte("Line-locked clock: none, 6.75, 13.5 or 27 MHz"),
  mainsOn: byte("At mains-on: standby, on or last"),
  supplyMs: word("`supplyMs`"),
  warmUpMs: word("`warmUpMs`"),
  degaussMs: word("`degaussMs`"),
  noSignalSeconds: word("`noSignalSeconds`"),
  sources: byte("A bit for each of the chip's sources that is connected"),
  eepromAddress: byte("EEPROM address, or 0"),
  eepromBlocks: byte("Its size ÷ 256"),
  tunerAddress: byte("Tuner address, or 0"),
  intermediate: word("Its IF"),
  tunerControl: byte("Its control byte"),
  bands: bytes(3, "Its low, middle and high band's byte"),
  middleFrom: word("Where the middle band begins"),
  highFrom: word("Where the high band begins"),
  companionBytes: word("Bytes of companion writes"),
  limitCount: byte("Number of limits"),
  spare: bytes(3, "Zeros"),
  wiring: bytes(IMAGE_BYTES, "Wiring image"),
  lists: rest("The limits, the companion writes, and the name in UTF-8"),
})

export const LIMIT = new Layout("limit", {
  field: byte("field"),
  min: word("minimum"),
  max: word("maximum"),
})

export const COMPANION = new Layout("companion", {
  moment: byte("moment: supply, start, standby, or 3 + a source"),
  address: byte("address"),
  delayMs: word("delay in ms"),
  length: byte("length of the bytes that follow"),
})

export const ALIGNMENT = new Layout("alignment", {
  image: bytes(IMAGE_BYTES, "alignment image"),
  fifty: bytes(IMAGE_BYTES, "`normal` geometry image at 50 Hz"),
  sixty: bytes(IMAGE_BYTES, "at 60 Hz"),
  differences: rest("differences"),
})

/** A bank is a picture format × 2, plus 1 at 60 Hz. A profile's banks begin at its source × 8. */
export const BANKS_A_SOURCE = 8
/** A profile's bank for what is not geometry. */
export const SETTINGS_BANK = 6

export const DIFFERENCE = new Layout("difference", {
  bank: byte("bank"),
  field: byte("field"),
  value: word("value"),
})

export const VIEWER = new Layout("viewer", {
  // No chip has a viewer's field beyond these.
  image: bytes(20, "start of the viewer image"),
  format: oneOf(FORMATS, "format"),
  fieldRate: oneOf(RATE_OPTIONS, "field rate"),
  programme: byte("programme, or 255"),
  tuning: word("tuning"),
})

export const PROGRAMME = new Layout("programme", { tuning: word("tuning, or 0") })

/** A source's number, masked with this less 1, is its place; so the last is for no source. */
export const SOUND_INPUT_PLACES = 16

export const EQUIPMENT = new Layout("equipment", {
  flags: bits(["unguarded", "standard-remote"], "Flags"),
  pageBytes: byte("The EEPROM's page size"),
  tunerSource: byte("The source that the tuner feeds, or 255"),
  channels: byte("Channel plan: CCIR, US broadcast or US cable"),
  soundAddress: byte("Sound chip's address, or 0"),
  soundChip: byte("MSP34xx or TDA8425"),
  startVolume: byte("`startVolume`"),
  soundInputs: bytes(
    SOUND_INPUT_PLACES,
    "Its input for each source; the last byte is for no source",
  ),
  displayAddress: byte("Display's address, or 0"),
  displayType: byte("FF OSD or LCD"),
  columns: byte("Its columns"),
  rows: byte("Its rows"),
  sourceCount: byte("Number of own sources"),
  pinCount: byte("Number of pins"),
  rungCount: byte("Number of rungs, each a key of a resistor ladder"),
  lists: rest("The own sources, pins and rungs; then the remote's codes, if all fit short entries"),
})

export const OWN_SOURCE = new Layout("own-source", {
  input: byte("the chip's source, or 255"),
  name: text(SOURCE_NAME_BYTES, "name"),
})

export const PIN = new Layout("pin", {
  label: oneOf(PIN_LABELS, "label"),
  role: byte("role: protection, mute, mains-fail, keys, scart, source or reset"),
  argument: byte("the active level, or a SCART's source"),
})

export const RUNG = new Layout("rung", {
  label: byte("its pin's label"),
  key: byte("key"),
  millivolts: word("millivolts"),
})

export const OPTIONS = new Layout("options", {
  flags: bits(["always-fed", "second-if", "scart1", "headphones"], "Flags"),
  quietMs: word("`quietMs`"),
  soundStandard: byte("The MSP's code for the sound standard, or 0 to detect it"),
  pins: rest("A detail for each pin of the equipment record"),
})

export const PIN_DETAIL = new Layout("pin-detail", {
  detail: word("`filterMs`, 1 for `wake`, or a bit for each of `sources`; 0 for the default"),
})

export const EXTRAS = new Layout("extras", {
  ownSource: byte("own source in force, or 0"),
  sound: bytes(SOUND_FIELDS.length, SOUND_FIELDS.map(({ name }) => `\`${name}\``).join(", ")),
})
