/** The rows of a Saleae Logic 2 table export, as exported or as a spreadsheet saved it again. */
import Papa from "papaparse"
import { RecordingError } from "./recording-error.ts"
import { textBlocks } from "./text-blocks.ts"

/** Each cell is trimmed, and empty where the table has no such column. */
export interface Row {
  line: number
  /** The file stops in this row, so its last cell may have lost its end. */
  unfinished: boolean
  name: string
  /** In lower case. */
  type: string
  time: string
  duration: string
  ack: string
  address: string
  read: string
  data: string
}

interface Layout {
  delimiter: string
  headings: string[]
}

const DELIMITERS = [",", ";", "\t", "|"]
const COLUMNS = ["name", "type", "starttime", "duration", "ack", "address", "read", "data"]
const REQUIRED = COLUMNS.filter(column => column !== "name" && column !== "duration")
/** How many lines of title may stand above the heading. */
const HEADING_WITHIN = 50

/** How a line divides into columns, if it is the table's heading. */
function tableLayout(line: string): Layout | undefined {
  for (const delimiter of DELIMITERS) {
    const headings = line
      .toLowerCase()
      .split(delimiter)
      .map(cell => cell.replace(/[[(]s[\])]|[^a-z]/g, ""))
    if (headings.includes("type") && headings.includes("starttime")) return { delimiter, headings }
  }
  return undefined
}

/** Whether one of a file's first lines is the heading. */
export function isTable(lines: string[]): boolean {
  return lines.slice(0, HEADING_WITHIN).some(tableLayout)
}

/** One list of cells for each line, even where a stray quote would run two lines together. */
function split(lines: string[], delimiter: string): string[][] {
  const parse = (text: string): string[][] =>
    Papa.parse<string[]>(text, { delimiter, newline: "\n" }).data
  const rows = parse(lines.join("\n"))
  return rows.length === lines.length ? rows : lines.map(line => parse(line)[0] ?? [])
}

/** Skips titles, comments, empty rows and repeats of the heading. */
export async function eachRow(path: string, onRow: (row: Row) => void): Promise<void> {
  let layout: Layout | undefined
  for await (const { lines, firstLine, unfinished } of textBlocks(path)) {
    let skipped = 0
    while (!layout && skipped < lines.length) layout = tableLayout(lines[skipped++])
    if (!layout) continue
    const { delimiter, headings } = layout
    const missing = REQUIRED.find(heading => !headings.includes(heading))
    if (missing) {
      const problem = `the table has no "${missing}" column; export the I2C analyser with all its columns`
      throw new RecordingError(path, problem, firstLine + skipped - 1)
    }
    const [name, type, time, duration, ack, address, read, data] = COLUMNS.map(heading =>
      headings.indexOf(heading),
    )

    split(lines.slice(skipped), delimiter).forEach((cells, i) => {
      const cell = (column: number): string => (column < 0 ? "" : unwrap(cells[column] ?? ""))
      const row: Row = {
        line: firstLine + skipped + i,
        unfinished,
        name: cell(name),
        type: cell(type).toLowerCase(),
        time: cell(time),
        duration: cell(duration),
        ack: cell(ack),
        address: cell(address),
        read: cell(read),
        data: cell(data),
      }
      const blank = !row.type && !row.address && !row.data
      if (!blank && row.type !== "type" && !cells[0].startsWith("#")) onRow(row)
    })
  }
}

/** Takes off padding, the quotes inside it, and a spreadsheet's marks for "this is text". */
function unwrap(cell: string): string {
  const text = cell.trim()
  return /^["'=]/.test(text) ? text.replace(/^=?["']|["']$/g, "") : text
}
