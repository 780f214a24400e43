/** Reads scenario files. docs/simulator.md has the format. */
import type { SetDescription } from "../set/description.ts"
import { readAction } from "./grammar.ts"
import type { Step } from "./step.ts"
import { StepError, Words } from "./words.ts"

export const MAX_SCENARIO_BYTES = 1024 * 1024
const MAX_HOURS = 24
const MAX_MS = MAX_HOURS * 3_600_000

/** A scenario that cannot be run. The message begins with the file and line. */
export class ScenarioError extends Error {}

const wordsOf = (line: string): Words => new Words(line.split("#")[0])

function readStep(words: Words, set: SetDescription, t: number, line: number): Step {
  const text = words.rest
  const action = readAction(words, set)
  words.end()
  return { t, line, text, action }
}

function readTime(words: Words, previous: number): number {
  const { ms, relative } = words.time()
  const t = relative ? previous + ms : ms
  if (t > MAX_MS) throw new StepError(`a scenario lasts at most ${MAX_HOURS} h`)
  if (t < previous)
    throw new StepError(
      `time goes backwards, from ${previous / 1000}s to ${t / 1000}s; ` +
        "times count from the start, unless they begin with +",
    )
  return t
}

function located<Result>(file: string, line: number, read: () => Result): Result {
  try {
    return read()
  } catch (error) {
    if (error instanceof StepError) throw new ScenarioError(`${file}:${line}: ${error.message}`)
    throw error
  }
}

/**
 * The steps of a scenario for this set, in order. No step may lie before `start`.
 * @throws ScenarioError
 */
export function parseScenario(
  text: string,
  set: SetDescription,
  { file = "scenario", start = 0 }: { file?: string; start?: number } = {},
): Step[] {
  const steps: Step[] = []
  text.split(/\r\n|\r|\n/).forEach((source, index) =>
    located(file, index + 1, () => {
      const words = wordsOf(source)
      if (words.empty) return
      const last = steps.at(-1)
      if (last?.action.do === "end")
        throw new StepError(`this step comes after the end, which is on line ${last.line}`)
      steps.push(readStep(words, set, readTime(words, last?.t ?? start), index + 1))
    }),
  )
  if (steps.length === 0)
    throw new ScenarioError(
      `${file}:1: there are no steps; write one a line, such as "2s power on"`,
    )
  return steps
}

/**
 * One step without a time, to be taken at `t`; nothing for a blank line or a comment.
 * @throws ScenarioError
 */
export function parseStep(
  source: string,
  set: SetDescription,
  { file, line, t }: { file: string; line: number; t: number },
): Step | undefined {
  const words = wordsOf(source)
  return words.empty ? undefined : located(file, line, () => readStep(words, set, t, line))
}
