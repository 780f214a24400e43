/** `doctor`. */
import type { Command } from "commander"
import { isProblem, type Finding } from "../doctor/finding.ts"
import { adviceText, findingLine, reportToPaste } from "../doctor/report.ts"
import { agrees, consentCommand, note, show, withController } from "./session.ts"
import type { SessionOptions } from "./session.ts"

async function doctor(options: SessionOptions): Promise<void> {
  const { diagnose, linkFailure, SUPPLY_QUESTION } = await import("../doctor/doctor.ts")
  const findings = await withController(options, controller =>
    diagnose(controller, {
      mayRaiseSupply: () => agrees(options, SUPPLY_QUESTION),
      onFinding: finding => process.stderr.isTTY && note(findingLine(finding)),
    }),
  ).catch((error: unknown): Finding[] => [linkFailure(error)])

  const ok = !findings.some(isProblem)
  const report = reportToPaste(findings)
  show(
    options,
    { ok, findings, report },
    [...adviceText(findings), "To paste into a bug report:", report].join("\n"),
  )
  if (!ok) process.exitCode = 1
}

export function register(program: Command): void {
  consentCommand(program, "doctor", "check the wiring, without starting line drive").action(doctor)
}
