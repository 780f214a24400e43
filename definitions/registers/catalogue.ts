/** The eight chips, and how to find, pack and describe their fields. */
import type { Chip, Field, FieldClass, StatusField, Values } from "./field.ts"
import { TDA83XX } from "./tda83xx.ts"
import { TDA915X } from "./tda915x.ts"
import { TDA933X } from "./tda933x.ts"

export const CHIPS: readonly Chip[] = [...TDA933X, ...TDA83XX, ...TDA915X]

/** Bytes in a register image: one for each subaddress of the largest chip. */
export const IMAGE_BYTES = 32

const same = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase()

/** By name or part number, in any letter case. */
export function findChip(name: string): Chip | undefined {
  return CHIPS.find(chip => same(chip.name, name) || same(chip.part, name))
}

export function chipByCode(code: number): Chip | undefined {
  return CHIPS.find(chip => chip.code === code)
}

/** In any letter case. */
export function findField(chip: Chip, name: string): Field | undefined {
  return chip.fields.find(field => same(field.name, name))
}

/** One bit of a wider field by the sheet's mnemonic, such as `CM2`. */
export function findBit(chip: Chip, name: string): { field: Field; bit: number } | undefined {
  const bit = Number(name.slice(-1))
  const field = chip.fields.find(f => f.bitStem && same(`${f.bitStem}${bit}`, name))
  return field && bit < field.width ? { field, bit } : undefined
}

export function fieldsOf(chip: Chip, ...classes: FieldClass[]): Field[] {
  return chip.fields.filter(field => classes.includes(field.class))
}

/** Whether it is a stored setting that a person can change. */
export function isAdjustable(field: Field): boolean {
  return ["viewer", "alignment", "geometry"].includes(field.class)
}

/** Whether a source's profile may hold it: not if a choice or the tuning sets it. */
export function isPerSource(chip: Chip, field: Field): boolean {
  const options = Object.values(chip.presets).flatMap(choice => Object.values(choice))
  const chosen = field.name === "MOD" || options.some(bits => field.name in bits)
  return !chosen && !field.common && isAdjustable(field)
}

export function defaultsOf(chip: Chip, ...classes: FieldClass[]): Values {
  return Object.fromEntries(fieldsOf(chip, ...classes).map(field => [field.name, field.default]))
}

/** Names a field in records and on the service link. A chip's is its place, so it never changes. */
export function fieldId(field: Field): number {
  return field.id ?? field.subaddress * 8 + field.shift
}

export function fieldById(chip: Chip, id: number): Field | undefined {
  return chip.fields.find(field => fieldId(field) === id)
}

/** A field's value in a register image. */
export function readField(image: ArrayLike<number>, field: Field): number {
  const at = field.subaddress
  const raw = field.width > 8 ? (image[at] << 8) | image[at + 1] : image[at]
  return Math.round(((raw >> field.shift) & (2 ** field.width - 1)) / field.factor)
}

export function writeField(image: Uint8Array, field: Field, value: number): void {
  const at = field.subaddress
  const raw = value * field.factor
  if (field.width > 8) image.set([raw >> 8, raw & 0xff], at)
  else image[at] = (image[at] & ~((2 ** field.width - 1) << field.shift)) | (raw << field.shift)
}

export function readStatusField(bytes: ArrayLike<number>, field: StatusField): number {
  return (bytes[field.byte] >> field.shift) & (2 ** field.width - 1)
}

/** Every status field by name. */
export function decodeStatusBytes(chip: Chip, bytes: ArrayLike<number>): Values {
  return Object.fromEntries(chip.status.map(field => [field.name, readStatusField(bytes, field)]))
}

/** The value that a word stands for, in any letter case. */
export function valueNamed(field: Field, word: string): number | undefined {
  const meanings = field.meanings?.map((meaning, value) => [meaning, value] as const)
  return (meanings ?? Object.entries(field.values ?? {})).find(([name]) => same(name, word))?.[1]
}

/** "104.8 %" or "de-interlace"; empty where the sheet gives the effect only as a curve. */
export function describeValue(field: Field, value: number): string {
  const named = Object.keys(field.values ?? {}).find(name => field.values![name] === value)
  if (!field.scale) return named ?? field.meanings?.[value] ?? ""
  const physical = field.scale.at(value)
  return `${Number(physical.toFixed(Math.abs(physical) < 10 ? 2 : 1))} ${field.scale.unit}`
}
