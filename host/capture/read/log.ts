/** A log is text in which an instrument has already decoded the bus. Each format has a parser. */
import { quote } from "../../wording.ts"
import { cellAt, hashedLine } from "./columns.ts"
import { textBlocks } from "./text-blocks.ts"

/** What a piece of a log says. Numbers stay text, since it takes many to tell how they are written. */
export type LogEvent = {
  /** The analyser's name, where a log can hold several. */
  bus?: string
  /** Milliseconds, in a log that has times. */
  t?: number
} & (
  | { type: "start" | "stop" }
  /**
   * `ack` is undefined where the instrument missed it. An address with no `reading` is the byte on
   * the wire, with the direction in its lowest bit.
   */
  | { type: "address" | "data"; number: string; reading?: boolean; ack: boolean | undefined }
  /** The instrument says that it could not decode something. */
  | { type: "error" }
  /** A row of an export that makes no sense. */
  | { type: "unreadable"; problem: string }
  /** The same in a lossy log. `chatter` may be a prompt, and is harmless between transfers. */
  | { type: "noise"; chatter: boolean }
  /** Traffic that a `#` has made a comment. */
  | { type: "commented" }
)

export interface LogParser {
  line(text: string): void
  /** The file has ended. */
  end?(): void
}

export interface Log {
  timed: boolean
  /** The first line after the titles and the heading, from 1. */
  firstLine: number
  /** It was caught in a terminal, which loses characters: what cannot be read is counted, not refused. */
  lossy?: boolean
  /** Where the format leaves no choice. */
  radix?: 16
  addressBits?: 7
  /** Addresses have 7 bits, unless the rows show that someone has changed them. */
  usuallySevenBits?: boolean
  /** What had to be assumed of this file. */
  notes?: string[]
  parser(emit: (event: LogEvent) => void): LogParser
}

/** Where in the file an event stands. */
export interface Place {
  line: number
  /** The line, if the file stops in it and it may have lost its end. */
  unfinished: string | undefined
}

export function badCell(heading: string, text: string, allowed: string, bus?: string): LogEvent {
  return { type: "unreadable", bus, problem: `${heading} is ${quote(text)}; expected ${allowed}` }
}

/** Whether a row of an export is a comment. One that hides traffic is reported. */
export function isComment(
  cells: string[],
  columns: number,
  emit?: (event: LogEvent) => void,
): boolean {
  if (!cellAt(cells, 0).startsWith("#")) return false
  const kind = hashedLine(cells, columns)
  if (kind === "commented") emit?.({ type: "commented" })
  return kind !== "spoilt"
}

/** Calls `onEvent` until `enough`, which is asked once a block. */
export async function eachEvent(
  path: string,
  log: Log,
  onEvent: (event: LogEvent, place: Readonly<Place>) => void,
  enough?: () => boolean,
): Promise<void> {
  const place: Place = { line: 0, unfinished: undefined }
  const parser = log.parser(event => onEvent(event, place))
  for await (const { lines, firstLine, unfinished } of textBlocks(path)) {
    for (let i = Math.max(log.firstLine - firstLine, 0); i < lines.length; i++) {
      if (!lines[i]) continue
      place.line = firstLine + i
      if (unfinished) place.unfinished = lines[i]
      parser.line(lines[i])
    }
    if (enough?.()) return
  }
  parser.end?.()
}
