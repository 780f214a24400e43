/**
 * Drops the functions and globals that nothing names any more, and renumbers functions, global variables and
 * strings. Only the first 248 of each kind have a one-byte index, so those go to the most used.
 */
import { Op } from "../opcodes.ts"
import {
  allNodes,
  DescriptorAt,
  namesFunction,
  type Node,
  type Program,
  Section,
} from "../program.ts"

/** A name outside the code is a string's index, with its kind in the top two bits. */
const ASCII_NAME = 0x8000
const NAME_KIND = 0xc000
const GLOBAL_COUNT_AT = 12
const SERVICE_COUNT_AT = 14
const [SERVICE_BYTES, PACKET_BYTES, FIELD_BYTES] = [16, 8, 4]
const HAS_FIELDS = 1

/** Renumbers `users`, and returns the old index for each new one. */
function renumber(users: Node[], count: number, firstStays = false): number[] {
  const uses: number[] = new Array(count).fill(0)
  for (const { number } of users) uses[number!]++
  if (firstStays) uses[0] = users.length + 1
  const order = [...uses.keys()].sort((a, b) => uses[b] - uses[a])
  const newIndex = new Map(order.map((old, index) => [old, index]))
  for (const user of users) user.number = newIndex.get(user.number!)
  return order
}

/** Where the names of services, packets and fields lie in their section. */
function serviceNamePlaces({ header, sections }: Program): Set<number> {
  const word = (at: number): number => sections[Section.Services].readUInt16LE(at)
  const places = new Set<number>()
  for (let i = 0; i < header.readUInt16LE(SERVICE_COUNT_AT); i++) {
    const service = i * SERVICE_BYTES
    places.add(service)
    for (let j = 0; j < word(service + 8); j++) {
      const packet = 4 * word(service + 10) + j * PACKET_BYTES
      places.add(packet)
      if (!(word(packet + 4) & HAS_FIELDS)) continue
      for (let field = 4 * word(packet + 6); word(field); field += FIELD_BYTES) places.add(field)
    }
  }
  return places
}

function renumberStrings(program: Program, nodes: Node[]): void {
  const table = program.sections[Section.AsciiStrings]
  const users = nodes.filter(({ op }) => op === Op.AsciiField || op === Op.AsciiString)
  const order = renumber(users, table.length / 2)
  program.sections[Section.AsciiStrings] = Buffer.concat(
    order.map(old => table.subarray(2 * old, 2 * old + 2)),
  )
  function rename(bytes: Buffer, at: number): void {
    const name = bytes.readUInt16LE(at)
    if ((name & NAME_KIND) === ASCII_NAME)
      bytes.writeUInt16LE(ASCII_NAME | order.indexOf(name & ~NAME_KIND), at)
  }
  for (const { descriptor } of program.functions) rename(descriptor, DescriptorAt.Name)
  for (const at of serviceNamePlaces(program)) rename(program.sections[Section.Services], at)
}

export function shortenIndices(program: Program): void {
  const { functions, globals } = program
  const nodes = allNodes(program)
  const references = nodes.filter(namesFunction)
  const named = new Set([0, ...references.map(({ number }) => number)])
  program.functions = renumber(references, functions.length, true)
    .filter(old => named.has(old))
    .map(old => functions[old])
  const accesses = nodes.filter(({ op }) => op === Op.LoadGlobal || op === Op.StoreGlobal)
  const used = new Set(accesses.map(({ number }) => number))
  program.globals = renumber(accesses, globals.length)
    .filter(old => used.has(old))
    .map(old => globals[old])
  // The runtime takes 8 bytes of the heap for each.
  program.header = Buffer.from(program.header)
  program.header.writeUInt16LE(program.globals.length, GLOBAL_COUNT_AT)
  renumberStrings(program, nodes)
}
