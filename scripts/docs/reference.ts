/** The pages of `docs/` that are derived from `definitions/registers/`, `definitions/protocol/` and `definitions/layouts/`. */
import { CHIPS, describeValue, fieldId } from "../../definitions/registers/catalogue.ts"
import { FAULTS } from "../../definitions/protocol/faults.ts"
import {
  FIELD_RATES,
  type Chip,
  type Field,
  type Values,
} from "../../definitions/registers/field.ts"
import type { StatusField } from "../../definitions/registers/field.ts"
import { STANDARD_NAMES } from "../../definitions/registers/standard-names.ts"
import { layoutTable } from "./layouts.ts"
import { code, fillIn, table } from "./markdown.ts"

const NOTICE = "<!-- Generated from definitions/registers/ by `npm run docs`. Do not edit. -->"

const hex = (byte: number): string => byte.toString(16).toUpperCase().padStart(2, "0")

function bits({ shift, width }: Field | StatusField): string {
  return width === 1 ? `${shift}` : `${shift + width - 1}–${shift}`
}

function meanings(field: Field | StatusField): string {
  return field.meanings?.map((meaning, value) => `${value}: ${meaning}`).join("; ") ?? ""
}

function fieldRow(field: Field): (string | number)[] {
  const { name, bitStem, width, subaddress, min, max } = field
  return [
    width > 8 ? `${hex(subaddress)}, ${hex(subaddress + 1)}` : hex(subaddress),
    bits(field),
    code(name) + (bitStem ? ` (${bitStem}${width - 1}–${bitStem}0)` : ""),
    field.label + (field.factor > 1 ? `; the registers hold it × ${field.factor}` : ""),
    field.class,
    `${min}–${max}`,
    field.default,
    field.scale ? `${describeValue(field, min)} to ${describeValue(field, max)}` : meanings(field),
  ]
}

function listed(values: Values): string {
  return Object.entries(values)
    .map(([name, value]) => `${code(name)} = ${value}`)
    .join(", ")
}

function chipPage(chip: Chip): string {
  const inOrder = chip.fields.toSorted(
    (a, b) => a.subaddress - b.subaddress || fieldId(b) - fieldId(a),
  )
  const options = Object.entries(chip.presets).flatMap(([choice, presets]) =>
    Object.entries(presets).map(([name, values], i) => [
      code(choice),
      i,
      code(name),
      listed(values),
    ]),
  )
  const formats = Object.entries(chip.formats).map(([name, byRate]) => [
    code(name),
    ...FIELD_RATES.map(rate => listed(byRate[rate])),
  ])
  const head = ["Subaddress", "Bits", "Name", "What it does", "Class", "Range", "Default", "Effect"]
  return [
    `# ${chip.part} registers`,
    NOTICE,
    `The 7-bit address is 0x${hex(chip.address)}, and stored records call this chip ${chip.code}. ` +
      "[The index](README.md) explains the classes and the figures.",
    "## Control",
    table(head, inOrder.map(fieldRow)),
    "## Status",
    table(
      ["Byte", "Bits", "Name", "What it says", "Values"],
      chip.status.map(f => [f.byte, bits(f), code(f.name), f.label, meanings(f)]),
    ),
    "## Choices",
    table(["Choice", "Number", "Option", "Bits"], options),
    "## Picture formats",
    "What each format changes, unless the chassis file says otherwise.",
    table(["Format", "50 Hz", "60 Hz"], formats),
  ].join("\n\n")
}

function faultTable(): string {
  const rows = FAULTS.map(fault => [fault.code, code(fault.name), fault.response, fault.advice])
  return table(["Code", "Name", "Response", "Where to look"], rows)
}

/** Each generated page by its path. `read` gives the present text of a page that is part prose. */
export function referencePages(read: (path: string) => string): Map<string, string> {
  const pages = new Map(CHIPS.map(chip => [`docs/registers/${chip.name}.md`, chipPage(chip)]))
  const part = (name: string): string => {
    if (name === "standard-names") return STANDARD_NAMES.map(code).join(", ")
    return name === "faults" ? faultTable() : layoutTable(name)
  }
  for (const page of ["docs/faults.md", "docs/parts.md", "docs/protocol.md", "docs/storage.md"])
    pages.set(page, fillIn(read(page), part))
  return pages
}
