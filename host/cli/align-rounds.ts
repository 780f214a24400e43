/** The work of `sandcastle align`. */
import { statSync } from "node:fs"
import { createInterface } from "node:readline"
import { Alignment, NOMINAL_ZOOM } from "../align/alignment.ts"
import type { Round } from "../align/estimate.ts"
import { describeLength, splitLengths, UNIT_NAMES } from "../align/lengths.ts"
import { DEFAULT_OVERSCAN, describeMarks, HOW_TO_MEASURE, MARKS, ROWS } from "../align/marks.ts"
import type { Readings, Target } from "../align/marks.ts"
import { checkGlass } from "../align/plausibility.ts"
import * as file from "../align/readings-file.ts"
import { parseDimension, parseMethod, parseReading } from "../align/readings.ts"
import { applyRound, planRound, type Outcome } from "../align/ruler.ts"
import { BadInputError, FailedError } from "../errors.ts"
import type { Controller } from "../link/controller.ts"
import { readTextFile } from "../text-file.ts"
import { writeWhole } from "../write-file.ts"
import { interruption, note, show, table, tell, withController } from "./session.ts"
import type { SessionOptions } from "./session.ts"

interface AlignOptions extends SessionOptions, Partial<Record<keyof Target, string>> {
  readings?: string
}

const KEEP_ALIVE_MS = 200
const NORMAL_PICTURE: Record<string, string | number> = { format: "normal", ...NOMINAL_ZOOM }
const NOT_SAVED = "The settings are in force; `sandcastle save` keeps them."

function describe({ errorMm, expectedMm, changes, remarks }: Outcome, { unit }: Target): string {
  const [error, expected] = [errorMm, expectedMm].map(mm => describeLength(mm, unit))
  return [
    `The picture was up to ${error} out; it should now be within ${expected}.`,
    changes.length
      ? table(changes.map(({ name, from, to }) => [name, from, "→", to]))
      : "No changes.",
    ...remarks,
  ].join("\n")
}

/** Runs `work` and keeps its changes, or puts the set back if it throws. */
async function aligning<T>(
  controller: Controller,
  work: (alignment: Alignment) => Promise<T>,
): Promise<T> {
  const alignment = await Alignment.begin(controller)
  try {
    const result = await work(alignment)
    await alignment.keepNominalZoom()
    await alignment.keep()
    return result
  } catch (error) {
    await alignment.putBack().catch(() => {
      note("The set could not be put back; `sandcastle discard` returns to the saved values.")
    })
    throw error
  }
}

async function fromFile(options: AlignOptions, path: string): Promise<void> {
  if (options.width ?? options.height ?? options.overscan ?? options.grid ?? options.unit)
    throw new BadInputError(
      "with --readings, the file gives the width, height, overscan, grid and unit",
    )
  const text = readTextFile(path, file.MAX_READINGS_FILE_BYTES)
  const { outcome, target } = await withController(options, async controller => {
    const { target, earlier, last } = file.parseReadingsFile(text, path, await controller.chip())
    // Nothing held the normal picture while these readings were taken.
    for (const { name, value } of await controller.settings()) {
      const normal = NORMAL_PICTURE[name] ?? value
      if (value !== normal)
        throw new FailedError(
          `${name} is ${value}, but geometry is aligned with it at ${normal}; ` +
            `run \`sandcastle set ${name} ${normal}\` and measure again`,
        )
    }
    return aligning(controller, async alignment => {
      const planned = await planRound(controller, target, earlier, last)
      if (!last.settings && statSync(path).isFile())
        writeWhole(path, file.noteSettings(text, path, planned.round.settings))
      await applyRound(alignment, planned)
      return { outcome: planned, target }
    })
  })
  const next = outcome.settled
    ? NOT_SAVED
    : `Measure again, add the round to ${path} and repeat this.`
  show(
    options,
    { settled: outcome.settled, rounds: [outcome] },
    `${describe(outcome, target)}\n${next}`,
  )
}

