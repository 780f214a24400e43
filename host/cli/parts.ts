/** `parts`: the descriptions of chips that are shipped. */
import { readFileSync } from "node:fs"
import { join } from "node:path"
import type { Command } from "commander"
import { BadInputError } from "../errors.ts"
import { didYouMean, either, quote } from "../wording.ts"
import { show, type SessionOptions } from "./session.ts"

/** As much of a description as the list shows. */
interface Description {
  title?: string
  address?: string
  addresses?: string[]
  fields?: Record<string, { confirmed?: boolean }>
}

function summary(name: string, { title = "", address, addresses, fields = {} }: Description) {
  const all = Object.values(fields)
  const confirmed = all.filter(field => field.confirmed !== false).length
  return {
    name,
    title,
    addresses: addresses ?? (address ? [address] : []),
    fields: all.length,
    confirmed,
  }
}

function table(parts: ReturnType<typeof summary>[]): string {
  const rows = parts.map(({ name, title, addresses, fields, confirmed }) => [
    name,
    addresses.length > 2 ? `${addresses[0]}, …` : addresses.join(", "),
    `${confirmed} of ${fields}`,
    title,
  ])
  const lines = [["Name", "Address", "Fields confirmed", "What it is"], ...rows]
  const width = (column: number): number => Math.max(...lines.map(line => line[column].length))
  const pad = (line: string[]): string => line.map((cell, i) => cell.padEnd(width(i))).join("  ")
  return lines.map(line => pad(line).trimEnd()).join("\n")
}

async function parts(typed: string | undefined, options: SessionOptions): Promise<void> {
  const { parse } = await import("jsonc-parser")
  const { SHIPPED_PARTS_FOLDER, shippedPartNames } = await import("../chassis/part-descriptions.ts")
  const names = shippedPartNames()
  const textOf = (name: string): string =>
    readFileSync(join(SHIPPED_PARTS_FOLDER, `${name}.json`), "utf8").trimEnd()
  if (typed === undefined) {
    const list = names.map(name => summary(name, parse(textOf(name))))
    return show(options, list, table(list))
  }
  const name = typed.toLowerCase()
  if (!names.includes(name)) {
    const advice = didYouMean(name, names, `; there are ${either(names)}`)
    throw new BadInputError(`no description of ${quote(typed)} is shipped${advice}`)
  }
  show(options, parse(textOf(name)), textOf(name))
}

export function register(program: Command): void {
  program
    .command("parts")
    .description("list the shipped descriptions of other chips, or print one")
    .argument("[name]", "a description, such as tda4680")
    .option("--json", "print JSON")
    .action(parts)
}
