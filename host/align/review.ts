/**
 * Whether a round may be applied. The solver answers any readings, so they are checked first
 * against the glass, then against the earlier rounds, and last against what the solver made of them.
 */
import { BadInputError } from "../errors.ts"
import { costWithout, estimate, predictReadings, SLIP, type Round } from "./estimate.ts"
import { describeLength } from "./lengths.ts"
import { listOf, MARKS, ROWS } from "./marks.ts"
import { checkRound } from "./plausibility.ts"
import { controlsOf } from "./scan-model.ts"
import { solve, type Problem, type Solution } from "./solver.ts"

/** A movement that any ruler shows. Our choice, as are all the figures here. */
const PLAIN_MOVEMENT_MM = 1.5
/** Two careful readings of one mark may differ by this much. */
const REREADING_MM = 2
/** No tube shows a round whose fit costs more than this. The simulated ones stay under 25. */
const IMPOSSIBLE_COST = 100
/** Explanations whose costs are this close are about as likely. */
const AS_LIKELY = 4
/** The most error that the best settings may leave, as a share of the glass's width. */
const WORST_RESULT = 0.08

const NAMES = MARKS.map(mark => mark.name)

/** Refuses readings that repeat an earlier round's, although the settings have moved the picture. */
function checkMovement({ chip, target, rounds }: Problem): void {
  const [earlier, last] = [rounds.slice(0, -1), rounds.at(-1)!]
  if (earlier.length === 0) return
  const controls = controlsOf(chip)
  // The first round alone says well enough how far the marks should move, and is quick to fit.
  const known = estimate(controls, target, earlier.slice(0, 1))
  const predict = ({ settings }: Round) => predictReadings(controls, target, known, settings)

  const repeats = (old: Round): boolean => {
    const [before, now] = [old, last].map(predict)
    const expected = NAMES.filter(name => old.readings[name] !== "hidden").map(name =>
      Math.abs(now[name] - before[name]),
    )
    const stillMm = Math.min(REREADING_MM, Math.max(...expected) / 4)
    const moved = NAMES.filter(name => {
      const [a, b] = [old.readings[name], last.readings[name]]
      return a === "hidden" || b === "hidden" ? a !== b : Math.abs(a - b) > stillMm
    })
    // One mark is no proof either way: it may have been mistyped.
    return expected.filter(mm => mm > PLAIN_MOVEMENT_MM).length > 1 && moved.length <= 1
  }
  const repeated = earlier.findLastIndex(repeats)
  if (repeated < 0) return
  const changed = Object.keys(last.settings).filter(
    name => last.settings[name] !== earlier[repeated].settings[name],
  )
  throw new BadInputError(
    `nothing has moved since round ${repeated + 1}; are these the old readings? Measure the picture` +
      ` as it is now. If it really has not moved, stop here and find why ${listOf(changed)} had no effect`,
  )
}

/** The marks of the last round that are likeliest to be wrong, or none if no few explain it. */
function suspectsOf({ chip, target, rounds }: Problem): string[] {
  const controls = controlsOf(chip)
  const singles = NAMES.map(name => [name])
  const pairs = NAMES.flatMap((first, i) => NAMES.slice(i + 1).map(second => [first, second]))
  const rows = Object.keys(ROWS).map(row => NAMES.filter(name => name.startsWith(row)))
  // A further mark must earn its place, or leaving out more would always win.
  const ranked = [...singles, ...pairs, ...rows]
    .map(marks => ({
      marks,
      cost: costWithout(controls, target, rounds, marks) + (SLIP / 2) * marks.length,
    }))
    .sort((a, b) => a.cost - b.cost)
  const [best] = ranked
  if (costWithout(controls, target, rounds.slice(-1), best.marks) > 2 * SLIP) return []
  const likely = ranked.filter(({ cost }) => cost < best.cost + AS_LIKELY)
  return NAMES.filter(name => likely.some(({ marks }) => marks.includes(name)))
}

function describeMisfit(problem: Problem): string {
  const { readings } = problem.rounds.at(-1)!
  const suspects = suspectsOf(problem).map(name => {
    const mm = readings[name]
    return `${name} (${mm === "hidden" ? mm : describeLength(mm, problem.target.unit)})`
  })
  if (suspects.length === 0)
    return "no tube could show these readings, and more than two seem to be wrong; measure every mark again"
  return suspects.length === 1
    ? `${suspects[0]} does not fit the other readings; measure it again`
    : `the readings do not fit one picture; the likeliest to be wrong are ${listOf(suspects)}, so measure those again`
}

function describePoorResult({ finalMm }: Solution, { target }: Problem): string {
  return (
    `even the best settings would leave this picture ${describeLength(finalMm, target.unit)} out;` +
    " check the readings. If they are right, leave this alignment: the set needs repair," +
    " or wider limits in its chassis file"
  )
}

/** Solves for the last of the rounds. @throws BadInputError with the likeliest cause. */
export function solveOrRefuse(problem: Problem): Solution {
  const { chip, target, rounds } = problem
  checkRound(rounds.at(-1)!.readings, target)
  checkMovement(problem)
  const solution = solve(problem)
  const costAlone = costWithout(controlsOf(chip), target, rounds.slice(-1), [])
  if (solution.suspect || costAlone > IMPOSSIBLE_COST)
    throw new BadInputError(describeMisfit(problem))
  if (solution.finalMm > WORST_RESULT * target.width)
    throw new BadInputError(describePoorResult(solution, problem))
  return solution
}
