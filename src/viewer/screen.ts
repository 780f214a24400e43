/** The lines of text that a display should show. */
import { bank } from "../control/picture"
import { currentSource, showsTuner } from "../control/presets"
import { isSearching, searchPercent, stationsFound } from "../control/search"
import {
  Item,
  Kind,
  KINDS,
  SCREEN_COLUMNS,
  TITLES,
  UNITS,
  VALUE_WORD_COUNTS,
  VALUE_WORDS,
  WORD_BYTES,
  WORDS,
} from "../generated/menus"
import { NO_OPTION } from "../generated/numbers"
import { ownSourceName } from "../hardware/equipment"
import { currentState, isRunning } from "../log/state"
import { latchedFault } from "../sequencer/intent"
import { live, revision } from "../storage/store"
import { currentBanner } from "./banner"
import { isOverridden, valueOf } from "./items"
import { awaitSearch, currentItem, isEditing } from "./menu"
import { isShared, partFieldOf, sharedName } from "./part-items"

/**
 * A search lasts long enough to burn its text into the phosphor, so the text changes rows whenever
 * this bit of the percentage does.
 */
const OTHER_ROW = 8

let made: string[]
let madeFor: string

function textIn(bytes: Buffer, at: number): string {
  const end = bytes.indexOf(0, at)
  return bytes.slice(at, end < 0 ? bytes.length : end).toString()
}

/** A text from the table of words. An item's label has the same index as the item. */
function word(index: number): string {
  return textIn(WORDS, index * WORD_BYTES)
}

function searchOutcome(): Item {
  if (stationsFound() === undefined) return Item.Stopped
  return stationsFound() && currentItem() === Item.NextStation ? Item.Found : Item.Stations
}

function describe(item: Item): string {
  if (item === Item.Station) item = showsTuner() ? Item.Programme : Item.Source
  if (item === Item.Stations) item = searchOutcome()
  const value = valueOf(item)
  let text =
    value < VALUE_WORD_COUNTS[item]
      ? word(VALUE_WORDS[item] + value)
      : `${value ?? ""}${word(UNITS[item])}`
  if (KINDS[item] === Kind.Source) {
    const source = currentSource()
    if (source === NO_OPTION) return ""
    const name = ownSourceName(live().chassis, source)
    if (name) text = textIn(name, 0).toUpperCase()
  }
  if (isShared(item))
    return `${sharedName(item, false).slice(0, SCREEN_COLUMNS - 1 - text.length)} ${text}`
  const line = word(item) + text
  return line.length > SCREEN_COLUMNS ? text : line
}

function stateLines(): string[] {
  const lines = [describe(Item.State)]
  if (latchedFault()) lines.push(describe(Item.Latch))
  else if (isRunning()) lines.push(describe(Item.Station))
  return lines
}

function menuLines(item: Item, subject: Item): string[] {
  const line = describe(subject)
  if (!item) return [line]
  const mark = word(isEditing() ? Item.Editing : Item.None)
  let title = isShared(item) ? sharedName(item, true) : word(TITLES[item] + (bank() & 1))
  if (isOverridden(item)) title = word(isEditing() ? Item.Overridden : Item.SourceOverrides)
  return [title.slice(0, SCREEN_COLUMNS - mark.length) + mark, line]
}

/**
 * At most two lines; a display with one row shows the last. Only a display beside the tube shows
 * text all the time. Displays poll this, so it returns the same array while nothing has changed.
 */
export function screenLines(besideTube: boolean): string[] {
  if (isSearching()) {
    awaitSearch()
    const percent = searchPercent()
    const progress = `${word(Item.Searching)}${percent}%`
    return percent & OTHER_ROW && !besideTube ? ["", progress] : [progress]
  }
  const item = currentItem()
  const subject = currentBanner() || item
  if (!subject && !besideTube) return []
  const movesByItself = KINDS[subject] >= Kind.SleepTimer && KINDS[subject] < Kind.Text
  const situation = subject
    ? `${item} ${partFieldOf(item)} ${subject} ${isEditing()} ${revision()} ${bank()}`
    : `${currentState()} ${latchedFault()} ${revision()}`
  if (situation !== madeFor || movesByItself) {
    madeFor = situation
    made = subject ? menuLines(item, subject) : stateLines()
  }
  return made
}
