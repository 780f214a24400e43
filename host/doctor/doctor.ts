/** Checks an installation without starting line drive, and without changing any device. */
import { packageVersion } from "../../platform/package.ts"
import { SUPPLY_OFF } from "../../definitions/protocol/numbers.ts"
import type { Status } from "../../definitions/protocol/reports.ts"
import { FailedError } from "../errors.ts"
import type { Controller } from "../link/controller.ts"
import { Examiner } from "../link/examiner.ts"
import type { Configuration } from "../records/configuration.ts"
import {
  covering,
  IN_STANDBY,
  skipAll,
  WITH_SUPPLY,
  type Obstacle,
  type Stage,
} from "./coverage.ts"
import { eepromAddresses } from "./device-checks.ts"
import { isProblem, ok, problem, type Finding } from "./finding.ts"
import { remindOfLineRate } from "./line-rate.ts"
import * as pins from "./pin-checks.ts"
import * as stored from "./status-checks.ts"
import { checkSupplyIsOff, trySupply } from "./supply-trial.ts"

/** Our choice: about a second, in half of which the lines are sampled. */
const LISTENING_ROUNDS = 20

export const SUPPLY_QUESTION =
  "The next checks switch the set's main supply on for a few seconds, with no line drive." +
  " Keep clear of the chassis. Go on?"

export interface DoctorOptions {
  /** Asked once, and only if the checks so far allow it; see `SUPPLY_QUESTION`. */
  mayRaiseSupply(): boolean | Promise<boolean>
  /** Gets each finding as it is made. */
  onFinding?(finding: Finding): void
}

const mendFirst = (why: string): Obstacle => ({ why, advice: "Mend that, and run this again." })

const NO_CHASSIS = { why: "there is no chassis", advice: "Run this again when there is one." }
const NO_CONSENT = {
  why: "you have not agreed to raise the supply",
  advice: "Run this again, and agree when asked or give `--yes`.",
}

/** The checks that need neither the pins nor the bus. */
async function* examineFromAfar(
  status: Status,
  c: Configuration | undefined,
  why: Obstacle,
): Stage {
  if (c) yield* stored.checkEeprom(status, c)
  return why
}

/** It returns nothing only if it is safe to raise the supply. */
async function* examineInStandby(examiner: Examiner, status: Status, c?: Configuration): Stage {
  const rounds = await examiner.listen(LISTENING_ROUNDS)
  const board = status.needsImage ? [] : pins.checkBoard(rounds[0], c)
  const bus = [
    ...pins.checkLines(rounds, "in standby"),
    ...pins.checkSensePins(rounds, await examiner.sense("down")),
  ]
  const inputs = c ? pins.checkInputs("mains-fail", rounds, c) : []
  yield* [...board, ...bus, ...pins.checkKeys(rounds, c?.pins), ...inputs]
  if (!c) return NO_CHASSIS

  // A transfer on such a bus may hang the controller, and its outcome would mean nothing.
  if (bus.some(isProblem)) return mendFirst("the bus is not right")
  const missing: number[] = []
  for (const address of eepromAddresses(c))
    if (!(await examiner.answers(address))) missing.push(address)
  yield* stored.checkEeprom(status, c, missing)
  const off = await checkSupplyIsOff(examiner, c)
  yield off

  if (isProblem(off)) return mendFirst("the supply is not under control")
  if (status.fault) return mendFirst("a fault is latched")
  if ([...board, ...inputs].some(isProblem)) return mendFirst("a pin is not right")
}

function whyNotInStandby({ state }: Status, canExamine: boolean): Obstacle | undefined {
  if (!canExamine) return mendFirst("the firmware is too old")
  if (SUPPLY_OFF.includes(state)) return undefined
  return {
    why: "the set is not in standby",
    advice: "Run `sandcastle standby`, and then this again.",
  }
}

async function* examine(
  controller: Controller,
  options: DoctorOptions,
): AsyncGenerator<Finding, void, undefined> {
  const examiner = new Examiner(controller)
  const status = await controller.status()
  const board = await examiner.describeBoard()
  yield ok("link", board)
  const canExamine = await examiner.isUnderstood()
  yield stored.checkFirmware(status, packageVersion(), canExamine)
  const c = status.chip ? await controller.readConfiguration("live") : undefined
  yield* stored.checkChassis(status, c, board)
  yield stored.checkFaults(status, await controller.faults())
  yield stored.checkGuard(status)
  yield stored.checkMend(status, board)
  if (c) yield remindOfLineRate(c)

  const notInStandby = whyNotInStandby(status, canExamine)
  const firstStage = notInStandby
    ? examineFromAfar(status, c, notInStandby)
    : examineInStandby(examiner, status, c)
  const obstacle = yield* covering(IN_STANDBY, c, firstStage)
  if (c && !obstacle && (await options.mayRaiseSupply()))
    yield* covering(WITH_SUPPLY, c, trySupply(examiner, c))
  else yield* skipAll(WITH_SUPPLY, c, obstacle ?? NO_CONSENT)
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
