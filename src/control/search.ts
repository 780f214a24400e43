/** Search tuning: sweep until the video ident rises, then let the AFC bits lead to the carrier. */
import { powerEpoch } from "../devices/device-task"
import { tunedTo } from "../devices/tuner"
import { Blank, blank } from "../drivers/blanking"
import { afc, AfcWindow, hasVideo, listenFor, useAfcWindow } from "../drivers/receiver"
import {
  DisplayType,
  NO_OPTION,
  POSITIVE_MODULATION,
  PROGRAMME_COUNT,
  SearchMode,
  STEPS_PER_MHZ,
} from "../generated/numbers"
import { isRunning } from "../log/state"
import { putNumber, u16At } from "../runtime/bytes"
import { IS_SHIPPED_IMAGE } from "../runtime/image"
import { pause } from "../runtime/scheduler"
import { RecordType } from "../storage/records"
import { live, noteChange } from "../storage/store"
import { beginSwitch } from "./switching"
import { followStation, selectionCount, selectStation, visit, wakeTuning } from "./tuning"

const BAND_START = 47.5 * STEPS_PER_MHZ
const BAND_END = 861 * STEPS_PER_MHZ
/** Our choices, in steps of 62.5 kHz. The ident is taken to catch a carrier within 0.75 MHz. */
const SWEEP_STEPS = 24
/** Less than the wide window's least width of 195 kHz, so that it cannot be stepped over. */
const APPROACH_STEPS = 3
/** No two picture carriers are closer than this. */
const STATION_SPACING = 4 * STEPS_PER_MHZ
const MAX_MOVES = 12
/** A tuner that has missed a step gets one more try, after this long. */
const SECOND_TRY_MS = 300

interface Search {
  mode: SearchMode
  modulation: number
  /** The `powerEpoch` in which the search was asked for. The search ends when that does. */
  epoch: number
  tunerFailed?: boolean
}

/** The latest request. The search under way, `current`, goes on only while it is still this one. */
let asked: Search | undefined
let current: Search
let foundCount: number | undefined

export function isSearching(): boolean {
  return !!asked && asked.epoch === powerEpoch() && isRunning()
}

/** How many stations the last search found. Undefined if it was stopped before its end. */
export function stationsFound(): number | undefined {
  return foundCount
}

/** How far through the bands the tuner is. */
export function searchPercent(): number {
  return Math.idiv(100 * Math.max(0, tunedTo() - BAND_START), BAND_END - BAND_START)
}

export function requestSearch(mode: SearchMode, positive: boolean): void {
  if (!mode && !asked) return
  if (mode) foundCount = undefined
  const modulation = positive ? POSITIVE_MODULATION : 0
  asked = mode ? { mode, modulation, epoch: powerEpoch() } : undefined
  wakeTuning()
}

function goesOn(): boolean {
  return asked === current && !current.tunerFailed && isSearching()
}

/** False if the search must end. */
async function step(steps: number): Promise<boolean> {
  if (!goesOn()) return false
  const positive = !!current.modulation
  if (await visit(steps, positive)) return true
  await pause(SECOND_TRY_MS)
  current.tunerFailed = goesOn() && !(await visit(steps, positive))
  return goesOn()
}

/** Follows the AFC into its window. Fails if the video goes, or the window never comes. */
async function approach(window: AfcWindow, stride: number): Promise<boolean> {
  const driver = live().driver
  useAfcWindow(driver, window)
  // One pass writes the window, and the next reads what it shows.
  await pause(1)
  await pause(1)
  for (let moves = 0; moves < MAX_MOVES && hasVideo(driver); moves++) {
    const direction = afc(driver)
    if (!direction) return true
    if (!(await step(tunedTo() + direction * stride))) return false
  }
  return false
}

/** The first carrier at or above `from`, or 0. */
async function findStation(from: number): Promise<number> {
  const driver = live().driver
  for (let steps = Math.max(from, BAND_START); steps <= BAND_END; steps += SWEEP_STEPS) {
    if (!(await step(steps))) return 0
    if (!hasVideo(driver) || !(await approach(AfcWindow.Wide, APPROACH_STEPS))) continue
    if ((await approach(AfcWindow.Narrow, 1)) && tunedTo() >= from) return tunedTo()
  }
  return 0
}

/** The old programmes stay unless the search reaches its end and has found something. */
async function fillProgrammes(): Promise<number> {
  const list = Buffer.alloc(2 * PROGRAMME_COUNT)
  let found = await findStation(0)
  let count = 0
  for (; found && count < PROGRAMME_COUNT; count++) {
    putNumber(list, 2 * count, 2, found | current.modulation)
    found = await findStation(found + STATION_SPACING)
  }
  if (!goesOn()) return 0
  foundCount = count
  if (!count) return 0
  live().programmes = list
  noteChange(RecordType.Programmes)
  return u16At(list, 0)
}

/** Above the highest station comes the lowest. */
async function findNext(tuning: number): Promise<number> {
  const above = tuning && (await findStation((tuning & ~POSITIVE_MODULATION) + STATION_SPACING))
  const found = above || (await findStation(0))
  if (goesOn()) foundCount = found && 1
  return found
}

async function runSearch(): Promise<boolean> {
  const records = live()
  const driver = records.driver
  const selections = selectionCount()
  current = asked
  const all = current.mode === SearchMode.All
  const onTube = records.chassis.display?.type === DisplayType.FfOsd
  const cause = onTube ? Blank.SearchingInView : Blank.Searching
  blank(driver, cause, true)
  await beginSwitch()
  listenFor(driver, !!current.modulation)
  const found = all ? await fillProgrammes() : await findNext(records.tuning)

  useAfcWindow(driver, AfcWindow.AsSet)
  await beginSwitch()
  // Select the station found, unless the viewer has chosen one or discarded changes meanwhile.
  if (found && selections === selectionCount() && live() === records)
    selectStation(found | current.modulation, all ? 0 : NO_OPTION)
  listenFor(driver, undefined)
  blank(driver, cause, false)
  if (asked === current) asked = undefined
  wakeTuning()
  return !current.tunerFailed
}

export async function workTuner(): Promise<boolean> {
  if (IS_SHIPPED_IMAGE) if (isSearching()) return await runSearch()
  return await followStation()
}
