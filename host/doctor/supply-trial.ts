/** Raises the supply alone, and finds out who answers. It only ever reads. */
import type { Sensed } from "../../definitions/protocol/examination.ts"
import { FailedError } from "../errors.ts"
import type { Examiner } from "../link/examiner.ts"
import type { Configuration } from "../records/configuration.ts"
import { checkChip, checkRise, explainSilence } from "./chip-checks.ts"
import type { Obstacle, Stage } from "./coverage.ts"
import * as devices from "./device-checks.ts"
import { isProblem, ok, problem, skipped, warning, type Finding } from "./finding.ts"
import { checkInputs, checkLines } from "./pin-checks.ts"

/** As long as the firmware waits, at a start, for the chip's first answer and for the rail to fall. */
const FIRST_ANSWER_MS = 1000
const REST_MS = 1000
const POLL_MS = 150
/** Our choice. */
const LISTENING_MS = 400
/** I²C reserves the addresses outside these. */
const FIRST_ADDRESS = 0x08
const LAST_ADDRESS = 0x77

const NO_RAIL_YET: Obstacle = {
  why: "with low-power start-up the chips have no supply until line drive runs",
  advice: "`sandcastle service line-test` checks the chip before it starts the drive.",
}
const SILENT_CHIP: Obstacle = {
  why: "the chip does not answer",
  advice: "Mend that, and run this again.",
}

/** With the gate closed, whatever the line stage feeds has no supply. */
function behindClosedGate(finding: Finding): Finding {
  if (!isProblem(finding)) return finding
  const later =
    "If the line stage feeds it, that is right, and `sandcastle faults` tells after the first start."
  return warning(
    finding.check,
    `${finding.text} without line drive`,
    `${later} Otherwise: ${finding.advice}`,
  )
}

/** A chip that answers in standby has a supply that the controller does not switch. */
export async function checkSupplyIsOff(examiner: Examiner, c: Configuration): Promise<Finding> {
  if (c.supply === "always")
    return skipped(
      "supply",
      "the chip is always fed, and nothing on the bus shows whether SUPPLY gates its line drive",
      "Check with an oscilloscope that no pulses pass the gate while SUPPLY is low or floats.",
    )
  if (await examiner.answers(c.chip.address)) {
    await examiner.link.sleep(REST_MS)
    if (await examiner.answers(c.chip.address))
      return problem(
        "supply",
        "the chip answers in standby, so its supply is on",
        "Unplug the set. The supply must be off while SUPPLY is low or floats: check the driver's" +
          " polarity, and that the old controller is off the standby line. If the set is built to" +
          ' feed the chip in standby, fit a gate in the line drive and declare "supply": "always".',
      )
  }
  if (c.lowPowerStartup)
    return skipped(
      "supply",
      "did not check that the supply is off in standby, as with low-power start-up the chip cannot show it",
      "Measure the line stage's supply in standby.",
    )
  return ok("supply", "it is off in standby, as far as the chip shows")
}

/** A `sense` holds up the controller's own look at the chip, so none is sent before it is due. */
async function awaitChip(examiner: Examiner, supplyMs: number): Promise<Sensed> {
  await examiner.link.sleep(supplyMs + POLL_MS)
  for (;;) {
    const sensed = await examiner.sense()
    const isOverdue = sensed.suppliedMs > supplyMs + FIRST_ANSWER_MS
    if (sensed.answerMs || !sensed.suppliedMs || isOverdue) return sensed
    await examiner.link.sleep(POLL_MS)
  }
}

/** By the controller's clock, so that a slow computer does not use up the supply's time. */
async function listen(examiner: Examiner, fromMs: number): Promise<Sensed[]> {
  const rounds: Sensed[] = []
  for (;;) {
    const round = await examiner.sense()
    rounds.push(round)
    if (!round.suppliedMs || round.suppliedMs > fromMs + LISTENING_MS) return rounds
  }
}

