/**
 * Removes the compiler's temporaries, by moving each value to where it is used. Variables that the
 * source names are left alone, so a debugger shows their true values.
 */
import { jumpTargets, liveness, RESULT, slotRead, slotsRead, slotWritten } from "../flow.ts"
import { Op, STACK_DEPTH } from "../opcodes.ts"
import {
  type Node,
  nodesOf,
  type Procedure,
  type Program,
  removeStatements,
  replace,
  sharesSlots,
} from "../program.ts"

/** Opcodes that read memory which a call or a store can change. Reading a field can also throw. */
// prettier-ignore
const READ_MEMORY = new Set<number>([
  Op.LoadGlobal, Op.LoadClosure, Op.LoadBuffer, Op.Index, Op.BuiltinField, Op.AsciiField, Op.Utf8Field,
])

function stackNeeded({ operands }: Node): number {
  return Math.max(1, ...operands.map((operand, i) => i + stackNeeded(operand)))
}

/** Returns whether it changed anything. */
function removeOnce(fn: Procedure): boolean {
  const { body } = fn
  const targets = jumpTargets(fn)
  const { after } = liveness(fn)
  const shared = sharesSlots(fn)
  const isTemporary = (slot: number): boolean => slot === RESULT || fn.slots[slot].type === "tmp"

  /**
   * The statement that first reads `slot` after `body[i]`, if `value` would still be the same
   * there.
   */
  function firstUse(i: number, slot: number, value: Node): Node | undefined {
    const inputs = slotsRead(value)
    const readsMemory =
      nodesOf(value).some(({ op }) => READ_MEMORY.has(op)) || (shared && !inputs.every(isTemporary))
    for (const statement of body.slice(i + 1)) {
      if (targets.has(statement)) return undefined
      if (slotsRead(statement).includes(slot)) return statement
      const written = slotWritten(statement)
      if (statement.target || written === slot || inputs.includes(written!)) return undefined
      const storesTemporary = isStore(statement) && isTemporary(written!)
      if (readsMemory && !storesTemporary) return undefined
    }
    return undefined
  }

  function isNeedless(store: Node, i: number): boolean {
    const [slot, value] = [slotWritten(store)!, store.operands[0]]
    if (slotRead(value) === slot) return true
    if (!after.get(store)!.has(slot)) return !value.operands.length
    const user = firstUse(i, slot, value)
    if (!user || (after.get(user)!.has(slot) && slotWritten(user) !== slot)) return false
    const [use, ...others] = nodesOf(user).filter(each => slotRead(each) === slot)
    if (others.length || use === user) return false
    if (stackNeeded(user) + stackNeeded(value) > STACK_DEPTH) return false
    replace(use, value)
    use.location = value.location
    return true
  }

  /** The compiler clears a loop's variable before the loop fills it. */
  function clearsInVain(store: Node): boolean {
    const clears = store.op === Op.StoreLocal && store.operands[0].op === Op.Undefined
    return clears && !shared && !after.get(store)!.has(store.number!)
  }

  // One at a time, since each change outdates the liveness.
  const store = body.find(
    (each, i) =>
      clearsInVain(each) ||
      (isStore(each) && isTemporary(slotWritten(each)!) && isNeedless(each, i)),
  )
  if (store) removeStatements(fn, new Set([store]))
  return !!store
}

function isStore({ op }: Node): boolean {
  return op === Op.StoreLocal || op === Op.StoreResult
}

export function removeTemporaries({ functions }: Program): void {
  for (const fn of functions) while (removeOnce(fn));
}
