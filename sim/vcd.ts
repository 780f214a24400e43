import type { TraceEvent } from "./trace.ts"

/** The bus, the controller's outputs, and what the set makes of them. */
const WIRES = ["SCL", "SDA", "supply", "lpsu", "heartbeat", "led", "degauss", "drive", "picture"]

/** The spare pins that free a held bus are wired to it. */
const SAME_WIRE: Record<string, string> = { "scl-sense": "SCL", "sda-sense": "SDA" }

/** A decoder sees the last stop condition only if the recording goes on after it. */
const TAIL_US = 10

type Level = 0 | 1
type I2cEvent = Extract<TraceEvent, { type: "i2c" }>

/** What happens on the bus in one clock period. */
type BusSymbol = Level | "start" | "stop"

const microseconds = (ms: number) => Math.round(ms * 1000)
const identifier = (wire: string) => String.fromCharCode(65 + WIRES.indexOf(wire))

function byteSymbols(byte: number, acknowledged: boolean): BusSymbol[] {
  const bits = Array.from({ length: 8 }, (_, bit) => ((byte >> (7 - bit)) & 1) as Level)
  return [...bits, acknowledged ? 0 : 1]
}

function transferSymbols({ address, write, read, ack }: I2cEvent): BusSymbol[] {
  const begin = (isRead: boolean): BusSymbol[] => [
    "start",
    ...byteSymbols((address << 1) | Number(isRead), ack),
  ]
  if (!ack) return [...begin(write === ""), "stop"]

  const symbols: BusSymbol[] = []
  if (write !== "" || read === "") symbols.push(...begin(false))
  for (const byte of Buffer.from(write, "hex")) symbols.push(...byteSymbols(byte, true))
  if (read !== "") symbols.push(...begin(true))
  // The master leaves the last byte that it reads unacknowledged.
  Buffer.from(read, "hex").forEach((byte, index, { length }) =>
    symbols.push(...byteSymbols(byte, index < length - 1)),
  )
  return [...symbols, "stop"]
}

/**
 * Writes a run as a Value Change Dump while it goes on. PulseView makes one sample of each step of
 * the timescale; 1 µs gives ten to a bit at 100 kHz, and 20 million to a run of 20 s.
 */
export class VcdWriter {
  private readonly levels = new Map<string, Level>()
  /** The rest of a transfer, which later events may fall inside. In time order. */
  private pending: { us: number; wire: string; level: Level }[] = []
  private writtenUs = 0

  constructor(private readonly write: (text: string) => void) {
    const variables = WIRES.map(wire => `$var wire 1 ${identifier(wire)} ${wire} $end\n`).join("")
    write(
      `$timescale 1 us $end\n$scope module sandcastle $end\n${variables}` +
        "$upscope $end\n$enddefinitions $end\n#0\n",
    )
    for (const wire of WIRES) this.change(0, wire, wire === "SCL" || wire === "SDA" ? 1 : 0)
  }

  /** Takes the events of a run in time order, and ignores those that are on no wire. */
  add(event: TraceEvent): void {
    const us = microseconds(event.t)
    this.flush(us)
    if (event.type === "i2c") this.addTransfer(event)
    else if (event.type === "drive") this.change(us, "drive", event.on ? 1 : 0)
    else if (event.type === "picture") this.change(us, "picture", event.visible ? 1 : 0)
    else if (event.type === "pin") this.change(us, SAME_WIRE[event.name] ?? event.name, event.level)
  }

  /** Ends the recording at `t` milliseconds, or just after its last change if that is later. */
  end(t = 0): void {
    this.flush(Infinity)
    this.write(`#${Math.max(microseconds(t), this.writtenUs + TAIL_US)}\n`)
  }

  /** SDA changes while SCL is low, except to mark a start or a stop. */
  private addTransfer(event: I2cEvent): void {
    const symbols = transferSymbols(event)
    const period = (event.end - event.t) / symbols.length
    symbols.forEach((symbol, index) => {
      const at = (quarter: number, wire: string, level: Level) => {
        const us = microseconds(event.t + (index + quarter / 4) * period)
        this.pending.push({ us, wire, level })
      }
      if (index > 0) at(0, "SCL", 0)
      at(1, "SDA", symbol === "start" ? 1 : symbol === "stop" ? 0 : symbol)
      at(2, "SCL", 1)
      if (symbol === "start") at(3, "SDA", 0)
      if (symbol === "stop") at(3, "SDA", 1)
    })
  }

  private flush(untilUs: number): void {
    if (this.pending.length === 0) return
    const due = this.pending.filter(({ us }) => us <= untilUs)
    this.pending = this.pending.slice(due.length)
    const text = due.map(({ us, wire, level }) => this.format(us, wire, level)).join("")
    if (text !== "") this.write(text)
  }

  private change(us: number, wire: string, level: Level): void {
    if (WIRES.includes(wire)) this.write(this.format(us, wire, level))
  }

  private format(us: number, wire: string, level: Level): string {
    if (this.levels.get(wire) === level) return ""
    this.levels.set(wire, level)
    const time = us > this.writtenUs ? `#${us}\n` : ""
    this.writtenUs = Math.max(us, this.writtenUs)
    return `${time}${level}${identifier(wire)}\n`
  }
}
