/** The equipment record: what a set has beside its chip, tuner and EEPROM. */
import {
  EquipmentAt,
  EquipmentFlags,
  OptionsAt,
  OptionsFlags,
  OwnSourceAt,
  PinAt,
  PinDetailAt,
  RungAt,
  SOUND_INPUT_PLACES,
} from "../generated/layouts"
import {
  DEFAULT_PAGE_BYTES,
  DISPLAY_ADDRESSES,
  DisplayType,
  FIRST_OWN_SOURCE,
  MAX_COLUMNS,
  MAX_FILTER_MS,
  MAX_OWN_SOURCES,
  MAX_QUIET_MS,
  MAX_ROWS,
  MIN_COLUMNS,
  PinLabel,
  PinRole,
  REMOTE_ENTRY_BYTES,
  SHORT_ENTRY_BYTES,
  SOUND_ADDRESSES,
  SoundChip,
} from "../generated/numbers"
import { u16At } from "../runtime/bytes"
import { optionalPins, Pin } from "./pins"

export interface Sound {
  chip: SoundChip
  address: number
  startVolume: number
  inputs: Buffer
  /** For an MSP: `OptionsFlags`, and its code for the declared standard or 0. */
  options: number
  standard: number
}

export interface Display {
  type: DisplayType
  address: number
  columns: number
  rows: number
}

export interface PinUse {
  pin: Pin
  label: PinLabel
  role: PinRole
  /** The active level, or a SCART's source. */
  argument: number
  /**
   * By role: a protection input's `filterMs`, 1 for a SCART with `wake`, or a bit for each source
   * that activates a `source` pin. 0 is the default.
   */
  detail: number
}

export interface Equipment {
  /** Whether the chassis has this record at all. */
  hasEquipment: boolean
  verticalGuard: boolean
  /** The chip is fed in standby too, and the supply pin gates its line drive. */
  alwaysFed: boolean
  quietMs: number
  pageBytes: number
  tunerSource: number
  /** A position in `CHANNEL_PLANS` of host/channels.ts. */
  channels: number
  sound?: Sound
  display?: Display
  /** Lists, whose entries `OwnSourceAt`, `RungAt` and definitions/protocol/remote.ts lay out. */
  ownSources: Buffer
  rungs: Buffer
  /**
   * The remote's code map, in the short or the long entry format. Only one of the two is filled.
   */
  shortCodes: Buffer
  codes: Buffer
  pins: PinUse[]
  /** A bit for each `PinLabel` that the board must have. */
  neededPins: number
}

function readPins(equipment: Equipment, list: Buffer, options: Buffer): boolean {
  for (let at = 0; at < list.length; at += PinAt.End) {
    const label = list[at + PinAt.Label]
    const role = list[at + PinAt.Role]
    const detail = u16At(options, OptionsAt.Pins + equipment.pins.length * PinDetailAt.End)
    const isAnalogue = label === PinLabel.ADC1 || label === PinLabel.ADC2
    if (label >= PinLabel.IR || equipment.neededPins & (1 << label)) return false
    if (role > PinRole.Reset || (role === PinRole.Protection && detail > MAX_FILTER_MS))
      return false
    if ((role === PinRole.Keys || role === PinRole.Scart) && !isAnalogue) return false
    equipment.neededPins |= 1 << label
    equipment.pins.push({
      pin: optionalPins[label],
      label,
      role,
      argument: list[at + PinAt.Argument],
      detail,
    })
  }
  return true
}

function readDevices(equipment: Equipment, record: Buffer, options: Buffer): boolean {
  let address = record[EquipmentAt.SoundAddress]
  if (address) {
    const chip = record[EquipmentAt.SoundChip]
    const inputs = record.slice(EquipmentAt.SoundInputs, EquipmentAt.SoundInputsEnd)
    equipment.sound = {
      chip,
      address,
      startVolume: record[EquipmentAt.StartVolume],
      inputs,
      options: options[OptionsAt.Flags],
      standard: options[OptionsAt.SoundStandard],
    }
    if (!isAmong(SOUND_ADDRESSES, chip, address)) return false
  }
  address = record[EquipmentAt.DisplayAddress]
  if (!address) return true
  const type = record[EquipmentAt.DisplayType]
  const columns = record[EquipmentAt.Columns]
  const rows = record[EquipmentAt.Rows]
  equipment.display = { type, address, columns, rows }
  const fits = columns >= MIN_COLUMNS && columns <= MAX_COLUMNS && rows >= 1 && rows <= MAX_ROWS
  return fits && isAmong(DISPLAY_ADDRESSES, type, address)
}

