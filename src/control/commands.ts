/** Everything that a person can ask of a configured set. The keys and the service link share it. */
import {
  Choice,
  EepromState,
  NO_OPTION,
  PROGRAMME_COUNT,
  RateOption,
  Reason,
  Result,
  SearchMode,
} from "../generated/numbers"
import { eepromState, journalSaved, keptTypes, settingsAreUnread } from "../journal/journal"
import { keepProfiles, keptRecords } from "../journal/settings"
import { isRunning } from "../log/state"
import { putNumber, u16At } from "../runtime/bytes"
import { IS_SHIPPED_IMAGE } from "../runtime/image"
import { switchOff, switchOn } from "../sequencer/sequencer"
import { isTuning } from "../storage/check"
import { hasFormat } from "../storage/fields"
import { exclusively } from "../storage/lock"
import { RecordType, VIEWERS_RECORDS } from "../storage/records"
import { discard, live, noteChange, save, unsaved } from "../storage/store"
import { applySettings } from "./picture"
import { checkPreset, showsTuner, usePreset } from "./presets"
import { requestSearch } from "./search"
import { applySound } from "./sound"
import { beginSwitch, followSource } from "./switching"
import { selectStation } from "./tuning"

let provisioning = false

/** While the chassis record is being replaced, the keys must do nothing. */
export function isProvisioning(): boolean {
  return provisioning
}

export function noteProvisioning(underWay: boolean): void {
  provisioning = underWay
}

export function power(on: boolean, why: Reason): Result {
  if (on) return switchOn(why) ? Result.Ok : Result.Latched
  switchOff(why)
  return Result.Ok
}

async function useTuner(): Promise<Result> {
  if (!live().chassis.tuner) return Result.Absent
  return showsTuner() ? Result.Ok : await choose(Choice.Source, live().chassis.tunerSource)
}

export async function tune(tuning: number, programme: number): Promise<Result> {
  if (live().chassis.tuner && !isTuning(tuning)) return Result.OutOfRange
  const result = await useTuner()
  if (result !== Result.Ok) return result
  requestSearch(SearchMode.Stop, false)
  await beginSwitch()
  selectStation(tuning, programme)
  return Result.Ok
}

export async function choose(choice: Choice, option: number): Promise<Result> {
  if (choice === Choice.Programme) {
    const tuning = u16At(live().programmes, 2 * option)
    return tuning ? await tune(tuning, option) : Result.Absent
  }
  if (choice === Choice.FieldRate) {
    if (option > RateOption.Is60) return Result.Absent
    live().fieldRate = option
  } else if (choice === Choice.Format) {
    if (!hasFormat(live(), option)) return Result.Absent
    await beginSwitch()
    live().format = option
  } else {
    const result = checkPreset(choice, option)
    if (result !== Result.Ok) return result
    if (choice === Choice.Source) {
      requestSearch(SearchMode.Stop, false)
      await beginSwitch()
    }
    usePreset(choice, option)
  }
  noteChange(RecordType.Viewer)
  followSource()
  applySettings()
  return Result.Ok
}

export async function search(mode: SearchMode, positive: boolean): Promise<Result> {
  if (IS_SHIPPED_IMAGE) return await askForSearch(mode, positive)
  return Result.Absent
}

async function askForSearch(mode: SearchMode, positive: boolean): Promise<Result> {
  if (!live().chassis.tuner || !live().driver.afcInWindow) return Result.Absent
  if (mode > SearchMode.All) return Result.OutOfRange
  if (mode && !isRunning()) return Result.NeedsOn
  const result = mode ? await useTuner() : Result.Ok
  if (result === Result.Ok) requestSearch(mode, positive)
  return result
}

export function storeProgramme(programme: number, tuning: number): Result {
  if (!live().chassis.tuner) return Result.Absent
  if (programme >= PROGRAMME_COUNT || (tuning && !isTuning(tuning))) return Result.OutOfRange
  putNumber(live().programmes, 2 * programme, 2, tuning)
  noteChange(RecordType.Programmes)
  if (tuning && tuning === live().tuning) live().programme = programme
  else if (programme === live().programme) live().programme = NO_OPTION
  return Result.Ok
}

/** `types` has a bit for each `RecordType`. */
export async function saveRecords(types: number): Promise<Result> {
  return await exclusively(async () => {
    const result = await save(types, settingsAreUnread())
    if (result !== Result.Ok) return result
    keepProfiles()
    await journalSaved(!!(types & (1 << RecordType.Alignment)))
    return result
  })
}

/**
 * Stores the viewer's settings, for a key. With an EEPROM they go only there, since a power cut
 * during a flash write can lose everything.
 */
export async function storeViewersRecords(): Promise<Result> {
  if (!live().chassis.eeprom) return await saveRecords(VIEWERS_RECORDS)
  await journalSaved(false)
  return unsaved() & VIEWERS_RECORDS & ~keptTypes() ? Result.Failed : Result.Ok
}

/** Call when the live records have been replaced, after `beginSwitch`. */
export function applyRecords(): void {
  followSource()
  applySound()
  applySettings()
}

export async function discardChanges(): Promise<Result> {
  requestSearch(SearchMode.Stop, false)
  await exclusively(async () => {
    // Settings that the EEPROM keeps do not count as unsaved, so they are not discarded.
    const kept = eepromState() === EepromState.Ours
    if (!kept && unsaved() & VIEWERS_RECORDS) await beginSwitch()
    discard(kept ? keptRecords() : [])
    applyRecords()
  })
  return Result.Ok
}
