/** The data of the service protocol's reports. A report may grow at its end, and nowhere else. */
import * as protocol from "../protocol/numbers.ts"
import { bits, byte, bytes, Layout, number, oneOf, text, word } from "./layout.ts"

export const STATUS = new Layout("status", {
  protocol: byte("Protocol version"),
  state: oneOf(protocol.STATES, "State"),
  reason: oneOf(protocol.REASONS, "Why it was last switched"),
  chip: byte("Chip code, or 0"),
  fault: byte("The latched [fault](faults.md), or 0"),
  flags: bits(protocol.STATUS_FLAGS, "Flags"),
  faultCount: byte("Entries in the fault log"),
  running: byte("1 if the next three bytes are current, which they are while line drive runs"),
  statusBytes: bytes(3, "The chip's status bytes"),
  eeprom: oneOf(protocol.EEPROM_STATES, "EEPROM"),
  serviceModes: bits(protocol.SERVICE_MODES, "Service modes"),
  vg2: oneOf(protocol.VG2_ADVICE, "Which way to turn Vg2"),
  menu: oneOf(protocol.MENU_ITEMS, "Menu item"),
  uptimeSeconds: number(4, "Uptime in seconds"),
  operatingMinutes: number(4, "Operating time in minutes"),
  tuning: word("Tuning, or where a search has got to; 0 for none"),
  choices: bytes(9, "The option in force for each choice; 255 for none"),
  firmware: bytes(3, "Firmware version: major, minor, patch"),
  recordTypes: byte("How many [types of record](storage.md#the-bundle) the firmware knows"),
  // docs/protocol.md explains these flags below its table.
  equipment: bits(
    ["unguarded", "needs-image", "hang-guard", "part-sees-signal", "has-parts", "store-mend"],
    "Flags for the chassis and the image",
  ),
  pins: bits(protocol.BOARD_PINS, "The pins that the board has"),
  sourceName: text(
    protocol.SOURCE_NAME_BYTES,
    "The source's name, if it is one of the chassis's own",
  ),
  silentParts: byte("A bit for each part that did not answer its last transfer"),
})

export const SETTING = new Layout("setting", {
  value: word("Value"),
  min: word("Minimum"),
  max: word("Maximum"),
  own: byte("1 if the value is the source's own"),
})

export const SENSE = new Layout("sense", {
  sdaHighs: byte("In how many of 200 samples SDA was high"),
  sclHighs: byte("The same for SCL"),
  suppliedMs: word("Milliseconds since `raise_supply` raised the supply, or 0"),
  answerMs: word("From then to the chip's first answer; 0 for none"),
  statusBytes: bytes(3, "The chip's status bytes, as last read since then"),
  levels: bytes(
    protocol.SENSED_PINS.length,
    "A byte for each pin, with an input's level from 0 to 200, or 255 if the board lacks it: `SDA_SENSE`, `SCL_SENSE`, `SUPPLY`, `LPSU`, `DEGAUSS`, `HEARTBEAT`, then the status report's pins",
  ),
})

export const TIMING = new Layout("timing", {
  startMs: word("Milliseconds from the first status read to line drive, at the last start; or 0"),
  longestGapMs: word("The longest gap between polls since then, in ms; 0 if none has been late"),
})

export const LOG_ENTRY = new Layout("log-entry", {
  code: byte("Code"),
  state: oneOf(protocol.STATES, "State"),
  statusBytes: bytes(3, "The chip's status bytes"),
  operatingMinutes: number(3, "Operating time in minutes"),
  uptimeSeconds: number(4, "Uptime in seconds"),
})
