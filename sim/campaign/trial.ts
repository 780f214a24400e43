/** One run of a campaign: a script that ends when the set has come to rest. */
import { checkTrust } from "../referees/trust.ts"
import { RESTING_STATES } from "../scenario/observe.ts"
import { parseScenario } from "../scenario/parse.ts"
import { Player } from "../scenario/player.ts"
import type { Simulation } from "../simulation.ts"
import { failureKind, isFailure, type Failure } from "../trace.ts"
import type { Specimen } from "./specimen.ts"

/** Longer than any fault takes to latch. The slowest is a held bus, where each try takes 1 s. */
const QUIET_MS = 4000
/** Longer than a start-up that ends in the warm-up fault. */
const PATIENCE_MS = 45_000
const LOOK_EVERY_MS = 500

export const PICTURE = "expect picture on"

/** A chassis on a board. */
export interface Subject {
  name: string
  /** A fresh one at mains-on. */
  simulate(specimen?: Specimen): Simulation
}

/** A step and its time in milliseconds. */
export type Line = [t: number, step: string]

export interface Trial {
  lines: Line[]
  specimen?: Specimen
  /** Expectations for when the set has come to rest, besides that it has. */
  finally?: string[]
}

export interface Verdict {
  /** A scenario file that repeats the run. */
  scenario: string
  specimen?: Specimen
  /** The first thing that went wrong. */
  failure?: Failure
  /** The state at rest. */
  rest: string
  simulatedMs: number
}

export function scenarioText(lines: readonly Line[]): string {
  return lines.map(([t, step]) => `${`${Number(t.toFixed(1))}ms`.padEnd(10)} ${step}\n`).join("")
}

/** Plays the trial, waits for rest, and checks it. */
export function judge(subject: Subject, trial: Trial): Verdict {
  const sim = subject.simulate(trial.specimen)
  checkTrust(sim)
  const player = new Player(sim)
  const lines = trial.lines.toSorted(([a], [b]) => a - b)
  const verdict: Verdict = { scenario: "", specimen: trial.specimen, rest: "", simulatedMs: 0 }
  let changedAt = lines.at(-1)?.[0] ?? 0
  // A slow tube may still be dark when the firmware has come to rest.
  let dark = trial.finally?.includes(PICTURE)
  sim.onTrace(event => {
    if (event.type === "picture") dark = false
    if (isFailure(event)) verdict.failure ??= event
    if (event.type === "state") changedAt = Math.max(changedAt, event.t)
    // An EEPROM that answers at last may say that the set was on.
    if (event.type === "i2c" && event.ack && event.address === sim.set.eeprom?.address)
      changedAt = Math.max(changedAt, event.t + LOOK_EVERY_MS - QUIET_MS)
    if (event.type === "expect" && event.text === "expect settled") verdict.rest = event.found
  })
  if (lines.length > 0) player.play(parseScenario(scenarioText(lines), sim.description))

  let t = Math.ceil(sim.now)
  const atRest = (): boolean =>
    !dark && RESTING_STATES.includes(sim.state!) && t >= changedAt + QUIET_MS
  for (const deadline = t + PATIENCE_MS; t < deadline && !atRest() && !verdict.failure;)
    sim.runUntil((t += LOOK_EVERY_MS))

  const checks = verdict.failure ? [] : ["expect settled", ...(trial.finally ?? [])]
  const ending = [...checks, "end"].map((step): Line => [t, step])
  verdict.scenario = scenarioText([...lines, ...ending])
  player.play(parseScenario(verdict.scenario, sim.description).slice(lines.length))
  sim.flush()
  return { ...verdict, simulatedMs: sim.now }
}

/** Failures with the same signature most likely have the same cause. */
export function signature(failure: Failure): string {
  const detail = failure.type === "expect" ? failure.found : "text" in failure ? failure.text : ""
  return `${failureKind(failure)} ${detail.replace(/\b[\dA-F.]+\b/g, "#")}`
}

const CAUSE = /^(mains off|fault .+ on)$/
const cureOf = (cause: string): string =>
  cause === "mains off" ? "mains on" : cause.replace(/on$/, "off")

/** Drops each step, and each tolerance, that the failure does not need. */
export function shrink(subject: Subject, trial: Trial, verdict: Verdict): Verdict {
  // These expectations hold only after the steps as they were planned.
  if (!verdict.failure || trial.finally) return verdict
  const wanted = signature(verdict.failure)
  const { t: failedAt } = verdict.failure
  let { lines, specimen } = trial
  let smallest = verdict
  const tryWith = (fewer: Line[], plainer = specimen): void => {
    const again = judge(subject, { lines: fewer, specimen: plainer })
    if (again.failure && signature(again.failure) === wanted)
      [lines, specimen, smallest] = [fewer, plainer, again]
  }
  tryWith(lines.filter(([t]) => t <= failedAt))
  if (specimen?.cpu !== undefined) tryWith(lines, { ...specimen, cpu: undefined })
  if (specimen?.spread !== undefined) tryWith(lines, { cpu: specimen.cpu })
  // Without its cure, a fault or a mains cut would keep the set from rest for a reason of its own.
  const isCure = ([, step]: Line): boolean =>
    lines.some(([, cause]) => CAUSE.test(cause) && step === cureOf(cause))
  for (const line of [...lines.toReversed(), ...lines.filter(isCure)])
    if (lines.includes(line) && !isCure(line)) tryWith(lines.filter(other => other !== line))
  return smallest
}
