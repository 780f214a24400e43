/** Reads any recording as a stream of transfers. The content tells the format, not the name. */
import { open, stat } from "node:fs/promises"
import { causeOf } from "../../errors.ts"
import { encodingOf } from "../../text-file.ts"
import type { TransferSink } from "../transfer.ts"
import { counted, seconds } from "../notation.ts"
import { Assembler } from "./assembler.ts"
import { findLines, type LineOptions } from "./find-lines.ts"
import { MAX_EDGES, MAX_FILE_BYTES, megabytes } from "./limits.ts"
import { LineDecoder } from "./line-decoder.ts"
import { RecordingError } from "./recording-error.ts"
import { openSession } from "./sigrok.ts"
import { isTable } from "./table-rows.ts"
import { readTable, type TableOptions } from "./table.ts"
import { readTrace } from "./trace.ts"
import { openVcd } from "./vcd.ts"
import { SpikeFilter, type Waveform } from "./waveform.ts"

export type ReadOptions = LineOptions & TableOptions

export type RecordingFormat = "sigrok session" | "VCD" | "Saleae table" | "trace"

export interface Recording {
  format: RecordingFormat
  transfers: number
  /** When the recording ends, which can be long after its last transfer. */
  endMs: number
  /** What the reader assumed or left out, for the user to see. */
  notes: string[]
}

const HEAD_BYTES = 16_384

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

async function detectFormat(path: string): Promise<RecordingFormat> {
  const head = await readHead(path)
  if (head.toString("latin1", 0, 4) === "PK\x03\x04") return "sigrok session"
  const text = new TextDecoder(encodingOf(head)).decode(head).trimStart()
  if (text.startsWith("{")) return "trace"
  if (/^[ \t]*\$(date|version|comment|timescale|scope|var)\b/m.test(text)) return "VCD"
  if (isTable(text.split(/\r\n?|\n/))) return "Saleae table"
  const table = "a Saleae Logic 2 table export (name, type, start_time, …)"
  throw new RecordingError(path, `it is not a sigrok session (.sr), a VCD, ${table} or a trace`)
}

/** Returns the time of the last sample. */
async function readWaveform(
  path: string,
  waveform: Waveform,
  options: LineOptions,
  sink: TransferSink,
  note: (text: string) => void,
): Promise<number> {
  try {
    const { scl, sda } = await findLines(path, waveform, options, note)
    const assembler = new Assembler(path, sink)
    const decoder = new LineDecoder(assembler)
    const filter = new SpikeFilter((t, levels) => decoder.change(t, levels))
    let edges = 0
    const endMs = await waveform.scan([scl, sda], (t, levels) => {
      filter.change(t, levels)
      if (++edges <= MAX_EDGES) return
      throw new RecordingError(path, `SCL and SDA are over the limit of ${MAX_EDGES} changes`)
    })
    filter.flush()
    assembler.finish()
    return endMs
  } finally {
    waveform.close?.()
  }
}

/** Hands each transfer to `sink` in time order, and keeps none. Throws `RecordingError`. */
export async function readRecording(
  path: string,
  options: ReadOptions,
  sink: TransferSink,
): Promise<Recording> {
  const format = await detectFormat(path)
  const notes: string[] = []
  const note = (text: string): void => void notes.push(text)
  let transfers = 0
  let garbled = 0
  let lastMs = -Infinity
  const count: TransferSink = transfer => {
    transfers++
    lastMs = Math.max(lastMs, transfer.end)
    if (transfer.garbled) garbled++
    if (transfer.cut) note(`The recording ends inside the transfer at ${seconds(transfer.t)}.`)
    sink(transfer)
  }

  let endMs = -Infinity
  if (format === "Saleae table") await readTable(path, options, count, note)
  else if (format === "trace") endMs = await readTrace(path, count, note)
  else {
    const waveform = await (format === "VCD" ? openVcd(path) : openSession(path))
    endMs = await readWaveform(path, waveform, options, count, note)
  }
  if (garbled > 0) {
    const advice = "Look to the ground clip and the sample rate."
    note(`Not used: ${counted(garbled, "transfer")} that broke off inside a byte. ${advice}`)
  }
  return { format, transfers, endMs: Math.max(endMs, lastMs), notes }
}
