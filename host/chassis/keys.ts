/** The top-level names of a chassis file: what each means and which chips have it. */
import { SOURCE_NAME_BYTES } from "../../definitions/protocol/numbers.ts"
import { span, type Chip } from "../../definitions/registers/field.ts"
import type { Configuration, Tuner } from "../records/configuration.ts"
import type { Entry } from "./entry.ts"

export const FILE_VERSION = 1
/** Written where the first release could not read the file. Any version may use any key. */
export const LATEST_FILE_VERSION = 2

interface KeyInfo {
  about: string
  /** Absent where every chip has it. */
  has?(chip: Chip): boolean
  /** It has no default, because a wrong one could do harm. */
  required?: true
}

const is933x = (chip: Chip): boolean => chip.family === "tda933x"
const is83xx = (chip: Chip): boolean => chip.family === "tda83xx"
const is915x = (chip: Chip): boolean => chip.family === "tda915x"

// prettier-ignore
const TABLE = {
  $schema: { about: "Where an editor finds the JSON Schema." },
  version: { about: "The version of this file format.", required: true },
  name: { about: "What you call this set." },
  chip: { about: "Read it off the package: these chips misread each other's bytes.", required: true },
  lineRate: { about: 'What the line stage is built for: "1fH" (15.6 kHz) or "2fH" (31.3 kHz).', has: chip => !is83xx(chip), required: true },
  lowPowerStartup: { about: "Whether the controller starts line drive with 5 V on pin 22: true or false.", has: is933x, required: true },
  crystals: { about: 'The colour crystals, in MHz: "3.6", "4.4", "3.6+3.6" or "3.6+4.4".', has: is83xx, required: true },
  clockMHz: { about: "The line-locked clock: 6.75, 13.5 or 27.", has: is915x, required: true },
  prescaler: { about: "Whether the clock-select pin halves that clock: true or false.", has: is915x, required: true },
  ehtSense: { about: 'Where the EHT is sensed: "aquadag" or "bleeder".', has: is915x, required: true },
  flybackLevel: { about: 'The slicing level of the line flyback input: "high" or "low".', has: is915x, required: true },
  wiring: { about: "The other bits that follow from the circuit. `sandcastle set` cannot change them." },
  verticalGuard: { about: "False where no guard pulse is wired, which gives up that protection.", has: chip => !is915x(chip) },
  sources: { about: "The inputs that are connected." },
  supply: { about: '"switched" where SUPPLY switches the chip\'s supply; "always" where it gates the line drive instead.' },
  mainsOn: { about: 'What the set does when mains comes: "standby", "on" or, with an EEPROM, "last".' },
  supplyMs: { about: "From supply on to the first read of the chip." },
  quietMs: { about: "After line drive starts, routine writes wait this long, since sparks may corrupt them." },
  warmUpMs: { about: "How long the picture stays blanked where the chip cannot tell that the tube is warm." },
  degaussMs: { about: "The degaussing pulse at a cold start; 0 for none." },
  noSignalSeconds: { about: "Standby after this long without a signal; 0 for never." },
  eeprom: { about: "A 24C02 to 24C64 for what changes in use. Addresses have 7 bits." },
  tuner: { about: "A PLL tuner: its \"type\", or its low, middle and high band's byte and the edges between them." },
  sound: { about: 'An "msp34xx" or "tda8425", the most volume at switch-on, and its input for each source.' },
  pins: { about: 'By label: "protection", "mains-fail", "mute", "reset", "source", "keys" or "scart".\nA protection input takes "filterMs", a source output its "sources", and a SCART "wake".' },
  remote: { about: 'The standard television codes, "rc5", or each key\'s code.' },
  display: { about: 'An "ff-osd" or an "lcd", for the menu.' },
  parts: { about: "Other chips on the bus, by a name of your choice: their registers, and the fields in them." },
  companions: { about: 'Writes to other chips, each at "supply", "start", "standby" or "source", after its delay.' },
  limits: { about: "Narrower ranges than the chip's own, as [lowest, highest]." },
  settings: { about: "Picture, white balance and the rest. Physical values are the data sheet's typical ones." },
  geometry: { about: "The normal picture format, at each field rate." },
  formats: { about: "How the other picture formats differ from it; null for one that the set lacks." },
  profiles: { about: 'By source: the "settings", "geometry" and "formats" that differ from those above.' },
  source: { about: "The source in force." },
  format: { about: "The picture format in force." },
  fieldRate: { about: 'Which geometry applies: "auto" follows the signal, or "50" or "60".' },
  programmes: { about: 'By number: a channel, MHz, or { "frequency": …, "positive": true }.' },
  programme: { about: "The programme selected." },
  tuning: { about: "What the tuner is tuned to." },
} satisfies Record<string, KeyInfo>

