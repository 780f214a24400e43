/** Logic levels as CSV: Saleae's raw export has a row for each change, sigrok's for each sample. */
import { quote } from "../../wording.ts"
import { cellAt, DELIMITERS, HEADING_WITHIN, headingOf, splitRow } from "./columns.ts"
import { RecordingError } from "./recording-error.ts"
import { textBlocks } from "./text-blocks.ts"
import { parseDecimal, parseRate, TIME_EXAMPLE, TimeColumn } from "./times.ts"
import type { ChangeSink, Waveform } from "./waveform.ts"

interface Table {
  delimiter: string
  width: number
  /** The first row of levels, from 1. */
  firstLine: number
  channels: { name: string; column: number }[]
  /** Without a column of times, each row is one sample. Without `unitMs`, there are no times. */
  timeColumn: number | undefined
  unitMs: number | undefined
}

const UNIT_MS: Record<string, number> = {
  milliseconds: 1,
  timems: 1,
  microseconds: 1e-3,
  timeus: 1e-3,
  nanoseconds: 1e-6,
  timens: 1e-6,
  picoseconds: 1e-9,
}
const TIME_HEADING = /^(time|samples?$|[a-z]*seconds$)/
/** sigrok's comments begin with a semicolon, which a spreadsheet may have put in quotes. */
const COMMENT = /^[\s"]{0,4}[;#]/

const isLevel = (cell: string): boolean => /^[01]([.,]0)?$/.test(cell)

const isTimeHeading = (cell: string): boolean => TIME_HEADING.test(headingOf(cell))

function cellsOf(line: string, delimiter: string): string[] {
  const cells = splitRow(line, delimiter, 0).map((_, i, all) => cellAt(all, i))
  return cells.slice(0, cells.findLastIndex(Boolean) + 1)
}

/** What a comment such as `; Samplerate: 1 MHz` says. */
function stated(comments: string[], label: RegExp): string[] {
  const text = comments.find(line => label.test(line))?.replace(/^[^:]*:|"/g, "") ?? ""
  return text.split(/[,;\t|]/).flatMap(part => part.trim() || [])
}

/** A bare `Time` of sigrok's is in the largest of s, ms, µs… that is no longer than a sample. */
function unitOf(heading: string, hertz: number | undefined): number | undefined {
  const word = headingOf(heading.replace(/[µμ]/, "u"))
  if (word === "" || word.startsWith("sample")) return hertz && 1000 / hertz
  if (Object.hasOwn(UNIT_MS, word)) return UNIT_MS[word]
  if (!hertz || !/^time$/i.test(heading)) return 1000
  return 1000 / 1000 ** Math.ceil(Math.log10(hertz) / 3)
}

function describeTable(head: string[], at: number, delimiter: string): Table | undefined {
  const row = cellsOf(head[at], delimiter)
  if (row.filter(isLevel).length < 2) return undefined

  const above = head.slice(0, at).filter(line => /[^\s,;|"]/.test(line))
  const labels = above
    .filter(line => !COMMENT.test(line))
    .map(line => cellsOf(line, delimiter))
    .filter(cells => cells.length >= row.length)
  const headings = labels.findLast(cells => cells.some(isTimeHeading)) ?? labels.at(-1) ?? []
  const timeColumn = headings.findIndex(isTimeHeading)
  const hertz = parseRate(stated(above, /sample\s?rate:/i).join("."))
  const names = stated(above, /channels\s\(/i)
  const columns = [...row.keys()].filter(column => column !== timeColumn)
  const named = (column: number, i: number): string =>
    /^(logic)?$/i.test(headings[column] ?? "") ? (names[i] ?? `D${i}`) : headings[column]
  // Analogue channels and remarks are passed over, if a heading shows that it is such a table.
  const channels = columns.flatMap((column, i) =>
    isLevel(row[column]) ? [{ name: named(column, i), column }] : [],
  )
  if (channels.length < 2 || (channels.length < row.length && timeColumn < 0 && !hertz))
    return undefined
  return {
    delimiter,
    width: splitRow(head[at], delimiter, 0).length,
    firstLine: at + 1,
    channels,
    timeColumn: timeColumn < 0 ? undefined : timeColumn,
    unitMs: unitOf(headings[timeColumn] ?? "", hertz),
  }
}

/** A row whose first cell is empty or spoilt also begins with `;` or `#`, but still has its levels. */
function isComment(text: string, cells: string[], { channels }: Table): boolean {
  const later = channels.filter(({ column }) => column > 0)
  const isRow = later.every(({ column }) => isLevel(cellAt(cells, column)))
  return COMMENT.test(text) && !isRow
}

async function scan(
  path: string,
  table: Table,
  selected: number[],
  onChange: ChangeSink,
  enough?: () => boolean,
): Promise<number> {
  const { delimiter, width, timeColumn, unitMs } = table
  const channels = selected.map(channel => table.channels[channel])
  const times = new TimeColumn(unitMs)
  let samples = 0
  let now = -Infinity
  let reported: number | undefined

  const timeOf = (cells: string[], line: number): number => {
    if (unitMs === undefined) return line
    return timeColumn === undefined
      ? samples * unitMs
      : times.milliseconds(cellAt(cells, timeColumn))
  }
  /** Returns what is wrong with the row, if anything. */
  const take = (cells: string[], line: number): string | undefined => {
    let levels = 0
    for (let bit = 0; bit < channels.length; bit++) {
      const { name, column } = channels[bit]
      const cell = cellAt(cells, column)
      // An analogue channel may begin at 0 V; it is harmless unless it is taken for a line.
      const level = cell.length === 1 ? Number(cell) : parseDecimal(cell)
      if (Number.isNaN(level) || (level !== 0 && level !== 1 && channels.length <= 2))
        return `${quote(name)} is ${quote(cell)}; expected 0 or 1`
      if (level === 1) levels |= 1 << bit
    }
    const t = timeOf(cells, line)
    if (!(t >= now)) {
      const allowed = Number.isNaN(t) ? TIME_EXAMPLE : "no earlier a time than in the row above"
      return `the time is ${quote(cellAt(cells, timeColumn ?? 0))}; expected ${allowed}`
    }
    now = t
    samples++
    if (levels !== reported) onChange(t, levels)
    reported = levels
  }

  let previous: string | undefined
  for await (const { lines, firstLine, unfinished } of textBlocks(path)) {
    for (let i = Math.max(table.firstLine - firstLine, 0); i < lines.length; i++) {
      const text = lines[i]
      if (text === previous) samples++
      if (text === previous || !text) continue
      const cells = splitRow(text, delimiter, width)
      const problem = take(cells, firstLine + i)
      if (!problem) previous = text
      else if (
        !unfinished &&
        !isComment(text, cells, table) &&
        !/^[\s,;|"]*(FRAME-\w+)?$/.test(text)
      )
        throw new RecordingError(path, problem, firstLine + i)
    }
    if (enough?.()) break
  }
  return timeColumn === undefined && unitMs !== undefined ? samples * unitMs : now
}

/** Undefined unless the file's first lines are such a table. */
export function levelTable(head: string[], path: string): Waveform | undefined {
  for (let at = 0; at < Math.min(head.length, HEADING_WITHIN); at++) {
    // With decimal commas a row would split at the comma too, so that is tried last.
    for (const delimiter of DELIMITERS.toReversed()) {
      const table = head[at].includes(delimiter) && describeTable(head, at, delimiter)
      if (!table) continue
      return {
        channels: table.channels.map(channel => channel.name),
        untimed: table.unitMs === undefined,
        scan: (selected, onChange, enough) => scan(path, table, selected, onChange, enough),
      }
    }
  }
  return undefined
}
