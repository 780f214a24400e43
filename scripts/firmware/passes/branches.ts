/** Straightens jumps. The compiler turns each `&&`, `||` and `?:` into a chain of them. */
import { jumpTargets, successors } from "../flow.ts"
import { Op } from "../opcodes.ts"
import {
  copyOf,
  type Node,
  node,
  type Procedure,
  type Program,
  removeStatements,
  replace,
} from "../program.ts"

/** A condition without its negations, and whether their number was odd. */
function bare(condition: Node): [value: Node, negated: boolean] {
  if (condition.op !== Op.Not && condition.op !== Op.ToBool) return [condition, false]
  const [value, negated] = bare(condition.operands[0])
  return [value, negated !== (condition.op === Op.Not)]
}

/** The shortest expression that is truthy when `value` is, or with `negated` when it is not. */
function condition(value: Node, negated: boolean): Node {
  if (!negated) return value
  if (value.op === Op.Equal) return { ...value, op: Op.NotEqual }
  if (value.op === Op.NotEqual) return { ...value, op: Op.Equal }
  return { ...node(Op.Not, undefined, value), location: value.location }
}

/**
 * Jump threading: if a jump lands on another whose outcome is certain, returns where that leads.
 */
function shortcut(jump: Node, body: Node[]): Node | undefined {
  const landing = jump.target!
  // A loop keeps its one jump back, since each would need a check.
  if (!landing.target || body.indexOf(landing.target) <= body.indexOf(landing)) return undefined
  if (landing.op === Op.Jump) return landing.target
  if (jump.op !== Op.JumpIfFalse || landing.op !== Op.JumpIfFalse) return undefined
  const [[first, firstNegated], [second, secondNegated]] = [jump, landing].map(({ operands }) =>
    bare(operands[0]),
  )
  if (first.op !== Op.LoadLocal || second.op !== Op.LoadLocal || first.number !== second.number)
    return undefined
  return firstNegated === secondNegated ? landing.target : body[body.indexOf(landing) + 1]
}

/** Returns whether it changed anything. */
function simplifyOnce(fn: Procedure): boolean {
  const { body } = fn
  const targets = jumpTargets(fn)
  const needless = new Set<Node>()
  let changed = false
  body.forEach((jump, i) => {
    if ((jump.op !== Op.Jump && jump.op !== Op.JumpIfFalse) || needless.has(jump)) return
    const [landing, next] = [jump.target!, body[i + 1]]
    const further = shortcut(jump, body)
    if (further) targets.add((jump.target = further))
    else if (jump.op === Op.Jump) {
      if (landing === next) needless.add(jump)
      else if (landing.op === Op.Return && !landing.operands[0].operands.length)
        replace(jump, copyOf(landing, jump.location))
      else return
    } else {
      const [value, negated] = bare(jump.operands[0])
      const hopsOverJump = next.op === Op.Jump && landing === body[i + 2] && !targets.has(next)
      jump.operands = [condition(value, negated !== hopsOverJump)]
      if (hopsOverJump) {
        jump.target = next.target
        needless.add(next)
      } else if (value.op === Op.True && !negated) needless.add(jump)
      else return
    }
    changed = true
  })
  removeStatements(fn, needless)
  return changed
}

function removeUnreachable(fn: Procedure): void {
  const next = successors(fn)
  const reached = new Set([fn.body[0]])
  for (const statement of reached)
    for (const follower of next.get(statement)!) reached.add(follower)
  fn.body = fn.body.filter(statement => reached.has(statement))
}

export function simplifyBranches({ functions }: Program): void {
  for (const fn of functions) {
    do removeUnreachable(fn)
    while (simplifyOnce(fn))
  }
}