export type Key = keyof typeof TABLE
export const KEYS: Readonly<Record<Key, KeyInfo>> = TABLE
export const KEY_NAMES = Object.keys(KEYS) as Key[]

/** The top level of a file. */
export type Members = Partial<Record<Key, Entry>>

export function hasKey(chip: Chip, key: Key): boolean {
  return KEYS[key].has?.(chip) ?? true
}

/** A TDA915x cannot tell whether there is a signal, but a part beside it may. */
export function seesSignal(c: Configuration): boolean {
  return !is915x(c.chip) || c.parts.some(part => part.status?.signal)
}

/** The wiring bits that a file declares in words, and the key that does so. */
export const DECLARED_BITS: Readonly<Record<string, Key>> = {
  XA: "crystals",
  XB: "crystals",
  BLDS: "ehtSense",
  FBL: "flybackLevel",
}

/** By the value of BLDS and of FBL. */
export const EHT_SENSES = ["aquadag", "bleeder"] as const
export const FLYBACK_LEVELS = ["high", "low"] as const

export const TUNER_ADDRESSES = [0x60, 0x63] as const
export const EEPROM_ADDRESSES = [0x50, 0x57] as const
/** I²C reserves the addresses outside this range. */
export const BUS_ADDRESSES = [0x08, 0x77] as const
/** The picture IFs in use run from 32.7 MHz (system L') to 58.75 MHz (Japan). */
export const IF_RANGE_MHZ = [30, 60] as const

/** The Philips FI1216, whose values stand in for those that a file's tuner omits. */
export const FI1216: Omit<Tuner, "address"> = {
  ifMHz: 38.9,
  control: 0x8e,
  bandBytes: [0xa0, 0x90, 0x30],
  bandEdgesMHz: [170, 450],
}

export const SUPPLIES = ["switched", "always"] as const

/** The tuners whose band bytes and edges are known, from the tables of Linux's tuner driver. */
export const TUNER_TYPES = {
  fi1216: { ...FI1216, bandEdgesMHz: [168.25, 447.25] },
  "fi1216-mk2": { ...FI1216, bandEdgesMHz: [168.25, 447.25] },
  "fm1216me-mk3": { ...FI1216, bandBytes: [0x01, 0x02, 0x04], bandEdgesMHz: [158, 442] },
} satisfies Record<string, typeof FI1216>

export const SOURCE_NAME = new RegExp(`^[a-z][a-z\\d-]{0,${SOURCE_NAME_BYTES - 1}}$`)

/** For a part or one of its fields. */
export const PART_NAME = /^[a-z][a-z\d_-]{0,23}$/
/** It may begin with a digit, as "16:9" does, but must not read as a number. */
export const VALUE_NAME = /^(?!(\d+|0x[\da-f]+)$)[a-z\d][a-z\d_.:/+-]{0,23}$/

export const ANALOGUE_PINS: readonly string[] = ["ADC1", "ADC2"]
/** Our choice: resistors of 5 % and the converter's error cannot close this gap. */
export const RUNG_SPACING_VOLTS = 0.2

/** Each display's addresses, the default first, its usual size, and its largest. */
export const DISPLAYS = {
  "ff-osd": { addresses: [0x10], columns: 16, rows: 2, maxRows: 3, maxCharacters: 120 },
  lcd: {
    addresses: [0x27, ...span(0x20, 0x26), ...span(0x38, 0x3f)],
    columns: 16,
    rows: 2,
    maxRows: 4,
    maxCharacters: 80,
  },
} as const
