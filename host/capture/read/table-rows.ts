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

/** A plain split is several times faster, and is right unless a quoted cell holds the delimiter. */
function split(line: string, { delimiter, headings }: Layout): string[] {
  const cells = line.split(delimiter)
  if (cells.length === headings.length || !line.includes('"')) return cells
  return Papa.parse<string[]>(line, { delimiter, newline: "\n" }).data[0]
}

/** Skips titles, comments, empty rows and repeats of the heading. */
export async function eachRow(
  path: string,
  onRow: (row: Row) => void,
  enough?: () => boolean,
): Promise<void> {
  let layout: Layout | undefined
  for await (const { lines, firstLine, unfinished } of textBlocks(path)) {
    let skipped = 0
    while (!layout && skipped < lines.length) layout = tableLayout(lines[skipped++])
    if (!layout) continue
    const { headings } = layout
    const missing = REQUIRED.find(heading => !headings.includes(heading))
    if (missing) {
      const problem = `the table has no "${missing}" column; export the I2C analyser with all its columns`
      throw new RecordingError(path, problem, firstLine + skipped - 1)
    }
    const [name, type, time, duration, ack, address, read, data] = COLUMNS.map(heading =>
      headings.indexOf(heading),
    )

    for (let i = skipped; i < lines.length; i++) {
      const cells = split(lines[i], layout)
      const row: Row = {
        line: firstLine + i,
        unfinished,
        name: cellAt(cells, name),
        type: cellAt(cells, type).toLowerCase(),
        time: cellAt(cells, time),
        duration: cellAt(cells, duration),
        ack: cellAt(cells, ack),
        address: cellAt(cells, address),
        read: cellAt(cells, read),
        data: cellAt(cells, data),
      }
      const blank = !row.type && !row.address && !row.data
      if (!blank && row.type !== "type" && !cells[0].startsWith("#")) onRow(row)
    }
    if (enough?.()) return
  }
}

/** Without padding, the quotes inside it, and a spreadsheet's marks for "this is text". */
function cellAt(cells: string[], column: number): string {
  if (column < 0 || !cells[column]) return ""
  const text = cells[column].trim()
  if (text[0] === '"' && text.endsWith('"')) return text.slice(1, -1).trim()
  return text[0] === '"' || text[0] === "'" || text[0] === "="
    ? text.replace(/^=?["']|["']$/g, "")
    : text
}
