/**
 * Puts a program together again, with debug information to match. Every jump gets its shortest
 * form, where the compiler gives each forward one three bytes.
 */
import { createHash } from "node:crypto"
import {
  FIRST_SMALL_INTEGER_OP,
  LEAST_SMALL_INTEGER,
  LONG_NUMBER,
  NEGATIVE,
  Op,
} from "./opcodes.ts"
import {
  type DebugInfo,
  DescriptorAt,
  HEADER_BYTES,
  type Location,
  type Node,
  nodesOf,
  type Program,
  Section,
  SECTION_COUNT,
} from "./program.ts"

const FUNCTION_ALIGNMENT = 4
/** The floats after the code are read eight bytes at a time. */
const CODE_END_ALIGNMENT = 8
const IMAGE_ALIGNMENT = 32

export interface Built {
  image: Buffer
  debugInfo: DebugInfo
}

const roundUp = (bytes: number, unit: number): number => Math.ceil(bytes / unit) * unit

function encode(op: number, number: number | undefined): number[] {
  if (number === undefined) return [op]
  const small = FIRST_SMALL_INTEGER_OP + number - LEAST_SMALL_INTEGER
  if (op === Op.Literal && small >= FIRST_SMALL_INTEGER_OP && small <= 0xff) return [small]
  if (number >= 0 && number < LONG_NUMBER) return [op, number]
  const digits: number[] = []
  for (let rest = Math.abs(number); rest; rest = Math.floor(rest / 256)) digits.unshift(rest % 256)
  return [op, LONG_NUMBER | (number < 0 ? NEGATIVE : 0) | (digits.length - 1), ...digits]
}

/** A jump that grows can put others out of reach, so this goes on until nothing moves. */
function assemble(body: Node[]): { code: Buffer; places: Map<Node, number> } {
  const nodes = body.flatMap(nodesOf)
  const places = new Map(nodes.map(each => [each, 0]))
  for (;;) {
    const pieces = nodes.map(each => {
      const { op, number, target } = each
      return encode(op, target ? places.get(nodesOf(target)[0])! - places.get(each)! : number)
    })
    let [at, moved] = [0, false]
    nodes.forEach((each, i) => {
      moved ||= places.get(each) !== at
      places.set(each, at)
      at += pieces[i].length
    })
    const code = Buffer.concat([Buffer.from(pieces.flat())], roundUp(at, FUNCTION_ALIGNMENT))
    if (!moved) return { code, places }
  }
}

function sourceMap(entries: [counter: number, location: Location][]): number[] {
  const srcmap: number[] = []
  let [lastCounter, last]: [number, Location] = [0, [0, 0]]
  for (const [counter, location] of entries) {
    if (location === last) continue
    srcmap.push(location[0] - last[0], location[1], counter - lastCounter)
    ;[lastCounter, last] = [counter, location]
  }
  return srcmap
}

function joinSections(header: Buffer, sections: Buffer[]): Buffer {
  const table = Buffer.alloc(8 * SECTION_COUNT)
  let at = HEADER_BYTES + table.length
  sections.forEach(({ length }, i) => {
    table.writeUInt32LE(at, 8 * i)
    table.writeUInt32LE(length, 8 * i + 4)
    at += length
  })
  return Buffer.concat([header, table, ...sections], roundUp(at, IMAGE_ALIGNMENT))
}

export function writeProgram(program: Program): Built {
  const sections = [...program.sections]
  const table = Buffer.concat(program.functions.map(({ descriptor }) => descriptor))
  const codeStart = HEADER_BYTES + 8 * SECTION_COUNT + table.length
  const bodies: Buffer[] = []
  const entries: [number, Location][] = []
  let end = codeStart
  const functions = program.functions.map(({ body, slots, descriptor, debug }, i) => {
    const { code, places } = assemble(body)
    const startpc = end
    table.writeUInt32LE(startpc, i * descriptor.length + DescriptorAt.Start)
    table.writeUInt32LE(code.length, i * descriptor.length + DescriptorAt.Length)
    table.writeUInt16LE(slots.length, i * descriptor.length + DescriptorAt.Slots)
    for (const [{ location }, at] of places) if (location) entries.push([startpc + at, location])
    bodies.push(code)
    end += code.length
    return { ...debug, startpc, size: code.length, slots }
  })
  sections[Section.Functions] = table
  sections[Section.Code] = Buffer.concat(bodies, roundUp(end, CODE_END_ALIGNMENT) - codeStart)
  const image = joinSections(program.header, sections)
  const debugInfo = {
    ...program.debugInfo,
    functions,
    globals: program.globals,
    srcmap: sourceMap(entries),
    binary: { hex: image.toString("hex") },
    binarySHA256: createHash("sha256").update(image).digest("hex"),
  }
  return { image, debugInfo }
}
