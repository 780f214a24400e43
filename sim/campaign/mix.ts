/** Random mixes of moves, each on a set of its own. */
import type { Random } from "../random.ts"
import { HOLD_UP_MS } from "../referees/referee.ts"
import type { SetDescription } from "../set/description.ts"
import { everydayEquipmentMoves, faultyEquipmentMoves } from "./equipment-moves.ts"
import { menuMoves } from "./menu-moves.ts"
import { everydayMoves, faultyMoves } from "./moves.ts"
import { drawSpecimen } from "./specimen.ts"
import { POWER_ON } from "./systematic.ts"
import type { Line, Trial } from "./trial.ts"
import { workout } from "./workout.ts"

/** From switching on until most sets have a picture, beyond the wait for the tube. */
const START_MS = 500
const USUAL_WARM_UP_MS = 7000
const QUICK_SHARE = 0.8

/** Gaps run from a millisecond to seconds, so that steps meet each other and every state. */
export function mixTrial(
  set: SetDescription,
  random: Random,
  healthy = false,
  hasGuard = false,
): Trial {
  const holdUpMs = random.chance(0.4) ? 0 : Math.round(random.duration(50, HOLD_UP_MS))
  const specimen = drawSpecimen(random, random.chance(QUICK_SHARE))
  const table = { set, random, holdUpMs, hasGuard }
  const moves = [...everydayMoves(table), ...everydayEquipmentMoves(table), ...menuMoves(table)]
  if (set.remote) moves.push([3, () => workout(set, random, random.integer(5, 15))])
  if (!healthy) moves.push(...faultyMoves(table), ...faultyEquipmentMoves(table))
  const total = moves.reduce((sum, [weight]) => sum + weight, 0)
  const lines: Line[] = holdUpMs ? [[0, `hold-up ${holdUpMs}ms`], POWER_ON] : [POWER_ON]
  let t = POWER_ON[0]
  if (random.chance(0.5)) t += START_MS + (specimen.warmUpMs ?? USUAL_WARM_UP_MS)
  for (let left = random.integer(4, 24); left > 0; left--) {
    let lot = random.fraction() * total
    const [, draw] = moves.find(([weight]) => (lot -= weight) < 0) ?? moves[0]
    const move = draw()
    const steps: Line[] = typeof move === "string" ? [[0, move]] : move
    t += random.duration(1, 3000)
    for (const [after, step] of steps) lines.push([t + after, step])
    // Two mains cuts that overlap can make a dip, which is a fault.
    if (healthy) t += steps.at(-1)![0]
  }
  return { lines, specimen }
}
