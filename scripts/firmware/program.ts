/** A compiled program in the form that the passes work on: functions of statements, each a tree. */
import { Op } from "./opcodes.ts"

/** Where something is in the source: an offset into all the files joined together, and a length. */
export type Location = [position: number, length: number]

/** An expression or a statement. */
export interface Node {
  op: number
  operands: Node[]
  /** A literal's value, or the index of a variable, a function or a string. */
  number?: number
  /** Where a jump goes. */
  target?: Node
  location?: Location
}

export interface Variable {
  name: string
  /** The compiler's own temporaries are `tmp`. */
  type: string
}

export interface Procedure {
  name: string
  /** Its source file, from the project's root. */
  file: string
  body: Node[]
  /** Its arguments, temporaries and local variables. */
  slots: Variable[]
  /** Its 16 bytes in the image's table of functions. */
  descriptor: Buffer
  debug: DebugInfo["functions"][number]
}

/** The part of the compiler's debug information that the build reads or rewrites. */
export interface DebugInfo {
  functions: {
    name: string
    startpc: number
    size: number
    location?: Location
    slots: Variable[]
  }[]
  globals: Variable[]
  sources: { path: string; length: number; text: string }[]
  /**
   * Triples of position, length and program counter; position and counter are relative to the
   * triple before.
   */
  srcmap: number[]
}

export interface Program {
  /** The first is the program's top level. */
  functions: Procedure[]
  globals: Variable[]
  /** The image's header, and its sections in the order of `Section`. */
  header: Buffer
  sections: Buffer[]
  debugInfo: DebugInfo
}

// prettier-ignore
export const Section = { Functions: 0, Code: 1, AsciiStrings: 4, StringData: 7, Services: 8 } as const
export const SECTION_COUNT = 10
export const HEADER_BYTES = 32
export const DESCRIPTOR_BYTES = 16

export function node(op: number, number?: number, ...operands: Node[]): Node {
  return { op, number, operands }
}

/** The node and all below it, in the order in which they are evaluated. */
export function nodesOf(root: Node): Node[] {
  return [...root.operands.flatMap(nodesOf), root]
}

export function allNodes({ functions }: Program): Node[] {
  return functions.flatMap(({ body }) => body.flatMap(nodesOf))
}

export function copyOf(original: Node, location = original.location): Node {
  const operands = original.operands.map(operand => copyOf(operand, location))
  return { ...original, operands, location }
}

/** Changes a node in place, so that jumps to it stay right. */
export function replace(old: Node, { op, operands, number, target }: Node): void {
  Object.assign(old, { op, operands, number, target })
}

/** Removes statements. A jump to a removed one is redirected to the next that remains. */
export function removeStatements(fn: Procedure, doomed: Set<Node>): void {
  const heirs = new Map<Node, Node>()
  let next: Node | undefined
  for (const statement of fn.body.toReversed())
    if (doomed.has(statement)) heirs.set(statement, next!)
    else next = statement
  fn.body = fn.body.filter(statement => !doomed.has(statement))
  for (const jump of fn.body) jump.target &&= heirs.get(jump.target) ?? jump.target
}

export function isCall({ op }: Node): boolean {
  return (op >= Op.Call0 && op <= Op.Call8) || op === Op.CallArray
}

export function namesFunction({ op }: Node): boolean {
  return op === Op.Function || op === Op.Closure
}

/**
 * Whether the function makes a closure, in which case any call that it makes may change its slots.
 */
export function sharesSlots({ body }: Procedure): boolean {
  return body.flatMap(nodesOf).some(({ op }) => op === Op.Closure)
}

// prettier-ignore
export const DescriptorAt = { Start: 0, Length: 4, Slots: 8, Arguments: 10, Flags: 11, Name: 12, Tries: 14 } as const

export function argumentCount({ descriptor }: Procedure): number {
  return descriptor[DescriptorAt.Arguments]
}

/**
 * Whether a function is no method, takes a fixed number of arguments, and has no `try` or closure.
 */
export function isPlain(fn: Procedure): boolean {
  return (
    !fn.descriptor[DescriptorAt.Flags] && !fn.descriptor[DescriptorAt.Tries] && !sharesSlots(fn)
  )
}
