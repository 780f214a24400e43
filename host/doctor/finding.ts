/** What `doctor` has to say about one thing. */

// prettier-ignore
export type Check =
  | "link" | "firmware" | "chassis" | "faults" | "guard" | "mend" | "board" | "bus" | "sense pins"
  | "second master" | "keys" | "inputs" | "eeprom" | "supply" | "chip" | "devices" | "line rate"

export interface Finding {
  check: Check
  /** Only a problem fails the whole. What is skipped could not be checked. */
  verdict: "ok" | "warning" | "problem" | "skipped"
  text: string
  /** What to do about it; only `ok` has none. */
  advice?: string
}

export const ok = (check: Check, text: string): Finding => ({ check, verdict: "ok", text })

const withAdvice =
  (verdict: Finding["verdict"]) =>
  (check: Check, text: string, advice: string): Finding => ({ check, verdict, text, advice })

export const warning = withAdvice("warning")
export const problem = withAdvice("problem")
export const skipped = withAdvice("skipped")

export const isProblem = (finding: Finding): boolean => finding.verdict === "problem"

/** The complaints, or else `allWell`. */
export function orElse(complaints: Finding[], allWell: Finding): Finding[] {
  return complaints.length ? complaints : [allWell]
}

export const WORST_FIRST: Finding["verdict"][] = ["problem", "warning", "skipped", "ok"]

/** The worst first. Those with the same verdict and advice form a group, so that it is given once. */
export function inGroups(findings: Finding[]): Finding[][] {
  return WORST_FIRST.flatMap(verdict => {
    const alike = findings.filter(finding => finding.verdict === verdict)
    const advices = new Set(alike.map(finding => finding.advice))
    return [...advices].map(advice => alike.filter(finding => finding.advice === advice))
  })
}
