/** The Saleae Logic 2 table export: one row for each start, address, data byte and stop. */
import { byteAt, cellAt, findLayout, parseFlag, splitRow, type Layout } from "./columns.ts"
import { badCell, isComment, type Log, type LogEvent } from "./log.ts"
import { RecordingError } from "./recording-error.ts"
import { parseDecimal, TIME_EXAMPLE, TimeColumn } from "./times.ts"

const REQUIRED = ["type", "starttime", "ack", "address", "read", "data"]
const COLUMNS = [...REQUIRED, "name", "duration", "error"]

/** Undefined for a comment, an empty row or a repeat of the heading. */
function rowReader(
  { delimiter, headings }: Layout,
  emit: (event: LogEvent) => void,
): (line: string) => LogEvent | undefined {
  const [kind, time, ack, address, read, data, name, duration, error] = COLUMNS.map(heading =>
    headings.indexOf(heading),
  )
  const times = new TimeColumn()
  return line => {
    const cells = splitRow(line, delimiter, headings.length)
    const type = cellAt(cells, kind).toLowerCase()
    const blank = !type && [time, address, data].every(column => !cellAt(cells, column))
    if (blank || type === "type" || isComment(cells, headings.length, emit)) return undefined
    const bus = cellAt(cells, name)
    const bad = (heading: string, column: number, allowed: string): LogEvent =>
      badCell(heading, cellAt(cells, column), allowed, bus)

    const begins = times.milliseconds(cellAt(cells, time))
    if (Number.isNaN(begins)) return bad("start_time", time, TIME_EXAMPLE)
    if (type === "start" || type === "stop") return { type, bus, t: begins }
    if (type === "error") return { type, bus }
    if (type !== "address" && type !== "data")
      return bad("type", kind, "start, address, data or stop")

    const t = begins + parseDecimal(cellAt(cells, duration) || "0") * 1000
    if (!Number.isFinite(t)) return bad("duration", duration, "seconds, such as 0.0125")
    const number = byteAt(cells, type === "data" ? data : address)
    const answer = cellAt(cells, ack)
    if (!answer || cellAt(cells, error)) return { type, bus, t, number, ack: undefined }
    const acknowledged = parseFlag(answer)
    if (acknowledged === undefined) return bad("ack", ack, "true or false")
    if (type === "data") return { type, bus, t, number, ack: acknowledged }
    const reading = parseFlag(cellAt(cells, read))
    if (reading === undefined) return bad("read", read, "true or false")
    return { type, bus, t, number, reading, ack: acknowledged }
  }
}

export function logic2Table(head: string[], path: string): Log | undefined {
  const layout = findLayout(head, ["type", "starttime"])
  if (!layout) return undefined
  const missing = REQUIRED.find(heading => !layout.headings.includes(heading))
  if (missing) {
    const problem = `the table has no "${missing}" column; export the I2C analyser with all its columns`
    throw new RecordingError(path, problem, layout.line)
  }
  return {
    timed: true,
    firstLine: layout.line + 1,
    usuallySevenBits: true,
    parser(emit) {
      const readRow = rowReader(layout, emit)
      return {
        line(text) {
          const event = readRow(text)
          if (event) emit(event)
        },
      }
    },
  }
}
