/** What each key means, and where in the menus the viewer is. */
import { aidsAreHeld, holdAids } from "../control/aids"
import { noteMenusChanges, setCheckpoint } from "../control/checkpoint"
import { isProvisioning, power, search } from "../control/commands"
import { redraw } from "../control/display"
import { isSearching } from "../control/search"
import {
  ANSWERS,
  BACK,
  CODE_KEY_BITS,
  Item,
  Kind,
  KINDS,
  LOWERS,
  SERVICE_CODE,
  SERVICE_CODE_MASK,
  SHORTCUTS,
} from "../generated/menus"
import { Key, MenuItem, Reason, Result, SearchMode, State } from "../generated/numbers"
import { isRunning } from "../log/state"
import { now } from "../runtime/clock"
import { currentIntent } from "../sequencer/intent"
import { live } from "../storage/store"
import { enterDigit, forgetDigit, selectSource, stepProgramme } from "./actions"
import { showBanner } from "./banner"
import { actOn, argumentOf, neighbour } from "./items"
import { stepSharedItem } from "./part-items"

const LED_MENU_MS = 10000
/** Our choice: the text must be off the tube within 10 s, and a display takes time to be told. */
const SCREEN_MENU_MS = 9000

let item = Item.None
let closesAt = 0
/**
 * While this is set, up and down change the item's value. The front keys have no left and right.
 */
let editing = false
let lastKeys = 0
let lastResult = Result.Ok

/** The service menu stays open for as long as it holds the aids. */
export function currentItem(): Item {
  return (now < closesAt || aidsAreHeld()) && isRunning() ? item : Item.None
}

/** The item whose number the LED blinks, on a set without a display. */
export function menuItem(): MenuItem {
  return live()?.chassis.display ? MenuItem.Closed : (currentItem() as number)
}

/**
 * Call while a search runs. A search for the next station keeps its menu open, to offer KEEP AS.
 */
export function awaitSearch(): void {
  if (currentItem() === Item.NextStation) closesAt = now + SCREEN_MENU_MS
  showBanner(Item.Stations)
}

export function isEditing(): boolean {
  return editing
}

/** Only a setting repeats, and only up to its limit: anything else would race by. */
export function repeats(key: Key): boolean {
  if (lastResult !== Result.Ok) return false
  if (key === Key.VolumeUp || key === Key.VolumeDown) return true
  const first = editing || menuItem() ? Key.Up : Key.Left
  return key >= first && key <= Key.Right && KINDS[currentItem()] <= Kind.OwnSetting
}

function open(page: Item): Result {
  item = neighbour(argumentOf(page), 1)
  stepSharedItem(item, 0)
  return Result.Ok
}

async function useItem(by: number): Promise<Result> {
  const used = item
  const kind = KINDS[used]
  if (kind === Kind.Page) return open(used)
  if (kind >= Kind.KeepStation) item = Item.None
  const result = await actOn(used, by)
  if (ANSWERS[used]) showBanner(result === Result.Ok ? ANSWERS[used] : Item.NotStored)
  return result
}

async function walkLedMenu(key: Key, by: number): Promise<Result> {
  if (key === Key.Menu) item = neighbour(item, 1)
  else if (key === Key.Back) item = Item.None
  else return await useItem(by)
  return Result.Ok
}

async function walkScreenMenu(key: Key, by: number): Promise<Result> {
  if (!item) return open(Item.Viewer)
  if (key === Key.Menu || key === Key.Back) {
    if (!editing) item = BACK[item]
    editing = false
  } else if (key <= Key.Down && !editing) {
    item = neighbour(item, -by)
    stepSharedItem(item, -by)
  } else if (key === Key.Ok && KINDS[item] <= Kind.SleepTimer) editing = !editing
  else if (by > 0 || KINDS[item] <= Kind.Aid) return await useItem(by)
  return Result.Ok
}

/** The keys that choose a programme also wake the set. */
async function chooseProgramme(key: Key, by: number): Promise<Result> {
  const wakes = currentIntent() !== State.On
  if (power(true, Reason.Key) !== Result.Ok) return Result.Latched
  showBanner(Item.Station)
  if (key < Key.Is0) return wakes ? Result.Ok : await stepProgramme(by)
  const result = await enterDigit(key - Key.Is0)
  if (result === Result.Absent) showBanner(Item.NoProgramme)
  return result
}

async function obey(key: Key, hasScreen: boolean): Promise<Result> {
  const by = LOWERS[key] ? -1 : 1
  if (key === Key.Power) return power(currentIntent() !== State.On, Reason.Key)
  if (key === Key.On || key === Key.Off) return power(key === Key.On, Reason.Key)
  if (key >= Key.Source1) return await selectSource(key - Key.Source1)
  if (isSearching()) {
    awaitSearch()
    return await search(SearchMode.Stop, false)
  }
  if (key >= Key.ProgrammeUp && key !== Key.Format) return await chooseProgramme(key, by)
  if (!isRunning()) return Result.NeedsOn
  if (hasScreen && lastKeys === SERVICE_CODE) {
    if (!aidsAreHeld()) setCheckpoint()
    holdAids()
    return open(Item.Service)
  }
  if (hasScreen && item && key === Key.Source) key = Key.Ok
  if (key === Key.Menu || (item && key >= Key.Up && key <= Key.Back))
    return await (hasScreen ? walkScreenMenu : walkLedMenu)(key, by)
  const shortcut = SHORTCUTS[key]
  const result = await actOn(shortcut, by)
  if (result !== Result.Absent) showBanner(key === Key.Source ? Item.Station : shortcut)
  return result
}

export async function actOnKey(key: Key): Promise<Result> {
  if (!live() || isProvisioning()) return Result.Unconfigured
  const hasScreen = !!live().chassis.display
  item = key === Key.Power || key === Key.Off ? Item.None : currentItem()
  if (!item) editing = false
  if (now >= closesAt) lastKeys = 0
  lastKeys = ((lastKeys << CODE_KEY_BITS) | Math.min(key, Key.Ok)) & SERVICE_CODE_MASK
  if (!aidsAreHeld()) closesAt = now + (hasScreen ? SCREEN_MENU_MS : LED_MENU_MS)
  if (key < Key.Is0 || key > Key.Is9) forgetDigit()
  showBanner(Item.None)
  lastResult = await obey(key, hasScreen)
  if (lastResult === Result.Full) showBanner(Item.Full)
  if (aidsAreHeld()) {
    closesAt = 0
    noteMenusChanges()
  }
  redraw()
  return lastResult
}
