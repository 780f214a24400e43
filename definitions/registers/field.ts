/** The vocabulary of the register catalogue. */

/**
 * Who may change a field, and where it is kept.
 *
 * - `viewer`: changes in use; kept in the EEPROM where there is one.
 * - `alignment`: set once by a technician.
 * - `geometry`: alignment that is kept per field rate and picture format.
 * - `service`: an aid that is never stored and ends when the service link goes away.
 * - `wiring`: follows from what is soldered in; only a chassis file sets it.
 * - `protection`: always 1.
 * - `drive`: starts and stops line drive; only the sequencer writes it.
 *
 * The firmware's tables hold the position in this list.
 */
export const FIELD_CLASSES = [
  "viewer",
  "alignment",
  "geometry",
  "service",
  "wiring",
  "protection",
  "drive",
] as const
export type FieldClass = (typeof FIELD_CLASSES)[number]

/** The page of a service manual that a technician would look on. */
export type Group =
  | "picture"
  | "white balance"
  | "vertical"
  | "horizontal"
  | "blanking"
  | "sources"
  | "colour"
  | "sync"
  | "IF"
  | "sound"
  | "service"
  | "chassis"
  | "parts"

/** A field's effect in physical units: the data sheet's typical figure, not a measurement. */
export interface Scale {
  unit: string
  at(value: number): number
}

export interface Field {
  /** A control bit's mnemonic in upper case, a DAC's name in lower case, or `PART.FIELD`. */
  name: string
  /** Only a part's field has one; any other's follows from its place. See `fieldId`. */
  id?: number
  label: string
  class: FieldClass
  group: Group
  subaddress: number
  /** The position of the lowest bit. */
  shift: number
  /** In bits. A 16-bit field fills `subaddress` (high byte) and the next register. */
  width: number
  /** The register holds the value times this. */
  factor: number
  min: number
  max: number
  default: number
  scale?: Scale
  /** What each value means, from 0 up. */
  meanings?: readonly string[]
  /** Words that may stand for some of its values, wherever a value is given. */
  values?: Values
  /** It is the same for every source and takes no limits, though it can be adjusted. */
  common?: true
  /** Where the sheet names a wider field's bits one by one, their stem: `CL` for CL3 to CL0. */
  bitStem?: string
}

export interface StatusField {
  name: string
  label: string
  byte: number
  shift: number
  width: number
  meanings?: readonly string[]
}

/** What a viewer chooses by name. The firmware's tables hold the position in this list. */
export const PRESET_GROUPS = ["source", "pip", "standard", "osd", "no-signal", "scan"] as const
export type PresetGroup = (typeof PRESET_GROUPS)[number]

/** Field values by field name. */
export type Values = Record<string, number>

/** The options of one choice. An option travels as its position, so new ones go last. */
export type Presets = Partial<Record<PresetGroup, Record<string, Values>>>

export const FIELD_RATES = [50, 60] as const
export type FieldRate = (typeof FIELD_RATES)[number]

export const FORMATS = ["normal", "16:9", "zoom"] as const
export type Format = (typeof FORMATS)[number]
export type OtherFormat = Exclude<Format, "normal">

/** For each picture format that exists, the geometry fields that differ from `normal`. */
export type Formats = Partial<Record<OtherFormat, Record<FieldRate, Values>>>

export type Family = "tda933x" | "tda83xx" | "tda915x"

export interface Chip {
  /** As chassis files and `--chip` spell it. */
  name: string
  /** As printed on the package. */
  part: string
  /** Names the chip in stored records; never reassigned. */
  code: number
  family: Family
  /** 7-bit. */
  address: number
  /** Every valid subaddress, spare ones included. */
  subaddresses: readonly number[]
  autoIncrement: boolean
  fields: readonly Field[]
  statusBytes: number
  status: readonly StatusField[]
  presets: Presets
  formats: Formats
}

type Place = readonly [subaddress: number, shift: number, width?: number]
type Role = readonly [FieldClass, Group]

/** A control bit with the meanings of 0 and 1. */
export function bit(
  name: string,
  [subaddress, shift]: Place,
  [fieldClass, group]: Role,
  label: string,
  meanings: readonly [string, string] = ["off", "on"],
  initial: number = fieldClass === "protection" ? 1 : 0,
): Field {
  return dac(name, [subaddress, shift, 1], [fieldClass, group], label, initial, { meanings })
}

/** A field of several bits: six, unless its place says otherwise. */
export function dac(
  name: string,
  [subaddress, shift, width = 6]: Place,
  [fieldClass, group]: Role,
  label: string,
  initial: number,
  more: Partial<Field> = {},
): Field {
  const range = { factor: 1, min: 0, max: 2 ** width - 1, default: initial }
  return { name, label, class: fieldClass, group, subaddress, shift, width, ...range, ...more }
}

/** A scale that runs in equal steps from `from` at 0 to `to` at `steps`. */
export function linear(from: number, to: number, unit: string, steps = 63): { scale: Scale } {
  return { scale: { unit, at: value => from + ((to - from) * value) / steps } }
}

export function statusBit(
  name: string,
  [byte, shift, width = 1]: Place,
  label: string,
  meanings?: readonly string[],
): StatusField {
  return { name, label, byte, shift, width, meanings }
}

/** The subaddresses from `first` to `last`. */
export function span(first: number, last: number): number[] {
  return Array.from({ length: last - first + 1 }, (_, i) => first + i)
}

export function atBothRates(values: Values): Record<FieldRate, Values> {
  return { 50: values, 60: values }
}

export const PICTURE: Role = ["viewer", "picture"]
export const SOURCES: Role = ["viewer", "sources"]
export const COLOUR: Role = ["viewer", "colour"]
export const SYNC: Role = ["viewer", "sync"]
export const WHITE: Role = ["alignment", "white balance"]
export const BLANKING: Role = ["alignment", "blanking"]
export const VERTICAL: Role = ["geometry", "vertical"]
export const HORIZONTAL: Role = ["geometry", "horizontal"]
export const SERVICE: Role = ["service", "service"]
export const WIRING: Role = ["wiring", "chassis"]
export const PROTECTION: Role = ["protection", "chassis"]
export const DRIVE: Role = ["drive", "chassis"]
