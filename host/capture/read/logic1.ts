/** Saleae Logic 1's two exports. Neither has starts or stops, so those are inferred. */
import { byteAt, cellAt, findLayout, headingOf, parseFlag, splitRow } from "./columns.ts"
import type { Layout } from "./columns.ts"
import { badCell, isComment, type Log, type LogEvent, type LogParser } from "./log.ts"
import { TIME_EXAMPLE, TimeColumn } from "./times.ts"

type Emit = (event: LogEvent) => void

/** A read that follows a write this short, this soon, is taken for a repeated start. Our choice. */
const POINTER_BYTES = 3
const TURN_ROUND_MS = 1
/** An address takes a byte's time, so transfers lie at least two bytes apart. */
const BYTES_BETWEEN_TRANSFERS = 1.8

const RESULT = /^(?:Setup (Read|Write) to \[(.+)\]|(.+)) \+ (ACK|NAC?K|Missing ACK\/NAC?K)$/i
const MISSING_ACK = /^missing|^$/i

/** Puts the conditions back between one analyser's bytes. */
class Conditions {
  private lastMs = NaN
  private bytes = 0

  constructor(
    private readonly emit: Emit,
    private readonly bus?: string,
  ) {}

  address(t: number, number: string, reading: boolean, ack: boolean | undefined): void {
    const { bus } = this
    if (this.bytes > POINTER_BYTES || t - this.lastMs > TURN_ROUND_MS) this.stop()
    this.emit({ type: "address", bus, t, number, reading, ack })
    this.lastMs = t
    this.bytes = 0
  }

  data(t: number, number: string, ack: boolean | undefined): void {
    this.emit({ type: "data", bus: this.bus, t, number, ack })
    this.lastMs = t
    this.bytes++
  }

  stop(): void {
    if (!Number.isNaN(this.lastMs)) this.emit({ type: "stop", bus: this.bus, t: this.lastMs })
  }
}

/** The cells of a row that is not a comment, an empty row or a repeat of the heading. */
function rowCells(
  line: string,
  { delimiter, headings }: Layout,
  emit?: Emit,
): string[] | undefined {
  const cells = splitRow(line, delimiter, headings.length)
  const time = cellAt(cells, headings.indexOf("time"))
  const skipped = time ? time[0] > "9" && headingOf(time) === "time" : !cells.join("").trim()
  return skipped || isComment(cells, headings.length, emit) ? undefined : cells
}

function textParser(layout: Layout, emit: Emit): LogParser {
  const [time, name, result] = ["time", "analyzername", "decodedprotocolresult"].map(heading =>
    layout.headings.indexOf(heading),
  )
  const times = new TimeColumn()
  const buses = new Map<string, Conditions>()
  return {
    line(line) {
      const cells = rowCells(line, layout, emit)
      if (!cells) return
      const bus = cellAt(cells, name)
      const t = times.milliseconds(cellAt(cells, time))
      const text = (cells[result] ?? "")
        .trim()
        .replace(/^"(.*)"$/, "$1")
        .replaceAll("\u00a0", " ")
      const [, direction, address, data, answer] = RESULT.exec(text) ?? []
      if (direction && !buses.has(bus)) buses.set(bus, new Conditions(emit, bus))
      const conditions = buses.get(bus)
      if (!answer || !conditions) return emit(badCell("the result", text, '"0x1F + ACK"', bus))
      if (Number.isNaN(t)) {
        // An analyser's rows count only from its first start.
        emit({ type: "start", bus })
        emit(badCell("the time", cellAt(cells, time), TIME_EXAMPLE, bus))
      } else if (direction)
        conditions.address(t, address, !!parseFlag(direction), parseFlag(answer))
      else conditions.data(t, data, parseFlag(answer))
    },
    end: () => buses.forEach(conditions => conditions.stop()),
  }
}

