/** A sigrok session file: a zip of `metadata` and the raw samples in `logic-1-1`, `logic-1-2`… */
import { pipeline, type Readable } from "node:stream"
import { promisify } from "node:util"
import { crc32, createInflateRaw } from "node:zlib"
import yauzl, { type Entry, type ZipFile } from "yauzl"
import { printable, quote } from "../../wording.ts"
import { MAX_METADATA_BYTES, MAX_SAMPLE_BYTES, MAX_SESSION_ENTRIES, megabytes } from "./limits.ts"
import { RecordingError } from "./recording-error.ts"
import { parseRate } from "./times.ts"
import type { ChangeSink, Waveform } from "./waveform.ts"

const MAX_UNIT_BYTES = 8
const INFLATE_BYTES = 1 << 20
/** Samples are passed over this many bytes at a time while nothing changes. */
const IDLE_BYTES = 8192

interface Metadata {
  /** Undefined if the session does not say. */
  samplesPerMs: number | undefined
  unitBytes: number
  /** What the names of the sample entries begin with. */
  stem: string
  probes: { name: string; bit: number }[]
}

function damaged(path: string, error: unknown): RecordingError {
  const cause = printable(error instanceof Error ? error.message : String(error))
  return new RecordingError(path, `the session file is damaged or incomplete (${cause})`)
}

function openZip(path: string): Promise<ZipFile> {
  const open = promisify<string, yauzl.Options, ZipFile>(yauzl.open)
  return open(path, { lazyEntries: true, autoClose: false })
}

function listEntries(zip: ZipFile): Promise<Entry[]> {
  return new Promise((resolve, reject) => {
    const entries: Entry[] = []
    zip.on("entry", (entry: Entry) => {
      entries.push(entry)
      zip.readEntry()
    })
    zip.on("end", () => resolve(entries))
    zip.on("error", reject)
    zip.readEntry()
  })
}

/** yauzl would inflate in steps of 16 KB, which is ten times slower on an idle bus. */
async function inflated(zip: ZipFile, entry: Entry): Promise<AsyncIterable<Buffer>> {
  const open = promisify<Entry, yauzl.ZipFileOptions, Readable>(zip.openReadStream).bind(zip)
  if (!entry.canDecodeFileData()) throw new Error("it is encrypted, or packed in an unknown way")
  const packed = await open(entry, { decodeFileData: false })
  if (!entry.isCompressed()) return packed
  // A failure of either stream reaches whoever reads the last.
  return pipeline(packed, createInflateRaw({ chunkSize: INFLATE_BYTES }), () => {})
}

/** Stops an entry that outgrows its declared size, so that the declared sizes can be trusted. */
async function* unpack(path: string, zip: ZipFile, entry: Entry): AsyncGenerator<Buffer> {
  const name = quote(entry.fileName)
  let crc = 0
  let size = 0
  try {
    for await (const chunk of await inflated(zip, entry)) {
      size += chunk.length
      if (size > entry.uncompressedSize) throw new Error(`too many bytes in ${name}`)
      crc = crc32(chunk, crc)
      yield chunk
    }
  } catch (error) {
    throw damaged(path, error)
  }
  if (crc !== entry.crc32) throw damaged(path, `wrong checksum in ${name}`)
}

function parseMetadata(path: string, text: string): Metadata {
  const keys = new Map<string, string>()
  for (const line of text.split("\n")) {
    const equals = line.indexOf("=")
    if (equals > 0) keys.set(line.slice(0, equals).trim(), line.slice(equals + 1).trim())
  }
  const bad = (key: string, allowed: string): RecordingError =>
    new RecordingError(path, `its ${key} is ${quote(keys.get(key) ?? "")}; expected ${allowed}`)

  const stem = keys.get("capturefile")
  if (!stem) throw new RecordingError(path, "the session has no logic channels")
  const rate = keys.get("samplerate") ?? ""
  const hertz = parseRate(rate)
  // sigrok leaves out a rate that it does not know, or writes 0.
  if (!hertz && !/^(0( ?Hz)?)?$/i.test(rate)) throw bad("samplerate", "one such as 4 MHz")
  const unitBytes = Number(keys.get("unitsize"))
  if (!Number.isInteger(unitBytes) || unitBytes < 1 || unitBytes > MAX_UNIT_BYTES) {
    throw bad("unitsize", `1 to ${MAX_UNIT_BYTES}`)
  }
  const probes = Array.from({ length: unitBytes * 8 }, (_, bit) => bit).flatMap(bit => {
    const name = keys.get(`probe${bit + 1}`)
    return name === undefined ? [] : [{ name, bit }]
  })
  return { samplesPerMs: hertz && hertz / 1000, unitBytes, stem, probes }
}

