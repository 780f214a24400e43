/** What each kind of menu item reads and changes. definitions/protocol/menus.ts lists the items. */
import { endAids, serviceModes, setServiceModes, vg2Advice } from "../control/aids"
import {
  choose,
  discardChanges,
  saveRecords,
  search,
  storeViewersRecords,
} from "../control/commands"
import { currentSource, showsTuner } from "../control/presets"
import { getField, setField, setHere } from "../control/settings"
import { sleepMinutes, stepSleepTimer } from "../control/sleep-timer"
import { CHANGING_RECORDS, LogEntryAt } from "../generated/layouts"
import {
  ARGUMENTS,
  CHIP_COUNT,
  FAULT_CODES,
  Item,
  Kind,
  KINDS,
  Need,
  NEEDS,
  NEXT,
  PREVIOUS,
} from "../generated/menus"
import {
  Choice,
  COMMON_VALUE,
  Format,
  NO_OPTION,
  RateOption,
  Result,
  SearchMode,
  ServiceMode,
  SoundSetting,
} from "../generated/numbers"
import { faultCount, faultLog } from "../log/faults"
import { operatingMinutes } from "../log/hours"
import { currentState } from "../log/state"
import { latchedFault } from "../sequencer/intent"
import { Field, findField, hasFormat } from "../storage/fields"
import { soundSetting } from "../storage/records"
import { live } from "../storage/store"
import { stepFormat, stepProgramme, stepSource } from "./actions"

const RATE_OPTIONS = RateOption.Is60 + 1

export function argumentOf(item: Item): number {
  return ARGUMENTS[item * CHIP_COUNT + live().chassis.chip.code - 1]
}

function fieldOf(item: Item): Field | undefined {
  return findField(live(), argumentOf(item))
}

function hasWhatItNeeds(item: Item): unknown {
  const records = live()
  switch (NEEDS[item]) {
    case Need.Sound:
      return records.chassis.sound
    case Need.Tuner:
      return records.chassis.tuner
    case Need.Formats:
      return hasFormat(records, Format.Is169) || hasFormat(records, Format.Zoom)
    case Need.Source:
      return currentSource() !== NO_OPTION
    case Need.NoEeprom:
      return !records.chassis.eeprom
    case Need.Vg2:
      return records.driver.vg2InWindow
    case Need.Entry:
      return argumentOf(item) < faultCount()
  }
  return true
}

/** The nearest item of the same page that this set has, going round at the ends. */
export function neighbour(from: Item, by: number): Item {
  let item = from
  while (true) {
    item = (by > 0 ? NEXT : PREVIOUS)[item]
    if (item === from || (argumentOf(item) !== NO_OPTION && hasWhatItNeeds(item))) return item
  }
}

/** A number, or a position among the item's words. Undefined if it has no value. */
export function valueOf(item: Item): number | undefined {
  const argument = argumentOf(item)
  switch (KINDS[item]) {
    case Kind.Setting:
    case Kind.OwnSetting:
    case Kind.Switch: {
      const field = fieldOf(item)
      return field && getField(field)
    }
    case Kind.Source:
      return argument + currentSource()
    case Kind.Format:
      return live().format
    case Kind.FieldRate:
      return live().fieldRate
    case Kind.SleepTimer:
      return sleepMinutes()
    case Kind.Aid:
      if (!(serviceModes() & argument)) return 0
      return argument === ServiceMode.Vg2 ? 1 + vg2Advice() : 1
    case Kind.Programme:
      return (live().programme + 1) & NO_OPTION
    case Kind.State:
      return currentState()
    case Kind.Latch:
      return 1 + FAULT_CODES.indexOf(latchedFault())
    case Kind.Hours:
      return Math.idiv(operatingMinutes(), 60)
    case Kind.FaultCount:
      return faultCount()
    case Kind.Fault:
      return 1 + FAULT_CODES.indexOf(faultLog()[argument * LogEntryAt.End])
  }
  return undefined
}

async function stepSetting(item: Item, by: number): Promise<Result> {
  const field = fieldOf(item)
  if (!field) return Result.Absent
  if (item === Item.Volume && soundSetting(live(), SoundSetting.Mute))
    await stepSetting(Item.Mute, 1)
  const value = getField(field)
  if (KINDS[item] === Kind.OwnSetting) return setHere(field, value + by, true)
  return setField(field, KINDS[item] === Kind.Switch ? 1 - value : value + by)
}

/** `by` is 1 or -1. */
export async function actOn(item: Item, by: number): Promise<Result> {
  switch (KINDS[item]) {
    case Kind.Setting:
    case Kind.OwnSetting:
    case Kind.Switch:
      return await stepSetting(item, by)
    case Kind.Source:
      return await stepSource(by)
    case Kind.Station:
      return showsTuner() ? await stepProgramme(by) : await stepSource(by)
    case Kind.Format:
      return await stepFormat(by)
    case Kind.FieldRate:
      return await choose(Choice.FieldRate, (valueOf(item) + by + RATE_OPTIONS) % RATE_OPTIONS)
    case Kind.Aid:
      return setServiceModes(serviceModes() ^ argumentOf(item))
    case Kind.Search:
      return await search(by > 0 ? argumentOf(item) : SearchMode.Next, false)
    case Kind.Store:
      return by > 0 ? await storeViewersRecords() : Result.Ok
    case Kind.Keep:
    case Kind.Undo:
      endAids()
      return KINDS[item] === Kind.Keep
        ? await saveRecords(CHANGING_RECORDS)
        : await discardChanges()
    case Kind.SleepTimer:
      stepSleepTimer(by)
      break
    case Kind.Reset:
      while (KINDS[--item] === Kind.OwnSetting) setHere(fieldOf(item), COMMON_VALUE, true)
  }
  return Result.Ok
}
