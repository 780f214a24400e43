/** Writes the `parts` of a chassis file in full, so that a backup needs no other file. */
import type { Values } from "../../definitions/registers/field.ts"
import { OVERRIDES, PART_FLAGS, subaddressesOf } from "../records/parts.ts"
import type { Part, PartField, PartStatus } from "../records/parts.ts"
import { hex } from "../wording.ts"
import { byte, comment, inline, json, member, object, type Block } from "./json-lines.ts"

function inlineValues(values: Values): string | undefined {
  const members = Object.entries(values).map(([name, value]) => [name, json(value)])
  return members.length ? inline(Object.fromEntries(members)) : undefined
}

/** On one line. A key at its default is left out, unless it must override that of `described`. */
export function formatPartField(field: PartField, described = field): string {
  return inline({
    register: byte(field.register),
    mask: byte(field.mask),
    class: json(field.class),
    inverted: field.inverted || described.inverted ? json(field.inverted) : undefined,
    values: inlineValues(field.values) ?? (inlineValues(described.values) && "{}"),
    confirmed: field.confirmed && described.confirmed ? undefined : json(field.confirmed),
  })
}

function status(given: PartStatus): Block {
  const flags = PART_FLAGS.flatMap(name => {
    const flag = given[name]
    if (!flag) return []
    const inverted = flag.inverted ? "true" : undefined
    return member(name, inline({ byte: json(flag.byte), mask: byte(flag.mask), inverted }))
  })
  return object([...member("bytes", json(given.bytes)), ...flags])
}

function part(given: Part, notes: Record<string, string>): Block {
  const registers = subaddressesOf(given).flatMap(at =>
    member(hex(at), byte(given.registers[at]), notes[`${given.name}.${hex(at)}`]),
  )
  const fields = given.fields.flatMap(field => member(field.name, formatPartField(field)))
  const values = {
    address: byte(given.address),
    subaddress: given.subaddress ? undefined : "false",
    when: json(given.when),
    autoIncrement: json(given.autoIncrement),
    refreshMs: json(given.refreshMs),
    registers: object(registers),
    fields: fields.length ? object(fields) : undefined,
    status: given.status && status(given.status),
    ...Object.fromEntries(OVERRIDES.map(key => [key, inlineValues(given[key])])),
  }
  return object(Object.entries(values).flatMap(([key, value]) => (value ? member(key, value) : [])))
}

/** `notes` has remarks for a part ("parts.video") and for its registers ("video.0x0B"). */
export function formatParts(parts: Part[], notes: Record<string, string>): Block | undefined {
  const lines = parts.flatMap(one => {
    const note = notes[`parts.${one.name}`]
    return [...(note ? comment(note) : []), ...member(one.name, part(one, notes))]
  })
  return lines.length ? object(lines) : undefined
}