async function readMetadata(path: string, zip: ZipFile, entries: Entry[]): Promise<Metadata> {
  const entry = entries.find(entry => entry.fileName === "metadata")
  if (!entry) {
    const advice = "From Saleae Logic 2, export the I2C analyser's table as CSV"
    throw new RecordingError(path, `this zip file is not a sigrok session. ${advice}`)
  }
  if (entry.uncompressedSize > MAX_METADATA_BYTES) {
    throw new RecordingError(path, `its metadata is over the limit of ${MAX_METADATA_BYTES} bytes`)
  }
  const chunks: Buffer[] = []
  for await (const chunk of unpack(path, zip, entry)) chunks.push(chunk)
  return parseMetadata(path, Buffer.concat(chunks).toString())
}

/** In time order. The first version of the format has one entry, with no number. */
function sampleEntries(path: string, entries: Entry[], stem: string): Entry[] {
  const byName = new Map(entries.map(entry => [entry.fileName, entry]))
  const numbered = entries.filter(entry => entry.fileName.startsWith(`${stem}-`))
  const names = byName.has(stem) ? [stem] : numbered.map((_, i) => `${stem}-${i + 1}`)
  const samples = names.map(name => {
    const entry = byName.get(name)
    if (!entry) throw damaged(path, `${quote(name)} is missing`)
    return entry
  })
  const bytes = samples.reduce((sum, entry) => sum + entry.uncompressedSize, 0)
  if (bytes > MAX_SAMPLE_BYTES) {
    const size = `its samples unpack to ${megabytes(bytes)}; the limit is ${megabytes(MAX_SAMPLE_BYTES)}`
    throw new RecordingError(path, `${size}. Record for less time, or at a lower rate`)
  }
  return samples
}

/** Finds the changes in a stream of samples. */
class SampleScanner {
  private readonly metadata: Metadata
  private readonly bits: number[]
  private readonly onChange: ChangeSink
  private samples = 0
  private levels: number | undefined
  /** The start of a sample that the last chunk split. */
  private rest: Buffer = Buffer.alloc(0)

  constructor(metadata: Metadata, selected: number[], onChange: ChangeSink) {
    this.metadata = metadata
    this.bits = selected.map(channel => metadata.probes[channel].bit)
    this.onChange = onChange
  }

  get now(): number {
    return this.samples / (this.metadata.samplesPerMs ?? 1)
  }

  feed(chunk: Buffer): void {
    const { unitBytes, samplesPerMs = 1 } = this.metadata
    const bytes = this.rest.length > 0 ? Buffer.concat([this.rest, chunk]) : chunk
    const end = bytes.length - (bytes.length % unitBytes)
    // A bus is mostly idle, and a chunk that equals itself one sample later holds no change.
    const idle = end > 0 && bytes.compare(bytes, 0, end - unitBytes, unitBytes, end) === 0
    const scanned = idle ? unitBytes : end
    for (let at = 0; at < scanned; at += unitBytes) {
      const levels = this.levelsAt(bytes, at)
      if (levels !== this.levels)
        this.onChange((this.samples + at / unitBytes) / samplesPerMs, levels)
      this.levels = levels
      let next = at + unitBytes
      while (next < scanned && bytes[next] === bytes[next - unitBytes]) next++
      at = next - (next % unitBytes) - unitBytes
    }
    this.samples += end / unitBytes
    this.rest = bytes.subarray(end)
  }

  private levelsAt(bytes: Buffer, at: number): number {
    let levels = 0
    for (let i = 0; i < this.bits.length; i++) {
      const bit = this.bits[i]
      levels |= ((bytes[at + (bit >> 3)] >> (bit & 7)) & 1) << i
    }
    return levels
  }
}

/** Checks the sizes before it unpacks any sample. */
export async function openSession(path: string): Promise<Waveform> {
  const refuse = (error: unknown): never => {
    throw damaged(path, error)
  }
  const zip = await openZip(path).catch(refuse)
  try {
    if (zip.entryCount > MAX_SESSION_ENTRIES) {
      const problem = `it has ${zip.entryCount} entries; the limit is ${MAX_SESSION_ENTRIES}`
      throw new RecordingError(path, problem)
    }
    const entries = await listEntries(zip).catch(refuse)
    const metadata = await readMetadata(path, zip, entries)
    const samples = sampleEntries(path, entries, metadata.stem)
    return {
      channels: metadata.probes.map(probe => probe.name),
      untimed: metadata.samplesPerMs === undefined,
      close: () => zip.close(),
      async scan(selected, onChange, enough) {
        const scanner = new SampleScanner(metadata, selected, onChange)
        for (const entry of samples) {
          for await (const chunk of unpack(path, zip, entry)) {
            for (let at = 0; at < chunk.length; at += IDLE_BYTES) {
              scanner.feed(chunk.subarray(at, at + IDLE_BYTES))
            }
            if (enough?.()) return scanner.now
          }
        }
        return scanner.now
      },
    }
  } catch (error) {
    zip.close()
    throw error
  }
}
