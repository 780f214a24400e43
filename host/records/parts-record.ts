/**
 * Compiles the parts into their record, and takes that apart again. The firmware gets rows of
 * masks and bits; the names of values, which it has no use for, go into a note.
 */
import { deflateRawSync, inflateRawSync } from "node:zlib"
import * as layouts from "../../definitions/layouts/parts.ts"
import { OVERRIDE, PART, PART_FIELD, PARTS, STATUS_FLAG } from "../../definitions/layouts/parts.ts"
import type { Values } from "../../definitions/registers/field.ts"
import { STANDARD_NAMES } from "../../definitions/registers/standard-names.ts"
import type { Configuration } from "./configuration.ts"
import { soundFields, storedPartFields } from "./fields.ts"
import { bitsOf, byPlace, largestIn, OVERRIDES, PART_CLASSES, PART_FLAGS } from "./parts.ts"
import { plainPart, runsOf, subaddressesOf, valueIn } from "./parts.ts"
import type { Part, PartField, PartFlag } from "./parts.ts"

/** The names whose values are true, for a member made with `bits`. */
function raised<Name extends string>(flags: Record<Name, unknown>): Name[] {
  return (Object.keys(flags) as Name[]).filter(name => flags[name])
}

const isEmpty = (values: Values): boolean => Object.keys(values).length === 0

/** Records number the registers of all the parts in one series. */
function registerNumber(parts: Part[], part: Part, subaddress?: number): number {
  const before = parts.slice(0, parts.indexOf(part)).flatMap(subaddressesOf).length
  return before + (subaddress === undefined ? 0 : subaddressesOf(part).indexOf(subaddress))
}

function encodeFlag(flag?: PartFlag): Uint8Array | undefined {
  return flag && STATUS_FLAG.write({ ...flag, inverted: Number(flag.inverted) })
}

function encodePart(parts: Part[], part: Part): Buffer {
  const firstRegister = registerNumber(parts, part)
  const transfers = runsOf(part).length
  return PART.write({
    address: part.address,
    flags: raised({
      "auto-increment": part.autoIncrement,
      "no-subaddress": !part.subaddress,
      "at-start": part.when === "start",
      "has-overrides": OVERRIDES.some(when => !isEmpty(part[when])),
      "tells-rate": part === parts.find(other => other.status?.sixty),
      "tells-signal": part === parts.find(other => other.status?.signal),
    }),
    firstRegister,
    endRegister: firstRegister + subaddressesOf(part).length,
    refreshMs: part.refreshMs,
    stepMs: transfers && Math.floor(part.refreshMs / transfers),
    statusBytes: part.status?.bytes,
    ...Object.fromEntries(PART_FLAGS.map(name => [name, encodeFlag(part.status?.[name])])),
  })
}

/** A standard name's place goes to the first field that has the name, if no other chip has it. */
function menuPlaces(c: Configuration, fields: PartField[]): number[] {
  const taken = new Set([...c.chip.fields, ...soundFields(c)].map(field => field.name))
  return fields.map(({ name, mask, class: fieldClass }) => {
    if (fieldClass === "wiring") return layouts.IN_NO_MENU
    // The mute key turns a single bit over.
    const fits = STANDARD_NAMES.includes(name) && (name !== "mute" || largestIn(mask) === 1)
    if (!fits || taken.has(name))
      return fieldClass === "viewer" ? layouts.MORE_FOR_VIEWERS : layouts.MORE_FOR_SERVICE
    taken.add(name)
    return STANDARD_NAMES.indexOf(name)
  })
}

export function encodeParts(c: Configuration): Uint8Array {
  const { parts } = c
  if (!parts.length) return new Uint8Array()
  const stored = storedPartFields(parts)
  const fields = stored.map(({ field }) => field)
  const rows = stored.map(({ part, field }) => ({
    register: registerNumber(parts, part, field.register),
    mask: field.mask,
    flags: raised({ inverted: field.inverted, unconfirmed: !field.confirmed }),
  }))
  const overrides = OVERRIDES.flatMap(when =>
    stored.flatMap(({ part, field }, i) => {
      if (!Object.hasOwn(part[when], field.name)) return []
      return { ...rows[i], when: [when], bits: bitsOf(field, part[when][field.name]) }
    }),
  )
  const places = menuPlaces(c, fields)
  const fieldNames = fields.map(({ name }, i) => (STANDARD_NAMES[places[i]] ? "" : name))
  const [viewerEnd, alignmentEnd, wiringEnd, fieldCount] = PART_CLASSES.map(
    (_, last) => fields.filter(field => PART_CLASSES.indexOf(field.class) <= last).length,
  )
  return PARTS.write({
    flags: raised({
      "at-supply": parts.some(part => part.when === "supply"),
      "can-blank": parts.some(part => !isEmpty(part.blank)),
      "has-mute-key": soundFields(c).length,
      "see-signal": parts.some(part => part.status?.signal),
    }),
    partCount: parts.length,
    registerCount: parts.flatMap(subaddressesOf).length,
    ...{ viewerEnd, alignmentEnd, wiringEnd, fieldCount },
    overrideCount: overrides.length,
    lists: Buffer.concat([
      ...parts.map(part => encodePart(parts, part)),
      Buffer.from(parts.flatMap(subaddressesOf)),
      Buffer.from(parts.flatMap(part => Object.values(part.registers))),
      PART_FIELD.writeList(rows),
      Buffer.from(places),
      OVERRIDE.writeList(overrides),
      ...[...fieldNames, ...parts.map(part => part.name)].map(name => Buffer.from(`${name}\0`)),
    ]),
  })
}

