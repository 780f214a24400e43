/** From the compiler's bytecode to the one that ships: read, passes, write. */
import { simplifyBranches } from "./passes/branches.ts"
import { insertChecks } from "./passes/checks.ts"
import { inlineConstants } from "./passes/constants.ts"
import { inlineGetters } from "./passes/getters.ts"
import { shortenIndices } from "./passes/indices.ts"
import { reuseResults } from "./passes/results.ts"
import { inlineSingleCalls } from "./passes/single-calls.ts"
import { shareSlots } from "./passes/slots.ts"
import { removeTemporaries } from "./passes/temporaries.ts"
import type { Procedure, Program } from "./program.ts"
import { readProgram } from "./read.ts"
import { type Built, writeProgram } from "./write.ts"

/**
 * The folders and files that get no checks: the supervisor's code, and what shares state with it.
 */
const UNINTERRUPTED_FILES = [
  "node_modules/",
  "src/runtime/clock.ts",
  "src/runtime/scheduler.ts",
  "src/runtime/tasks.ts",
  "src/hardware/bus.ts",
  "src/hardware/pins.ts",
  "src/drivers/",
  "src/log/",
  "src/devices/device-task.ts",
  "src/devices/mute.ts",
  "src/journal/mark.ts",
  "src/sequencer/",
  "src/remote/sampler.ts",
]
/** The supervisor calls these through a function value, so the call graph does not find them. */
const UNINTERRUPTED_FUNCTIONS = ["sampleKeys"]

function isUninterrupted({ file, name }: Procedure): boolean {
  return (
    UNINTERRUPTED_FILES.some(path => file.startsWith(path)) ||
    UNINTERRUPTED_FUNCTIONS.includes(name)
  )
}

/** Feature code changes the sequencer's phase or its chassis only while line drive is off. */
function isUntimed({ file, name }: Procedure): boolean {
  return file.startsWith("src/sequencer/") && (name === "enter" || name === "configure")
}

/** With a garbage collection and the 10 ms period, these add up to the 20 ms of rule S12. */
const SPACING = { stretchUs: 7000, quantumUs: 2000, limitUs: 8000 }
/** For finding races: many more checks, and a loop meets one in every turn. */
export const EAGER_SPACING = { ...SPACING, stretchUs: 2000, quantumUs: 0 }

/** Each of these passes makes work for the others. A third round would find next to nothing. */
function tidy(program: Program): void {
  for (let round = 0; round < 2; round++) {
    inlineGetters(program)
    simplifyBranches(program)
    removeTemporaries(program)
  }
}

export function rewrite({ image, debugInfo }: Built, spacing = SPACING): Built {
  const program = readProgram(image, debugInfo)
  inlineConstants(program)
  tidy(program)
  insertChecks(program, { ...spacing, isUninterrupted, isUntimed })
  // These come after the checks, which need to know whose code each statement is.
  inlineSingleCalls(program)
  tidy(program)
  reuseResults(program)
  removeTemporaries(program)
  shareSlots(program)
  simplifyBranches(program)
  shortenIndices(program)
  return writeProgram(program)
}
