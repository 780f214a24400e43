/** Checks an installation without starting line drive, and without changing any device. */
import { packageVersion } from "../../platform/package.ts"
import { SUPPLY_OFF } from "../../definitions/protocol/numbers.ts"
import type { Status } from "../../definitions/protocol/reports.ts"
import { FailedError } from "../errors.ts"
import type { Controller } from "../link/controller.ts"
import { Examiner } from "../link/examiner.ts"
import type { Configuration } from "../records/configuration.ts"
import { eepromAddresses } from "./device-checks.ts"
import { isProblem, ok, problem, skipped, type Finding } from "./finding.ts"
import * as pins from "./pin-checks.ts"
import * as stored from "./status-checks.ts"
import { checkSupplyIsOff, supplyNotTried, trySupply } from "./supply-trial.ts"

/** Our choice: about a second, in half of which the lines are sampled. */
const LISTENING_ROUNDS = 20

export const SUPPLY_QUESTION =
  "The next checks switch the set's main supply on for a few seconds, with no line drive." +
  " Keep clear of the chassis. Go on?"

type Findings = AsyncGenerator<Finding, void, undefined>

export interface DoctorOptions {
  /** Asked once, and only if the checks so far allow it; see `SUPPLY_QUESTION`. */
  mayRaiseSupply(): boolean | Promise<boolean>
  /** Gets each finding as it is made. */
  onFinding?(finding: Finding): void
}

async function* examineAtRest(
  examiner: Examiner,
  status: Status,
  c: Configuration | undefined,
  options: DoctorOptions,
): Findings {
  const rounds = await examiner.listen(LISTENING_ROUNDS)
  const board = status.needsImage ? [] : pins.checkBoard(rounds[0], c)
  const bus = [
    ...pins.checkLines(rounds, "in standby"),
    ...pins.checkSensePins(rounds, await examiner.sense("down")),
  ]
  const inputs = c ? pins.checkInputs("mains-fail", rounds, c) : []
  yield* [...board, ...bus, ...pins.checkKeys(rounds, c?.pins), ...inputs]
  if (!c) return yield supplyNotTried("as there is no chassis", "Run this again when there is one.")

  const mend = "Mend that, and run this again."
  // A transfer on such a bus may hang the controller, and its outcome would mean nothing.
  if (bus.some(isProblem)) return yield supplyNotTried("as the bus is not right", mend)
  const missing: number[] = []
  for (const address of eepromAddresses(c))
    if (!(await examiner.answers(address))) missing.push(address)
  yield* stored.checkEeprom(status, c, missing)
  const off = await checkSupplyIsOff(examiner, c)
  yield off

  if (isProblem(off)) return
  if (status.fault) yield supplyNotTried("as a fault is latched", mend)
  else if ([...board, ...inputs].some(isProblem))
    yield supplyNotTried("as a pin is not right", mend)
  else if (await options.mayRaiseSupply()) yield* await trySupply(examiner, c)
  else
    yield supplyNotTried(
      "as you have not agreed",
      "Agree when asked. The command also takes --yes.",
    )
}

async function* examine(controller: Controller, options: DoctorOptions): Findings {
  const examiner = new Examiner(controller)
  const status = await controller.status()
  yield ok("link", await examiner.describeBoard())
  const canExamine = await examiner.isUnderstood()
  yield stored.checkFirmware(status, packageVersion(), canExamine)
  const c = status.chip ? await controller.readConfiguration("live") : undefined
  yield* stored.checkChassis(status, c)
  yield stored.checkFaults(status, await controller.faults())
  yield stored.checkGuard(status)

  const atRest = SUPPLY_OFF.includes(status.state)
  if (canExamine && atRest) return yield* examineAtRest(examiner, status, c, options)
  if (c) yield* stored.checkEeprom(status, c)
  if (!canExamine) return
  const text = `the state is ${status.state}, so the wiring and the supply are not checked`
  yield skipped("bus", text, "Run `sandcastle standby`, and then this again.")
}

/** A link that cannot be opened, or that fails, as a finding. Any other error is thrown on. */
export function linkFailure(error: unknown): Finding {
  if (!(error instanceof FailedError)) throw error
  const [text, ...advice] = error.message.split("; ")
  const cure = advice.join("; ").replace(/^./, first => first.toUpperCase())
  return problem("link", text, cure ? `${cure}.` : "Put that right, and run this again.")
}

export async function diagnose(controller: Controller, options: DoctorOptions): Promise<Finding[]> {
  const findings: Finding[] = []
  const add = (finding: Finding): void => {
    findings.push(finding)
    options.onFinding?.(finding)
  }
  try {
    for await (const finding of examine(controller, options)) add(finding)
  } catch (error) {
    add(linkFailure(error))
  }
  return findings
}
