/**
 * Flattens the menus of `definitions/protocol/menus.ts` into the tables that the firmware walks.
 */
import { NO_PLACE } from "../../definitions/layouts/parts.ts"
import { FAULTS } from "../../definitions/protocol/faults.ts"
import * as menus from "../../definitions/protocol/menus.ts"
import type { Item } from "../../definitions/protocol/menus.ts"
import { KEYS, NO_OPTION, type Key } from "../../definitions/protocol/numbers.ts"
import { CHIPS, fieldById } from "../../definitions/registers/catalogue.ts"
import { FIELD_RATES, type Chip } from "../../definitions/registers/field.ts"
import { STANDARD_NAMES } from "../../definitions/registers/standard-names.ts"
import { constants, enumOf, HEADER, hex, listEnum, pascal } from "./source-text.ts"

const { KINDS, NEEDS, SCREEN_COLUMNS } = menus
/** Each word ends with a zero. */
const WORD_BYTES = SCREEN_COLUMNS + 1
/** Bits for each key of the service code. Any key with a higher number counts as the highest. */
const CODE_KEY_BITS = 3

/** An item at one place in the menu tree. The same item may appear at several. */
interface Row {
  item: Item
  siblings: Row[]
  children: Row[]
  parent?: Row
}

function place(items: Item[], parent?: Row): Row[] {
  const siblings: Row[] = []
  for (const item of items) {
    const row: Row = { item, siblings, children: [], parent }
    row.children = place(item.items ?? [], row)
    siblings.push(row)
  }
  return siblings
}

const flatten = (rows: Row[]): Row[] => [...rows, ...rows.flatMap(row => flatten(row.children))]
const hasValue = ({ kind }: Item): boolean => KINDS.indexOf(kind) < KINDS.indexOf("text")

function argumentOf(item: Item, chip: Chip): number | undefined {
  return item.argument ? item.argument(chip) : 0
}

function checkFits(text: string): void {
  if (text.length > SCREEN_COLUMNS)
    throw new Error(
      `"${text}" is wider than ${SCREEN_COLUMNS} columns: shorten it in definitions/protocol/menus.ts`,
    )
}

/** A setting must show its label beside every value. */
function checkSetting(item: Item): void {
  if (!["setting", "own-setting", "switch"].includes(item.kind)) return
  for (const chip of CHIPS) {
    const field = fieldById(chip, argumentOf(item, chip) ?? NO_OPTION)
    if (field) checkFits(`${item.label} ${item.words?.[0] ?? field.max}`)
  }
}

/** The first words are the items' labels. A run of words is kept once, however many share it. */
class Words {
  private readonly runs = new Map<string, number>()
  private readonly list: string[]

  constructor(items: Item[]) {
    this.list = items.map(item => item.label + (item.label && hasValue(item) ? " " : ""))
  }

  add(run: readonly string[]): number {
    const key = JSON.stringify(run)
    if (!this.runs.has(key)) this.runs.set(key, this.list.push(...run) - run.length)
    return this.runs.get(key)!
  }

  bytes(): Buffer {
    if (this.list.length > NO_OPTION)
      throw new Error("the menus have more words than a byte counts")
    this.list.forEach(checkFits)
    return Buffer.from(this.list.map(word => word.toUpperCase().padEnd(WORD_BYTES, "\0")).join(""))
  }
}

export function menusModule(): string {
  const [viewer, service, leaving] = place([
    { ...menus.VIEWER_MENU, name: "viewer" },
    { ...menus.SERVICE_MENU, name: "service" },
    menus.LEAVING_SERVICE,
  ])
  const rows = [...place(menus.LED_MENU), ...flatten(viewer.siblings), ...place(menus.BANNERS)]
  const items = rows.map(row => row.item)
  items.forEach(checkSetting)
  for (const [place, name] of STANDARD_NAMES.entries())
    if (!items.some(item => item.partPlace === place))
      throw new Error(`the standard name ${name} has no item in definitions/protocol/menus.ts`)
  const words = new Words(items)

  const named = (name = "none"): number => items.findIndex(item => item.name === name)
  const column = (cell: (row: Row) => number | number[]): string => hex(rows.flatMap(cell))
  const beside = (row: Row, by: number): number =>
    rows.indexOf(row.siblings.at((row.siblings.indexOf(row) + by) % row.siblings.length)!)
  const back = ({ parent }: Row): number => {
    if (parent === service) return named("keep")
    if (parent === leaving) return named("geometry")
    return parent?.parent ? rows.indexOf(parent) : named("none")
  }
  const argumentsOf = ({ item, children }: Row): number[] =>
    CHIPS.toSorted((a, b) => a.code - b.code).map(chip => {
      const argument = argumentOf(item, chip)
      if (argument === undefined) return NO_OPTION
      return item.items ? rows.indexOf(children.at(-1)!) : argument
    })
  const titles = ({ parent }: Row): number =>
    words.add(FIELD_RATES.map(rate => (parent?.item.title ?? "").replace("{rate}", `${rate}Hz`)))
  const packed = (keys: readonly Key[]): number =>
    keys.reduce((code, key) => (code << CODE_KEY_BITS) | KEYS.indexOf(key), 0)

  return [
    HEADER,
    listEnum("Kind", KINDS),
    listEnum("Need", NEEDS),
    enumOf(
      "Item",
      items.flatMap(({ name }, i) => (name ? [[pascal(name), i] as const] : [])),
    ),
    "/** By item. */",
    constants({
      KINDS: column(({ item }) => KINDS.indexOf(item.kind)),
      NEEDS: column(({ item }) => NEEDS.indexOf(item.needs ?? "nothing")),
      PART_PLACES: column(({ item }) => item.partPlace ?? NO_PLACE),
      NEXT: column(row => beside(row, 1)),
      PREVIOUS: column(row => beside(row, -1)),
      BACK: column(back),
      VALUE_WORDS: column(({ item }) => words.add(item.words ?? [])),
      UNITS: column(({ item }) => words.add([item.unit ?? ""])),
      ANSWERS: column(({ item }) => named(item.answer)),
      VALUE_WORD_COUNTS: column(({ item }) => item.words?.length ?? 0),
    }),
    "/** By item: the word that stands over it at 50 Hz. That for 60 Hz follows. */",
    constants({ TITLES: column(titles) }),
    "/** By item and then by chip code from 1; `NO_OPTION` if absent. A page's is its last item. */",
    constants({ ARGUMENTS: column(argumentsOf), CHIP_COUNT: CHIPS.length }),
    "/** By key. */",
    constants({
      SHORTCUTS: hex(KEYS.map(key => named(menus.SHORTCUTS[key]))),
      LOWERS: hex(KEYS.map(key => Number(menus.LOWERING_KEYS.includes(key)))),
    }),
    constants({
      WORDS: hex(words.bytes()),
      WORD_BYTES,
      SCREEN_COLUMNS,
      FAULT_CODES: hex(FAULTS.map(fault => fault.code)),
      CODE_KEY_BITS,
      SERVICE_CODE: packed(menus.SERVICE_CODE),
      SERVICE_CODE_MASK: 2 ** (CODE_KEY_BITS * menus.SERVICE_CODE.length) - 1,
    }),
  ].join("\n")
}
