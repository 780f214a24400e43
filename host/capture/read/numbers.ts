/** How a log writes its numbers. One row cannot tell 46 from 0x46, or 0x46 in 7 bits from 0x46 in 8. */
import { CHIPS } from "../../../definitions/registers/catalogue.ts"
import { quote } from "../../wording.ts"
import { eachEvent, type Log, type LogEvent, type Place } from "./log.ts"
import { RecordingError } from "./recording-error.ts"

/** What the user said of a log. What is left out is worked out from its rows. */
export interface LogOptions {
  analyser?: string
  addressBits?: 7 | 8
  /** Of numbers that have no `0x`. */
  radix?: 10 | 16
}

type Radix = 10 | 16 | "ascii"

export interface NumberStyle {
  radix: Radix
  addressBits: 7 | 8
  /** Of an ASCII export: it gives the numbers of unprintable bytes, so a dot is a dot. */
  escapes: boolean
  /** The length of every byte's text, in a log that pads them. */
  width: number | undefined
  notes: string[]
}

/** How far the look ahead goes: some seconds of a busy bus. */
const SURVEYED_ADDRESSES = 5000
const SURVEYED_LINES = 200_000

const CONTROL_ESCAPES: Record<string, number> = { 0: 0, a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13 } // prettier-ignore
const ESCAPE = /^(\\x[\da-f]{2}|\\[0abtnvfr]|'\d{1,3}')$/i

/** Logic 2 writes `\x1F`; Logic 1 writes `'31'`, `' '` and `COMMA`. */
function parseCharacter(text: string): number {
  if (text.length === 1) return text <= "~" ? text.charCodeAt(0) : NaN
  if (text === "COMMA") return 0x2c
  if (/^(' '|\\[\\"'])$/.test(text)) return text.charCodeAt(1)
  if (!ESCAPE.test(text)) return NaN
  if (text[0] === "'") return parseInt(text.slice(1), 10)
  return text.length === 2 ? (CONTROL_ESCAPES[text[1]] ?? NaN) : parseInt(text.slice(2), 16)
}

/** NaN for anything that is not a whole number. */
export function parseNumber(text: string, radix: Radix): number {
  if (/^0x[\da-f]+$/i.test(text)) return Number(text)
  if (/^0b[01 ]{7,}$/i.test(text)) return Number(text.replaceAll(" ", ""))
  const besideCharacter = /^.{0,6}\((0x[\da-f]{2})\)$/i.exec(text)
  if (besideCharacter) return Number(besideCharacter[1])
  if (radix === "ascii") return parseCharacter(text)
  if (radix === 16) return /^[\da-f]+$/i.test(text) ? parseInt(text, 16) : NaN
  return /^\d+([.,]0+)?$/.test(text) ? parseInt(text, 10) : NaN
}

interface Address {
  line: number
  number: string
  reading: boolean | undefined
}

/** How many of the numbers look like each thing. */
const CLUES = {
  hex: /^(0\d|[a-f][\da-f]?|\d[a-f])$/i,
  decimal: /^[12]\d\d$/,
  character: /^[^\da-f]$/i,
  escape: ESCAPE,
  numberedEscape: /^(\\x|'\d)/i,
  severalDigits: /^[\da-fx]{2,}$/i,
  padded: /^0[\da-f]$/i,
  paddedWithPrefix: /^0x0[\da-f]$/i,
  unpadded: /^(0x)?[\da-f]$/i,
}
type Clues = Record<keyof typeof CLUES, number>

function radixOf(clues: Clues, addresses: Address[]): Radix {
  if (clues.character + clues.escape > clues.severalDigits) return "ascii"
  if (clues.hex !== clues.decimal) return clues.hex > clues.decimal ? 16 : 10
  const namesChip = (radix: Radix): boolean =>
    addresses.some(({ number }) => CHIPS.some(c => c.address === parseNumber(number, radix)))
  return namesChip(16) && !namesChip(10) ? 16 : 10
}

function widthOf({ padded, paddedWithPrefix, unpadded }: Clues): number | undefined {
  if (Math.max(padded, paddedWithPrefix) <= unpadded) return undefined
  return padded > paddedWithPrefix ? 2 : 4
}

function addressBitsOf(
  path: string,
  log: Log,
  addresses: Address[],
  radix: Radix,
): [7 | 8, string?] {
  const all = addresses.map(one => ({ ...one, value: parseNumber(one.number, radix) }))
  const writes = all.filter(({ reading }) => reading === false)
  const reads = all.filter(({ reading }) => reading)
  const wide = all.find(({ value, reading }) => value > 0x7f && reading !== undefined)
  const odd = writes.find(({ value }) => value % 2 === 1)
  if (wide && odd) {
    const seven = `the write to ${quote(odd.number)} in line ${odd.line} has 7`
    const problem = `address ${quote(wide.number)} has 8 bits, but ${seven}; mend one, or give --address-bits`
    throw new RecordingError(path, problem, wide.line)
  }
  if (wide) return [8, "The addresses were read as 8-bit ones."]
  const evenRead = reads.some(({ value }) => value % 2 === 0)
  if (odd || writes.length + reads.length === 0 || (evenRead && log.usuallySevenBits)) return [7]
  const written = new Set(writes.map(({ value }) => value))
  const bits = !evenRead && reads.some(({ value }) => written.has(value - 1)) ? 8 : 7
  const doubt = "The addresses could have 7 bits or 8"
  return [bits, `${doubt}, and ${bits} were assumed; --address-bits ${15 - bits} says otherwise.`]
}

/** Looks ahead in the log. */
export async function surveyNumbers(
  path: string,
  log: Log,
  options: LogOptions,
): Promise<NumberStyle> {
  const addresses: Address[] = []
  const counts = new Map<string, number>()
  let lines = 0
  let bus: string | undefined
  const onEvent = (event: LogEvent, { line, unfinished }: Place): void => {
    lines = line
    if (event.type !== "address" && event.type !== "data") return
    if (unfinished && addresses.length > 0 && !log.lossy) return
    if (event.bus !== undefined && event.bus !== (options.analyser ?? event.bus)) return
    const { number, reading } = event
    if (event.type === "address") {
      addresses.push({ line, number, reading })
      bus = event.bus
    }
    if (event.bus === bus) counts.set(number, (counts.get(number) ?? 0) + 1)
  }
  const enough = (): boolean =>
    addresses.length >= SURVEYED_ADDRESSES ||
    counts.size > SURVEYED_ADDRESSES ||
    (addresses.length > 0 && lines > addresses[0].line + SURVEYED_LINES)
  await eachEvent(path, log, onEvent, enough)

  const tally = (clue: RegExp): number =>
    [...counts].reduce((sum, [number, count]) => (clue.test(number) ? sum + count : sum), 0)
  const entries = Object.entries(CLUES).map(([name, clue]) => [name, tally(clue)])
  const clues = Object.fromEntries(entries) as Clues
  const radix = log.radix ?? options.radix ?? radixOf(clues, addresses)
  const told = log.addressBits ?? options.addressBits
  const [addressBits, assumed] = told ? [told] : addressBitsOf(path, log, addresses, radix)
  const notes = assumed ? [assumed] : []
  if (radix === 16 && !log.radix) notes.push("The numbers were read as hexadecimal.")
  const width = log.lossy ? widthOf(clues) : undefined
  return { radix, addressBits, escapes: clues.numberedEscape > 0, width, notes }
}
