/**
 * The JSON Schema of chassis files, for editors. It has each name in its proper spelling, and each
 * value's range; how values may be combined is for `parseChassis` to judge.
 */
import { CHIPS, fieldsOf, isPerSource } from "../../definitions/registers/catalogue.ts"
import { FORMATS, type Chip, type Field } from "../../definitions/registers/field.ts"
import * as protocol from "../../definitions/protocol/numbers.ts"
import { optionsOf } from "../../definitions/protocol/reports.ts"
import { CRYSTALS } from "../../definitions/registers/tda83xx.ts"
import { CLOCKS } from "../../definitions/registers/tda915x.ts"
import { SOUND_FIELDS } from "../../definitions/registers/sound.ts"
import { CHANNEL_PLANS, channelsOf } from "../channels.ts"
import * as stored from "../records/configuration.ts"
import * as equipment from "../records/equipment.ts"
import * as parts from "../records/parts.ts"
import * as keys from "./keys.ts"
import { hasKey, KEY_NAMES, KEYS, type Key } from "./keys.ts"

type Schema = Record<string, unknown>

const integer = (minimum: number, maximum: number): Schema => ({
  type: ["integer", "string"],
  minimum,
  maximum,
  pattern: "^0[xX][0-9a-fA-F]+$",
})
const number = (minimum: number, maximum: number): Schema => ({ type: "number", minimum, maximum })
const list = (items: Schema, minItems: number, maxItems?: number): Schema => ({ type: "array", items, minItems, maxItems })
const object = (properties: Record<string, Schema>, required?: string[]): Schema => ({
  type: "object",
  properties,
  required,
  additionalProperties: false,
})

/** Holds each shared part once, however many chips have it. */
class Definitions {
  readonly byName: Record<string, Schema> = {}
  private readonly names = new Map<string, string>()

  refer(name: string, schema: Schema): Schema {
    const text = JSON.stringify(schema)
    if (!this.names.has(text)) {
      this.names.set(text, name)
      this.byName[name] = schema
    }
    return { $ref: `#/definitions/${this.names.get(text)}` }
  }
}

const SOURCE: Schema = { type: "string", pattern: keys.SOURCE_NAME.source }

/** A number, or one of the field's named values. */
const PART_VALUE: Schema = { type: ["integer", "string", "boolean"], minimum: 0, maximum: 0xff }

const byName = (names: readonly string[], value: Schema): Schema => ({
  type: "object",
  propertyNames: { enum: names },
  additionalProperties: value,
})

function equipmentValues(shared: Definitions): Partial<Record<Key, Schema>> {
  const address = integer(...keys.BUS_ADDRESSES)
  const code = { type: "string" }
  const sound = {
    chip: { enum: equipment.SOUND_CHIPS },
    address,
    startVolume: integer(0, SOUND_FIELDS[0].max),
    inputs: { type: "object", additionalProperties: { enum: [...Object.values(equipment.SOUND_INPUTS).flat(), 1, 2] } },
    standard: { enum: equipment.SOUND_STANDARD_NAMES },
    ifInput: { enum: [1, 2] },
    outputs: list({ enum: equipment.SOUND_OUTPUTS }, 0),
  }
  const pin = {
    role: { enum: equipment.PIN_ROLES },
    active: { enum: ["high", "low"] },
    volts: byName(protocol.KEYS, number(0, equipment.MAX_PIN_MILLIVOLTS / 1000)),
    filterMs: integer(equipment.MIN_FILTER_MS, equipment.MAX_FILTER_MS),
    source: SOURCE,
    wake: { type: "boolean" },
    sources: list(SOURCE, 1),
  }
  const display = {
    type: { enum: equipment.DISPLAY_TYPES },
    address,
    columns: integer(equipment.MIN_COLUMNS, equipment.MAX_COLUMNS),
    rows: integer(1, equipment.MAX_ROWS),
  }
  return {
    supply: { enum: keys.SUPPLIES },
    quietMs: integer(0, equipment.MAX_QUIET_MS),
    verticalGuard: { type: "boolean" },
    sound: shared.refer("sound", object(sound, ["chip"])),
    pins: byName(protocol.PIN_LABELS, shared.refer("pin", object(pin, ["role"]))),
    remote: { anyOf: [{ const: "rc5" }, byName(protocol.KEYS, { anyOf: [code, list(code, 1)] })] },
    display: object(display, ["type"]),
    source: SOURCE,
  }
}

