/** Reads and changes one setting: the common value, or the one that a source has of its own. */
import { registers } from "../drivers/shadow"
import { VGA_SOURCE } from "../generated/chips"
import { RecordType } from "../generated/layouts"
import { COMMON_VALUE, FieldClass, Result } from "../generated/numbers"
import { hasSource } from "../hardware/chassis"
import { isLasting, kept } from "../journal/settings"
import {
  allows,
  changeValue,
  Field,
  hasFormat,
  readField,
  valueOf,
  withoutDifference,
} from "../storage/fields"
import {
  isAlwaysOwn,
  mayBeOwn,
  ownInForce,
  profileInForce,
  setOwn,
  valueInForce,
  vgaMustKeep,
} from "../storage/profiles"
import { live, liveRecordsFit, noteChange } from "../storage/store"
import { startAidTimer } from "./aids"
import { applySettings, bank } from "./picture"
import { applySound } from "./sound"

function isFixed(field: Field): boolean {
  return field.id === live().driver.fixed?.[0]
}

/** Bits that the firmware itself drives read as they are on the bus. */
export function getField(field: Field): number {
  if ((field.fieldClass >= FieldClass.Service && !field.record) || isFixed(field))
    return readField(registers, field.id, field.width)
  return valueInForce(live(), field, bank())
}

export function isOwn(field: Field): boolean {
  return ownInForce(live(), field, bank()) !== undefined
}

export function commonValue(field: Field): number {
  return valueOf(live(), field, bank())
}

function apply(field: Field): Result {
  if (field.isSound) applySound()
  else applySettings()
  return Result.Ok
}

/**
 * If a new entry has made the records too long to save, restores the two lists given and returns
 * true.
 */
function undoIfFull(differences: Buffer, profiles: Buffer): boolean {
  const records = live()
  const hasGrown =
    records.differences.length > differences.length || records.profiles.length > profiles.length
  if (!hasGrown || liveRecordsFit()) return false
  records.differences = differences
  records.profiles = profiles
  return true
}

/** Gives the source in force a value of its own, or with `COMMON_VALUE` takes that away. */
export function setHere(field: Field, value: number, byViewer?: boolean): Result {
  const records = live()
  const source = profileInForce(records)
  if (field.fieldClass > FieldClass.Service || isFixed(field)) return Result.ReadOnly
  if (!mayBeOwn(records, field) || !hasSource(records.chassis, source)) return Result.Absent
  if (value !== COMMON_VALUE && !allows(records, field, value)) return Result.OutOfRange
  const current = bank()
  const profiles = records.profiles
  if (!setOwn(records, source, field, current, value) || undoIfFull(records.differences, profiles))
    return Result.Full
  noteChange(RecordType.Profiles)
  apply(field)
  // As with the common value, a technician's change needs a save.
  if (byViewer || isLasting(field)) setOwn(kept, source, field, current, value)
  return Result.Ok
}

/** Removes the current format's own value for a field, so that the normal format's applies. */
function followNormalFormat(field: Field): Result {
  const records = live()
  const before = records.differences
  records.differences = withoutDifference(before, bank(), field.id)
  // A format that changed nothing would no longer exist.
  if (records.differences === before || !hasFormat(records, records.format)) {
    records.differences = before
    return Result.OutOfRange
  }
  noteChange(RecordType.Alignment)
  return apply(field)
}

/** Changes the value in force: the source's own if it has one, and otherwise the common one. */
export function setField(field: Field, value: number): Result {
  if (field.fieldClass > FieldClass.Service || isFixed(field)) return Result.ReadOnly
  if (value === COMMON_VALUE) return followNormalFormat(field)
  if (!isOwn(field) && !isAlwaysOwn(live(), field)) return setCommon(field, value)
  return value === getField(field) ? Result.Ok : setHere(field, value)
}

/** Changes the value that the sources share, even where the one in force overrides it. */
export function setCommon(field: Field, value: number): Result {
  const records = live()
  const owner = field.fieldClass
  if (!allows(records, field, value)) return Result.OutOfRange
  const current = bank()
  const before = valueOf(records, field, current)
  if (before === value) return Result.Ok
  const differences = records.differences
  const profiles = records.profiles
  if (vgaMustKeep(records, field, current)) {
    if (!setOwn(records, VGA_SOURCE, field, current, before) || undoIfFull(differences, profiles))
      return Result.Full
    noteChange(RecordType.Profiles)
  }
  changeValue(records, field, current, value)
  if (records.differences !== differences && undoIfFull(differences, profiles)) return Result.Full
  if (field.record) noteChange(field.record)
  else if (owner === FieldClass.Service) startAidTimer()
  else noteChange(owner === FieldClass.Viewer ? RecordType.Viewer : RecordType.Alignment)
  // A viewer's field that the EEPROM does not keep needs a save, so flag it like the alignment.
  if (owner === FieldClass.Viewer && !isLasting(field)) noteChange(RecordType.Alignment)
  return apply(field)
}
