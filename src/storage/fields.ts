/** Reads and changes single fields of the records, and knows each field's valid values. */
import { WORD_FACTOR } from "../generated/chips"
import {
  DifferenceAt,
  ExtrasAt,
  LimitAt,
  PartFieldAt,
  PartsFlags,
  RecordType,
} from "../generated/layouts"
import { FieldClass, PART_FIELD_IDS, SOUND_IDS, SOUND_MAXIMA, SoundId } from "../generated/numbers"
import { Chassis } from "../hardware/chassis"
import { lowestBit } from "../hardware/parts"
import { u16At } from "../runtime/bytes"
import { Records } from "./records"

export interface Field {
  id: number
  width: number
  fieldClass: FieldClass
  min: number
  max: number
  /**
   * For a field of the sound chip or of a part, which is stored as a whole byte: its record, and in
   * `place` its offset there.
   */
  record?: RecordType
  place?: number
  /** A sound setting is the same for every source. */
  isSound?: boolean
}

function byteField(id: number, fieldClass: FieldClass, max: number, place: number): Field {
  const record = fieldClass === FieldClass.Viewer ? RecordType.Extras : RecordType.PartValues
  return { id, width: 8, fieldClass, min: 0, max, record, place }
}

function narrow(field: Field, limits: Buffer): void {
  for (let at = limits.indexOf(field.id); at >= 0; at = limits.indexOf(field.id, at + 1)) {
    if (at % LimitAt.End) continue
    field.min = Math.max(field.min, u16At(limits, at + LimitAt.Min))
    field.max = Math.min(field.max, u16At(limits, at + LimitAt.Max))
  }
}

function findSoundField(chassis: Chassis, id: number): Field | undefined {
  const index = SOUND_IDS.indexOf(id)
  const isPartsMute = id === SoundId.Mute && chassis.parts?.flags & PartsFlags.HasMuteKey
  if (index < 0 || !(chassis.sound || isPartsMute)) return undefined
  const field = byteField(id, FieldClass.Viewer, SOUND_MAXIMA[index], ExtrasAt.Sound + index)
  field.isSound = true
  return field
}

function findPartField(chassis: Chassis, id: number): Field | undefined {
  const parts = chassis.parts
  const index = PART_FIELD_IDS.indexOf(id)
  const mask = parts?.fields[index * PartFieldAt.End + PartFieldAt.Mask]
  if (!mask) return undefined
  let fieldClass = FieldClass.Geometry
  let place = index - parts.viewerEnd
  if (place < 0) {
    fieldClass = FieldClass.Viewer
    place = ExtrasAt.End + index
  } else if (index < parts.alignmentEnd) fieldClass = FieldClass.Alignment
  else if (index < parts.wiringEnd) fieldClass = FieldClass.Wiring
  const field = byteField(id, fieldClass, mask / lowestBit(mask), place)
  narrow(field, chassis.limits)
  return field
}

/**
 * The field with this id, with the range that both chip and chassis allow. Undefined if there is
 * none.
 */
export function findField(records: Records, id: number): Field | undefined {
  const chip = records.chassis.chip
  const index = chip.ids.indexOf(id)
  if (index < 0) return findPartField(records.chassis, id) ?? findSoundField(records.chassis, id)
  const width = chip.widths[index]
  const field = { id, width, fieldClass: chip.classes[index], min: 0, max: (1 << width) - 1 }
  narrow(field, chip.limits)
  narrow(field, records.chassis.limits)
  return field
}

export function allows(records: Records, field: Field, value: number): boolean {
  if (!(value >= field.min && value <= field.max)) return false
  const driver = records.driver
  return field.id !== driver.guardedField || !!((driver.guardedValues >> value) & 1)
}

export function readField(image: Buffer, id: number, width: number): number {
  const at = id >> 3
  if (width > 8) return Math.idiv((image[at] << 8) | image[at + 1], WORD_FACTOR)
  return (image[at] >> (id & 7)) & ((1 << width) - 1)
}

