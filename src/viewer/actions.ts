/** The steps that a viewer takes through programmes, sources and formats, by key or by menu. */
import { choose } from "../control/commands"
import { currentSource } from "../control/presets"
import {
  Choice,
  FIRST_OWN_SOURCE,
  Format,
  MAX_OWN_SOURCES,
  PROGRAMME_COUNT,
  Result,
} from "../generated/numbers"
import { hasSource } from "../hardware/chassis"
import { u16At } from "../runtime/bytes"
import { now } from "../runtime/clock"
import { live } from "../storage/store"

const SECOND_DIGIT_MS = 2000

let firstDigit = 0
let secondDigitBy = 0

/** Takes the nearest option in a direction that the chassis has, going round at the ends. */
async function cycle(choice: Choice, from: number, by: number, count: number): Promise<Result> {
  let option = from < count ? from : by > 0 ? -1 : 0
  for (let i = 0; i < count; i++) {
    option = (option + by + count) % count
    if (choice === Choice.Source && !hasSource(live().chassis, option)) continue
    if (choice === Choice.Programme && !u16At(live().programmes, 2 * option)) continue
    if ((await choose(choice, option)) === Result.Ok) return Result.Ok
  }
  return Result.Absent
}

export async function stepSource(by: number): Promise<Result> {
  return await cycle(Choice.Source, currentSource(), by, FIRST_OWN_SOURCE + MAX_OWN_SOURCES)
}

/** A set without a tuner has only its sources to step through. */
export async function stepProgramme(by: number): Promise<Result> {
  if (!live().chassis.tuner) return await stepSource(by)
  return await cycle(Choice.Programme, live().programme, by, PROGRAMME_COUNT)
}

export async function stepFormat(by: number): Promise<Result> {
  return await cycle(Choice.Format, live().format, by, Format.Zoom + 1)
}

/** A digit chooses its programme at once, and a second one makes it the tens. */
export async function enterDigit(digit: number): Promise<Result> {
  let programme = 10 * firstDigit + digit
  if (now <= secondDigitBy && programme <= PROGRAMME_COUNT) forgetDigit()
  else {
    programme = firstDigit = digit
    secondDigitBy = now + SECOND_DIGIT_MS
  }
  return programme ? await choose(Choice.Programme, programme - 1) : Result.Absent
}

export function forgetDigit(): void {
  secondDigitBy = 0
}
