/** Carries out runs, and turns a failure into files that repeat it. */
import { mkdirSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import type { Run } from "../../sim/campaign/plan.ts"
import type { Specimen } from "../../sim/campaign/specimen.ts"
import { judge, shrink, signature } from "../../sim/campaign/trial.ts"
import { describeFailure, failureKind } from "../../sim/trace.ts"
import { fileOrName } from "../largest.ts"
import type { ChassisOnBoard } from "./subjects.ts"

/** One run's result, as plain data that can pass between processes. */
export interface Result {
  kind: Run["kind"]
  subject: Omit<ChassisOnBoard, "simulate" | "file"> & { file?: string }
  rest: string
  simulatedMs: number
  failure?: {
    kind: string
    signature: string
    description: string
    scenario: string
    specimen?: Specimen
  }
}

/** A failure is shrunk unless its signature is in `known`, to which it is then added. */
export function carryOut(run: Run<ChassisOnBoard>, known = new Set<string>()): Result {
  const { kind, subject, trial } = run
  let verdict = judge(subject, trial)
  if (verdict.failure && !known.has(signature(verdict.failure))) {
    known.add(signature(verdict.failure))
    verdict = shrink(subject, trial, verdict)
  }
  const { name, chassis, board, file } = subject
  const { rest, simulatedMs, failure, scenario, specimen } = verdict
  return {
    kind,
    subject: { name, chassis, board, file: failure && file(specimen) },
    rest,
    simulatedMs,
    failure: failure && {
      kind: failureKind(failure),
      signature: signature(failure),
      description: `at ${failure.t} ms, ${describeFailure(failure)}`,
      scenario,
      specimen,
    },
  }
}

/** Writes the files that repeat a failure. Returns the arguments of `sandcastle`, and a report. */
export function writeRepeat(
  { subject, failure }: Result,
  folder: string,
  stem: string,
): { args: string[]; report: string } {
  if (!failure) throw new Error(`the run on ${subject.name} did not fail`)
  const scenario = join(folder, `${stem}.txt`)
  const chassis = subject.file ? join(folder, `${stem}.json`) : fileOrName(subject.chassis)
  mkdirSync(folder, { recursive: true })
  writeFileSync(scenario, failure.scenario)
  if (subject.file) writeFileSync(chassis, subject.file)
  const args = ["sim", "--chassis", chassis, "--board", subject.board, "--scenario", scenario]
  for (const name of ["spread", "cpu"] as const) {
    const value = failure.specimen?.[name]
    if (value !== undefined) args.push(`--${name}`, String(value))
  }
  const report = [
    `${subject.name}: ${failure.description}`,
    `# npx sandcastle ${args.join(" ")}`,
    failure.scenario,
  ]
  return { args, report: report.join("\n") }
}