/** Each field's named values, as a deflated JSON list. */
export function encodePartNotes({ parts }: Configuration): Uint8Array {
  const values = storedPartFields(parts).map(({ field }) => field.values)
  return values.every(isEmpty) ? new Uint8Array() : deflateRawSync(JSON.stringify(values))
}

function decodePart(row: ReturnType<typeof PART.read>, name: string): Part {
  const part = plainPart(name, row.address, {})
  part.subaddress = !row.flags.includes("no-subaddress")
  part.autoIncrement = row.flags.includes("auto-increment")
  part.when = row.flags.includes("at-start") ? "start" : "supply"
  part.refreshMs = row.refreshMs
  if (!row.statusBytes) return part
  part.status = { bytes: row.statusBytes }
  for (const flagName of PART_FLAGS) {
    const flag = STATUS_FLAG.read(row[flagName])
    if (flag.mask) part.status[flagName] = { ...flag, inverted: Boolean(flag.inverted) }
  }
  return part
}

export function decodeParts(record: Uint8Array, notes: Uint8Array): Part[] {
  const header = PARTS.read(record)
  let at = 0
  const take = (length: number): Uint8Array => header.lists.subarray(at, (at += length))
  const partRows = PART.readList(take(header.partCount * PART.bytes))
  const subaddresses = take(header.registerCount)
  const bytes = take(header.registerCount)
  const fieldRows = PART_FIELD.readList(take(header.fieldCount * PART_FIELD.bytes))
  const places = take(header.fieldCount)
  const overrides = OVERRIDE.readList(take(header.overrideCount * OVERRIDE.bytes))
  const names = Buffer.from(header.lists.subarray(at)).toString().split("\0")
  const values: Values[] = notes.length ? JSON.parse(inflateRawSync(notes).toString()) : []

  const parts = partRows.map((row, i) => decodePart(row, names[header.fieldCount + i]))
  const ownerOf = (register: number): Part =>
    parts[partRows.findIndex(row => register < row.endRegister)]
  subaddresses.forEach((subaddress, i) => (ownerOf(i).registers[subaddress] = bytes[i]))
  const classEnds = [header.viewerEnd, header.alignmentEnd, header.wiringEnd, header.fieldCount]
  fieldRows.forEach(({ register, mask, flags }, i) => {
    const field: PartField = {
      name: names[i] || STANDARD_NAMES[places[i]],
      register: subaddresses[register],
      mask,
      class: PART_CLASSES[classEnds.findIndex(end => i < end)],
      inverted: flags.includes("inverted"),
      values: values[i] ?? {},
      confirmed: !flags.includes("unconfirmed"),
    }
    const part = ownerOf(register)
    part.fields.push(field)
    for (const row of overrides)
      if (row.register === register && row.mask === mask)
        part[row.when[0]][field.name] = valueIn(field, row.bits)
  })
  for (const part of parts) part.fields.sort(byPlace)
  return parts
}

type Valued = Pick<Configuration, "parts" | "settings" | "wiring" | "geometry">

/** A byte's home in a configuration: a set of values, and the name in it. */
type Home = [values: Values, name: string]

/** The viewer's values follow the extras. The others have a record, with geometry at 60 Hz last. */
function homesOf(c: Valued, record: "extras" | "part-values"): Home[] {
  const homes = (fieldClass: PartField["class"], values: Values): Home[] =>
    storedPartFields(c.parts)
      .filter(({ field }) => field.class === fieldClass)
      .map(({ part, field }) => [values, `${part.name}.${field.name}`])
  if (record === "extras") return homes("viewer", c.settings)
  return [
    ...homes("alignment", c.settings),
    ...homes("wiring", c.wiring),
    ...homes("geometry", c.geometry[50]),
    ...homes("geometry", c.geometry[60]),
  ]
}

export function encodePartValues(c: Valued, record: "extras" | "part-values"): Uint8Array {
  return Uint8Array.from(homesOf(c, record), ([values, name]) => values[name])
}

export function decodePartValues(
  c: Valued,
  record: "extras" | "part-values",
  bytes: Uint8Array,
): void {
  homesOf(c, record).forEach(([values, name], i) => (values[name] = bytes[i]))
}
