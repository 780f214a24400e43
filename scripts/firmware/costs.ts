/**
 * How long a statement computes by itself, in microseconds on an RP2040. The
 * weights are rounded up from the simulator's CPU meter (docs/devicescript.md).
 */
import { BUILTIN_NAMES, Op } from "./opcodes.ts"
import { isCall, type Node, nodesOf } from "./program.ts"

const OPCODE_US = 8
const FIELD_US = 25
const ALLOCATION_US = 80
/** A script function's frame is allocated too. It counts as the callee's cost. */
export const FRAME_US = 120
const NATIVE_US = 60

/**
 * The native functions that take longer, by the index of their name among the runtime's strings.
 */
const SLOW_NATIVES_US = new Map([
  [14, 100], // alloc
  [68, 300], // toString
  [76, 300], // format
  [96, 300], // encode
  [126, 500], // print
  [149, 150], // from
  [217, 2500], // digest
])

// prettier-ignore
const FIELDS = new Set<number>([
  Op.Index, Op.IndexSet, Op.BuiltinField, Op.AsciiField, Op.MathField, Op.DsField, Op.ObjectField,
])

export function ownCostUs(statement: Node): number {
  let total = 0
  for (const { op } of nodesOf(statement)) {
    const allocates = op >= Op.AllocMap && op <= Op.AllocBuffer
    total += allocates ? ALLOCATION_US : FIELDS.has(op) ? FIELD_US : OPCODE_US
  }
  if (!isCall(statement) || !BUILTIN_NAMES.has(statement.operands[0].op)) return total
  return total + (SLOW_NATIVES_US.get(statement.operands[0].number!) ?? NATIVE_US)
}
