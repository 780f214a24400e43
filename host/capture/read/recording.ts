/** Reads any recording as a stream of transfers, and keeps count of what could not be used. */
import { counted, lineNumber, sampleNumber, seconds, type Moment } from "../notation.ts"
import type { TransferSink } from "../transfer.ts"
import { Assembler } from "./assembler.ts"
import { findLines, type LineOptions } from "./find-lines.ts"
import { detectFormat, type RecordingFormat, type Source } from "./formats.ts"
import { MAX_EDGES } from "./limits.ts"
import { LineDecoder } from "./line-decoder.ts"
import { readLog } from "./log-reader.ts"
import type { LogOptions } from "./numbers.ts"
import { RecordingError } from "./recording-error.ts"
import { readTrace } from "./trace.ts"
import { SpikeFilter, type Waveform } from "./waveform.ts"

export type { RecordingFormat }
export type ReadOptions = LineOptions & LogOptions

export interface Recording {
  format: RecordingFormat
  transfers: number
  /** Further transfers, of which not even the address could be read. */
  unaddressed: number
  /** When the recording ends, which can be long after its last transfer. */
  endMs: number
  /** What the reader assumed or left out, for the user to see. */
  notes: string[]
}

export interface OpenRecording {
  path: string
  /** False for a log that gives only the order, where each `t` and `end` is a line's or a sample's number. */
  timed: boolean
  moment: Moment
  /** Hands each transfer to `sink` in order, and keeps none. Throws `RecordingError`. */
  read(options: ReadOptions, sink: TransferSink): Promise<Recording>
}

/** Returns the time of the last sample. */
async function readWaveform(
  path: string,
  waveform: Waveform,
  options: LineOptions,
  bus: Assembler,
  note: (text: string) => void,
): Promise<number> {
  try {
    const { scl, sda } = await findLines(path, waveform, options, note)
    const decoder = new LineDecoder(bus)
    const filter = new SpikeFilter((t, levels) => decoder.change(t, levels))
    let edges = 0
    const endMs = await waveform.scan([scl, sda], (t, levels) => {
      filter.change(t, levels)
      if (++edges <= MAX_EDGES) return
      throw new RecordingError(path, `SCL and SDA are over the limit of ${MAX_EDGES} changes`)
    })
    filter.flush()
    return endMs
  } finally {
    waveform.close?.()
  }
}

async function read(
  path: string,
  source: Source,
  moment: Moment,
  options: ReadOptions,
  sink: TransferSink,
): Promise<Recording> {
  const notes: string[] = []
  const note = (text: string): void => void notes.push(text)
  const seen = { transfers: 0, garbled: 0, damaged: 0, lostBytes: 0, firstDamaged: 0 }
  let lastMs = -Infinity
  const count: TransferSink = transfer => {
    seen.transfers++
    lastMs = Math.max(lastMs, transfer.end)
    if (transfer.garbled) seen.garbled++
    if (transfer.lost && seen.damaged++ === 0) seen.firstDamaged = transfer.t
    seen.lostBytes += transfer.lost?.bytes ?? 0
    if (transfer.cut) note(`The recording ends inside the transfer at ${moment(transfer.t)}.`)
    sink(transfer)
  }
  const buses: Assembler[] = []
  const newBus = (): Assembler => buses[buses.push(new Assembler(path, count, moment)) - 1]

  if (source.format === "sigrok session" && moment !== seconds)
    note("The session gives no sample rate, so it was read without times.")
  let endMs = -Infinity
  if ("log" in source) (await readLog(path, source.log, options, newBus)).forEach(note)
  else if ("waveform" in source)
    endMs = await readWaveform(path, await source.waveform(), options, newBus(), note)
  else endMs = await readTrace(path, count, note)
  for (const bus of buses) bus.finish()

  const { transfers, garbled, damaged, lostBytes, firstDamaged } = seen
  const unaddressed = buses.reduce((sum, bus) => sum + bus.unaddressed, 0)
  const share = (part: number): string =>
    `${part} of ${counted(transfers + unaddressed, "transfer")}`
  if (garbled > 0) {
    const advice = "Look to the ground clip and the sample rate."
    note(`Not used: ${share(garbled)}, which broke off inside a byte. ${advice}`)
  }
  if (unaddressed > 0) note(`Not used: ${share(unaddressed)}, whose start or address is missing.`)
  if (damaged > 0) {
    const why = "from a byte that is damaged or has neither ACK nor NACK"
    const first = `The first is at ${moment(firstDamaged)}.`
    note(`Left out: ${counted(lostBytes, "byte")} in ${share(damaged)}, ${why}. ${first}`)
  }
  return { format: source.format, transfers, unaddressed, endMs: Math.max(endMs, lastMs), notes }
}

/** Finds out what kind of recording it is, and reads no further. Throws `RecordingError`. */
export async function openRecording(path: string): Promise<OpenRecording> {
  const source = await detectFormat(path)
  const { timed } = source
  const place = source.format === "sigrok session" ? sampleNumber : lineNumber
  const moment = timed ? seconds : place
  return { path, timed, moment, read: (options, sink) => read(path, source, moment, options, sink) }
}

export async function readRecording(
  path: string,
  options: ReadOptions,
  sink: TransferSink,
): Promise<Recording> {
  return (await openRecording(path)).read(options, sink)
}
