/** The chassis record: what is soldered in. */
import { ChipTable, chipTable } from "../generated/chips"
import {
  ChassisAt,
  ChassisFlags,
  CompanionAt,
  LimitAt,
  PartAt,
  RecordType,
} from "../generated/layouts"
import {
  FIRST_OWN_SOURCE,
  MainsOn,
  MAX_COMPANION_DELAY_MS,
  MAX_COMPANION_WRITE,
  Moment,
  TIMING_RANGES,
  VIDEO_SWITCH_ADDRESS,
} from "../generated/numbers"
import { u16At } from "../runtime/bytes"
import { Equipment, inputOf, readEquipment } from "./equipment"
import { Parts, readParts } from "./parts"

export interface Eeprom {
  address: number
  size: number
  pageBytes: number
}

export interface Tuner {
  address: number
  intermediate: number
  control: number
  /** The low, middle and high band's byte, and where the upper two begin. */
  bands: Buffer
  middleFrom: number
  highFrom: number
}

export interface Chassis extends Equipment {
  chip: ChipTable
  /** A list of `LimitAt`. */
  limits: Buffer
  wiring: Buffer
  lowPowerStartup: boolean
  prescaler: boolean
  clock: number
  mainsOn: MainsOn
  supplyMs: number
  warmUpMs: number
  degaussMs: number
  noSignalSeconds: number
  /** A bit for each source of the chip that is wired, by its option of `Choice.Source`. */
  sources: number
  eeprom?: Eeprom
  tuner?: Tuner
  /** A list of `CompanionAt`, each followed by the bytes to write. */
  companions: Buffer
  parts?: Parts
}

export const COMPANION_HEADER_BYTES = CompanionAt.End
/**
 * EEPROMs up to this size take one address byte, and occupy one I²C address for each 256 bytes.
 * Larger ones take two address bytes.
 */
export const LARGEST_SHORT_EEPROM = 2048

const LARGEST_EEPROM = 8192
const FIRST_EEPROM_ADDRESS = 0x50
const FIRST_TUNER_ADDRESS = 0x60

export function hasSource(chassis: Chassis, source: number): boolean {
  if (source < FIRST_OWN_SOURCE) return !!((chassis.sources >> source) & 1)
  return inputOf(chassis, source) !== undefined
}

function timingsAreValid(record: Buffer): boolean {
  for (let at = 0; at < TIMING_RANGES.length; at += 4) {
    const value = u16At(record, ChassisAt.SupplyMs + (at >> 1))
    if (value < u16At(TIMING_RANGES, at) || value > u16At(TIMING_RANGES, at + 2)) return false
  }
  return true
}

function eepromIsValid(eeprom: Eeprom): boolean {
  const size = eeprom.size
  const page = eeprom.pageBytes
  const isLong = size > LARGEST_SHORT_EEPROM
  if (!size || size > LARGEST_EEPROM || size & (size - 1)) return false
  if (page < 4 || page > (isLong ? 32 : 16) || page & (page - 1)) return false
  const blockBits = isLong ? 0 : (size >> 8) - 1
  return (eeprom.address & ~7) === FIRST_EEPROM_ADDRESS && !(eeprom.address & blockBits)
}

/** Bytes from the chassis file must not reach a device that has a driver, nor any EEPROM. */
function isFree(chassis: Chassis, address: number): boolean {
  if ((address < 0x08 && address !== VIDEO_SWITCH_ADDRESS) || address > 0x77) return false
  for (const device of [chassis.chip, chassis.tuner, chassis.sound, chassis.display])
    if (address === device?.address) return false
  return (address & ~7) !== FIRST_EEPROM_ADDRESS
}

function partsAreValid(chassis: Chassis): boolean {
  const parts = chassis.parts
  let end = 0
  for (let at = 0; at < parts.rows.length; at += PartAt.End) {
    if (!isFree(chassis, parts.rows[at + PartAt.Address])) return false
    if (parts.rows[at + PartAt.FirstRegister] !== end) return false
    end = parts.rows[at + PartAt.EndRegister]
  }
  return end === parts.subaddresses.length && parts.names.length > 0
}

