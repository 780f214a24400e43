/** The Saleae Logic 2 table export: one row for each start, address, data byte and stop. */
import type { TransferSink } from "../transfer.ts"
import { quote } from "../../wording.ts"
import { counted } from "../notation.ts"
import { Assembler } from "./assembler.ts"
import { MAX_ANALYSERS } from "./limits.ts"
import { RecordingError } from "./recording-error.ts"
import { eachRow, type Row } from "./table-rows.ts"

/** What the user said of a table. What is left out is worked out from the rows. */
export interface TableOptions {
  analyser?: string
  addressBits?: 7 | 8
  /** Of numbers that have no `0x`. */
  radix?: 10 | 16
}

/** How far the look ahead goes: some seconds of a busy bus. */
const SURVEYED_ADDRESSES = 5000

interface Dialect {
  addressBits: 7 | 8
  radix: 10 | 16
}

/** A spreadsheet saves true and false in its own language. */
const TRUE = /^(true|1|y|yes|ack|read|wahr|vrai|verdadero|verdadeiro|vero|waar|sant|prawda)$/i
const FALSE = /^(false|0|n|no|nac?k|write|falsch|faux|falso|onwaar|falskt|fałsz)$/i

/** NaN for anything that is not a whole number. */
function parseNumber(text: string, radix: number): number {
  if (/^0x[\da-f]+$|^0b[01]{7,}$/i.test(text)) return Number(text)
  if (radix === 16) return /^[\da-f]+$/i.test(text) ? parseInt(text, 16) : NaN
  return /^\d+([.,]0+)?$/.test(text) ? parseInt(text, 10) : NaN
}

/** Looks ahead, since one row cannot tell 0x46 in eight bits from 0x46 in seven, or 46 from 0x46. */
async function survey(path: string, options: TableOptions): Promise<Dialect> {
  const addresses: Pick<Row, "line" | "address" | "read">[] = []
  const clues = { hex: 0, decimal: 0 }
  let analyser: string | undefined
  const onRow = (row: Row): void => {
    if (row.unfinished || row.name !== (options.analyser ?? row.name)) return
    if (row.type === "address") {
      addresses.push({ line: row.line, address: row.address, read: row.read })
      analyser = row.name
    }
    if (row.name !== analyser) return
    const text = row.address || row.data
    if (/^(0\d|[a-f][\da-f]?|\d[a-f])$/i.test(text)) clues.hex++
    else if (/^[12]\d\d$/.test(text)) clues.decimal++
  }
  await eachRow(path, onRow, () => addresses.length >= SURVEYED_ADDRESSES)

  const radix = options.radix ?? (clues.hex > clues.decimal ? 16 : 10)
  const wide = addresses.find(row => parseNumber(row.address, radix) > 0x7f)
  const odd = addresses.find(
    row => parseNumber(row.address, radix) % 2 === 1 && FALSE.test(row.read),
  )
  if (wide && odd && !options.addressBits) {
    const seven = `the write to ${quote(odd.address)} in line ${odd.line} has 7`
    const problem = `address ${quote(wide.address)} has 8 bits, but ${seven}; mend one, or give --address-bits`
    throw new RecordingError(path, problem, wide.line)
  }
  return { addressBits: options.addressBits ?? (wide ? 8 : 7), radix }
}

/** Reads cells, or says which one is wrong. */
class Cells {
  private readonly path: string
  private readonly dialect: Dialect

  constructor(path: string, dialect: Dialect) {
    this.path = path
    this.dialect = dialect
  }

  milliseconds(row: Row, column: "time" | "duration"): number {
    const text = row[column]
    const ms = (Number(text) || Number(text.replace(",", ".").replace("−", "-"))) * 1000
    if (Number.isFinite(ms) && (text || column === "duration")) return ms
    throw this.bad(row, column, "seconds, such as 0.0125")
  }

  flag(row: Row, column: "ack" | "read"): boolean {
    if (TRUE.test(row[column])) return true
    if (FALSE.test(row[column])) return false
    throw this.bad(row, column, "true or false")
  }

