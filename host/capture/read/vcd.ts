/** A value change dump (IEEE 1364). Only its one-bit signals matter here. */
import { quote } from "../../wording.ts"
import { MAX_VCD_SIGNALS } from "./limits.ts"
import { RecordingError } from "./recording-error.ts"
import { textBlocks } from "./text-blocks.ts"
import type { ChangeSink, Waveform } from "./waveform.ts"

const UNIT_MS: Record<string, number> = { s: 1e3, ms: 1, us: 1e-3, ns: 1e-6, ps: 1e-9, fs: 1e-12 }
/** No declaration that we read has more words. */
const MAX_WORDS = 8

interface Header {
  tickMs: number
  signals: { id: string; name: string }[]
}

/** Calls `onWord` for each word until `enough`, which is asked once a block. */
async function eachWord(
  path: string,
  onWord: (word: string, line: number, mayBeCut: boolean) => void,
  enough?: () => boolean,
): Promise<void> {
  for await (const { lines, firstLine, unfinished } of textBlocks(path)) {
    for (let i = 0; i < lines.length; i++) {
      const words = lines[i].split(/\s+/)
      for (let w = 0; w < words.length; w++) {
        if (words[w]) onWord(words[w], firstLine + i, unfinished && w === words.length - 1)
      }
    }
    if (enough?.()) return
  }
}

async function readHeader(path: string): Promise<Header> {
  const signals: Header["signals"] = []
  let tickMs: number | undefined
  let words: string[] = []
  let ended = false

  const declare = ([keyword, ...rest]: string[], line: number): void => {
    if (keyword === "$enddefinitions") ended = true
    if (keyword === "$timescale") {
      const scale = /^(\d{1,9}(?:\.\d+)?)([munpf]?s)$/.exec(rest.join("").toLowerCase())
      tickMs = scale ? Number(scale[1]) * UNIT_MS[scale[2]] : 0
      if (tickMs > 0) return
      const problem = `the timescale is ${quote(rest.join(" "))}; expected one such as 1 us`
      throw new RecordingError(path, problem, line)
    }
    const [, width, id, ...name] = rest
    if (keyword !== "$var" || width !== "1" || name.length === 0) return
    if (signals.push({ id, name: name.join(" ") }) > MAX_VCD_SIGNALS) {
      throw new RecordingError(path, `it is over the limit of ${MAX_VCD_SIGNALS} signals`, line)
    }
  }
  const onWord = (word: string, line: number): void => {
    if (ended) return
    if (word === "$end") {
      declare(words, line)
      words = []
    } else if (words.length === 0 ? word[0] === "$" : words.length < MAX_WORDS) words.push(word)
  }
  await eachWord(path, onWord, () => ended)

  if (!ended) throw new RecordingError(path, "the VCD header has no $enddefinitions")
  if (!tickMs) throw new RecordingError(path, "the VCD header has no $timescale")
  return { tickMs, signals }
}

async function scan(
  path: string,
  { tickMs, signals }: Header,
  selected: number[],
  onChange: ChangeSink,
  enough?: () => boolean,
): Promise<number> {
  const masks = new Map<string, number>()
  selected.forEach((channel, bit) => {
    const { id } = signals[channel]
    masks.set(id, (masks.get(id) ?? 0) | (1 << bit))
  })
  let section: "header" | "comment" | "changes" = "header"
  /** A vector's value, which its identifier follows as another word. */
  let vector: string | undefined
  let tick: number | undefined
  // The pull-ups hold a line high unless it is driven low, so x and z read as 1.
  let levels = ~0
  let reported: number | undefined

  const set = (id: string, value: string): void => {
    const mask = masks.get(id) ?? 0
    levels = value === "0" ? levels & ~mask : levels | mask
  }
  const report = (): void => {
    if (tick === undefined || levels === reported) return
    reported = levels
    onChange(tick * tickMs, levels & (2 ** selected.length - 1))
  }
  const advance = (word: string): string | undefined => {
    if (!/^#\d{1,20}$/.test(word)) return `${quote(word)} is not a time`
    const next = Number(word.slice(1))
    if (tick !== undefined && next < tick) return `time goes back from #${tick} to ${word}`
    if (next !== tick) report()
    tick = next
  }
  /** Returns what is wrong with the word, if anything. */
  const take = (word: string): string | undefined => {
    if (section !== "changes") {
      if (word === (section === "header" ? "$enddefinitions" : "$end")) section = "changes"
    } else if (vector !== undefined) {
      set(word, vector.slice(-1))
      vector = undefined
    } else if (word[0] === "#") return advance(word)
    else if ("01xXzZ".includes(word[0]) && word.length > 1) set(word.slice(1), word[0])
    else if ("bBrRsS".includes(word[0])) vector = word
    else if (word === "$comment") section = "comment"
    else if (word[0] !== "$") return `${quote(word)} is neither a time nor a value change`
  }
  const onWord = (word: string, line: number, mayBeCut: boolean): void => {
    const problem = take(word)
    if (problem && !mayBeCut) throw new RecordingError(path, problem, line)
  }
  await eachWord(path, onWord, enough)
  report()
  return (tick ?? 0) * tickMs
}

export async function openVcd(path: string): Promise<Waveform> {
  const header = await readHeader(path)
  return {
    channels: header.signals.map(signal => signal.name),
    scan: (selected, onChange, enough) => scan(path, header, selected, onChange, enough),
  }
}
