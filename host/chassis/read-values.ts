/** Reads the parts of a chassis file that hold register fields. */
import { CHIPS, findBit, findField, isAdjustable, valueNamed } from "../../definitions/registers/catalogue.ts"
import { FIELD_RATES } from "../../definitions/registers/field.ts"
import type { Field, FieldClass, FieldRate, Formats, Values } from "../../definitions/registers/field.ts"
import { CRYSTALS, DECODABLE } from "../../definitions/registers/tda83xx.ts"
import type { Configuration } from "../records/configuration.ts"
import * as fields from "../records/fields.ts"
import { isSynonym, settingsCalled } from "../../definitions/registers/synonyms.ts"
import { didYouMean, either, quote } from "../wording.ts"
import type { Entry } from "./entry.ts"
import { DECLARED_BITS, EHT_SENSES, FLYBACK_LEVELS, type Members } from "./keys.ts"

/** The section of a file for each class of field that is stored. */
const SECTIONS: Partial<Record<FieldClass, string>> = {
  viewer: "settings",
  alignment: "settings",
  geometry: "geometry",
  wiring: "wiring",
}

const FIRMWARES_OWN: Partial<Record<FieldClass, string>> = {
  protection: "the firmware keeps this protection on",
  drive: "only the firmware starts line drive",
  service: "this service aid is never stored",
}

/** The field that a member is named for. */
export function fieldOf(c: Configuration, entry: Entry): Field {
  const { name } = entry
  const all = fields.chassisFields(c)
  const found = fields.fieldsCalled(all, name)
  if (found.length === 1) return found[0]
  const whole = findBit(c.chip, name)?.field
  if (whole) entry.fail(`${name} is one bit of ${whole.name}; give the whole of ${whole.name}`)
  const names = all.map(known => known.name)
  const meant = settingsCalled(c.chip, name, names)
  if (meant.length) entry.fail(`in a file, write ${either(meant.map(quote))} for ${quote(name)}`)
  const absence = fields.whyAbsent(name)
  if (absence) entry.refuse(absence)
  const elsewhere = isSynonym(name) || CHIPS.some(other => findField(other, name))
  const hint = elsewhere ? "" : didYouMean(name, names)
  entry.fail(`${fields.describeOwner(c)} has no setting ${quote(name)}${hint}`)
}

/** A section's members, each with its field. A full name and a bare one must not mean the same. */
function fieldsIn(c: Configuration, parent?: Entry): [Field, Entry][] {
  const seen = new Set<string>()
  return (parent?.entries() ?? []).map(entry => {
    const field = fieldOf(c, entry)
    if (seen.has(field.name)) entry.fail(`${quote(field.name)} is given twice`)
    seen.add(field.name)
    return [field, entry]
  })
}

function valueOf(c: Configuration, field: Field, entry: Entry): number {
  if (field.width === 1 && entry.type === "boolean") return Number(entry.boolean())
  const named = field.values && valueNamed(field, entry.word)
  return named ?? entry.integer(field.min, field.max, fields.describeRange(c, field))
}

/** Why the rest of the chassis forbids a value that the field alone would take. */
export function objectionTo(c: Configuration, name: string, value: number): string | undefined {
  const [min, max] = c.limits[name] ?? [value, value]
  if (value < min || value > max) return `this chassis limits it to ${min} to ${max}`
  if (name === "SVF" && value && c.lineRate !== "2fH") return '100 Hz needs "lineRate": "2fH"'
  if (name === "VGA" && value && !c.sources.includes("vga")) return '"sources" must have "vga"'
  if (name !== "CM") return undefined
  const crystals = c.wiring.XA * 2 + c.wiring.XB
  const decodable: readonly number[] = DECODABLE[crystals]
  if (decodable.includes(value)) return undefined
  return `with crystals of ${CRYSTALS[crystals]} MHz the decoder takes ${either(decodable)}`
}

/** The fields that one section gives. */
export function readSection(c: Configuration, section: string, parent?: Entry): Values {
  const values: Values = {}
  for (const [field, entry] of fieldsIn(c, parent)) {
    const value = valueOf(c, field, entry)
    const home = SECTIONS[field.class]
    if (field.name in DECLARED_BITS)
      entry.fail(`${field.name} follows from "${DECLARED_BITS[field.name]}"; leave it out`)
    if (home && home !== section) entry.fail(`${field.name} belongs in "${home}"`)
    if (!home && value !== field.default)
      entry.refuse(`${FIRMWARES_OWN[field.class]}, so leave it out`)
    const objection = objectionTo(c, field.name, value)
    if (objection) entry.refuse(objection)
    if (home) values[field.name] = value
  }
  return values
}