  address(row: Row): number {
    const { addressBits } = this.dialect
    const address = this.byte(row, "address") >> (addressBits - 7)
    if (address <= 0x7f) return address
    throw this.bad(row, "address", "7 bits, or else --address-bits 8")
  }

  byte(row: Row, column: "address" | "data"): number {
    const value = parseNumber(row[column], this.dialect.radix)
    if (value <= 0xff) return value
    throw this.bad(row, column, "0 to 255, in hexadecimal or decimal")
  }

  bad(
    row: Row,
    column: Exclude<keyof Row, "line" | "unfinished">,
    allowed: string,
  ): RecordingError {
    const heading = column === "time" ? "start_time" : column
    const problem = `${heading} is ${quote(row[column])}; expected ${allowed}`
    return new RecordingError(this.path, problem, row.line)
  }
}

function feed(bus: Assembler, cells: Cells, row: Row): void {
  const t = cells.milliseconds(row, "time")
  const end = t + cells.milliseconds(row, "duration")
  if (row.type === "start") bus.start(t, true)
  else if (row.type === "stop") bus.stop(t, true)
  else if (row.type === "data") bus.data(end, cells.byte(row, "data"), cells.flag(row, "ack"))
  else if (row.type === "address") {
    bus.address(end, cells.address(row), cells.flag(row, "read"), cells.flag(row, "ack"))
  } else throw cells.bad(row, "type", "start, address, data or stop")
}

/** Whether the file's last row has surely kept its last digit. */
function isComplete(row: Row): boolean {
  return row.type !== "data" || /^(0x[\da-f]{2}|0b[01]{8}|\d{3})$/i.test(row.data)
}

/** Rows of analysers other than I²C are passed over. */
export async function readTable(
  path: string,
  options: TableOptions,
  sink: TransferSink,
  note: (text: string) => void,
): Promise<void> {
  const dialect = await survey(path, options)
  const cells = new Cells(path, dialect)
  const buses = new Map<string, Assembler>()
  /** Only an I²C analyser has starts and addresses. */
  const busOf = ({ name, type, line }: Row): Assembler | undefined => {
    const joins = (type === "start" || type === "address") && name === (options.analyser ?? name)
    if (joins && !buses.has(name)) buses.set(name, new Assembler(path, sink))
    if (buses.size <= MAX_ANALYSERS) return buses.get(name)
    throw new RecordingError(path, `it is over the limit of ${MAX_ANALYSERS} analysers`, line)
  }
  const leaveOut = (row: Row): void => note(`Line ${row.line} is cut short and was left out.`)
  let foreignRows = 0
  await eachRow(path, row => {
    const bus = busOf(row)
    if (!bus) return void foreignRows++
    if (row.unfinished && !isComplete(row)) return leaveOut(row)
    try {
      feed(bus, cells, row)
    } catch (error) {
      if (!(row.unfinished && error instanceof RecordingError)) throw error
      leaveOut(row)
    }
  })

  if (options.analyser !== undefined && buses.size === 0) {
    throw new RecordingError(
      path,
      `no I2C analyser in the name column is ${quote(options.analyser)}`,
    )
  }
  if (dialect.addressBits === 8) note("The table's addresses were read as 8-bit ones.")
  if (dialect.radix === 16) note("The table's numbers were read as hexadecimal.")
  if (foreignRows > 0)
    note(`Left out: ${counted(foreignRows, "row")} of other analysers, or before the first start.`)
  if (buses.size > 1) {
    const names = [...buses.keys()].map(quote).join(", ")
    note(`The analysers ${names} were read as one bus; --analyser takes one alone.`)
  }
  let strayBytes = 0
  for (const bus of buses.values()) {
    bus.finish()
    strayBytes += bus.strayBytes
  }
  if (strayBytes > 0)
    note(`Left out: ${counted(strayBytes, "byte")} whose address was not recorded.`)
}
