/**
 * What a complete examination covers. Whatever is listed here and gets no finding is reported as
 * skipped, so an examination that ends early cannot pass for a clean one.
 */
import type { Configuration } from "../records/configuration.ts"
import { skipped, type Check, type Finding } from "./finding.ts"

interface Subject {
  check: Check
  /** Completes "did not check …". */
  what: string
  /** Absent if every chassis has it. */
  appliesTo?(c: Configuration): boolean
}

/** Why an examination could go no further, and what to do about that. */
export interface Obstacle {
  /** Completes "…, as …". */
  why: string
  advice: string
}

/** One stage of the examination. It yields its findings, and returns what stopped it, if anything did. */
export type Stage = AsyncGenerator<Finding, Obstacle | undefined, undefined>

const hasPinWithRole =
  (role: string) =>
  ({ pins }: Configuration): boolean =>
    Object.values(pins).some(use => use.role === role)

export const IN_STANDBY: Subject[] = [
  { check: "board", what: "the board's pins" },
  { check: "bus", what: "the levels of SDA and SCL" },
  { check: "sense pins", what: "the wiring of the sense pins" },
  { check: "second master", what: "for a second master on the bus" },
  { check: "keys", what: "for stuck keys" },
  { check: "inputs", what: "the mains-fail input", appliesTo: hasPinWithRole("mains-fail") },
  { check: "eeprom", what: "the EEPROM", appliesTo: c => Boolean(c.eeprom) },
  { check: "supply", what: "that the supply is off in standby" },
]

export const WITH_SUPPLY: Subject[] = [
  { check: "supply", what: "that the supply rises in time" },
  { check: "chip", what: "which chip is fitted" },
  { check: "inputs", what: "the protection inputs", appliesTo: hasPinWithRole("protection") },
  { check: "devices", what: "the other devices on the bus" },
]

/** For a stage that ran to its end and still had nothing to say about a subject. */
const EARLIER_FINDING: Obstacle = {
  why: "another finding stands in the way",
  advice: "Put the other findings right, and run this again.",
}

export function skipAll(
  subjects: Subject[],
  c: Configuration | undefined,
  { why, advice }: Obstacle,
): Finding[] {
  return subjects
    .filter(({ appliesTo }) => !appliesTo || (c && appliesTo(c)))
    .map(({ check, what }) => skipped(check, `did not check ${what}, as ${why}`, advice))
}

/** Passes the stage's findings on, and then a skipped one for each subject that it left out. */
export async function* covering(
  subjects: Subject[],
  c: Configuration | undefined,
  stage: Stage,
): Stage {
  const covered = new Set<Check>()
  let step = await stage.next()
  for (; !step.done; step = await stage.next()) {
    covered.add(step.value.check)
    yield step.value
  }
  const leftOut = subjects.filter(({ check }) => !covered.has(check))
  yield* skipAll(leftOut, c, step.value ?? EARLIER_FINDING)
  return step.value
}
