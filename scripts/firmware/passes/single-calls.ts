/**
 * Moves each small function that is called from one place into its caller, which saves about 20
 * bytes and a frame. A stack trace still has the right line, under the caller's name. The trace
 * lacks the line of the call, but the function has only that one call.
 */
import { liveness, slotWritten } from "../flow.ts"
import { Op } from "../opcodes.ts"
import {
  allNodes,
  argumentCount,
  copyOf,
  isCall,
  isPlain,
  namesFunction,
  type Node,
  node,
  nodesOf,
  type Procedure,
  type Program,
  sharesSlots,
} from "../program.ts"

/** A moved function's variables keep their garbage alive until the caller returns. Our choice. */
const MOST_VARIABLES = 2

/** The statements that stand in for `call`, which `next` follows. */
function expand(caller: Procedure, call: Node, next: Node, callee: Procedure): Node[] {
  const base = caller.slots.length
  const actuals = call.operands.slice(1)
  const stored = new Set(callee.body.map(slotWritten))
  const readAtEntry = liveness(callee).before.get(callee.body[0])!
  const prologue: Node[] = []
  const standIns = new Map<number, Node>()
  callee.slots.forEach((variable, slot) => {
    caller.slots.push({ ...variable, type: variable.type === "tmp" ? "tmp" : "loc" })
    const isArgument = slot < argumentCount(callee)
    const value = (isArgument && actuals[slot]) || node(Op.Undefined)
    const staysSame = value.op === Op.Literal || (value.op === Op.LoadLocal && !sharesSlots(caller))
    if (staysSame && !stored.has(slot)) standIns.set(slot, value)
    else if (readAtEntry.has(slot) || value.operands.length)
      prologue.push({ ...node(Op.StoreLocal, base + slot, value), location: call.location })
  })
  for (const each of callee.body.flatMap(nodesOf)) {
    if (each.op !== Op.LoadLocal && each.op !== Op.StoreLocal) continue
    const standIn = standIns.get(each.number!)
    if (standIn) Object.assign(each, copyOf(standIn, each.location))
    else each.number! += base
  }
  const body = callee.body.flatMap(statement => {
    if (statement.op !== Op.Return) return [statement]
    statement.op = Op.StoreResult
    return [statement, { ...node(Op.Jump), target: next, location: statement.location }]
  })
  return [...prologue, ...body]
}

export function inlineSingleCalls(program: Program): void {
  const { functions } = program
  const references: number[] = functions.map(() => 0)
  for (const { number } of allNodes(program).filter(namesFunction)) references[number!]++

  function movableCallee(caller: Procedure, call: Node): Procedure | undefined {
    if (!isCall(call) || call.op === Op.CallArray) return undefined
    const { op, number } = call.operands[0]
    if (op !== Op.Function || references[number!] !== 1) return undefined
    const callee = functions[number!]
    const fits = call.operands.length - 1 <= argumentCount(callee)
    const isSmall = callee.slots.filter(({ type }) => type === "loc").length <= MOST_VARIABLES
    return fits && isSmall && callee !== caller && isPlain(callee) ? callee : undefined
  }

  // Inline nothing into the top level: its frame lasts through the boot, and would keep the
  // callee's garbage alive for as long.
  for (const caller of functions.slice(1))
    for (let i = 0; i < caller.body.length; i++) {
      const call = caller.body[i]
      const callee = movableCallee(caller, call)
      if (!callee) continue
      const statements = expand(caller, call, caller.body[i + 1], callee)
      for (const jump of caller.body) if (jump.target === call) jump.target = statements[0]
      caller.body.splice(i--, 1, ...statements)
      callee.body = [node(Op.Return, undefined, node(Op.Undefined))]
    }
}
