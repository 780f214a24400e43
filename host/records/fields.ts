/** The one list of a chassis's fields: the deflection chip's, the sound settings, and the parts'. */
import { CHIPS, fieldId } from "../../definitions/registers/catalogue.ts"
import { span } from "../../definitions/registers/field.ts"
import type { Field, FieldClass, Values } from "../../definitions/registers/field.ts"
import { fieldsCalled } from "../../definitions/registers/names.ts"
import { SOUND_FIELDS } from "../../definitions/registers/sound.ts"
import { either } from "../wording.ts"
import type { Configuration } from "./configuration.ts"
import { largestIn, MAX_PART_FIELDS, PART_CLASSES, shiftOf, valueIn } from "./parts.ts"
import type { Part, PartField } from "./parts.ts"

export { bareName, fieldsCalled, whyAbsent } from "../../definitions/registers/names.ts"

/** All that decides which fields a chassis has. */
export type Fitted = Pick<Configuration, "chip" | "sound" | "parts">

const BUILT_IN = [...CHIPS.flatMap(chip => chip.fields), ...SOUND_FIELDS]

/**
 * The ids of the parts' fields, in the order of `storedPartFields`: the lowest that no chip uses.
 * Stored limits and profiles hold them, so a test keeps this list from changing.
 */
export const PART_FIELD_IDS = span(0, 0xfe)
  .filter(id => !BUILT_IN.some(field => fieldId(field) === id))
  .slice(0, MAX_PART_FIELDS)

/** Every part's fields in the order in which records hold them, which is by class. */
export function storedPartFields(parts: readonly Part[]): { part: Part; field: PartField }[] {
  const all = parts.flatMap(part => part.fields.map(field => ({ part, field })))
  return PART_CLASSES.flatMap(fieldClass => all.filter(({ field }) => field.class === fieldClass))
}

function asField(part: Part, field: PartField, id: number): Field {
  const namesake = BUILT_IN.find(({ name }) => name === field.name)
  const words = field.name[0].toUpperCase() + field.name.slice(1).replaceAll("-", " ")
  const max = largestIn(field.mask)
  return {
    name: `${part.name}.${field.name}`,
    id,
    label: (namesake?.label.split(";")[0] ?? words) + (field.confirmed ? "" : "; unconfirmed"),
    class: field.class,
    group: namesake?.group ?? "parts",
    subaddress: field.register,
    shift: shiftOf(field.mask),
    width: Math.log2(max + 1),
    factor: 1,
    min: 0,
    max,
    default: valueIn(field, part.registers[field.register]),
    ...(Object.keys(field.values).length && { values: field.values }),
  }
}

/** Each is called `PART.FIELD`. */
export function partFields(parts: readonly Part[]): Field[] {
  const stored = storedPartFields(parts).map(({ field }) => field)
  return parts.flatMap(part =>
    part.fields.map(field => asField(part, field, PART_FIELD_IDS[stored.indexOf(field)])),
  )
}

/** With no sound chip, parts that have `mute` values still give the viewer a mute key. */
export function soundFields({ sound, parts }: Omit<Fitted, "chip">): Field[] {
  if (sound) return [...SOUND_FIELDS]
  const canMute = parts.some(part => Object.keys(part.mute).length)
  const hasOwn = parts.some(part => part.fields.some(field => field.name === "mute"))
  return SOUND_FIELDS.filter(field => field.name === "mute" && canMute && !hasOwn)
}

/** Those of the given classes, or else all. */
export function chassisFields(c: Fitted, ...classes: FieldClass[]): Field[] {
  const all = [...c.chip.fields, ...soundFields(c), ...partFields(c.parts)]
  return classes.length ? all.filter(field => classes.includes(field.class)) : all
}

export function defaultValues(c: Fitted, ...classes: FieldClass[]): Values {
  return Object.fromEntries(chassisFields(c, ...classes).map(field => [field.name, field.default]))
}

/** Gives each field that has no value yet its default. Call after adding a sound chip or a part. */
export function addDefaults(c: Configuration): void {
  c.wiring = { ...defaultValues(c, "wiring"), ...c.wiring }
  c.settings = { ...defaultValues(c, "viewer", "alignment"), ...c.settings }
  for (const rate of [50, 60] as const)
    c.geometry[rate] = { ...defaultValues(c, "geometry"), ...c.geometry[rate] }
}

/** The field that a full or bare name means. Undefined if there is none, or several. */
export function fieldCalled(c: Fitted, name: string): Field | undefined {
  const found = fieldsCalled(chassisFields(c), name)
  return found.length === 1 ? found[0] : undefined
}

/** "the TDA9332H takes 0 to 63" */
export function describeRange({ chip }: Pick<Fitted, "chip">, field: Field): string {
  const who = chip.fields.includes(field) ? `the ${chip.part}` : "it"
  const names = Object.keys(field.values ?? {})
  return `${who} takes ${field.min} to ${field.max}${names.length ? `, or ${either(names)}` : ""}`
}

/** What lacks a setting that cannot be found: "the TDA9332H", or with parts "this chassis". */
export function describeOwner({ chip, parts }: Fitted): string {
  return parts.length ? "this chassis" : `the ${chip.part}`
}