/** Any key may be left to the description that `part` names, and `null` removes one of its own. */
function partSchema(): Schema {
  const [byte, flag, text] = [integer(0, 0xff), { type: "boolean" }, { type: "string" }]
  const address = { anyOf: [integer(...keys.BUS_ADDRESSES), { const: stored.VIDEO_SWITCH_ADDRESS }] }
  const orNull = (value: Schema): Schema => ({ anyOf: [value, { type: "null" }] })
  const each = (pattern: string, value: Schema): Schema => ({ type: "object", propertyNames: { pattern }, additionalProperties: value })
  const remarks = { confirmed: flag, note: text }
  const bits = { mask: integer(1, 0xff), inverted: flag, ...remarks }
  const field = { register: byte, ...bits, class: { enum: parts.PART_CLASSES }, values: { type: "object", additionalProperties: byte } }
  const statusFlag = orNull(object({ byte: integer(0, parts.MAX_STATUS_BYTES - 1), ...bits }))
  const flags = Object.fromEntries(parts.PART_FLAGS.map(name => [name, statusFlag]))
  const overrides = { type: ["object", "null"], additionalProperties: orNull(PART_VALUE) }
  return object({
    part: { description: "A shipped description (see `sandcastle parts`), or the path of your own.", ...text },
    address,
    addresses: list(address, 1),
    subaddress: flag,
    registers: each("^(0[xX][0-9a-fA-F]{1,2}|[0-9]{1,3})$", orNull(byte)),
    autoIncrement: flag,
    when: { enum: parts.PART_MOMENTS },
    refreshMs: { anyOf: [integer(...parts.REFRESH_RANGE_MS), { const: 0 }] },
    fields: each(keys.PART_NAME.source, orNull(object(field))),
    status: orNull(object({ bytes: integer(1, parts.MAX_STATUS_BYTES), ...flags, ...remarks })),
    blank: overrides,
    mute: overrides,
    title: text,
    sources: {},
    note: text,
  })
}

/** The keys whose values do not depend on the chip. */
function commonValues(shared: Definitions): Partial<Record<Key, Schema>> {
  const byte = integer(0, 0xff)
  const mhz = number(protocol.LOWEST_MHZ, protocol.HIGHEST_MHZ)
  const channels = new Set(CHANNEL_PLANS.flatMap(plan => [...channelsOf(plan).keys()]))
  const frequency = shared.refer("frequency", { anyOf: [mhz, { enum: [...channels] }] })
  const tuning = shared.refer("tuning", {
    anyOf: [frequency, object({ frequency, positive: { type: "boolean" } }, ["frequency"])],
  })
  const timings = Object.entries(stored.TIMING_RANGES)
  const companion = {
    when: { enum: stored.MOMENTS },
    source: SOURCE,
    address: { anyOf: [integer(...keys.BUS_ADDRESSES), { const: stored.VIDEO_SWITCH_ADDRESS }] },
    delayMs: integer(0, stored.MAX_COMPANION_DELAY_MS),
    bytes: list(byte, 1, stored.MAX_COMPANION_WRITE),
  }
  const tuner = {
    type: { enum: Object.keys(keys.TUNER_TYPES) },
    address: integer(...keys.TUNER_ADDRESSES),
    ifMHz: number(...keys.IF_RANGE_MHZ),
    control: integer(0x80, 0xff),
    bandBytes: list(byte, 3, 3),
    bandEdgesMHz: list(mhz, 2, 2),
    channels: { enum: CHANNEL_PLANS },
    source: SOURCE,
  }
  const eeprom = {
    type: { enum: Object.keys(stored.EEPROM_BYTES) },
    address: integer(...keys.EEPROM_ADDRESSES),
    pageBytes: { enum: stored.PAGE_SIZES },
  }
  return {
    ...equipmentValues(shared),
    $schema: { type: "string" },
    version: { enum: [keys.FILE_VERSION, keys.LATEST_FILE_VERSION] },
    name: { type: "string", maxLength: stored.MAX_NAME_BYTES },
    chip: { enum: CHIPS.map(chip => chip.name) },
    lineRate: { enum: ["1fH", "2fH"] },
    lowPowerStartup: { type: "boolean" },
    crystals: { enum: CRYSTALS },
    clockMHz: { enum: CLOCKS.map(clock => clock.mhz) },
    prescaler: { type: "boolean" },
    ehtSense: { enum: keys.EHT_SENSES },
    flybackLevel: { enum: keys.FLYBACK_LEVELS },
    mainsOn: { enum: stored.MAINS_ON },
    ...Object.fromEntries(timings.map(([key, [min, max]]) => [key, integer(min, max)])),
    eeprom: object(eeprom, ["type"]),
    tuner: object(tuner, ["address"]),
    parts: { type: "object", maxProperties: parts.MAX_PARTS, additionalProperties: shared.refer("part", partSchema()) },
    companions: list(object(companion, ["when", "address", "bytes"]), 0),
    format: { enum: FORMATS },
    fieldRate: { enum: [...protocol.RATE_OPTIONS, 50, 60] },
    programmes: byName(optionsOf(CHIPS[0], "programme"), tuning),
    programme: integer(1, protocol.PROGRAMME_COUNT),
    tuning,
  }
}

