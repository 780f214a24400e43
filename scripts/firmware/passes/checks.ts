/**
 * Lets the supervisor in. A *check* is a call of `letSupervisorIn` (src/runtime/scheduler.ts)
 * between two statements, and a *stretch* is the work between two checks. This pass follows every
 * path through the program, callees first, and puts a check wherever a stretch would get too long.
 *
 * The number of turns of a loop is unknown, so a path goes through each loop once. Further turns
 * are counted at run time, by this code at the end of each turn:
 *
 *     workDone += the cost of a turn
 *     if (workDone > quantum) letSupervisorIn()
 *
 * So a fiber computes for at most a stretch and a quantum before it looks at the clock.
 */
import { callGraph } from "../calls.ts"
import { FRAME_US, ownCostUs } from "../costs.ts"
import { liveness, loopsOf, RESULT, successors } from "../flow.ts"
import { Op } from "../opcodes.ts"
import { type Node, node, nodesOf, type Procedure, type Program } from "../program.ts"

export interface CheckOptions {
  stretchUs: number
  quantumUs: number
  /** The build fails if a statement that cannot be split costs more than this. */
  limitUs: number
  /** Code that the supervisor must not interrupt. Whatever it calls by name is spared as well. */
  isUninterrupted(fn: Procedure): boolean
  /** Uninterrupted code whose time does not count, since nothing needs the supervisor meanwhile. */
  isUntimed(fn: Procedure): boolean
}

/** The unit of `workDone`, chosen so that every amount fits a one-byte literal. */
const UNIT_US = 50
const COUNTING_US = 64
/**
 * Assumptions about uninterrupted code: a loop goes over a few pins or devices; a callback is
 * short.
 */
const UNINTERRUPTED_TURNS = 4
const UNINTERRUPTED_CALLBACK_US = 600

/** The cost of a path that does not exist. */
const NONE = -Infinity

/** The longest paths through a function, or through one statement and what it calls. */
interface Paths {
  /** From its start to its first check or its end. */
  headUs: number
  /** From its start to its end, on a path that meets no check. */
  throughUs: number
  /** From its last check to its end. */
  tailUs: number
}

const unbroken = (us: number): Paths => ({ headUs: us, throughUs: us, tailUs: NONE })
/** Every wait ends in `takeTurn`, which is as good as a check. */
const CHECK: Paths = { headUs: 200, throughUs: NONE, tailUs: 200 }

function longestOf(all: Paths[]): Paths {
  const most = (key: keyof Paths): number => Math.max(...all.map(paths => paths[key]))
  return { headUs: most("headUs"), throughUs: most("throughUs"), tailUs: most("tailUs") }
}

function joined(first: Paths, second: Paths): Paths {
  return {
    headUs: Math.max(first.headUs, first.throughUs + second.headUs),
    throughUs: first.throughUs + second.throughUs,
    tailUs: Math.max(first.tailUs + second.throughUs, second.tailUs),
  }
}

/**
 * Follows all paths from `body[from]`, without jumping back. `step` extends the paths that reach a
 * statement by that statement. Returns the paths after each statement.
 */
function follow(
  fn: Procedure,
  from: number,
  start: Paths,
  step: (statement: Node, before: Paths) => Paths,
): Map<Node, Paths> {
  const next = successors(fn)
  const arriving = new Map([[fn.body[from], start]])
  const after = new Map<Node, Paths>()
  for (const statement of fn.body.slice(from)) {
    if (!arriving.has(statement)) continue
    const paths = step(statement, arriving.get(statement)!)
    after.set(statement, paths)
    for (const follower of next.get(statement)!)
      arriving.set(follower, longestOf([paths, arriving.get(follower) ?? paths]))
  }
  return after
}

