/** A round of aligning by ruler on a real controller, and its outcome in words. */
import type { Values } from "../../definitions/registers/field.ts"
import { FailedError } from "../errors.ts"
import type { Controller } from "../link/controller.ts"
import { valuesInForce } from "../link/settings.ts"
import type { Alignment } from "./alignment.ts"
import type { Round } from "./estimate.ts"
import type { Readings, Target } from "./marks.ts"
import { solveOrRefuse } from "./review.ts"
import { controlsOf } from "./scan-model.ts"
import type { Solution } from "./solver.ts"

export interface Outcome extends Omit<Solution, "suspect"> {
  /** What was measured. */
  round: Round
  changes: { name: string; from: number; to: number }[]
  /** What a technician should know: controls out of range, reversed or without effect. */
  remarks: string[]
}

function remarksOn({ exhausted, heldBack, gains, slip }: Solution): string[] {
  const named = (test: (gain: number) => boolean): string[] =>
    Object.keys(gains).filter(name => test(gains[name]))
  return [
    ...(slip
      ? [`${slip.mark} of round ${slip.round} does not fit the other readings and was left out.`]
      : []),
    ...(heldBack.length
      ? [
          `${heldBack.join(", ")} moved only as far as one round allows.` +
            " If the picture looks worse, check the glass's size and the grid.",
        ]
      : []),
    ...exhausted.map(
      ({ name, limit, wanted }) =>
        `${name} has run out of range: it stops at ${limit} and would need about ${wanted}.`,
    ),
    ...named(gain => gain < 0).map(
      name => `${name} works backwards on this set, which is allowed for.`,
    ),
    ...named(gain => gain === 0).map(
      name => `${name} seems to do nothing; check its output stage.`,
    ),
  ]
}

/**
 * Works out the next settings without applying them. The readings were taken at `settings`, or
 * else at those now in force.
 * @throws BadInputError if the readings cannot be believed, FailedError if there is no picture.
 */
export async function planRound(
  controller: Controller,
  target: Target,
  earlier: Round[],
  { readings, settings }: { readings: Readings; settings?: Values },
): Promise<Outcome> {
  const status = await controller.status()
  // Readings taken before the picture went may no longer hold, and a change could not be seen.
  if (status.state !== "on")
    throw new FailedError(
      `the set's state is ${status.state}, so nothing was changed; switch it on, and measure again`,
    )
  const live = await controller.readConfiguration("live")
  const inForce = valuesInForce(live, status)
  const names = controlsOf(live.chip).map(({ field }) => field.name)
  const present = Object.fromEntries(names.map(name => [name, inForce[name]]))
  const round = { readings, settings: settings ?? present }
  const limits = Object.fromEntries(
    Object.entries(live.limits).map(([name, [min, max]]) => [name, { min, max }]),
  )
  const solution = solveOrRefuse({
    chip: live.chip,
    target,
    limits,
    rounds: [...earlier, round],
  })
  const changes = names
    .map(name => ({ name, from: present[name], to: solution.settings[name] }))
    .filter(({ from, to }) => from !== to)
  return { ...solution, round, changes, remarks: remarksOn(solution) }
}

export async function applyRound(alignment: Alignment, { changes }: Outcome): Promise<void> {
  for (const { name, to } of changes) await alignment.set(name, to)
}
