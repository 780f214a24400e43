/** Gives a recorded chip the names of a description, as `--part ADDRESS=NAME` asks. */
import { basename } from "node:path"
import { span } from "../../definitions/registers/field.ts"
import { parseEntries, type Entry } from "../chassis/entry.ts"
import { readDescription } from "../chassis/part-descriptions.ts"
import { PART_KEYS, readPart } from "../chassis/read-parts.ts"
import { BadInputError } from "../errors.ts"
import type { Part, PartFlag } from "../records/parts.ts"
import { hex, parseInteger, quote } from "../wording.ts"

const FLAG = "--part"

export interface DescribedPart {
  /** What the part is called in the chassis file. */
  name: string
  address: number
  /** A shipped description's name, or the path of the user's own. */
  description: string
  /** False for a port, which takes lone bytes. */
  subaddress: boolean
}

/** As if a chassis file held this part. Its messages name the flag, which has no lines. */
function asEntry<T>(name: string, members: object, read: (entry: Entry) => T): T {
  try {
    return read(parseEntries(JSON.stringify({ [name]: members }), FLAG).entries()[0])
  } catch (error) {
    if (!(error instanceof BadInputError)) throw error
    throw new BadInputError(error.message.replace(`${FLAG}:1:`, `${FLAG}:`))
  }
}

/** With these bytes. A shipped field whose register is not among them is left out. */
export function describePart(described: DescribedPart, registers: Part["registers"]): Part {
  const { name, address, description } = described
  const members = { part: description, address: hex(address), registers }
  return asEntry(name, members, entry => readPart(entry, ".").part)
}

/** With every field of its description, for naming what a recording holds. */
export function describeWholePart(described: DescribedPart): Part {
  const subaddresses = span(0, described.subaddress ? 0xff : 0)
  return describePart(described, Object.fromEntries(subaddresses.map(at => [at, 0])))
}

/** `status` must be long enough to have the flag's byte. */
export const isRaised = (flag: PartFlag, status: number[]): boolean =>
  !!(status[flag.byte] & flag.mask) !== flag.inverted

/** Reads the values of the flag. @throws BadInputError */
export function parsePartFlags(flags: readonly string[] = []): DescribedPart[] {
  const parts: DescribedPart[] = []
  for (const flag of flags) {
    const [, typed = "", description = ""] = /^([^=]*)=(.+)$/.exec(flag) ?? []
    const address = parseInteger(typed)
    if (address === undefined || !/^\s*0x/i.test(typed))
      throw new BadInputError(`${FLAG} is ${quote(flag)}; write it like 0x44=tda4680`)
    if (parts.some(part => part.address === address))
      throw new BadInputError(`${FLAG} gives ${hex(address)} twice`)
    const root = asEntry(
      "part",
      { part: description },
      e => readDescription(e.entries()[0], ".").root,
    )
    const stem = basename(description.trim(), ".json")
      .toLowerCase()
      .replace(/[^a-z\d_-]/g, "-")
    const word = stem.replace(/^(?![a-z])/, "part").slice(0, 20)
    const taken = parts.some(part => part.name === word)
    const name = taken ? `${word}-${address.toString(16)}` : word
    const subaddress = root.members(PART_KEYS).subaddress?.boolean() ?? true
    parts.push({ name, address, description, subaddress })
  }
  // A bad address or description is refused before the recording is read.
  parts.forEach(describeWholePart)
  return parts
}
