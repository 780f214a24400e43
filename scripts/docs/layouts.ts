/** The tables in `docs/` that are derived from `definitions/layouts/`. */
import * as eeprom from "../../definitions/layouts/eeprom.ts"
import * as flash from "../../definitions/layouts/flash.ts"
import { Layout, type Member } from "../../definitions/layouts/layout.ts"
import * as parts from "../../definitions/layouts/parts.ts"
import * as reports from "../../definitions/layouts/reports.ts"
import { code, table } from "./markdown.ts"

function layoutNamed(name: string): Layout {
  const all = Object.values<unknown>({ ...flash, ...eeprom, ...parts, ...reports })
  const layout = all.filter(value => value instanceof Layout).find(each => each.name === name)
  if (!layout) throw new Error(`definitions/layouts/ has no layout "${name}"`)
  return layout
}

function contents({ about, names, kind }: Member<unknown>): string {
  if (!names) return about
  return `${about}${kind === "bits" ? ", from bit 0" : ""}: ${names.map(code).join(", ")}`
}

function offsetTable({ members, offsets }: Layout): string {
  const rows = Object.entries(members).map(([name, m]) => [
    offsets[name],
    m.bytes || "",
    contents(m),
  ])
  return table(["Offset", "Bytes", "Contents"], rows)
}

function entryRow({ name, members }: Layout): string[] {
  const parts = Object.values(members).map(m => contents(m) + (m.bytes > 1 ? ` (${m.bytes})` : ""))
  return [name.replaceAll("-", " "), parts.join(" · ")]
}

/** One layout's name gives its offsets; several give a row each. */
export function layoutTable(names: string): string {
  const layouts = names.split(" ").map(layoutNamed)
  if (layouts.length === 1) return offsetTable(layouts[0])
  return table(["Part", "Contents, a byte each unless it says otherwise"], layouts.map(entryRow))
}
