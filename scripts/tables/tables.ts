/** Derives the firmware's compact tables and numbers from `definitions/registers/`. */
import { TIMING_RANGES } from "../../host/records/configuration.ts"
import * as configuration from "../../host/records/configuration.ts"
import * as equipment from "../../host/records/equipment.ts"
import { PART_FIELD_IDS } from "../../host/records/fields.ts"
import * as parts from "../../host/records/parts.ts"
import { DISPLAYS } from "../../host/chassis/keys.ts"
import { LIMIT } from "../../definitions/layouts/flash.ts"
import * as remote from "../../definitions/protocol/remote.ts"
import {
  CHIPS,
  fieldId,
  fieldsOf,
  findField,
  IMAGE_BYTES,
} from "../../definitions/registers/catalogue.ts"
import { isPerSource, writeField } from "../../definitions/registers/catalogue.ts"
import { SOUND_FIELDS } from "../../definitions/registers/sound.ts"
import { ALSO_WITHOUT_MAINS, FAULTS } from "../../definitions/protocol/faults.ts"
import { FIELD_CLASSES, FORMATS, PRESET_GROUPS } from "../../definitions/registers/field.ts"
import type { Chip, Family, Field, Values } from "../../definitions/registers/field.ts"
import * as protocol from "../../definitions/protocol/numbers.ts"
import { u16 } from "../../definitions/protocol/reports.ts"
import { lastingFields } from "../../definitions/registers/lasting.ts"
import { DECODABLE } from "../../definitions/registers/tda83xx.ts"
import { CLOCKS } from "../../definitions/registers/tda915x.ts"
import { constants, enumOf, HEADER, hex, listEnum, numbersIn, pascal } from "./source-text.ts"

const constant = (name: string): string => name.toUpperCase().replaceAll("-", "_")
const maskOf = (positions: readonly number[]): number => positions.reduce((m, p) => m | (1 << p), 0)

/** Pairs of address and kind. */
const addressTable = (byKind: (readonly number[])[]): string =>
  hex(byKind.flatMap((addresses, kind) => addresses.flatMap(address => [address, kind])))

/** The protocol's numbers and the records' limits. */
export function numbersModule(version: string): string {
  const timings = Object.values(TIMING_RANGES).flat().flatMap(u16)
  return [
    HEADER,
    numbersIn({ ...protocol, ...configuration, ...equipment, ...parts, ...remote, IMAGE_BYTES }),
    constants({
      FIRMWARE_VERSION: hex(version.split(".").map(part => parseInt(part))),
      STATE_NAMES: JSON.stringify(protocol.STATES),
      REASON_NAMES: JSON.stringify(protocol.REASONS),
      TIMING_RANGES: hex(timings),
      ALSO_WITHOUT_MAINS: hex(
        FAULTS.filter(f => ALSO_WITHOUT_MAINS.includes(f.name)).map(f => f.code),
      ),
      SOUND_ADDRESSES: addressTable(
        equipment.SOUND_CHIPS.map(chip => equipment.SOUND_ADDRESSES[chip]),
      ),
      DISPLAY_ADDRESSES: addressTable(
        equipment.DISPLAY_TYPES.map(type => DISPLAYS[type].addresses),
      ),
      PART_FIELD_IDS: hex(PART_FIELD_IDS),
      SOUND_IDS: hex(SOUND_FIELDS.map(fieldId)),
      SOUND_MAXIMA: hex(SOUND_FIELDS.map(field => field.max)),
    }),
    listEnum("Command", protocol.COMMANDS, i => protocol.FIRST_COMMAND + i),
    listEnum("DataView", protocol.DATA_VIEWS),
    listEnum("Result", protocol.RESULTS),
    listEnum("State", protocol.STATES),
    listEnum("Reason", protocol.REASONS),
    listEnum("Choice", protocol.CHOICES),
    listEnum("RateOption", protocol.RATE_OPTIONS),
    listEnum("Key", protocol.KEYS),
    listEnum("KeySource", protocol.KEY_SOURCES),
    listEnum("RemoteProtocol", remote.REMOTE_PROTOCOLS),
    listEnum("MenuItem", protocol.MENU_ITEMS),
    listEnum("ServiceMode", protocol.SERVICE_MODES, i => 1 << i),
    listEnum("SearchMode", protocol.SEARCH_MODES),
    listEnum("EepromState", protocol.EEPROM_STATES),
    listEnum("Vg2", protocol.VG2_ADVICE),
    listEnum("StatusFlag", protocol.STATUS_FLAGS, i => 1 << i),
    listEnum("FieldClass", FIELD_CLASSES),
    listEnum("Format", FORMATS),
    listEnum("MainsOn", configuration.MAINS_ON),
    listEnum("Moment", configuration.MOMENTS),
    listEnum("SoundChip", equipment.SOUND_CHIPS),
    listEnum(
      "SoundSetting",
      SOUND_FIELDS.map(field => field.name),
    ),
    enumOf(
      "SoundId",
      SOUND_FIELDS.map(field => [pascal(field.name), fieldId(field)]),
    ),
    listEnum("DisplayType", equipment.DISPLAY_TYPES),
    listEnum("PinRole", equipment.PIN_ROLES),
    enumOf(
      "PinLabel",
      protocol.BOARD_PINS.map((label, i) => [label, i]),
    ),
    enumOf("Fault", [["None", 0], ...FAULTS.map(f => [pascal(f.name), f.code] as const)]),
  ].join("\n")
}

function imageOf(fields: Field[], value: (field: Field) => number): Uint8Array {
  const image = new Uint8Array(IMAGE_BYTES)
  for (const field of fields) writeField(image, { ...field, factor: 1 }, value(field))
  return image
}