export function insertChecks(program: Program, options: CheckOptions): void {
  const { functions, globals } = program
  const callees = callGraph(program)
  const counter = globals.findIndex(({ name }) => name === "workDone")
  const [handler, takeTurn] = ["letSupervisorIn", "takeTurn"].map(wanted =>
    functions.findIndex(({ name }) => name === wanted),
  )
  if (counter < 0 || handler < 0) throw new Error("the program lacks workDone or letSupervisorIn")

  const spared = new Set(functions.filter(options.isUninterrupted))
  for (const { body } of spared)
    for (const callee of body.flatMap(statement => callees(statement) ?? [])) spared.add(callee)

  // Every function keeps its head and its tail within half a stretch. A caller can then rely on
  // that without knowing whom it calls, as with a callback or a function that calls itself.
  const halfUs = options.stretchUs / 2
  const anyFunction = { headUs: halfUs, throughUs: halfUs, tailUs: halfUs }
  const known = new Map([[functions[takeTurn], CHECK]])
  for (const fn of functions.filter(options.isUntimed)) known.set(fn, unbroken(0))

  function pathsOf(fn: Procedure): Paths {
    if (!known.has(fn)) {
      known.set(fn, anyFunction)
      known.set(fn, spared.has(fn) ? measure(fn) : split(fn))
    }
    return known.get(fn)!
  }

  function pathsOfStatement(statement: Node, fn: Procedure): Paths {
    const callback = spared.has(fn) ? unbroken(UNINTERRUPTED_CALLBACK_US) : anyFunction
    const called = callees(statement)?.map(pathsOf) ?? [callback]
    const own = unbroken(ownCostUs(statement))
    return called.length ? joined(own, longestOf(called)) : own
  }

  /** What a caller sees: the longest head of any path, and the rest from the paths that return. */
  function summary(after: Map<Node, Paths>): Paths {
    const ends = [...after].map(([{ op }, paths]) =>
      op === Op.Return ? paths : { ...paths, throughUs: NONE, tailUs: NONE },
    )
    return longestOf(ends)
  }

  function measure(fn: Procedure): Paths {
    const own = new Map(fn.body.map(statement => [statement, pathsOfStatement(statement, fn)]))
    for (const { members } of loopsOf(fn))
      if (members.every(statement => own.get(statement)!.tailUs === NONE))
        for (const statement of members)
          own.set(statement, unbroken(UNINTERRUPTED_TURNS * own.get(statement)!.throughUs))
    const step = (statement: Node, before: Paths): Paths => joined(before, own.get(statement)!)
    return summary(follow(fn, 0, unbroken(FRAME_US), step))
  }

  function split(fn: Procedure): Paths {
    const checked = new Set<Node>()
    const step = (statement: Node, before: Paths): Paths =>
      joined(
        checked.has(statement) ? joined(before, CHECK) : before,
        pathsOfStatement(statement, fn),
      )

    const after = follow(fn, 0, unbroken(FRAME_US), (statement, before) => {
      const { headUs } = pathsOfStatement(statement, fn)
      if (headUs > options.limitUs) throw tooLong(fn, callees(statement), headUs, options.limitUs)
      const mostUs = statement.op === Op.Return ? halfUs : options.stretchUs
      const isTooLong = before.throughUs + headUs > halfUs || before.tailUs + headUs > mostUs
      // The runtime demands that these come first in their handlers.
      if (isTooLong && statement.op !== Op.Catch && statement.op !== Op.Finally)
        checked.add(statement)
      return step(statement, before)
    })

    const turnsUs = new Map<Node, number>()
    for (const { head, jump } of loopsOf(fn)) {
      const turn = follow(fn, fn.body.indexOf(head), unbroken(COUNTING_US), step).get(jump)!
      // A loop needs no counting if every turn meets a check, and the work from one turn's last
      // check to the next turn's first fits in a stretch.
      const isCovered = turn.throughUs === NONE && turn.tailUs + turn.headUs <= options.stretchUs
      if (isCovered || checked.has(jump)) continue
      const turnUs = Math.max(turn.throughUs, turn.tailUs)
      if (turnUs > options.quantumUs) checked.add(jump)
      else turnsUs.set(jump, turnUs)
    }
    insert(fn, checked, turnsUs)
    return summary(after)
  }

  function insert(fn: Procedure, checked: Set<Node>, turnsUs: Map<Node, number>): void {
    const live = liveness(fn).before
    const added = new Map<Node, Node[]>()
    let spare: number | undefined
    for (const statement of [...checked, ...turnsUs.keys()]) {
      const check = [node(Op.Call0, undefined, node(Op.Function, handler))]
      if (live.get(statement)!.has(RESULT)) {
        spare ??= fn.slots.push({ name: "result", type: "tmp" }) - 1
        check.unshift(node(Op.StoreLocal, spare, node(Op.Result)))
        check.push(node(Op.StoreResult, undefined, node(Op.LoadLocal, spare)))
      }
      if (turnsUs.has(statement)) {
        const units = (us: number): Node => node(Op.Literal, Math.ceil(us / UNIT_US))
        const workDone = (): Node => node(Op.LoadGlobal, counter)
        const sum = node(Op.Add, undefined, workDone(), units(turnsUs.get(statement)!))
        const isOver = node(Op.Less, undefined, units(options.quantumUs), workDone())
        // Going straight to the loop's head saves a jump in most turns.
        const target = statement.op === Op.Jump ? statement.target : statement
        check.unshift(node(Op.StoreGlobal, counter, sum), {
          ...node(Op.JumpIfFalse, undefined, isOver),
          target,
        })
      }
      for (const each of check.flatMap(nodesOf)) each.location = nodesOf(statement)[0].location
      added.set(statement, check)
    }
    const entryOf = (statement: Node): Node => added.get(statement)?.[0] ?? statement
    fn.body = fn.body.flatMap(statement => [...(added.get(statement) ?? []), statement])
    fn.body.forEach((jump, i) => {
      const skipsItsCheck = added.get(jump.target!)?.includes(fn.body[i])
      if (jump.target && !skipsItsCheck) jump.target = entryOf(jump.target)
    })
  }

  // The top level and the classes' set-up run before the scheduler exists.
  for (const fn of functions.slice(1)) if (fn.name !== "prototype") pathsOf(fn)
}

function tooLong(
  fn: Procedure,
  called: Procedure[] | undefined,
  us: number,
  limitUs: number,
): Error {
  const culprit = called?.map(({ name, file }) => `${name} (${file})`).join(" or ")
  return new Error(
    `${fn.name} (${fn.file}) could keep the supervisor waiting for ${(us / 1000).toFixed(1)} ms` +
      `${culprit ? ` in its call of ${culprit}` : ""}, and the limit is ${limitUs / 1000}. ` +
      "That code cannot be interrupted, so do less in it: see docs/architecture.md, Timing.",
  )
}