/** "Export search results": `0.25,I2C,Setup Write to [0x8C] + ACK`. */
export function logic1Text(head: string[]): Log | undefined {
  const layout = findLayout(head, ["time", "decodedprotocolresult"])
  if (!layout) return undefined
  return { timed: true, firstLine: layout.line + 1, parser: emit => textParser(layout, emit) }
}

const PACKET_COLUMNS = ["time", "packetid", "address", "data", "readwrite"]

function packetColumns({ headings }: Layout): number[] {
  const ack = headings.findIndex(heading => heading.startsWith("ack"))
  return [...PACKET_COLUMNS.map(heading => headings.indexOf(heading)), ack]
}

/** The pause that parts two transfers, in a file whose packets are not numbered. */
function partingMs(head: string[], layout: Layout): number {
  const [time, id] = packetColumns(layout)
  const rows = head.slice(layout.line, -1).flatMap(line => {
    const cells = rowCells(line, layout)
    return cells ? [cells] : []
  })
  if (new Set(rows.map(cells => cellAt(cells, id)).filter(Boolean)).size > 1) return Infinity
  const column = new TimeColumn()
  const times = rows.map(cells => column.milliseconds(cellAt(cells, time)))
  const steps = times.map((t, i) => t - times[i - 1]).filter(step => step > 0)
  return BYTES_BETWEEN_TRANSFERS * Math.min(...steps)
}

function packetParser(layout: Layout, pauseMs: number, emit: Emit): LogParser {
  const [time, id, address, data, direction, ack] = packetColumns(layout)
  const times = new TimeColumn()
  const conditions = new Conditions(emit)
  let last = { t: 0, packet: "", device: "", refused: false }
  return {
    line(line) {
      const cells = rowCells(line, layout, emit)
      if (!cells) return
      const bad = (heading: string, column: number, allowed: string): void =>
        emit(badCell(heading, cellAt(cells, column), allowed))
      const t = times.milliseconds(cellAt(cells, time))
      if (Number.isNaN(t)) return bad("the time", time, TIME_EXAMPLE)
      const reading = parseFlag(cellAt(cells, direction))
      if (reading === undefined) return bad("Read/Write", direction, "Read or Write")
      const acknowledged = parseFlag(cellAt(cells, ack))
      if (acknowledged === undefined && !MISSING_ACK.test(cellAt(cells, ack)))
        return bad("ACK/NAK", ack, "ACK or NAK")

      // An address has a row of its own, with no data, only if it was not acknowledged.
      const [number, byte] = [byteAt(cells, address), byteAt(cells, data).trim()]
      const row = { t, packet: cellAt(cells, id), device: `${number} ${reading}`, refused: !byte }
      const samePacket = last.refused ? !acknowledged && !reading : row.packet === last.packet
      const inTransfer = samePacket && !last.refused && row.device === last.device
      // Taken for an address, this row would make the next byte a subaddress.
      if (!byte && acknowledged && inTransfer && row.packet) return bad("Data", data, "a byte")
      const goesOn = byte && samePacket && row.device === last.device && t - last.t < pauseMs
      if (!goesOn) conditions.address(t, number, reading, byte ? true : acknowledged)
      if (byte) conditions.data(t, byte, acknowledged)
      last = reading && !acknowledged ? { ...row, device: "" } : row
    },
    end: () => conditions.stop(),
  }
}

/** The analyser's own export, in Logic 2 as well: `0.25,3,0x8C,0x07,Write,ACK`. */
export function logic1Packets(head: string[]): Log | undefined {
  const layout = findLayout(head, PACKET_COLUMNS)
  if (!layout) return undefined
  const pauseMs = partingMs(head, layout)
  const guess = `The packets are not numbered, so a pause of ${pauseMs.toPrecision(2)} ms was taken to begin a transfer. A write that paused as long is misread; Logic 2's table export has no such doubt.`
  return {
    timed: true,
    firstLine: layout.line + 1,
    notes: pauseMs < Infinity ? [guess] : [],
    parser: emit => packetParser(layout, pauseMs, emit),
  }
}
