/** Profiles: the values that a source has of its own, in place of the common ones. */
import { VGA_SOURCE } from "../generated/chips"
import { BANKS_A_SOURCE, DifferenceAt, SETTINGS_BANK } from "../generated/layouts"
import { COMMON_VALUE, FieldClass, MAX_PROFILE_VALUES } from "../generated/numbers"
import { inputOf } from "../hardware/equipment"
import { u16At } from "../runtime/bytes"
import {
  Field,
  findDifference,
  nextInBank,
  valueOf,
  withDifference,
  withoutDifference,
} from "./fields"
import { Records } from "./records"
import { sourceInForce } from "./sources"

function isMultiSync(records: Records): boolean {
  const place = records.chassis.chip.multiSync
  return !!(records.images[FieldClass.Viewer][place >> 8] & place & 0xff)
}

/**
 * The source whose profile applies. In multi-sync mode that is VGA, whichever input is selected.
 */
export function profileInForce(records: Records): number {
  const source = sourceInForce(records)
  return isMultiSync(records) && inputOf(records.chassis, source) !== VGA_SOURCE
    ? VGA_SOURCE
    : source
}

export function mayBeOwn(records: Records, field: Field): boolean {
  if (field.fieldClass > FieldClass.Geometry || field.isSound) return false
  return records.chassis.chip.chosen.indexOf(field.id) < 0
}

function bankOf(source: number, field: Field, bank: number): number {
  return source * BANKS_A_SOURCE + (field.fieldClass === FieldClass.Geometry ? bank : SETTINGS_BANK)
}

/**
 * A source's normal geometry serves in another format too, unless that format changes the field.
 */
function ownValue(
  records: Records,
  source: number,
  field: Field,
  bank: number,
): number | undefined {
  const list = records.profiles
  let at = findDifference(list, bankOf(source, field, bank), field.id)
  if (at < 0 && findDifference(records.differences, bank, field.id) < 0)
    at = findDifference(list, bankOf(source, field, bank & 1), field.id)
  return at < 0 ? undefined : u16At(list, at + DifferenceAt.Value)
}

/** The own value of the source in force. Undefined if it uses the common value. */
export function ownInForce(records: Records, field: Field, bank: number): number | undefined {
  return records.profiles.length
    ? ownValue(records, profileInForce(records), field, bank)
    : undefined
}

/** A VGA raster shares nothing with a television's, so what is set for it is always its own. */
export function isAlwaysOwn(records: Records, field: Field): boolean {
  return field.fieldClass === FieldClass.Geometry && isMultiSync(records)
}

/** `COMMON_VALUE` takes the source's own value away. False if the profiles are full. */
export function setOwn(
  records: { profiles: Buffer },
  source: number,
  field: Field,
  bank: number,
  value: number,
): boolean {
  const place = bankOf(source, field, bank)
  const list =
    value === COMMON_VALUE
      ? withoutDifference(records.profiles, place, field.id)
      : withDifference(records.profiles, place, field.id, value)
  if (list.length > MAX_PROFILE_VALUES * DifferenceAt.End) return false
  records.profiles = list
  return true
}

/**
 * Whether VGA must be given the present common value as its own before that value changes. A VGA
 * picture that has been aligned must not move with the television's geometry.
 */
export function vgaMustKeep(records: Records, field: Field, bank: number): boolean {
  const list = records.profiles
  if (!records.chassis.chip.multiSync || field.fieldClass !== FieldClass.Geometry) return false
  const aligned = VGA_SOURCE * BANKS_A_SOURCE + (bank & 1)
  return (
    nextInBank(list, aligned, 0) >= 0 && ownValue(records, VGA_SOURCE, field, bank) === undefined
  )
}

export function valueInForce(records: Records, field: Field, bank: number): number {
  return ownInForce(records, field, bank) ?? valueOf(records, field, bank)
}
