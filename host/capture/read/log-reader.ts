/** From a log's events to transfers, whatever its format. */
import { quote } from "../../wording.ts"
import { counted } from "../notation.ts"
import type { Assembler } from "./assembler.ts"
import { MAX_ANALYSERS } from "./limits.ts"
import { eachEvent, type Log, type LogEvent, type Place } from "./log.ts"
import { parseNumber, surveyNumbers, type LogOptions, type NumberStyle } from "./numbers.ts"
import { RecordingError } from "./recording-error.ts"

type ByteEvent = Extract<LogEvent, { number: string }>

/** What an ASCII export may put for any byte that it cannot print. */
const STAND_INS = [".", "?", "\ufffd"]
const EXPORT_AS_HEX = "Show the analyser's values in hexadecimal and export them again"
/** Every byte in several spellings. */
const MAX_REMEMBERED = 2048

class LogReader {
  readonly buses = new Map<string | undefined, Assembler>()
  readonly notes: string[] = []
  foreignRows = 0
  /** Of a lossy log. */
  readonly unreadable = { lines: 0, first: 0, last: 0 }
  readonly commented = { lines: 0, first: 0 }
  private readonly remembered = new Map<string, number>()

  constructor(
    private readonly path: string,
    private readonly log: Log,
    private readonly style: NumberStyle,
    private readonly analyser: string | undefined,
    private readonly newBus: () => Assembler,
  ) {}

  take(event: LogEvent, place: Place): void {
    if (event.type === "commented") {
      if (this.commented.lines++ === 0) this.commented.first = place.line
      return
    }
    const bus = this.buses.get(event.bus) ?? this.join(event, place)
    if (!bus) return void this.foreignRows++
    const t = event.t ?? place.line
    switch (event.type) {
      case "start":
        return bus.start(t, true)
      case "stop":
        return bus.stop(t, true)
      case "error":
        return bus.loseByte()
      case "unreadable":
        return this.refuse(bus, event.problem, place)
      case "noise":
        if (!event.chatter || bus.busy) this.leaveOut(bus, place)
        return
      default:
        return this.takeByte(bus, event, t, place)
    }
  }

  /** Only an I²C analyser has starts and addresses. */
  private join({ bus: name, type }: LogEvent, { line }: Place): Assembler | undefined {
    const speaksI2c = type === "start" || type === "address"
    if (name !== undefined && !(speaksI2c && name === (this.analyser ?? name))) return undefined
    if (this.buses.size === MAX_ANALYSERS) {
      throw new RecordingError(
        this.path,
        `it is over the limit of ${MAX_ANALYSERS} analysers`,
        line,
      )
    }
    return this.buses.set(name, this.newBus()).get(name)
  }

  private takeByte(bus: Assembler, event: ByteEvent, t: number, place: Place): void {
    const { type, number, reading, ack } = event
    const isAddress = type === "address"
    if (isAddress) bus.expectAddress(t)
    if (place.unfinished && this.mayBeCut(number, place.unfinished))
      return this.leaveOut(bus, place)
    if (ack === undefined) return bus.loseByte()
    const value = this.remembered.get(number) ?? this.parse(number, place)
    const lostDigit = !isAddress && number.length !== (this.style.width ?? number.length)
    if (!(value <= 0xff) || lostDigit) {
      const advice = this.style.radix === "ascii" ? `. ${EXPORT_AS_HEX}` : ""
      const allowed = `0 to 255, in hexadecimal or decimal${advice}`
      return this.refuse(bus, `${type} is ${quote(number)}; expected ${allowed}`, place)
    }
    if (!isAddress) return bus.data(t, value, ack, reading)
    if (reading === undefined) return bus.address(t, value >> 1, value % 2 === 1, ack)
    const address = value >> (this.style.addressBits - 7)
    if (address <= 0x7f) return bus.address(t, address, reading, ack)
    this.refuse(
      bus,
      `address is ${quote(number)}; expected 7 bits, or else --address-bits 8`,
      place,
    )
  }

  private parse(number: string, { line }: Place): number {
    const { radix, escapes } = this.style
    if (radix === "ascii" && !escapes && STAND_INS.includes(number)) {
      const lost = `it was exported as ASCII, and the bytes that cannot be printed are lost: each became ${quote(number)}`
      throw new RecordingError(this.path, `${lost}. ${EXPORT_AS_HEX}`, line)
    }
    const value = parseNumber(number, radix)
    if (value <= 0xff && this.remembered.size < MAX_REMEMBERED) this.remembered.set(number, value)
    return value
  }

  /** Whether a number at the very end of the file may have lost a digit. */
  private mayBeCut(number: string, line: string): boolean {
    const full =
      this.style.radix === 16 ? /^(0x)?[\da-f]{2}$/i : /^(0x[\da-f]{2}|0b[01]{8}|\d{3})$/i
    return line.endsWith(number) && !full.test(number)
  }

  private refuse(bus: Assembler, problem: string, place: Place): void {
    if (place.unfinished || this.log.lossy) return this.leaveOut(bus, place)
    throw new RecordingError(this.path, problem, place.line)
  }

  private leaveOut(bus: Assembler, { line, unfinished }: Place): void {
    bus.loseByte()
    const { unreadable } = this
    if (line === unreadable.last) return
    unreadable.last = line
    if (unfinished && !this.log.lossy) {
      this.notes.push(`Line ${line} is cut short and was left out.`)
    } else if (unreadable.lines++ === 0) unreadable.first = line
  }
}

/** Rows of analysers other than I²C are passed over. Returns what the user should know. */
export async function readLog(
  path: string,
  log: Log,
  options: LogOptions,
  newBus: () => Assembler,
): Promise<string[]> {
  const style = await surveyNumbers(path, log, options)
  const reader = new LogReader(path, log, style, options.analyser, newBus)
  await eachEvent(path, log, (event, place) => reader.take(event, place))
  const { buses, foreignRows, unreadable, commented } = reader
  if (options.analyser !== undefined && !buses.has(options.analyser)) {
    throw new RecordingError(path, `no I2C analyser in it is named ${quote(options.analyser)}`)
  }

  const notes = [...(log.notes ?? []), ...style.notes, ...reader.notes]
  if (unreadable.lines > 0) {
    const lines = counted(unreadable.lines, "line")
    notes.push(`${lines} could not be read in full; the first is line ${unreadable.first}.`)
  }
  if (commented.lines > 0) {
    const lines = counted(commented.lines, "line")
    notes.push(
      `Left out: ${lines} of traffic that a # makes a comment; the first is line ${commented.first}.`,
    )
  }
  if (foreignRows > 0) {
    notes.push(
      `Left out: ${counted(foreignRows, "row")} of other analysers, or before the first start.`,
    )
  }
  if (buses.size > 1) {
    const names = [...buses.keys()].map(name => quote(name ?? "")).join(", ")
    notes.push(`The analysers ${names} were read as one bus; --analyser takes one alone.`)
  }
  return notes
}
