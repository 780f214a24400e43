/** The steps that a viewer takes through programmes, sources and formats, by key or by menu. */
import { choose, power, storeProgramme } from "../control/commands"
import { currentSource, showsTuner } from "../control/presets"
import { Item } from "../generated/menus"
import {
  Choice,
  FIRST_OWN_SOURCE,
  Format,
  MAX_OWN_SOURCES,
  NO_OPTION,
  PROGRAMME_COUNT,
  Reason,
  Result,
} from "../generated/numbers"
import { hasSource } from "../hardware/chassis"
import { u16At } from "../runtime/bytes"
import { now } from "../runtime/clock"
import { live } from "../storage/store"
import { showBanner } from "./banner"

const SECOND_DIGIT_MS = 2000

let typed = 0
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

/** Switches the set on, with the source at this place in the chassis's list, counted from 0. */
export async function selectSource(place: number): Promise<Result> {
  for (let source = 0; source < FIRST_OWN_SOURCE + MAX_OWN_SOURCES; source++) {
    if (!hasSource(live().chassis, source) || place--) continue
    if (power(true, Reason.Key) !== Result.Ok) return Result.Latched
    showBanner(Item.Station)
    return source === currentSource() ? Result.Ok : await choose(Choice.Source, source)
  }
  return Result.Absent
}

/** A set without a tuner has only its sources to step through. */
export async function stepProgramme(by: number): Promise<Result> {
  if (!live().chassis.tuner) return await stepSource(by)
  return await cycle(Choice.Programme, live().programme, by, PROGRAMME_COUNT)
}

export async function stepFormat(by: number): Promise<Result> {
  return await cycle(Choice.Format, live().format, by, Format.Zoom + 1)
}

/** A digit selects its programme at once. If a second follows soon, the first becomes the tens. */
export async function enterDigit(digit: number): Promise<Result> {
  typed = 10 * typed + digit
  if (now <= secondDigitBy && typed <= PROGRAMME_COUNT) forgetDigit()
  else {
    typed = digit
    secondDigitBy = now + SECOND_DIGIT_MS
  }
  return typed ? await choose(Choice.Programme, typed - 1) : Result.Absent
}

export function typedProgramme(): number {
  return typed
}

export function forgetDigit(): void {
  secondDigitBy = 0
}

/** The first free programme number, if the station on the screen has none. Otherwise 0. */
export function numberForNewStation(): number {
  const records = live()
  if (!showsTuner() || !records.tuning || records.programme !== NO_OPTION) return 0
  for (let i = 0; i < PROGRAMME_COUNT; i++) if (!u16At(records.programmes, 2 * i)) return i + 1
  return 0
}

export function numberNewStation(): void {
  const programme = numberForNewStation()
  if (programme) storeProgramme(programme - 1, live().tuning)
}
