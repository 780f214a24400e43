/** The findings as text. */
import { arch, platform, release } from "node:os"
import { packageVersion } from "../../platform/package.ts"
import { inGroups, WORST_FIRST, type Finding } from "./finding.ts"

const count = (n: number, thing: string): string => `${n} ${thing}${n === 1 ? "" : "s"}`

export function findingLine({ verdict, check, text }: Finding): string {
  return `${verdict.padEnd(9)}${check.padEnd(15)}${text}`
}

/** It says that all is right only if every check was made, and passed. */
export function summary(findings: Finding[]): string {
  const [problems, warnings, skipped, passed] = WORST_FIRST.map(
    verdict => findings.filter(finding => finding.verdict === verdict).length,
  )
  if (passed === findings.length) return `All ${count(passed, "check")} passed.`
  const counts = [
    problems && count(problems, "problem"),
    warnings && count(warnings, "warning"),
    skipped && `${count(skipped, "check")} skipped`,
  ]
  return `${counts.filter(Boolean).join(", ")}; ${passed} passed.`
}

/** What to do, the worst first. */
export function adviceText(findings: Finding[]): string[] {
  return inGroups(findings.filter(finding => finding.advice)).map(group => {
    const lines = group.map(({ verdict, check, text }) => `${check} (${verdict}): ${text}.\n`)
    return `${lines.join("")}  ${group[0].advice}\n`
  })
}

/** Markdown, for a bug report. */
export function reportToPaste(findings: Finding[]): string {
  const computer = `${platform()} ${release()} ${arch()}, Node ${process.versions.node}`
  const lines = [
    `sandcastle doctor ${packageVersion()} on ${computer}`,
    ...findings.map(findingLine),
  ]
  return ["```", ...lines, summary(findings), "```"].join("\n")
}
