/** Field values by name, to and from register images and lists of differences. */
import { DIFFERENCE } from "../../definitions/layouts/flash.ts"
import * as catalogue from "../../definitions/registers/catalogue.ts"
import { FIELD_RATES, FORMATS } from "../../definitions/registers/field.ts"
import type {
  Chip,
  Field,
  FieldClass,
  FieldRate,
  Format,
  Values,
} from "../../definitions/registers/field.ts"
import { StoredDataError } from "./bundle.ts"
import { chassisFields, describeOwner, type Fitted } from "./fields.ts"

export function imageOf(chip: Chip, fieldClass: FieldClass, values: Values): Uint8Array {
  const image = new Uint8Array(catalogue.IMAGE_BYTES)
  for (const field of catalogue.fieldsOf(chip, fieldClass))
    catalogue.writeField(image, field, values[field.name])
  return image
}

export function valuesOf(chip: Chip, fieldClass: FieldClass, image: Uint8Array): Values {
  const fields = catalogue.fieldsOf(chip, fieldClass)
  return Object.fromEntries(fields.map(field => [field.name, catalogue.readField(image, field)]))
}

export function fieldAt(c: Fitted, id: number): Field {
  const field = chassisFields(c).find(known => catalogue.fieldId(known) === id)
  if (!field) throw new StoredDataError("damaged", `${describeOwner(c)} has no field ${id}`)
  return field
}

/** The fields that `byName` names, in the list's order, so that equal data gives equal bytes. */
export function named(c: Fitted, byName: object): Field[] {
  if (Object.keys(byName).length === 0) return []
  return chassisFields(c).filter(field => field.name in byName)
}

export type Banks = Partial<Record<Format, Record<FieldRate, Values>>>

export function encodeBank(c: Fitted, bank: number, values: Values): Buffer {
  return DIFFERENCE.writeList(
    named(c, values).map(field => ({
      bank,
      field: catalogue.fieldId(field),
      value: values[field.name],
    })),
  )
}

/** Each format at each field rate, numbered from `firstBank`. */
export function encodeBanks(c: Fitted, banks: Banks, firstBank = 0): Buffer {
  const all = FORMATS.flatMap(format => FIELD_RATES.map(rate => banks[format]?.[rate] ?? {}))
  return Buffer.concat(all.map((values, i) => encodeBank(c, firstBank + i, values)))
}

/** The values of a bank by its number. Its format is added if `banks` lacks it. */
export function bankIn(banks: Banks, bank: number): Values {
  return (banks[FORMATS[bank >> 1]] ??= { 50: {}, 60: {} })[FIELD_RATES[bank & 1]]
}