export function writeField(image: Buffer, id: number, width: number, value: number): void {
  const at = id >> 3
  if (width > 8) {
    image[at] = (value * WORD_FACTOR) >> 8
    image[at + 1] = value * WORD_FACTOR
  } else image[at] = (image[at] & ~(((1 << width) - 1) << (id & 7))) | (value << (id & 7))
}

/** Where a bank's next entry lies in a list of differences, or -1. */
export function nextInBank(list: Buffer, bank: number, from: number): number {
  let at = list.indexOf(bank, from)
  while (at % DifferenceAt.End > 0) at = list.indexOf(bank, at + 1)
  return at
}

/** Where a bank's entry for a field lies in a list of differences, or -1. */
export function findDifference(list: Buffer, bank: number, id: number): number {
  for (let at = list.indexOf(id); at >= 0; at = list.indexOf(id, at + 1)) {
    const start = at - DifferenceAt.Field
    if (!(start % DifferenceAt.End) && list[start + DifferenceAt.Bank] === bank) return start
  }
  return -1
}

/** Sets an entry. An existing one is changed in place; a new one makes a new, longer list. */
export function withDifference(list: Buffer, bank: number, id: number, value: number): Buffer {
  const entry = Buffer.from([bank, id, value, value >> 8])
  const at = findDifference(list, bank, id)
  if (at < 0) return list.concat(entry)
  list.set(entry, at)
  return list
}

export function withoutDifference(list: Buffer, bank: number, id: number): Buffer {
  const at = findDifference(list, bank, id)
  return at < 0 ? list : list.slice(0, at).concat(list.slice(at + DifferenceAt.End))
}

/**
 * The buffer that holds a field. For geometry, that is the normal format's at the bank's field
 * rate.
 */
function homeOf(records: Records, field: Field, bank: number): Buffer {
  if (field.record) return field.record === RecordType.Extras ? records.extras : records.partValues
  const isGeometry = field.fieldClass === FieldClass.Geometry
  return isGeometry ? records.geometry[bank & 1] : records.images[field.fieldClass]
}

/**
 * The position of a field's lowest bit in the buffer that `homeOf` gives. The parts' geometry for
 * 60 Hz is stored after that for 50 Hz.
 */
function positionOf(records: Records, field: Field, bank: number): number {
  if (!field.record) return field.id
  const parts = records.chassis.parts
  const isSecond = field.fieldClass === FieldClass.Geometry && bank & 1
  return 8 * (isSecond ? field.place + parts.menuPlaces.length - parts.wiringEnd : field.place)
}

/**
 * A copy of the common value of each of the parts' fields, in the normal format at the bank's rate.
 */
export function partValuesAt(records: Records, bank: number): Buffer {
  const parts = records.chassis.parts
  const stored = records.partValues
  const count = parts.menuPlaces.length
  const values = records.extras.slice(ExtrasAt.End, ExtrasAt.End + count)
  values.blitAt(parts.viewerEnd, stored, 0, count - parts.viewerEnd)
  if (bank & 1)
    values.blitAt(parts.wiringEnd, stored, count - parts.viewerEnd, count - parts.wiringEnd)
  return values
}

/** The value that all sources share. A bank is a picture format × 2, plus 1 at 60 Hz. */
export function valueOf(records: Records, field: Field, bank: number): number {
  const at = findDifference(records.differences, bank, field.id)
  if (at >= 0) return u16At(records.differences, at + DifferenceAt.Value)
  return readField(homeOf(records, field, bank), positionOf(records, field, bank), field.width)
}

export function changeValue(records: Records, field: Field, bank: number, value: number): void {
  if (field.fieldClass !== FieldClass.Geometry || bank < 2)
    writeField(homeOf(records, field, bank), positionOf(records, field, bank), field.width, value)
  else records.differences = withDifference(records.differences, bank, field.id, value)
}

/** A format other than normal exists only if it differs from normal in at least one field. */
export function hasFormat(records: Records, format: number): boolean {
  const list = records.differences
  for (let at = 0; format && at < list.length; at += DifferenceAt.End)
    if (list[at] >> 1 === format) return true
  return !format
}
