/** The columns and cells of a CSV export, as exported or as a spreadsheet saved it again. */
import Papa from "papaparse"

export interface Layout {
  delimiter: string
  /** Lower-case letters only, without a unit of seconds: `Time [s]` is `time`. */
  headings: string[]
  /** The number of the heading's line, from 1. */
  line: number
}

export const DELIMITERS = [",", ";", "\t", "|"]
/** How many lines of title may stand above a heading. */
export const HEADING_WITHIN = 50

export function headingOf(cell: string): string {
  return cell.toLowerCase().replace(/[[(]s[\])]|[^a-z]/g, "")
}

/** The first of a file's first lines that has all these headings. */
export function findLayout(head: string[], wanted: string[]): Layout | undefined {
  for (const [i, line] of head.slice(0, HEADING_WITHIN).entries()) {
    for (const delimiter of DELIMITERS) {
      const headings = line.split(delimiter).map(headingOf)
      if (wanted.every(one => headings.includes(one))) return { delimiter, headings, line: i + 1 }
    }
  }
  return undefined
}

/** A plain split is several times faster, and is right unless a quoted cell holds the delimiter. */
export function splitRow(line: string, delimiter: string, columns: number): string[] {
  const cells = line.split(delimiter)
  if (cells.length === columns || !line.includes('"')) return cells
  return Papa.parse<string[]>(line, { delimiter, newline: "\n" }).data[0]
}

/** Without padding, the quotes inside it, and a spreadsheet's marks for "this is text". */
export function cellAt(cells: string[], column: number): string {
  if (column < 0 || !cells[column]) return ""
  const text = cells[column].trim()
  if (text.length < 2) return text
  if (text[0] === '"' && text.endsWith('"')) return text.slice(1, -1).trim()
  return text[0] === '"' || text[0] === "'" || text[0] === "="
    ? text.replace(/^=?["']|["']$/g, "")
    : text
}

/** As `cellAt`, for a byte that may be shown as a character: a space, a quote, or Logic 1's `'7'`. */
export function byteAt(cells: string[], column: number): string {
  const cell = cells[column] ?? ""
  if (cell === " " || cell === '" "') return " "
  if (cell === '""""') return '"'
  const quoted = cell.includes("'") && /^\s*"?('.{1,3}'.{0,8}?)"?\s*$/.exec(cell)
  return quoted ? quoted[1] : cellAt(cells, column)
}

/** What a spreadsheet leaves of a cell that it could not work out or fit: `#VALUE!`, `#N/A`, `####`. */
export function isSpreadsheetError(cell: string): boolean {
  return /^(#[¡¿]?\p{Lu}[\p{Lu}\d/_]*[!?]|#N\/?\p{Lu}|#{3,})$/u.test(cell)
}

/**
 * What a line that begins with `#` is. One that fills a row's columns is a row all the same: either
 * a spreadsheet has spoilt its first cell, or a person has commented it out.
 */
export function hashedLine(cells: string[], columns: number): "comment" | "spoilt" | "commented" {
  const filled = cells.filter(cell => cell.trim()).length
  if (filled < Math.max(3, Math.floor(columns / 2))) return "comment"
  return isSpreadsheetError(cellAt(cells, 0)) ? "spoilt" : "commented"
}

/** A spreadsheet saves true and false in its own language. */
const TRUE = /^(true|1|y|yes|ack|read|wahr|vrai|verdadero|verdadeiro|vero|waar|sant|prawda)$/i
const FALSE = /^(false|0|n|no|nac?k|write|falsch|faux|falso|onwaar|falskt|fałsz)$/i

/** An acknowledge, or a read. Undefined for a word that is neither yes nor no. */
export function parseFlag(text: string): boolean | undefined {
  if (TRUE.test(text)) return true
  return FALSE.test(text) ? false : undefined
}
