/** What a Bus Pirate and the common Arduino, ESP32 and Pico sniffers print. None has times. */
import type { Log, LogEvent, LogParser } from "./log.ts"
import { bareLine, commentEvents, wasTraffic } from "./terminal-line.ts"

type Emit = (event: LogEvent) => void

interface Dialect extends Pick<Log, "radix" | "addressBits"> {
  /** Whether a line holds the beginning of a transfer. */
  begins(line: string): boolean
  /** Matches a line of traffic even when it is damaged, and no title or banner. */
  traffic: RegExp
  events(line: string): LogEvent[]
}

/** Text that holds a byte or an acknowledge was traffic before it was damaged. */
const TRAFFIC = /0x|ack\b|[\da-f]{2}[+-]|[01]{5}|\d[A-F]?[an]|Data=/i

function noise(text: string): LogEvent {
  return { type: "noise", chatter: !TRAFFIC.test(text) }
}

/**
 * A dialect that puts a sign for each condition and each acknowledge between the bytes on the wire.
 * The groups of `token` are a start, a stop, a byte, and the sign that it was acknowledged.
 */
function signs(
  { begins, traffic, token }: Record<"begins" | "traffic" | "token", RegExp>,
  spell = (byte: string): string => byte,
): Dialect {
  const events = (line: string): LogEvent[] => {
    if (!TRAFFIC.test(line) && line.replace(token, "").trim() !== "") return [noise(line)]
    const found: LogEvent[] = []
    let type: "address" | "data" = "data"
    let at = 0
    const skipTo = (end: number): void => {
      if (end > at && /[^\s,;]/.test(line.slice(at, end))) found.push(noise(line.slice(at, end)))
    }
    for (let match; (match = token.exec(line)); at = token.lastIndex) {
      skipTo(match.index)
      const [, start, , byte, ack] = match
      if (byte) found.push({ type, number: spell(byte), ack: ack !== undefined })
      else found.push({ type: start ? "start" : "stop" })
      type = start ? "address" : "data"
    }
    skipTo(line.length)
    return found
  }
  return { begins: line => begins.test(line), traffic, events }
}

/** `[0x8C+0x07+0x29+]` */
const BRACKETS = signs({
  begins: /\[ ?(0[xb])?[\da-f]{1,8} ?[+-] ?([[\]]|$|(0[xb])?[\da-f]{1,8} ?[+-])/i,
  traffic: /0x[\da-f]{2}[+-]|[\da-f]{2}\+(?!\d\d:)|[\da-f]{2} ?[+-] ?\]/i,
  token: /(\[)|(\])|((?:0[xb])?[\da-f]{1,8}) ?(?:(\+)|-)/gi,
})

/** `S1000110W+00000111+00101001+s` */
const BITS = signs(
  {
    begins: /S[01]{7}[RW][+-]/,
    traffic: /[01]{5}[RW]?[+-]/,
    token: /(S)|(s)|([01]{7}[01RW])(?:(\+)|-)/g,
  },
  bits => `0b${bits.replace("R", "1").replace("W", "0")}`,
)

/** `s8Ca07a29ao` */
const LETTERS: Dialect = {
  ...signs({
    begins: /(^|\s)s[\dA-F]{2}[an]([\dA-Fops]|$)/,
    traffic: /[\dA-F]{2}[an]([\dA-F]{2}|[op]$)/,
    token: /(s)|([op])|([\dA-F]{2})(?:(a)|n)/g,
  }),
  radix: 16,
}