/** `table` has pairs of address and kind. Several kinds of chip may share an address. */
function isAmong(table: Buffer, kind: number, address: number): boolean {
  for (let at = 0; at < table.length; at += 2)
    if (table[at] === address && table[at + 1] === kind) return true
  return false
}

/** An empty record declares nothing. Undefined if the record is malformed. */
export function readEquipment(
  stored: Buffer,
  options: Buffer,
  codes: Buffer,
): Equipment | undefined {
  const record = stored.length ? stored : Buffer.alloc(EquipmentAt.End)
  const sources = record[EquipmentAt.SourceCount]
  const pinsAt = EquipmentAt.Lists + sources * OwnSourceAt.End
  const rungsAt = pinsAt + record[EquipmentAt.PinCount] * PinAt.End
  const remoteAt = rungsAt + record[EquipmentAt.RungCount] * RungAt.End
  const remoteBytes = record.length - remoteAt
  if (
    !(remoteBytes >= 0) ||
    remoteBytes % SHORT_ENTRY_BYTES ||
    codes.length % REMOTE_ENTRY_BYTES ||
    sources > MAX_OWN_SOURCES
  )
    return undefined
  const equipment: Equipment = {
    hasEquipment: !!stored.length,
    verticalGuard: !(record[EquipmentAt.Flags] & EquipmentFlags.Unguarded),
    alwaysFed: !!(options[OptionsAt.Flags] & OptionsFlags.AlwaysFed),
    quietMs: u16At(options, OptionsAt.QuietMs),
    pageBytes: record[EquipmentAt.PageBytes] || DEFAULT_PAGE_BYTES,
    tunerSource: record[EquipmentAt.TunerSource],
    channels: record[EquipmentAt.Channels],
    ownSources: record.slice(EquipmentAt.Lists, pinsAt),
    rungs: record.slice(rungsAt, remoteAt),
    shortCodes: record.slice(remoteAt),
    codes,
    pins: [],
    neededPins: remoteBytes || codes.length ? 1 << PinLabel.IR : 0,
  }
  const isValid =
    readPins(equipment, record.slice(pinsAt, rungsAt), options) &&
    readDevices(equipment, record, options) &&
    equipment.quietMs <= MAX_QUIET_MS
  return isValid ? equipment : undefined
}

/**
 * The sound chip's input for a source, as an index into `SOUND_INPUTS` of
 * host/records/equipment.ts. `source` may be `NO_OPTION`.
 */
export function soundInput(sound: Sound, source: number): number {
  return sound.inputs[source & (SOUND_INPUT_PLACES - 1)]
}

/**
 * The chip's input behind a source: `NO_OPTION` on a TDA915x, undefined if there is no such source.
 */
export function inputOf(equipment: Equipment, source: number): number | undefined {
  if (source < FIRST_OWN_SOURCE) return source
  return equipment.ownSources[(source - FIRST_OWN_SOURCE) * OwnSourceAt.End + OwnSourceAt.Input]
}

/**
 * The name in ASCII, padded with zeros. Undefined unless the source is an own source: one that the
 * chassis file adds to the chip's.
 */
export function ownSourceName(equipment: Equipment, source: number): Buffer | undefined {
  const at = (source - FIRST_OWN_SOURCE) * OwnSourceAt.End
  if (at < 0 || at >= equipment.ownSources.length) return undefined
  return equipment.ownSources.slice(at + OwnSourceAt.Name, at + OwnSourceAt.NameEnd)
}