/** The addresses that answer, of all but the `spared` ones. */
async function scan(examiner: Examiner, spared: number[]): Promise<number[]> {
  const ends = spared.filter(address => address >= FIRST_ADDRESS).sort((a, b) => a - b)
  const found: number[] = []
  let first = FIRST_ADDRESS
  for (const end of [...ends, LAST_ADDRESS + 1]) {
    if (end > first) found.push(...(await examiner.probe(first, end - 1)))
    first = end + 1
  }
  return found
}

interface Trial {
  findings: Finding[]
  obstacle?: Obstacle
}

async function examineSupplied(examiner: Examiner, c: Configuration): Promise<Trial> {
  const waitMs = c.supplyMs + FIRST_ANSWER_MS
  const rounds = await listen(examiner, (await awaitChip(examiner, c.supplyMs)).suppliedMs)
  // Another master could start line drive, so the supply must not stay for the rest.
  const lines = checkLines(rounds, "with the supply on")
  if (lines.some(isProblem)) return { findings: lines.filter(isProblem) }

  const declared = devices.declaredDevices(c)
  const known = [c.chip.address, ...devices.eepromAddresses(c), ...declared.map(d => d.address)]
  const spared = declared.filter(device => !devices.canBeAsked(device)).map(d => d.address)
  const found = await scan(examiner, spared)
  const strangers = found.filter(address => !known.includes(address))
  const others: Finding[] = []
  for (const device of declared) {
    const { address } = device
    const answers =
      found.includes(address) || (!spared.includes(address) && (await examiner.answers(address)))
    const finding = devices.checkDevice(device, answers, strangers)
    others.push(c.supply === "always" ? behindClosedGate(finding) : finding)
  }
  const last = await examiner.sense()
  if (!last.suppliedMs) return { findings: [await explainLostSupply(examiner)] }
  const inputs = checkInputs("protection", [last], c)
  const neighbours = [...others, ...devices.checkStrangers(strangers)]
  if (last.answerMs) {
    const chip = [checkRise(last.answerMs, c), ...checkChip(last, c)]
    return { findings: [...lines, ...chip, ...inputs, ...neighbours] }
  }

  // The chip's rail may be down. Then a device that is silent, or an input at rest, proves nothing.
  const obstacle = c.lowPowerStartup ? NO_RAIL_YET : SILENT_CHIP
  const findings = [
    ...lines,
    ...explainSilence(c, strangers, waitMs),
    ...inputs.filter(finding => finding.verdict !== "ok"),
    ...others.filter(finding => finding.verdict === "ok"),
    ...(strangers.length ? devices.checkStrangers(strangers) : []),
    skipped(
      "devices",
      `did not check the devices that stayed silent, as ${obstacle.why}`,
      obstacle.advice,
    ),
  ]
  return { findings, obstacle }
}

async function explainLostSupply(examiner: Examiner): Promise<Finding> {
  const { fault } = await examiner.controller.status()
  if (fault) {
    const text = `the fault ${fault.code} ${fault.name} latched with the supply alone`
    return problem("supply", text, `${fault.advice} Then run \`sandcastle faults --clear\`.`)
  }
  const text = "the controller took the supply away before the checks were over"
  return problem("supply", text, "Run this again, with no other work on the computer.")
}

async function withSupply(examiner: Examiner, c: Configuration): Promise<Trial> {
  await examiner.raiseSupply(true)
  try {
    return await examineSupplied(examiner, c)
  } finally {
    // If this does not arrive, the controller drops the supply by itself.
    await examiner.raiseSupply(false).catch(error => {
      if (!(error instanceof FailedError)) throw error
    })
  }
}

/** The findings come only when the supply is off again, so a slow reader cannot keep it on. */
export async function* trySupply(examiner: Examiner, c: Configuration): Stage {
  const { findings, obstacle } = await withSupply(examiner, c)
  yield* findings
  return obstacle
}
