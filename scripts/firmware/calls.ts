/** Which script functions a statement may call. */
import { BUILTIN_NAMES, Op } from "./opcodes.ts"
import { isCall, namesFunction, type Node, type Procedure, type Program } from "./program.ts"

/**
 * Returns a function that lists a statement's possible callees. The list is empty for a native
 * call, and undefined for a call through a function value, whose target is unknown.
 */
export function callGraph({ functions }: Program): (statement: Node) => Procedure[] | undefined {
  // The compiler gathers all methods in one function, as `Class.prototype["name"] := method`.
  const definitions = functions.find(({ name }) => name === "prototype")?.body ?? []
  const methods = definitions.filter(({ op }) => op === Op.IndexSet).map(({ operands }) => operands)

  // The top level may keep a native function in a variable, which saves looking it up.
  const natives = functions[0].body
    .filter(({ op, operands }) => op === Op.StoreGlobal && BUILTIN_NAMES.has(operands[0].op))
    .map(({ number }) => number)

  return statement => {
    if (!isCall(statement)) return []
    const [first] = statement.operands
    const callee = first.op === Op.New ? first.operands[0] : first
    if (namesFunction(callee)) return [functions[callee.number!]]
    if (callee.op === Op.LoadGlobal && natives.includes(callee.number)) return []
    const isBuiltin = callee.op === Op.BuiltinField
    if (!isBuiltin && BUILTIN_NAMES.has(callee.op)) return []
    if (!isBuiltin && callee.op !== Op.AsciiField) return undefined
    const nameOp = isBuiltin ? Op.BuiltinString : Op.AsciiString
    const found = methods
      .filter(([, name]) => name.op === nameOp && name.number === callee.number)
      .map(([, , method]) => functions[method.number!])
    return isBuiltin || found.length ? found : undefined
  }
}
