/** Reads and changes single fields of the records, and knows each field's valid values. */
import { WORD_FACTOR } from "../generated/chips"
import { DifferenceAt, ExtrasAt, LimitAt } from "../generated/layouts"
import { FieldClass, SOUND_IDS, SOUND_MAXIMA } from "../generated/numbers"
import { u16At } from "../runtime/bytes"
import { Records } from "./records"

export interface Field {
  id: number
  width: number
  fieldClass: FieldClass
  min: number
  max: number
  /** A sound setting is in no register: this is its place in the extras. */
  place?: number
}

function narrow(field: Field, limits: Buffer): void {
  for (let at = limits.indexOf(field.id); at >= 0; at = limits.indexOf(field.id, at + 1)) {
    if (at % LimitAt.End) continue
    field.min = Math.max(field.min, u16At(limits, at + LimitAt.Min))
    field.max = Math.min(field.max, u16At(limits, at + LimitAt.Max))
  }
}

function findSoundField(id: number): Field | undefined {
  const index = SOUND_IDS.indexOf(id)
  if (index < 0) return undefined
  const max = SOUND_MAXIMA[index]
  return { id, width: 8, fieldClass: FieldClass.Viewer, min: 0, max, place: ExtrasAt.Sound + index }
}

/** With the range that both chip and chassis allow. Undefined if there is no such field. */
export function findField(records: Records, id: number): Field | undefined {
  const chip = records.chassis.chip
  const index = chip.ids.indexOf(id)
  if (index < 0) return records.chassis.sound && findSoundField(id)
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

/** Where a bank's entry for a field lies in a list of differences, or -1. */
export function findDifference(list: Buffer, bank: number, id: number): number {
  for (let at = list.indexOf(id); at >= 0; at = list.indexOf(id, at + 1)) {
    const start = at - DifferenceAt.Field
    if (!(start % DifferenceAt.End) && list[start + DifferenceAt.Bank] === bank) return start
  }
  return -1
}

/** The same list if it had the entry, and else a longer one. */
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

/** The image that holds a field: for geometry, that of the normal format at the bank's rate. */
export function homeOf(records: Records, field: Field, bank: number): Buffer | undefined {
  const isGeometry = field.fieldClass === FieldClass.Geometry
  return isGeometry ? records.geometry[bank & 1] : records.images[field.fieldClass]
}

/** The common value. A bank is a picture format × 2, plus 1 at 60 Hz. */
export function valueOf(records: Records, field: Field, bank: number): number {
  if (field.place) return records.extras[field.place]
  const at = findDifference(records.differences, bank, field.id)
  if (at >= 0) return u16At(records.differences, at + DifferenceAt.Value)
  return readField(homeOf(records, field, bank), field.id, field.width)
}

export function changeValue(records: Records, field: Field, bank: number, value: number): void {
  if (field.place) records.extras[field.place] = value
  else if (field.fieldClass !== FieldClass.Geometry || bank < 2)
    writeField(homeOf(records, field, bank), field.id, field.width, value)
  else records.differences = withDifference(records.differences, bank, field.id, value)
}

/** A format other than normal exists where it changes something. */
export function hasFormat(records: Records, format: number): boolean {
  const list = records.differences
  for (let at = 0; format && at < list.length; at += DifferenceAt.End)
    if (list[at] >> 1 === format) return true
  return !format
}
