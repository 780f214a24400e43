/**
 * The compiler keeps each `hex` table and string in a global variable. This pass puts the constant
 * itself wherever that variable is read.
 */
import { Op } from "../opcodes.ts"
import { allNodes, copyOf, type Node, type Program, removeStatements, replace } from "../program.ts"

const CONSTANTS = new Set<number>([Op.Buffer, Op.AsciiString, Op.Literal, Op.Function])

export function inlineConstants(program: Program): void {
  const [topLevel] = program.functions
  const nodes = allNodes(program)
  const accesses = (op: number, global: number): Node[] =>
    nodes.filter(each => each.op === op && each.number === global)
  const needless = new Set<Node>()
  for (const store of topLevel.body) {
    if (store.op !== Op.StoreGlobal || accesses(Op.StoreGlobal, store.number!).length > 1) continue
    const [value] = store.operands
    if (!CONSTANTS.has(value.op)) continue
    for (const load of accesses(Op.LoadGlobal, store.number!)) replace(load, copyOf(value))
    needless.add(store)
  }
  removeStatements(topLevel, needless)
}
