/** Judges records before they are used or stored: the firmware trusts no host. */
import {
  BANKS_A_SOURCE,
  DifferenceAt,
  ExtrasAt,
  LimitAt,
  PartFieldAt,
  SETTINGS_BANK,
} from "../generated/layouts"
import {
  FieldClass,
  FIRST_OWN_SOURCE,
  HIGHEST_MHZ,
  IMAGE_BYTES,
  LOWEST_MHZ,
  MAX_PROFILE_VALUES,
  NO_OPTION,
  POSITIVE_MODULATION,
  PROGRAMME_COUNT,
  RateOption,
  SOUND_MAXIMA,
  STEPS_PER_MHZ,
} from "../generated/numbers"
import { hasSource } from "../hardware/chassis"
import { u16At } from "../runtime/bytes"
import { allows, findField, hasFormat, valueOf } from "./fields"
import { mayBeOwn } from "./profiles"
import { Records } from "./records"

export function isTuning(word: number): boolean {
  const steps = word & ~POSITIVE_MODULATION
  return steps >= LOWEST_MHZ * STEPS_PER_MHZ && steps <= HIGHEST_MHZ * STEPS_PER_MHZ
}

/**
 * Whether an image has bits of its own class only. That keeps reserved bits at 0, and stored data
 * away from the drive and protection bits.
 */
function onlyHolds(records: Records, image: Buffer, owner: FieldClass): boolean {
  const masks = records.chassis.chip.masks
  const base = owner * IMAGE_BYTES
  for (let i = 0; i < IMAGE_BYTES; i++) if (image[i] & ~masks[base + i]) return false
  return true
}

function isValid(records: Records, id: number): boolean {
  const field = findField(records, id)
  if (!field || field.fieldClass > FieldClass.Wiring) return true
  if (
    field.fieldClass === FieldClass.Geometry &&
    !allows(records, field, valueOf(records, field, 1))
  )
    return false
  return allows(records, field, valueOf(records, field, 0))
}

/** Checks only the fields that have a limit, since any bit pattern is valid for the others. */
export function valuesAreValid(records: Records): boolean {
  const limits = records.chassis.chip.limits.concat(records.chassis.limits)
  for (let at = 0; at < limits.length; at += LimitAt.End)
    if (!isValid(records, limits[at])) return false
  return isValid(records, records.driver.guardedField ?? NO_OPTION)
}

/**
 * `own` is true for the profiles, which may have any bank of any source. The common list may have
 * only geometry, and only for formats other than normal.
 */
function differencesAreValid(records: Records, list: Buffer, own: boolean): boolean {
  for (let at = 0; at < list.length; at += DifferenceAt.End) {
    const stored = list[at + DifferenceAt.Bank]
    const bank = own ? stored % BANKS_A_SOURCE : stored
    const field = findField(records, list[at + DifferenceAt.Field])
    if (!field || !allows(records, field, u16At(list, at + DifferenceAt.Value))) return false
    const isGeometry = field.fieldClass === FieldClass.Geometry
    if (isGeometry ? bank >= SETTINGS_BANK : bank !== SETTINGS_BANK) return false
    if (!own && (!isGeometry || bank < 2)) return false
    if (
      own &&
      !(mayBeOwn(records, field) && hasSource(records.chassis, Math.idiv(stored, BANKS_A_SOURCE)))
    )
      return false
  }
  return !(list.length % DifferenceAt.End)
}

function extrasAreValid(records: Records): boolean {
  const chassis = records.chassis
  const extras = records.extras
  if (!chassis.sound && !chassis.ownSources.length && !chassis.parts) return !extras.length
  for (let i = 0; i < SOUND_MAXIMA.length; i++)
    if (extras[ExtrasAt.Sound + i] > SOUND_MAXIMA[i]) return false
  const own = extras[ExtrasAt.OwnSource]
  if (own && (own < FIRST_OWN_SOURCE || !hasSource(chassis, own))) return false
  return extras.length === ExtrasAt.End + (chassis.parts?.viewerEnd ?? 0)
}

/** A value needs no check, since only the bits of its mask are ever sent. */
function partFieldsAreValid(records: Records): boolean {
  const parts = records.chassis.parts
  if (!parts) return !records.partValues.length
  for (let at = 0; at < parts.fields.length; at += PartFieldAt.End)
    if (parts.fields[at + PartFieldAt.Register] >= parts.subaddresses.length) return false
  // Geometry has a second value, for 60 Hz.
  const count = parts.menuPlaces.length
  return records.partValues.length === count - parts.viewerEnd + count - parts.wiringEnd
}

function programmesAreValid(records: Records): boolean {
  const list = records.programmes
  for (let at = 0; at < list.length; at += 2) {
    if (!list[at] && !list[at + 1]) continue
    if (!isTuning(u16At(list, at))) return false
  }
  if (records.programme >= PROGRAMME_COUNT && records.programme !== NO_OPTION) return false
  return !records.tuning || isTuning(records.tuning)
}

export function checkRecords(records: Records): boolean {
  for (const owner of [FieldClass.Viewer, FieldClass.Alignment, FieldClass.Wiring])
    if (!onlyHolds(records, records.images[owner], owner)) return false
  for (const image of records.geometry)
    if (!onlyHolds(records, image, FieldClass.Geometry)) return false
  if (records.fieldRate > RateOption.Is60 || !hasFormat(records, records.format)) return false
  if (!extrasAreValid(records) || !partFieldsAreValid(records)) return false
  if (!valuesAreValid(records)) return false
  if (!differencesAreValid(records, records.differences, false)) return false
  if (records.profiles.length > MAX_PROFILE_VALUES * DifferenceAt.End) return false
  if (!differencesAreValid(records, records.profiles, true)) return false
  return programmesAreValid(records)
}
