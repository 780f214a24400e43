/**
 * Inlines getters and setters: functions that only compute a value from global variables, or only
 * store their argument in one. None of them can throw, so no stack trace loses a frame.
 */
import { liveness, RESULT } from "../flow.ts"
import { Op } from "../opcodes.ts"
import { copyOf, isCall, type Node, node, nodesOf, type Program, replace } from "../program.ts"

/** A longer expression would take more room than the call. */
const MOST_NODES = 4
// prettier-ignore
const HARMLESS = new Set<number>([
  Op.LoadGlobal, Op.Literal, Op.ToBool, Op.Not, Op.Equal, Op.NotEqual, Op.Less, Op.LessOrEqual,
])

/** The statement that can replace a call, given the callee's body. Undefined if there is none. */
function inlined(call: Node, [first, second]: Node[]): Node | undefined {
  const [value] = first.operands
  if (call.op === Op.Call0 && first.op === Op.Return) {
    const nodes = nodesOf(value)
    if (nodes.length > MOST_NODES || !nodes.every(({ op }) => HARMLESS.has(op))) return undefined
    return node(Op.StoreResult, undefined, copyOf(value, call.location))
  }
  const storesArgument =
    first.op === Op.StoreGlobal && value.op === Op.LoadLocal && value.number === 0
  const returnsNothing = second?.op === Op.Return && second.operands[0].op === Op.Undefined
  if (call.op === Op.Call1 && storesArgument && returnsNothing)
    return node(Op.StoreGlobal, first.number, call.operands[1])
  return undefined
}

export function inlineGetters({ functions }: Program): void {
  for (const fn of functions) {
    const { after } = liveness(fn)
    for (const call of fn.body) {
      if (!isCall(call) || call.operands[0].op !== Op.Function) continue
      const standIn = inlined(call, functions[call.operands[0].number!].body)
      // An inlined setter leaves no `undefined` behind for a caller that uses its result.
      const isWhole = standIn?.op === Op.StoreResult || !after.get(call)!.has(RESULT)
      if (standIn && isWhole) replace(call, standIn)
    }
  }
}
