/** `tune`, `search` and `programmes`. */
import type { Command } from "commander"
import { PROGRAMME_COUNT } from "../../definitions/protocol/numbers.ts"
import { CHANNEL_PLANS, channelAt, channelNamed, describeFrequencies } from "../channels.ts"
import { describeTuning, frequencyIn, typedFrequency, type ChannelPlan } from "../channels.ts"
import { BadInputError, FailedError } from "../errors.ts"
import type { Controller } from "../link/controller.ts"
import { parseInteger, quote } from "../wording.ts"
import { backUpBefore, interruption, linkCommand, note, show, table } from "./session.ts"
import { withController, type SessionOptions } from "./session.ts"

const PROGRESS_MS = 2000

interface TuningOptions extends SessionOptions {
  positive?: boolean
  next?: boolean
  store?: number
  clear?: number
}

function programmeNumber(text: string): number {
  const number = parseInteger(text) ?? 0
  if (number >= 1 && number <= PROGRAMME_COUNT) return number
  throw new BadInputError(
    `there is no programme ${quote(text)}; they go from 1 to ${PROGRAMME_COUNT}`,
  )
}

function readFrequency(text: string, plan?: ChannelPlan): number {
  const mhz = typedFrequency(text, plan)
  if (!mhz)
    throw new BadInputError(`cannot tune to ${quote(text)}: give ${describeFrequencies(plan)}`)
  const asNumber = frequencyIn(plan, text)
  if (asNumber && asNumber !== mhz)
    note(`Taken as channel ${channelNamed(text, plan)}; write ${asNumber}MHz for the frequency.`)
  return mhz
}

async function tune(words: string[], options: TuningOptions): Promise<void> {
  const frequency = words.join(" ")
  // What no plan knows is refused before a port is looked for.
  if (!CHANNEL_PLANS.some(plan => typedFrequency(frequency, plan))) readFrequency(frequency)
  const programme = options.store
  await withController(options, async controller => {
    const plan = await controller.channelPlan()
    const tuning = { mhz: readFrequency(frequency, plan), positive: Boolean(options.positive) }
    await controller.tune(tuning)
    if (programme) await controller.storeProgramme(programme, tuning)
    const stored = programme ? `, stored as programme ${programme}` : ""
    show(options, { ...tuning, programme }, describeTuning(tuning, plan) + stored)
  })
}

async function showProgrammes(options: SessionOptions, controller: Controller): Promise<void> {
  const { tuner, programmes, programme } = await controller.readConfiguration("live")

  if (!tuner) throw new BadInputError("there are no programmes: the chassis file declares no tuner")
  const plan = tuner.channels as ChannelPlan | undefined
  const list = Object.entries(programmes).map(([number, tuning]) => ({
    programme: Number(number),
    ...tuning,
    channel: channelAt(tuning.mhz, plan),
    selected: Number(number) === programme,
  }))
  const rows = list.map(row => [
    row.programme,
    describeTuning(row, plan),
    row.selected ? "selected" : "",
  ])
  show(options, list, table(rows) || "No programmes.")
}

async function search(options: TuningOptions): Promise<void> {
  await withController(options, async controller => {
    const replaces = !options.next && (await controller.status()).state === "on"
    if (replaces) await backUpBefore(options, controller, "search")
    const interrupted = interruption()
    await controller.search(options.next ? "next" : "all", options.positive)
    let reported = -Infinity
    const { state, tuning } = await controller.watch(status => {
      if (status.searching && status.tuning && controller.link.now >= reported + PROGRESS_MS) {
        reported = controller.link.now
        note(`Searching at ${status.tuning.mhz.toFixed(0)} MHz…`)
      }
      return !status.searching || interrupted.aborted
    })
    if (interrupted.aborted) await controller.search("stop")
    if (interrupted.aborted || state !== "on")
      throw new FailedError("the search was stopped; `sandcastle programmes` shows what is stored")
    if (!options.next) return showProgrammes(options, controller)
    const text = tuning ? describeTuning(tuning, await controller.channelPlan()) : "Not tuned."
    show(options, tuning ?? null, text)
  })
}

async function programmes(options: TuningOptions): Promise<void> {
  await withController(options, async controller => {
    if (options.clear) await controller.storeProgramme(options.clear)
    await showProgrammes(options, controller)
  })
}

export function register(program: Command): void {
  linkCommand(
    program,
    "tune <MHz|channel...>",
    "tune to a channel or a picture carrier: 21, S01, 471.25",
  )
    .option("--positive", "positive modulation (system L)")
    .option("--store <programme>", "also store it under this number", programmeNumber)
    .action(tune)
  linkCommand(program, "search", "fill the programmes from the whole band; Ctrl-C stops it")
    .option("--next", "only find the next station upward, and store nothing")
    .option("--positive", "positive modulation (system L)")
    .action(search)
  linkCommand(program, "programmes", "list the stored programmes")
    .option("--clear <programme>", "empty this one first", programmeNumber)
    .action(programmes)
}
