/** Tells a recording's format by its content, not its name. */
import { open, stat } from "node:fs/promises"
import { causeOf } from "../../errors.ts"
import { annotations } from "./annotations.ts"
import { HEADING_WITHIN } from "./columns.ts"
import { levelTable } from "./level-table.ts"
import { MAX_FILE_BYTES, megabytes } from "./limits.ts"
import type { Log } from "./log.ts"
import { logic1Packets, logic1Text } from "./logic1.ts"
import { logic2Table } from "./logic2.ts"
import { RecordingError } from "./recording-error.ts"
import { openSession } from "./sigrok.ts"
import { busPirateLog, snifferLog } from "./sniffers.ts"
import { chunkDecoder, splitLines } from "./text-blocks.ts"
import { beginsEvent } from "./trace.ts"
import { openVcd } from "./vcd.ts"
import type { Waveform } from "./waveform.ts"

/** Those with a heading come first, since a heading is the surer sign. */
const LOGS = {
  "Saleae table": logic2Table,
  "Saleae packet export": logic1Packets,
  "Saleae text export": logic1Text,
  "sigrok annotation log": annotations,
  "sniffer log": snifferLog,
  "Bus Pirate log": busPirateLog,
} satisfies Record<string, (head: string[], path: string) => Log | undefined>

export type Source =
  | { format: "sigrok session" | "VCD" | "table of levels"; waveform: () => Promise<Waveform> }
  | { format: keyof typeof LOGS; log: Log }
  | { format: "trace" }

export type RecordingFormat = Source["format"]

const HEAD_BYTES = 32_768

async function readHead(path: string): Promise<Buffer> {
  try {
    const stats = await stat(path)
    if (!stats.isFile()) throw new RecordingError(path, "it is not a regular file")
    if (stats.size === 0) throw new RecordingError(path, "it is empty")
    if (stats.size > MAX_FILE_BYTES) {
      const problem = `it is ${megabytes(stats.size)}; the limit is ${megabytes(MAX_FILE_BYTES)}`
      throw new RecordingError(path, problem)
    }
    const file = await open(path)
    const head = Buffer.alloc(HEAD_BYTES)
    const { bytesRead } = await file.read(head).finally(() => file.close())
    return head.subarray(0, bytesRead)
  } catch (error) {
    if (error instanceof RecordingError) throw error
    throw new RecordingError(path, `cannot read it: ${causeOf(error)}`)
  }
}

export async function detectFormat(path: string): Promise<Source & { timed: boolean }> {
  const bytes = await readHead(path)
  const magic = bytes.toString("latin1", 0, 8)
  if (magic.startsWith("PK\x03\x04")) {
    const session = await openSession(path)
    session.close?.()
    return { format: "sigrok session", timed: !session.untimed, waveform: () => openSession(path) }
  }
  if (magic.startsWith("\x1f\x8b"))
    throw new RecordingError(path, "it is packed with gzip; unpack it first")
  if (magic === "<SALEAE>")
    throw new RecordingError(path, "it is Saleae's binary export; export the raw data as CSV")

  const head = splitLines(chunkDecoder(bytes)(bytes))
  const top = head.filter(line => line.trim()).slice(0, HEADING_WITHIN)
  if (top.some((line, i) => beginsEvent(line) && (i === 0 || line.includes('"type"'))))
    return { format: "trace", timed: true }
  if (head.some(line => /^[ \t]*\$(date|version|comment|timescale|scope|var)\b/.test(line)))
    return { format: "VCD", timed: true, waveform: () => openVcd(path) }
  for (const format of Object.keys(LOGS) as (keyof typeof LOGS)[]) {
    const log = LOGS[format](head, path)
    if (log) return { format, timed: log.timed, log }
  }
  const levels = levelTable(head, path)
  if (levels)
    return { format: "table of levels", timed: !levels.untimed, waveform: async () => levels }

  const known = "a CSV export of Saleae or sigrok, sigrok's annotations, a sniffer's log or a trace"
  const advice = "docs/recordings.md shows each format"
  throw new RecordingError(path, `it is not a sigrok session (.sr), a VCD, ${known}; ${advice}`)
}
