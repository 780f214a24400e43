/** A `lircd.conf`. It gives timings and names no protocol, so each button's waveform is built and decoded. */
import type { RemoteCode } from "../../../definitions/protocol/remote.ts"
import { quote } from "../../wording.ts"
import { codeOfTimes, readButton, type Button } from "./button.ts"

/** LIRC's own limit. */
const MAX_BITS = 64
/** Between the codes of a button that has several. */
const GAP_US = 30_000

/** The words after each parameter's name. */
type Parameters = Map<string, string[]>

/** Written as in C. */
function numberOf(word: string): bigint {
  if (/^0[0-7]+$/.test(word)) return BigInt(`0o${word}`)
  if (/^(\d{1,20}|0x[\da-f]{1,32})$/i.test(word)) return BigInt(word)
  throw new RangeError(`${quote(word)} is no number`)
}

/** The times of one frame. A mark is positive and a space negative. */
function frameOf(parameters: Parameters, code: bigint): number[] {
  const value = (name: string, place = 0): bigint => numberOf(parameters.get(name)?.[place] ?? "0")
  const pair = (name: string): number[] => [Number(value(name)), -Number(value(name, 1))]
  const flags = (parameters.get("flags") ?? []).join("|").toUpperCase().split("|")
  const isBiphase = ["RC5", "RC6", "SHIFT_ENC"].some(flag => flags.includes(flag))
  const counts = ["pre_data_bits", "bits", "post_data_bits"].map(name => Number(value(name)))
  if (counts.some(count => count > MAX_BITS)) throw new RangeError(`it has over ${MAX_BITS} bits`)

  let left = BigInt(counts[0] + counts[1] + counts[2])
  const toggle =
    flags.includes("RC6") && value("toggle_bit") ? 1n << (left - value("toggle_bit")) : 0n
  const longBits = value("rc6_mask") || toggle
  const bitsOf = (word: bigint, count: number): number[] =>
    Array.from({ length: count }, (_, i) => {
      const isOne = (word >> BigInt(flags.includes("REVERSE") ? i : count - 1 - i)) & 1n
      const scale = (longBits >> --left) & 1n ? 2 : 1
      const times = pair(isOne ? "one" : "zero").map(us => scale * us)
      return (isBiphase ? isOne : flags.includes("SPACE_FIRST")) ? times.reverse() : times
    }).flat()
  return [
    ...pair("header"),
    Number(value("plead")),
    ...bitsOf(value("pre_data"), counts[0]),
    ...pair("pre"),
    ...bitsOf(code, counts[1]),
    ...pair("post"),
    ...bitsOf(value("post_data"), counts[2]),
    Number(value("ptrail")),
    ...pair("foot").reverse(),
  ]
}

function codeOf(parameters: Parameters, words: string[]): RemoteCode {
  const times = words.flatMap(word => [...frameOf(parameters, numberOf(word)), -GAP_US])
  const lengths: number[] = []
  for (const us of times.filter(Boolean)) {
    const beginsAnother = us > 0 === (lengths.length % 2 === 0)
    if (beginsAnother) lengths.push(Math.abs(us))
    else if (lengths.length > 0) lengths[lengths.length - 1] += Math.abs(us)
  }
  return codeOfTimes(lengths)
}

export const isLircFile = (text: string): boolean => /^[^\S\n]*begin[^\S\n]+remote\b/im.test(text)

export function readLircFile(text: string): Button[] {
  const entries: { name: string; line: number; remote: number; read(): RemoteCode }[] = []
  let parameters: Parameters = new Map()
  let remote = 0
  let section = ""
  let rawWords: string[] = []
  text.split("\n").forEach((whole, i) => {
    const [first, ...rest] = whole
      .replace(/(^|\s)#.*/, "")
      .trim()
      .split(/\s+/)
    const keyword = first.toLowerCase()
    const place = { line: i + 1, remote }
    if (!first) return
    if (/^(begin|end)$/.test(keyword) && /^(remote|codes|raw_codes)$/i.test(rest[0])) {
      section = keyword === "begin" ? rest[0].toLowerCase() : ""
      if (section !== "remote") return
      parameters = new Map()
      remote++
    } else if (section === "codes") {
      const own = parameters
      entries.push({ name: first, ...place, read: () => codeOf(own, rest.slice(0, 8)) })
    } else if (section !== "raw_codes") parameters.set(keyword, rest)
    else if (keyword === "name") {
      const words: string[] = (rawWords = [])
      const read = (): RemoteCode => codeOfTimes(words.map(word => Number(numberOf(word))))
      entries.push({ name: rest.join(" "), ...place, read })
    } else for (const word of [first, ...rest]) rawWords.push(word)
  })
  return entries.map(({ name, line, remote, read }) => ({
    ...readButton(name, line, read),
    remote,
  }))
}
