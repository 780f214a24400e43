/** Walks through the menus of a set with a display, by random keys. */
import { SERVICE_CODE } from "../../definitions/protocol/menus.ts"
import { KEYS } from "../../definitions/protocol/numbers.ts"
import { frontKeys } from "../set/role-pins.ts"
import { inTurn, type Moves, type Table } from "./moves.ts"

/** Those that lead further in come more often, and each walk has one other. With the front keys, `source` is `ok`. */
const WALKING_KEYS = "down down down ok ok right right up left back source source menu".split(" ")
/** Long enough for each press to count by itself. */
const PRESS_MS = 260

/** The steps that press a key in every way that the set has. */
function pressesOf({ set }: Table, key: string): string[] {
  return [
    ...(frontKeys(set.pins).includes(key) ? [`key ${key}`] : []),
    ...(set.remote?.some(entry => entry.key === key) ? [`remote ${key}`] : []),
  ]
}

function walk(table: Table, opening: readonly string[]): (string | number)[] {
  const { random } = table
  const presses = [...WALKING_KEYS, random.pick(KEYS)].flatMap(key => pressesOf(table, key))
  const wander = (): (string | number)[] => {
    const holdMs = random.chance(0.15) ? random.integer(500, 3000) : 0
    const hold = holdMs ? ` hold ${holdMs}ms` : ""
    return [random.pick(presses) + hold, holdMs + random.duration(50, 1000)]
  }
  return [
    ...opening.flatMap(key => [random.pick(pressesOf(table, key)), PRESS_MS]),
    ...Array.from({ length: random.integer(2, 25) }, wander).flat(),
  ]
}

/** All of them can happen to a healthy set. Faults meet them as other moves overlap. */
export function menuMoves(table: Table): Moves {
  const reachable = SERVICE_CODE.every(key => pressesOf(table, key).length > 0)
  if (!table.set.display || !reachable) return []
  return [
    [5, () => inTurn(...walk(table, ["menu"]))],
    [3, () => inTurn(...walk(table, SERVICE_CODE))],
  ]
}