function companionsAreValid(chassis: Chassis): boolean {
  const list = chassis.companions
  let at = 0
  while (at < list.length) {
    const source = list[at + CompanionAt.Moment] - Moment.Source
    const length = list[at + CompanionAt.Length]
    if (source >= 0 && !hasSource(chassis, source)) return false
    if (!(length >= 1 && length <= MAX_COMPANION_WRITE)) return false
    if (u16At(list, at + CompanionAt.DelayMs) > MAX_COMPANION_DELAY_MS) return false
    if (!isFree(chassis, list[at + CompanionAt.Address])) return false
    at += CompanionAt.End + length
  }
  return at === list.length
}

/**
 * `list` has the stored records and entries by `RecordType`, each in a buffer of its own, which is
 * empty if the chassis has none. Undefined if one is malformed.
 */
export function readChassis(list: Buffer[]): Chassis | undefined {
  const record = list[RecordType.Chassis]
  const chip = chipTable(record[ChassisAt.Chip])
  const limitsEnd = ChassisAt.Lists + record[ChassisAt.LimitCount] * LimitAt.End
  const companionsEnd = limitsEnd + u16At(record, ChassisAt.CompanionBytes)
  const chassis = readEquipment(
    list[RecordType.Equipment],
    list[RecordType.Options],
    list[RecordType.Remote],
  ) as Chassis
  if (!chip || !chassis || !(companionsEnd <= record.length) || !timingsAreValid(record))
    return undefined
  chassis.chip = chip
  chassis.limits = record.slice(ChassisAt.Lists, limitsEnd)
  chassis.noSignalSeconds = u16At(record, ChassisAt.NoSignalSeconds)
  chassis.wiring = record.slice(ChassisAt.Wiring, ChassisAt.WiringEnd)
  chassis.lowPowerStartup = !!(record[ChassisAt.Flags] & ChassisFlags.LowPowerStartup)
  chassis.prescaler = !!(record[ChassisAt.Flags] & ChassisFlags.Prescaler)
  chassis.clock = record[ChassisAt.Clock]
  chassis.mainsOn = record[ChassisAt.MainsOn]
  chassis.supplyMs = u16At(record, ChassisAt.SupplyMs)
  chassis.warmUpMs = u16At(record, ChassisAt.WarmUpMs)
  chassis.degaussMs = u16At(record, ChassisAt.DegaussMs)
  chassis.sources = record[ChassisAt.Sources]
  chassis.companions = record.slice(limitsEnd, companionsEnd)
  let address = record[ChassisAt.EepromAddress]
  if (address) {
    const size = record[ChassisAt.EepromBlocks] << 8
    chassis.eeprom = { address, size, pageBytes: chassis.pageBytes }
    if (!eepromIsValid(chassis.eeprom)) return undefined
  }
  address = record[ChassisAt.TunerAddress]
  if (address) {
    if ((address & ~3) !== FIRST_TUNER_ADDRESS) return undefined
    chassis.tuner = {
      address,
      intermediate: u16At(record, ChassisAt.Intermediate),
      control: record[ChassisAt.TunerControl],
      bands: record.slice(ChassisAt.Bands, ChassisAt.BandsEnd),
      middleFrom: u16At(record, ChassisAt.MiddleFrom),
      highFrom: u16At(record, ChassisAt.HighFrom),
    }
  }
  if (chassis.alwaysFed && chassis.lowPowerStartup) return undefined
  if (chassis.mainsOn > MainsOn.Last || chassis.sound?.address === chip.address) return undefined
  if (list[RecordType.Parts].length) {
    chassis.parts = readParts(list[RecordType.Parts])
    if (!partsAreValid(chassis)) return undefined
  }
  return companionsAreValid(chassis) ? chassis : undefined
}