function chipSchema(chip: Chip, shared: Definitions): Schema {
  const refer = (name: string, schema: Schema): Schema => shared.refer(`${chip.name}-${name}`, schema)
  const range = (field: Field): Schema => integer(field.min, field.max)
  const value = (field: Field): Schema => {
    const meanings = field.meanings?.map((meaning, i) => `${i}: ${meaning}`).join("; ")
    const description = meanings ? `${field.label} (${meanings})` : field.label
    const allowed = field.width === 1 ? { enum: [0, 1, false, true] } : range(field)
    return refer(field.name, { description, default: field.default, ...allowed })
  }
  const limit = (field: Field): Schema =>
    shared.refer(`limits-${field.min}-${field.max}`, list(range(field), 2, 2))
  // A name with a dot is a part's field, which is for the reader to judge.
  const section = (name: string, fields: Field[], schemaOf = value): Schema =>
    refer(name, {
      ...object(Object.fromEntries(fields.map(field => [field.name, schemaOf(field)]))),
      patternProperties: { "\\.": schemaOf === value ? PART_VALUE : list(PART_VALUE, 2, 2) },
    })

  const wiring = fieldsOf(chip, "wiring").filter(field => !(field.name in keys.DECLARED_BITS))
  const bank = section("bank", fieldsOf(chip, "geometry"))
  const geometry = refer("geometry", object({ 50: bank, 60: bank }))
  const format = { anyOf: [geometry, { type: "null" }] }
  const formats = refer("formats", object({ "16:9": format, zoom: format }))
  const settings = fieldsOf(chip, "viewer", "alignment")
  const own = section("own-settings", settings.filter(field => isPerSource(chip, field)))
  const input = { enum: optionsOf(chip, "source") }
  const sources = input.enum.length
    ? { anyOf: [input, object({ name: SOURCE, input }, ["name", "input"])] }
    : object({ name: SOURCE }, ["name"])
  const lacking = KEY_NAMES.filter(key => !hasKey(chip, key))
  return {
    required: KEY_NAMES.filter(key => KEYS[key].required && hasKey(chip, key)),
    properties: {
      wiring: section("wiring", wiring),
      sources: list(sources, 1),
      limits: section("limits", fieldsOf(chip, "viewer", "alignment", "geometry"), limit),
      settings: section("settings", [...settings, ...SOUND_FIELDS]),
      geometry,
      formats,
      profiles: { type: "object", additionalProperties: object({ settings: own, geometry, formats }) },
      ...Object.fromEntries(lacking.map(key => [key, false])),
    },
  }
}

/** The text of `chassis/schema.json`, with one definition a line. */
export function formatSchema(): string {
  const shared = new Definitions()
  const values = commonValues(shared)
  const properties = KEY_NAMES.map(key => [key, { description: KEYS[key].about, ...values[key] }])
  const byChip = CHIPS.map(chip => ({
    if: { properties: { chip: { const: chip.name } }, required: ["chip"] },
    then: shared.refer(chip.name, chipSchema(chip, shared)),
  }))
  const schema = {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: "Sandcastle chassis file or backup",
    allowComments: true,
    allowTrailingCommas: true,
    ...object(Object.fromEntries(properties), ["version", "chip"]),
    allOf: byChip,
    definitions: shared.byName,
  }
  return `${unfold(schema, 2)}\n`
}

/** JSON with its outer `levels` of objects spread over lines. */
function unfold(value: unknown, levels: number, indent = ""): string {
  if (!levels || typeof value !== "object" || Array.isArray(value)) return JSON.stringify(value)
  const members = Object.entries(value!).map(
    ([key, inner]) => `${indent}  "${key}": ${unfold(inner, levels - 1, `${indent}  `)}`,
  )
  return `{\n${members.join(",\n")}\n${indent}}`
}
