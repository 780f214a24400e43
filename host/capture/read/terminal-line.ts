/** A line of a text log, without what a terminal program or a spreadsheet adds to it. */
import { stripVTControlCharacters } from "node:util"
import { isSpreadsheetError } from "./columns.ts"
import type { LogEvent } from "./log.ts"

/** The Arduino IDE's `21:35:43.239 -> `, or a terminal's `[2024-03-08 21:35:43] `. It times the line's arrival, not the bus. */
const ARRIVAL = /^(?:\d\d:\d\d:\d\d\.\d{3} ?->|\[[\w -]{0,16}\d\d:\d\d:\d\d[\d. ]{0,12}\])/
const PADDING = ' \t,;"'

export function bareLine(line: string): string {
  const text = line.includes("\x1b") ? stripVTControlCharacters(line) : line
  let [from, to] = [0, text.length]
  while (from < to && PADDING.includes(text[from])) from++
  while (to > from && PADDING.includes(text[to - 1])) to--
  const bare = text.slice(from, to)
  const arrival = ARRIVAL.exec(bare)
  return arrival ? bare.slice(arrival[0].length).trim() : bare
}

/** A spreadsheet has put `#NAME?` or the like in the line's place. A row of `#` is only a rule. */
function isSpoilt(bare: string): boolean {
  const [firstCell] = bare.split(/[,;\t"]/, 1)
  return /[A-Z]/.test(firstCell) && isSpreadsheetError(firstCell)
}

/** Whether a bare line holds traffic, or once did. `traffic` matches the log's own notation. */
export function wasTraffic(bare: string, traffic: RegExp): boolean {
  return isSpoilt(bare) || traffic.test(bare)
}

/** What a bare line that begins with `#` amounts to. */
export function commentEvents(bare: string, traffic: RegExp): LogEvent[] {
  if (isSpoilt(bare)) return [{ type: "noise", chatter: false }]
  return traffic.test(bare) ? [{ type: "commented" }] : []
}
