/**
 * DeviceScript's instruction set, version 2.16. Code is a list of statements, each in postfix form:
 * its operands' expressions, its opcode, and for some opcodes a number.
 */

/** The opcodes that a pass has to name. */
// prettier-ignore
export const Op = {
  BuiltinObject: 1, Call0: 2, Call1: 3, Call8: 10, Return: 12, Jump: 13, JumpIfFalse: 14, ObjectField: 16,
  StoreLocal: 17, StoreGlobal: 18, LoadLocal: 21, LoadGlobal: 22, Index: 24, IndexSet: 25,
  BuiltinField: 26, AsciiField: 27, Utf8Field: 28, MathField: 29, DsField: 30,
  AllocMap: 31, AllocArray: 32, AllocBuffer: 33, Buffer: 35, BuiltinString: 36, AsciiString: 37, Function: 39,
  Literal: 40, LoadBuffer: 43, Result: 44, Undefined: 46, True: 48, ToBool: 50, Not: 56, Add: 58,
  Equal: 68, LessOrEqual: 69, Less: 70, NotEqual: 71, StoreClosure: 73, LoadClosure: 74, Closure: 75,
  JumpIfNoResult: 78, CallArray: 79, Try: 80, EndTry: 81, Catch: 82, Finally: 83, Throw: 84,
  ThrowJump: 86, New: 88, StoreResult: 93,
} as const

/** The opcodes that take 0, 1, 2 and so on operands. */
// prettier-ignore
const BY_OPERAND_COUNT = [
  [1, 13, 16, 20, 21, 22, 29, 30, 31, 34, 35, 36, 37, 38, 39, 40, 41, 44, 46, 48, 49, 51, 75, 78,
    80, 81, 82, 83, 87, 90, 94],
  [2, 12, 14, 17, 18, 23, 26, 27, 28, 32, 33, 45, 47, 50, 52, 53, 54, 55, 56, 57, 72, 74, 76, 84,
    85, 86, 88, 93],
  [3, 11, 15, 24, 58, 59, 60, 61, 62, 63, 64, 65, 66, 67, 68, 69, 70, 71, 73, 79, 89, 91, 92],
  [4, 25, 43], [5, 19], [6], [7], [8], [9], [10],
]

/** The jump opcodes, whose number is a distance from the opcode. */
export const JUMPS = new Set([13, 14, 78, 80, 81, 86])
// prettier-ignore
export const TAKE_A_NUMBER = new Set([
  ...JUMPS, 1, 16, 17, 18, 21, 22, 26, 27, 28, 29, 30, 34, 35, 36, 37, 38, 39, 40, 41, 73, 74, 75, 94,
])
// prettier-ignore
export const STATEMENTS = new Set([
  ...JUMPS, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 17, 18, 19, 25, 31, 32, 33, 73, 79, 82, 83, 84, 85,
  87, 93,
])

export function operandCount(op: number): number {
  const count = BY_OPERAND_COUNT.findIndex(ops => ops.includes(op))
  if (count < 0) throw new Error(`opcode ${op} is unknown: has the compiler changed?`)
  return count
}

/** An opcode from here up is a small integer, counted from `LEAST_SMALL_INTEGER`. */
export const FIRST_SMALL_INTEGER_OP = 0x80
export const LEAST_SMALL_INTEGER = -16
/** A number below this takes one byte. From here up, the byte has a sign and a count of bytes. */
export const LONG_NUMBER = 0xf8
export const NEGATIVE = 0x04
/** The most values that an expression may hold while it is evaluated. */
export const STACK_DEPTH = 16

/** The opcodes whose number names one of the runtime's own strings, such as `slice` or `min`. */
// prettier-ignore
export const BUILTIN_NAMES = new Set<number>([Op.BuiltinField, Op.MathField, Op.DsField, Op.ObjectField])