const masksOf = (fields: Field[]): Uint8Array => imageOf(fields, field => 2 ** field.width - 1)

/** Subaddress, mask and bits for each of the two registers that an option may touch. */
function presetBits(chip: Chip, values: Values): number[] {
  const fields = Object.keys(values).map(name => findField(chip, name)!)
  const masks = masksOf(fields)
  const bits = imageOf(fields, field => values[field.name])
  const touched = [...new Set(fields.map(field => field.subaddress))]
  if (touched.length > 2) throw new Error(`a preset of the ${chip.part} spans three registers`)
  return [touched[0], touched.at(-1)!].flatMap(at => [at, masks[at], bits[at]])
}

const CHIP_TABLE = `/** One chip of the register catalogue. A field's id is its subaddress × 8 + its lowest bit. */
export interface ChipTable {
  code: number
  address: number
  statusBytes: number
  /** Bit n is set if subaddress n exists. */
  registers: number
  autoIncrement: boolean
  /** A byte for each field. */
  ids: Buffer
  widths: Buffer
  classes: Buffer
  /** For each \`FieldClass\`, a register image with that class's bits set. */
  masks: Buffer
  /** Id, minimum and maximum of each field that does not take all that its bits can hold. */
  limits: Buffer
  /** Eight bytes an option: choice, option, then subaddress, mask and bits of two registers. */
  presets: Buffer
  /** The fields that a choice or the tuning sets, which no profile may hold. */
  chosen: Buffer
  /** The place of the bit that selects multi-sync, or 0. */
  multiSync: number
}

/** A call costs each chip less code than an object literal would. */
function table(numbers: Buffer, ids: Buffer, widths: Buffer, classes: Buffer, masks: Buffer, limits: Buffer, presets: Buffer): ChipTable {
  return {
    code: numbers[0],
    address: numbers[1],
    statusBytes: numbers[2],
    autoIncrement: !!numbers[3],
    registers: numbers.getAt(4, "i32"),
    multiSync: numbers.getAt(8, "u16"),
    chosen: numbers.slice(10),
    ids, widths, classes, masks, limits, presets,
  }
}
`

function chipTable(chip: Chip): string {
  const { fields } = chip
  const narrowed = fields.filter(field => field.min > 0 || field.max < 2 ** field.width - 1)
  const presets = PRESET_GROUPS.flatMap((group, g) =>
    Object.values(chip.presets[group] ?? {}).flatMap((values, option) => [
      ...[g, option],
      ...presetBits(chip, values),
    ]),
  )
  const vga = findField(chip, "VGA")
  const stored = fieldsOf(chip, "viewer", "alignment", "geometry")
  const numbers = [
    ...[chip.code, chip.address, chip.statusBytes, Number(chip.autoIncrement)],
    ...[0, 8, 16, 24].map(shift => maskOf(chip.subaddresses) >>> shift),
    ...(vga ? [1 << vga.shift, vga.subaddress] : [0, 0]),
    ...stored.filter(field => !isPerSource(chip, field)).map(fieldId),
  ]
  const buffers = [
    numbers,
    fields.map(fieldId),
    fields.map(field => field.width),
    fields.map(field => FIELD_CLASSES.indexOf(field.class)),
    FIELD_CLASSES.flatMap(c => [...masksOf(fields.filter(f => f.class === c))]),
    narrowed.flatMap(field => [...LIMIT.write({ ...field, field: fieldId(field) })]),
    presets,
  ]
  return `  if (code === ChipCode.${pascal(chip.name)})\n    return table(${buffers.map(hex).join(", ")})\n`
}

function familyEnums(family: Family): string {
  const chips = CHIPS.filter(chip => chip.family === family)
  const fields = chips.flatMap(chip => chip.fields).filter(field => field.width <= 8)
  const status = chips.flatMap(chip => chip.status)
  const bits = ({ width, shift }: { width: number; shift: number }): number =>
    (2 ** width - 1) << shift
  return [
    "/** Each field's place: its subaddress times 256, plus its mask. */",
    enumOf(
      pascal(family),
      fields.map(field => [constant(field.name), (field.subaddress << 8) | bits(field)]),
    ),
    enumOf(
      `${pascal(family)}Id`,
      fields.map(field => [constant(field.name), fieldId(field)]),
    ),
    "/** Masks for the status word, whose low byte is the first one read. */",
    enumOf(
      `${pascal(family)}Status`,
      status.map(field => [field.name, bits(field) << (8 * field.byte)]),
    ),
  ].join("\n")
}

/** Each chip's fields, as `CHIP_TABLE` describes them. */
export function chipsModule(): string {
  const [word] = CHIPS.flatMap(chip => chip.fields).filter(field => field.width > 8)
  const vga = CHIPS.map(chip => Object.keys(chip.presets.source ?? {}).indexOf("vga"))
  const clocks = CLOCKS.map(clock => +Boolean(clock.direct) | (+Boolean(clock.prescaled) << 1))
  return [
    HEADER,
    CHIP_TABLE,
    enumOf(
      "ChipCode",
      CHIPS.map(chip => [pascal(chip.name), chip.code]),
    ),
    ...[...new Set(CHIPS.map(chip => chip.family))].map(familyEnums),
    constants({
      LASTING_BITS: hex(CHIPS.flatMap(chip => [...masksOf(lastingFields(chip))])),
      WORD_FACTOR: word.factor,
      PRESET_BYTES: 8,
      VGA_SOURCE: Math.max(...vga),
      DECODABLE: hex(DECODABLE.map(maskOf)),
      PRESCALER_MODES: hex([0, ...clocks]),
    }),
    "export function chipTable(code: number): ChipTable | undefined {",
    `${CHIPS.map(chipTable).join("")}  return undefined\n}\n`,
  ].join("\n")
}