/** Questions on the terminal, or answers from a pipe. */
class Dialogue {
  private readonly terminal = createInterface({
    input: process.stdin,
    output: process.stderr,
    terminal: process.stdin.isTTY,
    signal: interruption(),
  })
  private readonly lines = this.terminal[Symbol.asyncIterator]()

  /** A person is asked again after a slip; a pipe would only get out of step. */
  async retry<T>(attempt: () => Promise<T>): Promise<T> {
    for (;;)
      try {
        return await attempt()
      } catch (error) {
        if (!(error instanceof BadInputError && process.stdin.isTTY)) throw error
        note(error.message)
      }
  }

  ask<T>(question: string, parse: (answer: string) => T): Promise<T> {
    return this.retry(async () => {
      this.terminal.setPrompt(`${question} `)
      process.stderr.write(`${question} `)
      const { value, done } = await this.lines.next()
      if (!process.stdin.isTTY || done) note("")
      if (done) throw new FailedError("the alignment was left, and its changes are taken back")
      return parse(value.trim())
    })
  }

  close(): void {
    this.terminal.close()
  }
}

async function askReadings(dialogue: Dialogue, target: Target): Promise<Readings> {
  const readings: Readings = {}
  for (const row of Object.keys(ROWS)) {
    const marks = MARKS.filter(mark => mark.row === row)
    await dialogue.ask(`Row ${row} (left middle right):`, answer => {
      const words = splitLengths(answer, marks.length)
      if (!words)
        throw new BadInputError(
          `row ${row} takes three readings with spaces or semicolons between them`,
        )
      marks.forEach((mark, i) => (readings[mark.name] = parseReading(mark, target, words[i])))
    })
  }
  return readings
}

async function converse(
  options: AlignOptions,
  given: Partial<Target>,
  controller: Controller,
  alignment: Alignment,
): Promise<Outcome[]> {
  const dialogue = new Dialogue()
  // A lost link shows at the next request that matters.
  const keepAlive = setInterval(() => controller.status().catch(() => {}), KEEP_ALIVE_MS)
  try {
    const size = async (name: "width" | "height"): Promise<number> =>
      given[name] ??
      dialogue.ask(`The glass's visible ${name} in ${UNIT_NAMES[given.unit ?? "mm"]}:`, text =>
        parseDimension(name, text, given.unit),
      )
    const overscan = given.overscan ?? DEFAULT_OVERSCAN
    const target = { ...given, width: await size("width"), height: await size("height"), overscan }
    checkGlass(target)
    note(
      `${describeMarks(target.grid)}\n${HOW_TO_MEASURE}\nType h for a hidden mark. Ctrl-C puts the set back.`,
    )
    const outcomes: Outcome[] = []
    for (;;) {
      note(`Round ${outcomes.length + 1}`)
      const earlier: Round[] = outcomes.map(({ round }) => round)
      const outcome = await dialogue.retry(async () => {
        const readings = await askReadings(dialogue, target)
        const disturbance = alignment.disturbance(await controller.status())
        if (disturbance) throw new FailedError(`the alignment ended, because ${disturbance}`)
        return planRound(controller, target, earlier, { readings })
      })
      await applyRound(alignment, outcome)
      outcomes.push(outcome)
      tell(options, describe(outcome, target))
      if (outcome.settled || outcomes.length === file.MAX_ROUNDS) return outcomes
      if (await dialogue.ask("Measure again? [Y/n]", answer => /^no?$/i.test(answer)))
        return outcomes
    }
  } finally {
    clearInterval(keepAlive)
    dialogue.close()
  }
}

export async function align(options: AlignOptions): Promise<void> {
  if (options.readings !== undefined) return fromFile(options, options.readings)
  const given: Partial<Target> = parseMethod(options)
  for (const name of ["width", "height", "overscan"] as const)
    if (options[name] !== undefined) given[name] = parseDimension(name, options[name], given.unit)
  const rounds = await withController(options, controller =>
    aligning(controller, alignment => converse(options, given, controller, alignment)),
  )
  show(options, { settled: rounds[rounds.length - 1].settled, rounds }, NOT_SAVED)
}
