/** What each kind of menu item reads and changes. definitions/protocol/menus.ts lists the items. */
import { aidsAreHeld, endAids, serviceModes, setServiceModes, vg2Advice } from "../control/aids"
import { dropCheckpoint, returnToCheckpoint } from "../control/checkpoint"
import { choose, saveRecords, search, storeViewersRecords } from "../control/commands"
import { currentSource, showsTuner } from "../control/presets"
import { stationsFound } from "../control/search"
import { commonValue, getField, isOwn, setCommon, setField, setHere } from "../control/settings"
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
  PART_FIELD_IDS,
  RateOption,
  Result,
  SearchMode,
  ServiceMode,
} from "../generated/numbers"
import { faultCount, faultLog } from "../log/faults"
import { operatingMinutes } from "../log/hours"
import { currentState } from "../log/state"
import { latchedFault } from "../sequencer/intent"
import { Field, findField, hasFormat } from "../storage/fields"
import { isAlwaysOwn } from "../storage/profiles"
import { live } from "../storage/store"
import {
  numberForNewStation,
  numberNewStation,
  stepFormat,
  stepProgramme,
  stepSource,
  typedProgramme,
} from "./actions"
import { partFieldOf } from "./part-items"

const RATE_OPTIONS = RateOption.Is60 + 1

export function argumentOf(item: Item): number {
  const partField = partFieldOf(item)
  if (partField >= 0) return PART_FIELD_IDS[partField]
  return ARGUMENTS[item * CHIP_COUNT + live().chassis.chip.code - 1]
}

function fieldOf(item: Item): Field | undefined {
  return findField(live(), argumentOf(item))
}

/**
 * Whether the service menu is showing a common value that the source in force overrides. That menu
 * aligns the set, so it works on the common values. The exception is VGA's geometry, which is
 * always VGA's own.
 */
export function isOverridden(item: Item, known?: Field): boolean {
  if (!aidsAreHeld() || (KINDS[item] !== Kind.Setting && KINDS[item] !== Kind.Switch)) return false
  const field = known ?? fieldOf(item)
  return field && isOwn(field) && !isAlwaysOwn(live(), field)
}

function hasWhatItNeeds(item: Item): unknown {
  const records = live()
  switch (NEEDS[item]) {
    case Need.Sound:
      return fieldOf(item)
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
    case Need.NewStation:
      return numberForNewStation()
  }
  return true
}

/** Whether this set has the item. It has a page if it has any of the page's items. */
function isThere(item: Item): unknown {
  const argument = argumentOf(item)
  if (argument === NO_OPTION || !hasWhatItNeeds(item)) return false
  return KINDS[item] !== Kind.Page || neighbour(argument, 1) !== argument || isThere(argument)
}

/** The nearest item of the same page that this set has, going round at the ends. */
export function neighbour(from: Item, by: number): Item {
  let item = from
  while (true) {
    item = (by > 0 ? NEXT : PREVIOUS)[item]
    if (item === from || isThere(item)) return item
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
      return field && (isOverridden(item, field) ? commonValue(field) : getField(field))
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
    case Kind.Stations:
      return stationsFound()
    case Kind.Typed:
      return typedProgramme()
    case Kind.KeepStation:
      return numberForNewStation()
  }
  return undefined
}

async function stepSetting(item: Item, by: number): Promise<Result> {
  const field = fieldOf(item)
  if (!field) return Result.Absent
  if (item === Item.Volume && valueOf(Item.Mute)) await stepSetting(Item.Mute, 1)
  const isCommon = isOverridden(item, field)
  const before = isCommon ? commonValue(field) : getField(field)
  const value = KINDS[item] === Kind.Switch ? 1 - before : before + by
  if (KINDS[item] === Kind.OwnSetting) return setHere(field, value, true)
  return isCommon ? setCommon(field, value) : setField(field, value)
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
    case Kind.KeepStation:
    case Kind.Store:
      if (by < 0) break
      if (KINDS[item] === Kind.KeepStation) numberNewStation()
      return await storeViewersRecords()
    case Kind.Keep:
      endAids()
      dropCheckpoint()
      return await saveRecords(CHANGING_RECORDS)
    case Kind.Undo:
      endAids()
      await returnToCheckpoint()
      break
    case Kind.SleepTimer:
      stepSleepTimer(by)
      break
    case Kind.Reset:
      while (KINDS[--item] === Kind.OwnSetting) setHere(fieldOf(item), COMMON_VALUE, true)
  }
  return Result.Ok
}
