/** Writes the control that a recording moved into a chassis file, as a field of a part. */
import { CHIPS } from "../../../definitions/registers/catalogue.ts"
import { FIELD_RATES } from "../../../definitions/registers/field.ts"
import { SOUND_FIELDS } from "../../../definitions/registers/sound.ts"
import { membersAt, replaceMember, setMember } from "../../chassis/edit.ts"
import { formatPartField } from "../../chassis/format-parts.ts"
import { byte } from "../../chassis/json-lines.ts"
import { whoHas } from "../../chassis/read-address.ts"
import { FailedError } from "../../errors.ts"
import type { Configuration } from "../../records/configuration.ts"
import { chassisFields, fieldCalled } from "../../records/fields.ts"
import { bitsOf, largestIn, PART_CLASSES, valueIn } from "../../records/parts.ts"
import type { Part, PartField } from "../../records/parts.ts"
import { hex, parseInteger } from "../../wording.ts"
import { PLACEHOLDER_NAME } from "../import/part-fields.ts"
import { registersOf, usedBitsOf } from "../shadow.ts"
import { describePlace, type Movement } from "./movement.ts"

export interface Naming {
  /** The chassis file. */
  text: string
  findings: string[]
}

/** That of the deflection chips' or the sound chip's field of this name. */
function usualClass(name: string): PartField["class"] {
  const all = [...CHIPS.flatMap(chip => chip.fields), ...SOUND_FIELDS]
  const namesake = all.find(field => field.name === name)
  return PART_CLASSES.find(known => known === namesake?.class) ?? "alignment"
}

function confirmOwn(text: string, c: Configuration, name: string, movement: Movement): Naming {
  const { register, mask } = movement
  const fields = c.chip.fields.filter(
    field => registersOf(field).includes(register) && usedBitsOf(field) & mask,
  )
  const names = fields.map(field => field.name).join(" and ") || `register ${hex(register)}`
  const finding = `That control is the ${c.chip.part}'s own ${names}, which needs no field.`
  if (names.toLowerCase() !== name) throw new FailedError(finding)
  return { text, findings: [finding] }
}

/** The objects of a chassis file that give settings their values. */
function sectionsOf(c: Configuration): string[][] {
  const rates = (...path: string[]): string[][] => FIELD_RATES.map(rate => [...path, `${rate}`])
  const sections = [
    ["settings"],
    ...rates("geometry"),
    ...Object.keys(c.formats).flatMap(format => rates("formats", format)),
  ]
  const profiles = Object.keys(c.profiles).flatMap(source =>
    sections.map(path => ["profiles", source, ...path]),
  )
  return [["wiring"], ...sections, ...profiles]
}

/** Gives `field` the place of `old` wherever the file has a value for it, keeping the same bits. */
function carryValues(
  original: string,
  c: Configuration,
  part: Part,
  old: PartField,
  field: PartField,
): string {
  let text = original
  for (const section of sectionsOf(c)) {
    for (const [key, word] of membersAt(text, section)) {
      if (fieldCalled(c, key)?.name !== `${part.name}.${old.name}`) continue
      const value = parseInteger(word) ?? old.values[word.toLowerCase()] ?? Number(word === "true")
      const held = part.registers[field.register]
      const bits = old.register === field.register ? (held & ~old.mask) | bitsOf(old, value) : held
      const name = `${part.name}.${field.name}`
      text = replaceMember(text, [...section, key], name, `${valueIn(field, bits)}`)
    }
  }
  return text
}

/** The field that the new one replaces: an earlier one of its name, or an import's placeholder. */
function replacedBy(part: Part, field: PartField, movement: Movement): PartField | undefined {
  const overlapped = part.fields.filter(
    ({ register, mask }) => register === field.register && mask & field.mask,
  )
  const old =
    part.fields.find(({ name }) => name === field.name) ??
    overlapped.find(({ name, mask }) => PLACEHOLDER_NAME.test(name) && !(mask & ~field.mask))
  const other = overlapped.find(known => known !== old)
  if (!other) return old
  throw new FailedError(
    `The control moved mask ${hex(field.mask)} in ${describePlace(movement)}, where the chassis file` +
      ` has ${part.name}.${other.name}. If that is wrong, remove it with "${other.name}": null.`,
  )
}

function describeField(c: Configuration, part: Part, field: PartField, moved: Movement): string[] {
  const { name, mask, inverted } = field
  const setting = `${part.name}.${name}`
  const [lowest, highest] = [moved.lowest, moved.highest].map(end => valueIn(field, end))
  const isTaken = chassisFields(c).some(known => known.name === name)
  const darkens = ["brightness", "contrast"].includes(name) && c.chip.family === "tda915x"
  const findings = [
    `${setting} is mask ${hex(mask)} in ${describePlace(moved)}${inverted ? ", inverted" : ""}.`,
    (lowest > 0 || highest < largestIn(mask)) &&
      `The old controller went only from ${lowest} to ${highest} of its ${largestIn(mask)}; "limits" can keep it so.`,
    isTaken &&
      `This chassis has a ${name} already, so call the new one ${setting}; the menus list it apart.`,
    darkens &&
      !(name in part.blank) &&
      `The ${c.chip.part} cannot blank the picture. To have this part do it, give it "blank": { "${name}": 0 }.`,
  ]
  return findings.filter(finding => typeof finding === "string")
}

/** `text` is the file that `c` was read from. @throws FailedError if no part can have the field. */
export function nameField(
  original: string,
  c: Configuration,
  name: string,
  movement: Movement,
): Naming {
  const { address, register, mask, inverted, initial } = movement
  if (address === c.chip.address) return confirmOwn(original, c, name, movement)
  const known = c.parts.find(part => part.address === address)
  if (!known) {
    const why = whoHas(c, address) ?? "`capture import` makes one from a recording of the start"
    throw new FailedError(`The control moved ${describePlace(movement)}, which is no part: ${why}.`)
  }
  const part = { ...known, registers: { [register]: initial, ...known.registers } }
  const field = {
    name,
    register,
    mask,
    class: usualClass(name),
    inverted,
    values: {},
    confirmed: true,
  }
  const old = replacedBy(part, field, movement)
  // The class decides which section of the file has the values.
  if (old && (old.class !== "alignment" || field.class === "geometry")) field.class = old.class

  const path = ["parts", part.name]
  let text = old ? carryValues(original, c, part, old, field) : original
  if (!(register in known.registers))
    text = setMember(text, [...path, "registers", hex(register)], byte(initial))
  const fields = [...path, "fields"]
  const isInFile = membersAt(text, fields).some(([key]) => key.toLowerCase() === old?.name)
  const line = formatPartField(field, old)
  text = isInFile
    ? replaceMember(text, [...fields, old!.name], name, line)
    : setMember(text, [...fields, name], line)
  return { text, findings: describeField(c, part, field, movement) }
}