/** One event in words, which may come in any order. */
function wordEvent(text: string): LogEvent {
  let kind, number, reading, ack
  for (const word of text.toLowerCase().split(/[\s,;|"<]+/)) {
    if (word === "start" || word === "restart" || word === "stop") kind = word
    else if (word === "read" || word === "write") reading = word === "read"
    else if (word === "ack" || word === "nack" || word === "nak") ack = word === "ack"
    else if (word === "byte" || word === "data" || word === "") continue
    else if (number === undefined && /^(0[xb])?[\da-f]+$/.test(word)) number = word
    else return noise(text)
  }
  if (kind === "stop") return number === undefined ? { type: "stop" } : noise(text)
  if (number === undefined || reading === undefined) return noise(text)
  return { type: kind ? "address" : "data", number, reading, ack }
}

/** `<START 0x46 WRITE ACK>` and `<WRITE 0x07 ACK>`, or `START,WRITE,70,ACK` and `BYTE,WRITE,0x07,ACK` */
const WORDS: Dialect = {
  begins: line => wordEvent(line.split(">", 1)[0]).type === "address",
  traffic: /\b(read|write)\b.*\d.*\b(n?ack|nak)|\bstart\b.*\b(read|write)\b.*\d/i,
  events: line => line.split(">").filter(Boolean).map(wordEvent),
}

const DEVICE_LINE = /^Dev=([\da-f]{2})(\*?) ?([RW]) ?(\*?) ?(?:Data=(.*))?$/i

/** `Dev=46 W Data=07 29`, with a star on what was not acknowledged */
const DEVICES: Dialect = {
  radix: 16,
  addressBits: 7,
  begins: line => DEVICE_LINE.test(line),
  traffic: /Dev=|Data=/i,
  events(line) {
    const [, address, before, direction, after, bytes = ""] = DEVICE_LINE.exec(line) ?? []
    if (!address) return [noise(line)]
    const reading = direction.toUpperCase() === "R"
    const data = [...bytes.matchAll(/([^\s*]+) ?(\*?)/g)].map(([, number, star]): LogEvent => ({
      type: "data",
      number,
      ack: !star,
    }))
    const ack = !before && !after
    return [{ type: "address", number: address, reading, ack }, ...data, { type: "stop" }]
  },
}

/** A bus says the same things over and over, so a short line is parsed only once. */
const MAX_KNOWN_LINES = 10_000
const MAX_KNOWN_CHARACTERS = 100

function snifferParser(dialect: Dialect, emit: Emit): LogParser {
  const known = new Map<string, LogEvent[]>()
  const parse = (line: string): LogEvent[] => {
    const kept = line.length <= MAX_KNOWN_CHARACTERS
    // A copy, since a slice would keep its whole block of the file in memory.
    const text = kept ? Buffer.from(line).toString() : line
    const bare = bareLine(text)
    let events: LogEvent[] = []
    if (bare[0] === "#") events = commentEvents(bare, dialect.traffic)
    else if (bare) events = dialect.events(bare)
    if (known.size === MAX_KNOWN_LINES) known.clear()
    if (kept) known.set(text, events)
    return events
  }
  let started = false
  return {
    line(line) {
      for (const event of known.get(line) ?? parse(line)) {
        // A line may break between a start and its address.
        emit(started && event.type === "data" ? { ...event, type: "address" } : event)
        started = event.type === "start"
      }
    },
  }
}

function recognise(head: string[], dialects: Dialect[]): Log | undefined {
  const lines = head.map(bareLine)
  for (const line of lines) {
    const dialect = line[0] !== "#" && dialects.find(dialect => dialect.begins(line))
    if (!dialect) continue
    // Damaged traffic may stand above the first whole transfer, and must be counted.
    const i = lines.findIndex(other => other === line || wasTraffic(other, dialect.traffic))
    const { radix, addressBits } = dialect
    const parser = (emit: Emit): LogParser => snifferParser(dialect, emit)
    return { timed: false, lossy: true, firstLine: i + 1, radix, addressBits, parser }
  }
  return undefined
}

export const busPirateLog = (head: string[]): Log | undefined => recognise(head, [BRACKETS])

export const snifferLog = (head: string[]): Log | undefined =>
  recognise(head, [WORDS, BITS, LETTERS, DEVICES])
