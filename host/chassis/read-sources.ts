/** Reads a chassis file's sources: the chip's inputs, its own, and the one in force. */
import { SOURCE_NAME_BYTES } from "../../definitions/protocol/numbers.ts"
import { optionsOf } from "../../definitions/protocol/reports.ts"
import type { Configuration } from "../records/configuration.ts"
import { MAX_OWN_SOURCES, type OwnSource } from "../records/equipment.ts"
import { inputInForce, NO_SOURCE, sourceNames } from "../records/sources.ts"
import { either, quote } from "../wording.ts"
import type { Entry } from "./entry.ts"
import { SOURCE_NAME } from "./keys.ts"
import { objectionTo } from "./read-values.ts"

/** A source that the chassis has, where another key names it. */
export function readSource(c: Configuration, entry: Entry): string {
  const names = sourceNames(c)
  if (!names.length) entry.refuse('this chassis has no sources; name some in "sources"')
  return entry.oneOf(names, "this chassis")
}

/** The source that an object's member is named for. */
export function sourceNamedBy(c: Configuration, entry: Entry, names = sourceNames(c)): string {
  const known = names.length ? `it has ${either(names)}` : 'name some in "sources"'
  return (
    names.find(name => name === entry.name.toLowerCase()) ??
    entry.fail(`this chassis has no source ${quote(entry.name)}; ${known}`)
  )
}

function readOwnSource(c: Configuration, parent: Entry): OwnSource {
  const inputs = optionsOf(c.chip, "source")
  const given = parent.members(["name", "input"])
  const entry = given.name ?? parent.lacks("name", 'a word such as "scart2"')
  const name = entry.text().trim().toLowerCase()
  if (!SOURCE_NAME.test(name) || name === NO_SOURCE)
    entry.refuse(`it takes a letter, then up to ${SOURCE_NAME_BYTES - 1} letters, digits or "-"`)
  if (inputs.includes(name)) entry.refuse(`the ${c.chip.part} has a source of that name`)
  if (sourceNames(c).includes(name)) entry.fail(`the source ${quote(name)} is given twice`)
  if (!inputs.length) {
    given.input?.refuse(`the ${c.chip.part} has no inputs, so leave it out`)
    return { name, input: undefined }
  }
  const input = given.input ?? parent.lacks("input", either(inputs))
  const source = { name, input: input.oneOf(inputs, `the ${c.chip.part}`) }
  if (source.input === "vga" && !c.sources.includes("vga")) input.refuse('"sources" must have "vga"')
  return source
}

export function readSources(c: Configuration, parent: Entry): void {
  const inputs = optionsOf(c.chip, "source")
  const items = parent.list()
  const plain = items.filter(item => item.type !== "object")
  const example = '{ "name": "scart" }'
  if (!inputs.length) plain[0]?.refuse(`the ${c.chip.part} has no inputs, so write ${example}`)
  else if (!items.length) parent.fail(`sources is empty; it takes one or more of ${either(inputs)}`)
  const given = plain.map(item => item.oneOf(inputs, `the ${c.chip.part}`))
  c.sources = inputs.filter(input => given.includes(input))
  for (const item of items.filter(item => !plain.includes(item))) {
    if (c.ownSources.length === MAX_OWN_SOURCES)
      item.fail(`a chassis may name ${MAX_OWN_SOURCES} sources of its own, and this is one more`)
    c.ownSources.push(readOwnSource(c, item.called("a source")))
  }
}

/** Without `entry`, the bits in "settings" choose, among own sources too if they must. */
export function readSourceInForce(c: Configuration, entry?: Entry): void {
  const input = inputInForce(c)
  const implied = c.sources.includes(input ?? "")
    ? undefined
    : (c.ownSources.find(own => own.input === input) ?? (c.sources[0] ? undefined : c.ownSources[0]))
  const name = entry ? readSource(c, entry) : implied?.name
  if (!name) return
  const own = c.ownSources.find(source => source.name === name)
  if (own) c.ownSource = name
  if ((own?.input ?? name) === input) return
  for (const [bit, value] of Object.entries(c.chip.presets.source?.[own?.input ?? name] ?? {})) {
    const objection = objectionTo(c, bit, value)
    if (objection) entry?.refuse(`it needs ${bit} = ${value}, and ${objection}`)
    else c.settings[bit] = value
  }
}