export function ratesIn(c: Configuration, parent?: Entry): Partial<Record<FieldRate, Entry>> {
  const explain = (name: string): string | undefined =>
    fields.fieldCalled(c, name) ? `${name} belongs one level down, in "50" or "60"` : undefined
  return parent?.members(["50", "60"], explain) ?? {}
}

/** Where a file gives only one field rate, it serves for both. */
function readRates(c: Configuration, parent?: Entry): Record<FieldRate, Values> {
  const rates = ratesIn(c, parent)
  return {
    50: readSection(c, "geometry", rates[50] ?? rates[60]),
    60: readSection(c, "geometry", rates[60] ?? rates[50]),
  }
}

function readDeclaredBits({ crystals, ehtSense, flybackLevel }: Members): Values {
  const bits: Values = {}
  if (crystals) {
    const code = CRYSTALS.indexOf(crystals.oneOf(CRYSTALS))
    Object.assign(bits, { XA: code >> 1, XB: code & 1 })
  }
  if (ehtSense) bits.BLDS = EHT_SENSES.indexOf(ehtSense.oneOf(EHT_SENSES))
  if (flybackLevel) bits.FBL = FLYBACK_LEVELS.indexOf(flybackLevel.oneOf(FLYBACK_LEVELS))
  return bits
}

function readLimits(c: Configuration, parent?: Entry): Configuration["limits"] {
  const limits: Configuration["limits"] = {}
  for (const [field, entry] of fieldsIn(c, parent)) {
    if (field.common) entry.fail(`${field.name} takes no limits; see "startVolume" in "sound"`)
    if (!isAdjustable(field)) entry.fail(`${field.name} cannot be adjusted, so it takes no limits`)
    const [min, max] = entry.list(2).map(end => valueOf(c, field, end))
    if (min > max) entry.fail(`the limits of ${field.name} are reversed; write [${max}, ${min}]`)
    limits[field.name] = [min, max]
  }
  return limits
}

function readFormats(c: Configuration, parent?: Entry): Formats {
  const formats = structuredClone(c.chip.formats)
  const given = parent?.members(["16:9", "zoom"])
  for (const format of ["16:9", "zoom"] as const) {
    const entry = given?.[format]
    if (entry?.type === "null") delete formats[format]
    else if (entry) {
      const rates = (formats[format] = readRates(c, entry))
      if (!Object.keys({ ...rates[50], ...rates[60] }).length)
        entry.fail(`${format} does not differ from the normal format; write null to go without it`)
    }
  }
  return formats
}

/** What the file gave has been checked, so a value outside its limits can only be a default. */
function checkDefaults(c: Configuration, limits?: Entry): void {
  const places: [string, Values][] = [['"settings"', c.settings]]
  for (const rate of FIELD_RATES) {
    places.push([`"geometry" at ${rate} Hz`, c.geometry[rate]])
    for (const [format, rates] of Object.entries(c.formats))
      places.push([`"${format}" of "formats"`, rates[rate]])
  }
  for (const [{ name }, entry] of fieldsIn(c, limits)) {
    for (const [place, values] of places)
      if (name in values && objectionTo(c, name, values[name]))
        entry.fail(`these limits exclude ${name}'s default of ${values[name]}; give it in ${place}`)
  }
}

/** Fills in the wiring, limits and settings of `c`, whose line rate, sources and devices are known. */
export function readValues(c: Configuration, file: Members): void {
  fields.addDefaults(c)
  Object.assign(c.wiring, readDeclaredBits(file), readSection(c, "wiring", file.wiring))
  c.limits = readLimits(c, file.limits)
  Object.assign(c.settings, readSection(c, "settings", file.settings))
  const geometry = readRates(c, file.geometry)
  // What 60 Hz leaves out comes from 50 Hz, which is nearer the mark than the nominal value.
  const nominal = fields.defaultValues(c, "geometry")
  c.geometry = {
    50: { ...nominal, ...geometry[50] },
    60: { ...nominal, ...geometry[50], ...geometry[60] },
  }
  c.formats = readFormats(c, file.formats)
  checkDefaults(c, file.limits)
}
