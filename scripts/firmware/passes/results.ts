/**
 * A call's result stays in a register until the next call, and reading that register takes one byte
 * of code where reading a slot takes two. So a slot that has just been given the result is read
 * from the register instead.
 */
import { jumpTargets, RESULT, slotWritten } from "../flow.ts"
import { Op } from "../opcodes.ts"
import { node, nodesOf, type Program, replace } from "../program.ts"

export function reuseResults({ functions }: Program): void {
  for (const fn of functions) {
    const targets = jumpTargets(fn)
    /** The slots that are known to hold the same as the register. */
    const copies = new Set<number>()
    for (const statement of fn.body) {
      if (targets.has(statement)) copies.clear()
      for (const each of nodesOf(statement))
        if (each.op === Op.LoadLocal && copies.has(each.number!)) replace(each, node(Op.Result))
      const written = slotWritten(statement)
      if (written === RESULT) copies.clear()
      else if (written === undefined) continue
      else if (statement.operands[0].op === Op.Result) copies.add(written)
      else copies.delete(written)
    }
  }
}
