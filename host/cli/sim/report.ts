/** What `sandcastle sim` prints: the timeline as the run goes, and its outcome. */
import { styleText } from "node:util"
import type { Chip } from "../../../definitions/registers/field.ts"
import { Narrator, type Emphasis } from "../../../sim/narrator.ts"
import type { Outcome } from "../../../sim/outcome.ts"
import type { Simulation } from "../../../sim/simulation.ts"
import { describeFailure, isFailure, type TraceEvent } from "../../../sim/trace.ts"
import { printable } from "../../wording.ts"

const STYLES = { step: "cyan", state: "bold", routine: "dim", failure: "red" } as const
const NOTICED = ["step", "refused", "state", "fault", "picture", "sound", "screen"]
const LISTED_FAILURES = 10

function print(line: string, emphasis: Emphasis = "plain"): void {
  const coloured = emphasis !== "plain" && process.stdout.isTTY && process.stdout.hasColors()
  console.log(coloured ? styleText(STYLES[emphasis], line) : line)
}

const plural = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`

const isNoticed = (event: TraceEvent): boolean => NOTICED.includes(event.type) || isFailure(event)

export function printTimeline(sim: Simulation, chip: Chip, brief = false): void {
  const narrator = new Narrator(chip, print, { ...sim.description, devices: sim.set.devices })
  sim.onTrace(event => (!brief || isNoticed(event)) && narrator.tell(event))
}

export function printOutcome(sim: Simulation, outcome: Outcome): void {
  const { counts, starts, failures, startTimer } = outcome
  const seconds = (sim.now / 1000).toFixed(1)
  const ending = sim.mcu.powered ? `state ${sim.state ?? "unknown"}` : "mains off"
  print(
    `\nSimulated ${seconds} s and ${plural(counts.transfers, "transfer")}; ${ending} at the end.`,
  )
  const [slowest] = starts.toSorted((a, b) => b.ms - a.ms)
  if (slowest)
    print(
      `${startTimer.name}: ${slowest.ms.toFixed(2)} ms (wire time ${slowest.wireMs.toFixed(2)} ms)` +
        (starts.length > 1 ? `, the slowest of ${starts.length} starts.` : "."),
    )
  if (outcome.ok)
    return print(`No violation, no crash, ${plural(counts.expectations, "expectation")} met.`)
  print(`${plural(counts.failures, "failure")}:`, "failure")
  for (const failure of failures.slice(0, LISTED_FAILURES))
    print(`  at ${(failure.t / 1000).toFixed(4)} s, ${printable(describeFailure(failure))}`)
}

export function printOutcomeAsJson(sim: Simulation, outcome: Outcome): void {
  const { ok, counts, starts, faults, failures } = outcome
  const { board, description, state = null } = sim
  const run = { ok, chip: description.chip, board, simulatedMs: Math.round(sim.now), state }
  console.log(JSON.stringify({ ...run, counts, starts, faults, failures }))
}
