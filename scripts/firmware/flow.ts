/** Where control can go in a function, and which values are still needed there. */
import { Op } from "./opcodes.ts"
import { isCall, type Node, nodesOf, type Procedure } from "./program.ts"

/** A pseudo-slot for the fiber's one register, which holds the result of the last call. */
export const RESULT = -1

const NEVER_GO_ON = new Set<number>([Op.Return, Op.Jump, Op.EndTry, Op.Throw, Op.ThrowJump])
// prettier-ignore
const SET_RESULT = new Set<number>([
  Op.StoreResult, Op.AllocMap, Op.AllocArray, Op.AllocBuffer, Op.Catch, Op.Finally,
])

/** For each statement, those that can follow it. A `try` counts as leading to its handler too. */
export function successors({ body }: Procedure): Map<Node, Node[]> {
  return new Map(
    body.map((statement, i) => {
      const next = NEVER_GO_ON.has(statement.op) ? undefined : body[i + 1]
      return [statement, [next, statement.target].filter(each => each !== undefined)]
    }),
  )
}

export function jumpTargets({ body }: Procedure): Set<Node> {
  return new Set(body.flatMap(({ target }) => target ?? []))
}

export interface Loop {
  head: Node
  /** The jump back to the head. */
  jump: Node
  /** The statements that can run again: those on a way out of the loop are left out. */
  members: Node[]
}

export function loopsOf(fn: Procedure): Loop[] {
  const { body } = fn
  const next = successors(fn)
  return body.flatMap((jump, end) => {
    if (!goesBack(body, jump)) return []
    const start = body.indexOf(jump.target!)
    const members = [jump]
    for (const statement of body.slice(start, end).toReversed()) {
      if (goesBack(body, statement) || next.get(statement)!.some(each => members.includes(each)))
        members.push(statement)
    }
    return [{ head: jump.target!, jump, members }]
  })
}

function goesBack(body: Node[], jump: Node): boolean {
  return !!jump.target && body.indexOf(jump.target) <= body.indexOf(jump)
}

/** The slot that a node reads by itself, its operands aside. */
export function slotRead({ op, number }: Node): number | undefined {
  if (op === Op.Result || op === Op.JumpIfNoResult) return RESULT
  return op === Op.LoadLocal ? number : undefined
}

export function slotsRead(root: Node): number[] {
  return nodesOf(root).flatMap(each => slotRead(each) ?? [])
}

export function slotWritten(statement: Node): number | undefined {
  if (isCall(statement) || SET_RESULT.has(statement.op)) return RESULT
  return statement.op === Op.StoreLocal ? statement.number : undefined
}

export interface Liveness {
  /**
   * For each statement, the slots whose values may still be read, just before it and just after.
   */
  before: Map<Node, Set<number>>
  after: Map<Node, Set<number>>
}

export function liveness(fn: Procedure): Liveness {
  const next = successors(fn)
  // Any statement may throw.
  const handlers = fn.body.flatMap(({ op, target }) => (op === Op.Try ? [target!] : []))
  const before = new Map(fn.body.map(statement => [statement, new Set(slotsRead(statement))]))
  const after = new Map(fn.body.map(statement => [statement, new Set<number>()]))
  for (let grew = true; grew;) {
    grew = false
    for (const statement of fn.body.toReversed()) {
      const liveAfter = after.get(statement)!
      for (const follower of [...next.get(statement)!, ...handlers])
        for (const slot of before.get(follower)!) {
          if (liveAfter.has(slot)) continue
          grew = true
          liveAfter.add(slot)
          if (slot !== slotWritten(statement)) before.get(statement)!.add(slot)
        }
    }
  }
  return { before, after }
}
