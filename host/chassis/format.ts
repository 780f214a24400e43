/** Writes a `Configuration` as a commented chassis file, which `parseChassis` reads back equal. */
import { describeValue } from "../../definitions/registers/catalogue.ts"
import { FIELD_RATES, type Field, type FieldRate, type Values } from "../../definitions/registers/field.ts"
import { optionsOf, type Tuning } from "../../definitions/protocol/reports.ts"
import { CRYSTALS } from "../../definitions/registers/tda83xx.ts"
import { channelAt } from "../channels.ts"
import type { CompanionWrite, Configuration, Tuner } from "../records/configuration.ts"
import { chassisFields } from "../records/fields.ts"
import { laterKeys } from "../records/records.ts"
import { printable } from "../wording.ts"
import { equipmentValues } from "./format-equipment.ts"
import { formatParts } from "./format-parts.ts"
import { byte, comment, inline, json, list, member, object, type Block } from "./json-lines.ts"
import { DECLARED_BITS, EHT_SENSES, FILE_VERSION, FLYBACK_LEVELS } from "./keys.ts"
import { hasKey, KEY_NAMES, KEYS, LATEST_FILE_VERSION, seesSignal, type Key } from "./keys.ts"

export interface FormatOptions {
  /** A comment for the top of the file; it may have several lines. */
  header?: string
  /** Remarks by field name ("contrast"), top-level key ("lineRate"), or as `formatParts` takes them. */
  notes?: Record<string, string>
  /** Companion writes to show commented out, for a person to judge. */
  suggestedCompanions?: (CompanionWrite & { note?: string })[]
}

const EXAMPLE_COMPANION = { when: "supply", address: 0x40, delayMs: 10, bytes: [0, 0x1f] } as const
const EXAMPLE_EEPROM = { type: "24c08", address: 0x50 } as const

function fieldLines(c: Configuration, values: Values, notes: Record<string, string>): string[] {
  const fields = chassisFields(c).filter(({ name }) => name in values && !(name in DECLARED_BITS))
  const groups = [...new Set(fields.map(field => field.group))]
  const describe = (field: Field): string => {
    const [min, max] = c.limits[field.name] ?? [field.min, field.max]
    const effect = describeValue(field, values[field.name])
    const about =
      field.width === 1 && field.meanings
        ? `${field.label} (0: ${field.meanings[0]}; 1: ${field.meanings[1]})`
        : `${field.label}, ${min} to ${max}${effect && `: ${effect}`}`
    return notes[field.name] ? `${about}. ${notes[field.name]}` : about
  }
  return groups.flatMap((group, i) => [
    ...(i && fields.length > 8 ? [""] : []),
    ...fields
      .filter(field => field.group === group)
      .flatMap(field => member(field.name, String(values[field.name]), describe(field))),
  ])
}

function companionLine(write: Omit<CompanionWrite, "bytes">, bytes: readonly number[]): string {
  const { when, source, address, delayMs } = write
  const start = { when: json(when), source: json(source), address: byte(address) }
  return `${inline({ ...start, delayMs: json(delayMs), bytes: list(bytes.map(byte)) })},`
}

