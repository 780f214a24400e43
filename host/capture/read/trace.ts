/** The simulator's trace: JSON Lines, of which only the `i2c` events are on the bus. */
import type { Transfer, TransferSink } from "../transfer.ts"
import { quote } from "../../wording.ts"
import { MAX_TRANSFER_BYTES } from "./limits.ts"
import { RecordingError } from "./recording-error.ts"
import { textBlocks } from "./text-blocks.ts"

type Event = Record<string, unknown>

/** A line that has one of these is a damaged event, and no title. */
const EVENT_KEY = /"(type|address|ack)":/

export function beginsEvent(line: string): boolean {
  return line.trimStart().startsWith("{")
}

function parseEvent(text: string): Event | undefined {
  try {
    const event: unknown = JSON.parse(text)
    return typeof event === "object" && event !== null && "type" in event ? event : undefined
  } catch {
    return undefined
  }
}

function toTransfer(event: Event, fail: (problem: string) => never): Transfer {
  const bad = (key: string, allowed: string): never => {
    const value = event[key]
    const shown = typeof value === "object" ? "not a plain value" : quote(String(value))
    return fail(`${key} is ${value === undefined ? "missing" : shown}; expected ${allowed}`)
  }
  const time = (key: string): number =>
    Number.isFinite(event[key]) ? (event[key] as number) : bad(key, "milliseconds")
  const bytes = (key: string): number[] => {
    const text = event[key] ?? ""
    const fits = typeof text === "string" && text.length <= 2 * MAX_TRANSFER_BYTES
    if (fits && text.length % 2 === 0 && /^[\da-f]*$/i.test(text))
      return [...Buffer.from(text, "hex")]
    return bad(key, `at most ${MAX_TRANSFER_BYTES} bytes in hex`)
  }
  const { address, ack } = event
  return {
    t: time("t"),
    end: time("end" in event ? "end" : "t"),
    address:
      typeof address === "number" && address === (address & 0x7f)
        ? address
        : bad("address", "0 to 127"),
    write: bytes("write"),
    read: bytes("read"),
    ack: typeof ack === "boolean" ? ack : bad("ack", "true or false"),
  }
}

/** Returns the time of the last event. */
export async function readTrace(
  path: string,
  sink: TransferSink,
  note: (text: string) => void,
): Promise<number> {
  let endMs = -Infinity
  let inTitle = true
  for await (const { lines, firstLine, unfinished } of textBlocks(path)) {
    lines.forEach((text, i) => {
      const fail = (problem: string): never => {
        throw new RecordingError(path, problem, firstLine + i)
      }
      inTitle &&= !beginsEvent(text) && !EVENT_KEY.test(text)
      if (inTitle || !text.trim()) return
      const event = parseEvent(text)
      if (!event && unfinished) return note(`Line ${firstLine} is cut short and was left out.`)
      if (!event) return fail(`${quote(text)} is not a trace event: one JSON object with a "type"`)
      if (Number.isFinite(event.t)) endMs = Math.max(endMs, event.t as number)
      if (event.type === "i2c") sink(toTransfer(event, fail))
      else if ("address" in event && "ack" in event) fail(`a transfer has a type other than "i2c"`)
    })
  }
  return endMs
}
