/** Reads what gives a part's bytes their meaning: fields, `blank` and `mute` values, and status. */
import type { Values } from "../../definitions/registers/field.ts"
import { byPlace, largestIn, MAX_STATUS_BYTES, PART_CLASSES, PART_FLAGS } from "../records/parts.ts"
import type { Part, PartField, PartFlag, PartStatus } from "../records/parts.ts"
import { didYouMean, either, hex, quote } from "../wording.ts"
import type { Entry } from "./entry.ts"
import { PART_NAME, VALUE_NAME } from "./keys.ts"
import { layersOf, mergedMembers, type Layers } from "./part-descriptions.ts"

/** The name of a part or a field, in lower case. */
export function readName(entry: Entry, what: string): string {
  const name = entry.name.toLowerCase()
  if (PART_NAME.test(name)) return name
  entry.fail(
    `${quote(entry.name)} cannot name a ${what}; use a letter, then up to 23 letters, digits, "-" or "_"`,
  )
}

function readMask(entry: Entry): number {
  const mask = entry.byte()
  if (!mask) entry.refuse("a mask needs at least one bit")
  return mask
}

function readNamedValues(mask: number, parent?: Entry): Values {
  const values = (parent?.entries() ?? []).map(entry => {
    const name = entry.name.toLowerCase()
    if (!VALUE_NAME.test(name))
      entry.fail(
        `${quote(entry.name)} cannot name a value; use a word of up to 24 characters that is no number`,
      )
    return [
      name,
      entry.integer(0, largestIn(mask), `the mask ${hex(mask)} holds 0 to ${largestIn(mask)}`),
    ]
  })
  return Object.fromEntries(values)
}

function readField(layers: Entry[]): PartField {
  const parent = layers.at(-1)!
  const given = mergedMembers(layers, [
    "register",
    "mask",
    "class",
    "inverted",
    "values",
    "confirmed",
    "note",
  ])
  const mask = given.mask ? readMask(given.mask) : 0xff
  if (largestIn(mask) & (largestIn(mask) + 1))
    given.mask?.refuse("its bits must lie side by side, with no gap")
  return {
    name: readName(parent, "field"),
    register: (given.register ?? parent.lacks("register", "its subaddress")).byte(),
    mask,
    class: given.class?.oneOf(PART_CLASSES) ?? "alignment",
    inverted: given.inverted?.boolean() ?? false,
    values: readNamedValues(mask, given.values),
    confirmed: given.confirmed?.boolean() ?? true,
  }
}

const namesIn = (layers: Layers): string[] => [
  ...new Set(layers.flatMap(layer => layer?.entries().map(({ name }) => name.toLowerCase()) ?? [])),
]

/** A field whose register `part` lacks is an error, unless only a shipped description has it. */
export function readFields(
  part: Part,
  layers: Layers,
  isOwn: (entry: Entry) => boolean,
): PartField[] {
  const fields: PartField[] = []
  for (const name of namesIn(layers)) {
    const given = layersOf(layers, name)
    const entry = given.at(-1)
    if (!entry) continue
    const field = readField(given)
    const register = hex(field.register)
    if (!(field.register in part.registers)) {
      if (!isOwn(entry)) continue
      entry.fail(
        `${name} is in register ${register}, which "registers" does not list; give the byte that the set needs there`,
      )
    }
    const other = fields.find(
      ({ register, mask }) => register === field.register && mask & field.mask,
    )
    if (other)
      entry.fail(
        `${name} overlaps ${other.name}, in bits ${hex(other.mask & field.mask)} of register ${register};` +
          ` change a mask, or remove one with "${other.name}": null`,
      )
    fields.push(field)
  }
  return fields.sort(byPlace)
}

/** The `blank` or `mute` values of a part whose fields are known. */
export function readOverrides(
  part: Part,
  layers: Layers,
  isOwn: (entry: Entry) => boolean,
): Values {
  const values: Values = {}
  const names = part.fields.map(field => field.name)
  for (const typed of namesIn(layers)) {
    const entry = layersOf(layers, typed).at(-1)
    const field = part.fields.find(({ name }) => [name, `${part.name}.${name}`].includes(typed))
    if (entry && !field && isOwn(entry))
      entry.fail(`${part.name} has no field ${quote(entry.name)}${didYouMean(typed, names)}`)
    if (!entry || !field) continue
    const [word, max, words] = [
      entry.word.toLowerCase(),
      largestIn(field.mask),
      Object.keys(field.values),
    ]
    const allowed = `it takes 0 to ${max}${words.length ? `, or ${either(words)}` : ""}`
    if (words.includes(word)) values[field.name] = field.values[word]
    else
      values[field.name] =
        max === 1 && entry.type === "boolean"
          ? Number(entry.boolean())
          : entry.integer(0, max, allowed)
  }
  return values
}

function readFlag(bytes: number, layers: Entry[]): PartFlag {
  const given = mergedMembers(layers, ["byte", "mask", "inverted", "confirmed", "note"])
  return {
    byte:
      given.byte?.integer(
        0,
        bytes - 1,
        `the status has ${bytes === 1 ? "only byte 0" : `bytes 0 to ${bytes - 1}`}`,
      ) ?? 0,
    mask: readMask(given.mask ?? layers.at(-1)!.lacks("mask", 'its bit, such as "0x80"')),
    inverted: given.inverted?.boolean() ?? false,
  }
}

export function readStatus(layers: Entry[]): PartStatus {
  const given = mergedMembers(layers, ["bytes", ...PART_FLAGS, "confirmed", "note"])
  const status: PartStatus = { bytes: given.bytes?.integer(1, MAX_STATUS_BYTES) ?? 1 }
  for (const name of PART_FLAGS) {
    const own = layersOf(layers, name)
    if (!own.length) continue
    const flag = readFlag(status.bytes, own)
    const other = PART_FLAGS.find(
      known => status[known]?.byte === flag.byte && status[known].mask & flag.mask,
    )
    if (other) own.at(-1)!.fail(`${name} overlaps ${other} in byte ${flag.byte} of the status`)
    status[name] = flag
  }
  return status
}