function companions(c: Configuration, suggested: FormatOptions["suggestedCompanions"]): Block {
  const lines = c.companions.map(write => companionLine(write, write.bytes))
  for (const write of suggested ?? [])
    lines.push(`// ${companionLine(write, write.bytes)} ${write.note ? `// ${printable(write.note)}` : ""}`.trimEnd())
  if (!lines.length) lines.push(`// ${companionLine(EXAMPLE_COMPANION, EXAMPLE_COMPANION.bytes)}`)
  return { brackets: "[]", lines }
}

function eeprom({ type, address, pageBytes }: NonNullable<Configuration["eeprom"]>): string {
  return inline({ type: json(type), address: byte(address), pageBytes: json(pageBytes) })
}

function tuner({ address, ifMHz, control, bandBytes, bandEdgesMHz, source, channels }: Tuner): Block {
  return object([
    ...member("address", byte(address)),
    ...member("ifMHz", String(ifMHz), "The picture IF; it is stored in 62.5 kHz steps"),
    ...member("control", byte(control), "It must select 62.5 kHz steps"),
    ...member("bandBytes", list(bandBytes.map(byte))),
    ...member("bandEdgesMHz", list(bandEdgesMHz.map(String))),
    ...(source ? member("source", json(source), "The source that shows its picture") : []),
    ...(channels ? member("channels", json(channels)) : []),
  ])
}

function tuning({ mhz, positive }: Tuning): string {
  return positive ? `{ "frequency": ${mhz}, "positive": true }` : String(mhz)
}

/** The value of each top-level key; none where the file leaves the key out. */
function valuesOf(c: Configuration, options: FormatOptions): Partial<Record<Key, string | Block>> {
  const { notes = {} } = options
  const rates = (banks: Record<FieldRate, Values>, remarks: typeof notes): Block =>
    object(FIELD_RATES.flatMap(rate => member(rate, object(fieldLines(c, banks[rate], remarks)))))
  const formats = (["16:9", "zoom"] as const).flatMap(format => {
    const banks = c.formats[format]
    return banks || c.chip.formats[format] ? member(format, banks ? rates(banks, {}) : "null") : []
  })
  const limits = chassisFields(c).flatMap(({ name }) =>
    c.limits[name] ? member(name, list(c.limits[name].map(String))) : [],
  )
  const programmes = Object.entries(c.programmes).flatMap(([number, station]) =>
    member(number, tuning(station), channelAt(station.mhz, c.tuner?.channels)),
  )
  const section = (name: string, lines: string[]): string[] => (lines.length ? member(name, object(lines)) : [])
  const ownRates = (banks: Record<FieldRate, Values>): string[] =>
    FIELD_RATES.flatMap(rate => section(String(rate), fieldLines(c, banks[rate], {})))
  const profiles = Object.entries(c.profiles).flatMap(([source, profile]) =>
    section(source, [
      ...section("settings", fieldLines(c, profile.settings, {})),
      ...section("geometry", ownRates(profile.geometry)),
      ...section("formats", Object.entries(profile.formats).flatMap(([format, banks]) => section(format, ownRates(banks)))),
    ]),
  )
  return {
    ...equipmentValues(c),
    version: json(laterKeys(c).length ? LATEST_FILE_VERSION : FILE_VERSION),
    name: json(c.name),
    chip: json(c.chip.name),
    lineRate: json(c.lineRate),
    lowPowerStartup: json(c.lowPowerStartup),
    crystals: json(CRYSTALS[c.wiring.XA * 2 + c.wiring.XB]),
    clockMHz: json(c.clock?.mhz),
    prescaler: json(c.clock?.prescaler),
    ehtSense: json(EHT_SENSES[c.wiring.BLDS]),
    flybackLevel: json(FLYBACK_LEVELS[c.wiring.FBL]),
    wiring: object(fieldLines(c, c.wiring, notes)),
    mainsOn: json(c.mainsOn),
    supplyMs: json(c.supplyMs),
    warmUpMs: json(c.warmUpMs),
    degaussMs: json(c.degaussMs),
    noSignalSeconds: seesSignal(c) ? json(c.noSignalSeconds) : undefined,
    eeprom: c.eeprom && eeprom(c.eeprom),
    tuner: c.tuner && tuner(c.tuner),
    parts: formatParts(c.parts, notes),
    companions: companions(c, options.suggestedCompanions),
    limits: object(limits.length ? limits : ['// "ew-width": [20, 45],']),
    settings: object(fieldLines(c, c.settings, notes)),
    geometry: rates(c.geometry, notes),
    formats: object(formats),
    profiles: profiles.length ? object(profiles) : undefined,
    format: json(c.format),
    fieldRate: json(c.fieldRate),
    programmes: c.tuner && object(programmes),
    programme: json(c.programme),
    tuning: c.tuning && tuning(c.tuning),
  }
}

/** The text of a chassis file or backup. */
export function formatChassis(c: Configuration, options: FormatOptions = {}): string {
  const { header, notes = {} } = options
  const values = valuesOf(c, options)
  const examples: Partial<Record<Key, string>> = {
    supply: '"switched"',
    quietMs: "250",
    eeprom: eeprom(EXAMPLE_EEPROM),
    tuner: '{ "type": "fi1216", "address": "0x61" }',
    sound: '{ "chip": "msp34xx", "address": "0x40" }',
    pins: '{ "AUX1": { "role": "protection", "active": "low" } }',
    remote: '"rc5"',
    display: '{ "type": "ff-osd" }',
  }
  const paragraphs = KEY_NAMES.filter(key => hasKey(c.chip, key)).flatMap(key => {
    const value = values[key] ?? examples[key]
    if (value === undefined) return []
    const bits = Object.keys(DECLARED_BITS).filter(bit => DECLARED_BITS[bit] === key)
    const remarks = new Set([key, ...bits].flatMap(name => notes[name] ?? []))
    const inputs = optionsOf(c.chip, "source").join(", ")
    const choices = key === "sources" && inputs ? ` The chip has ${inputs}.` : ""
    const lines = [
      ...[KEYS[key].about + choices, ...remarks].flatMap(comment),
      ...member(key, value).map(line => (values[key] === undefined ? `// ${line}` : line)),
    ]
    return lines.map(line => line && `  ${line}`).join("\n")
  })
  return [...(header ? comment(header) : []), "{", paragraphs.join("\n\n"), "}", ""].join("\n")
}
