/** Takes the compiler's image and debug information apart. */
import {
  FIRST_SMALL_INTEGER_OP,
  JUMPS,
  LEAST_SMALL_INTEGER,
  LONG_NUMBER,
  NEGATIVE,
  Op,
  operandCount,
  STATEMENTS,
  TAKE_A_NUMBER,
} from "./opcodes.ts"
import {
  type DebugInfo,
  DESCRIPTOR_BYTES,
  DescriptorAt,
  HEADER_BYTES,
  type Location,
  type Node,
  node,
  type Program,
  Section,
  SECTION_COUNT,
} from "./program.ts"

const PADDING = 0

/** Each program counter at which the place in the source changes. */
function locationsByCounter({ srcmap }: DebugInfo): Map<number, Location> {
  const locations = new Map<number, Location>()
  for (let i = 0, position = 0, counter = 0; i < srcmap.length; i += 3)
    locations.set((counter += srcmap[i + 2]), [(position += srcmap[i]), srcmap[i + 1]])
  return locations
}

export function fileAt({ sources }: DebugInfo, [position]: Location): string {
  return sources.find(({ length }) => (position -= length) < 0)!.path.replaceAll("\\", "/")
}

function readBody(
  image: Buffer,
  start: number,
  end: number,
  locations: Map<number, Location>,
): Node[] {
  const statements = new Map<number, Node>()
  const jumps = new Map<Node, number>()
  const stack: Node[] = []
  let location: Location | undefined
  let at = start

  function readNumber(): number {
    const first = image[at++]
    if (first < LONG_NUMBER) return first
    const length = (first & 3) + 1
    at += length
    return image.readUIntBE(at - length, length) * (first & NEGATIVE ? -1 : 1)
  }

  for (let statementAt = at; at < end && image[at] !== PADDING;) {
    const opcodeAt = at
    const op = image[at++]
    location = locations.get(opcodeAt) ?? location
    const next =
      op >= FIRST_SMALL_INTEGER_OP
        ? node(Op.Literal, op - FIRST_SMALL_INTEGER_OP + LEAST_SMALL_INTEGER)
        : node(op, TAKE_A_NUMBER.has(op) ? readNumber() : undefined)
    next.operands = stack.splice(stack.length - operandCount(next.op))
    next.location = location
    if (JUMPS.has(op)) jumps.set(next, opcodeAt + next.number!)
    if (STATEMENTS.has(op)) {
      statements.set(statementAt, next)
      statementAt = at
    } else stack.push(next)
  }
  for (const [jump, to] of jumps) {
    jump.target = statements.get(to)
    if (!jump.target) throw new Error("a jump lands on no statement: has the compiler changed?")
  }
  return [...statements.values()]
}

export function readProgram(image: Buffer, debugInfo: DebugInfo): Program {
  const sections = Array.from({ length: SECTION_COUNT }, (_, i) => {
    const [start, length] = [0, 4].map(at => image.readUInt32LE(HEADER_BYTES + 8 * i + at))
    return Buffer.from(image.subarray(start, start + length))
  })
  const locations = locationsByCounter(debugInfo)
  const functions = debugInfo.functions.map((debug, i) => {
    const at = i * DESCRIPTOR_BYTES
    const descriptor = sections[Section.Functions].subarray(at, at + DESCRIPTOR_BYTES)
    const start = descriptor.readUInt32LE(DescriptorAt.Start)
    const body = readBody(
      image,
      start,
      start + descriptor.readUInt32LE(DescriptorAt.Length),
      locations,
    )
    const file = debug.location ? fileAt(debugInfo, debug.location) : ""
    return { name: debug.name, file, body, slots: [...debug.slots], descriptor, debug }
  })
  const header = Buffer.from(image.subarray(0, HEADER_BYTES))
  return { functions, globals: debugInfo.globals, header, sections, debugInfo }
}
