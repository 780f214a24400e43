/** The presses in a receiver's output, from exact times. The firmware's decoders count samples. */
import * as infrared from "../../definitions/protocol/infrared.ts"
import type { BiphaseFrame, FrameFormat, PulseFrame } from "../../definitions/protocol/infrared.ts"
import * as remote from "../../definitions/protocol/remote.ts"
import { formatCode, type RemoteCode } from "../../definitions/protocol/remote.ts"

// These are our choices.
/** No frame has a longer space, and a repeat follows no sooner. */
const SILENCE_MS = 5.2
/** A mark shorter than this may be a stray pulse. */
const STRAY_MS = 0.31
const LENGTH_ERROR = 0.15
/** A receiver moves the end of a mark by up to this much. */
const DISTORTION_MS = 0.22
/** RC-5 and RC-6 can afford patience, since their toggle bit marks a fresh press. */
const TOGGLED_GAP_MS = 3 * infrared.HOLD_GAP_MS

export interface Press {
  t: number
  code: RemoteCode
  frames: number
  /** Frames that say only that the key is still down, as NEC's do. */
  repeats: number
}

export interface Decoded {
  presses: Press[]
  otherBursts: number
}

interface Frame {
  format: FrameFormat
  /** A repeat code has none. */
  code?: RemoteCode
  toggle?: bigint
}

const near = (ms: number, us: number, slackMs = 0): boolean =>
  Math.abs(ms - us / 1000) <= (LENGTH_ERROR * us) / 1000 + slackMs

/** From each edge of one direction to the next, which a receiver's distortion leaves as it is. */
function periods(edges: number[], first: number): number[] {
  const alike = edges.filter((_, i) => i >= first && i % 2 === first % 2)
  return alike.slice(1).map((t, i) => t - alike[i])
}

function pulseWord(format: PulseFrame, edges: number[]): bigint | undefined {
  const { coding, leader, pulse, lengths, pauseAfter } = format
  const first = coding === "width" ? 1 : leader ? 2 : 0
  const bits = periods(edges, first)
  if (pauseAfter && !near(bits.splice(pauseAfter, 1)[0], pulse + leader![1])) return undefined
  const isOne = (ms: number): boolean => near(ms, lengths[1])
  const fits =
    bits.length === format.bits &&
    bits.every(ms => isOne(ms) || near(ms, lengths[0], 0.03)) &&
    near(edges[first + 1] - edges[first], pulse, DISTORTION_MS)
  return fits
    ? bits.reduce((word, ms, bit) => word | (BigInt(isOne(ms)) << BigInt(bit)), 0n)
    : undefined
}

/** The level in each half of a bit, as 1 for a mark, from the first mark to the last. */
function halvesOf(edges: number[], halfMs: number): string | undefined {
  let levels = ""
  for (let i = 0; i < edges.length; i += 2) {
    // The remote's own clock, as far as the frame has shown it.
    const unit = (edges[i] - edges[0] + 4 * halfMs) / (levels.length + 4)
    const mark = Math.round((edges[i + 1] - edges[i]) / unit)
    const whole = i + 2 < edges.length ? Math.round((edges[i + 2] - edges[i]) / unit) : mark + 1
    if (mark < 1 || whole <= mark || whole > 6) return undefined
    levels += "1".repeat(mark).padEnd(whole, "0")
  }
  return levels.slice(0, -1)
}

function biphaseWord(format: BiphaseFrame, edges: number[]): bigint | undefined {
  const { leader, half, bits, toggle, longToggle, oneIsMark } = format
  const seen = halvesOf(edges.slice(leader ? 2 : 0), half / 1000)
  if (!seen) return undefined
  // A space at either end of the frame cannot be seen.
  let rest = `${leader ? "" : "0"}${seen}0`
  let word = 0n
  for (let bit = bits - 1; bit >= 0; bit--) {
    const [mark, space] = longToggle && bit === toggle ? ["11", "00"] : ["1", "0"]
    const isMarkFirst = rest.startsWith(mark + space)
    if (!isMarkFirst && !rest.startsWith(space + mark)) return undefined
    word = (word << 1n) | BigInt(isMarkFirst === (oneIsMark === "first"))
    rest = rest.slice(2 * mark.length)
  }
  return rest.includes("1") ? undefined : word
}

/** Undefined if the word fails its protocol's check. */
function frameOf(format: FrameFormat, sent: bigint): Frame | undefined {
  const { protocol, command, address, inverse, fixed, alternates = 0, toggle } = format
  const hasFixed = (word: bigint): boolean =>
    !fixed || (word & BigInt(fixed.mask)) === BigInt(fixed.value)
  const word = [sent, sent ^ BigInt(alternates)].find(hasFixed)
  if (word === undefined) return undefined
  const bitsAt = ([at, count]: readonly number[], of = word): bigint =>
    BigInt.asUintN(count, of >> BigInt(at))
  if (inverse && bitsAt(inverse.of) !== bitsAt([inverse.at, inverse.of[1]], ~word)) return undefined
  if (!command || !address) return { format }

  const fields = Buffer.alloc(8)
  fields.writeBigUInt64LE(bitsAt(command) | (bitsAt(address) << 8n))
  if (protocol === "rc5" && !(word & BigInt(infrared.RC5_FIELD_BIT))) fields[0] |= 0x40
  const read = remote.codeOfFields(protocol, fields)
  const code = remote.makeCode(protocol, read.address, read.command)
  return { format, code, toggle: toggle === undefined ? undefined : bitsAt([toggle, 1]) }
}

function decodeFrame(edges: number[]): Frame | undefined {
  for (const format of infrared.FRAME_FORMATS) {
    const { leader } = format
    const hasLeader =
      leader &&
      near(edges[1] - edges[0], leader[0], DISTORTION_MS) &&
      near(edges[2] - edges[0], leader[0] + leader[1])
    if (leader && !hasLeader) continue
    const word = format.coding === "biphase" ? biphaseWord(format, edges) : pulseWord(format, edges)
    const frame = word === undefined ? undefined : frameOf(format, word)
    if (frame) return frame
  }
}

const withoutStrays = (edges: number[]): number[] =>
  edges.filter((_, i) => edges[i | 1] - edges[i & ~1] >= STRAY_MS)

function burstsOf(edges: number[]): number[][] {
  const bursts: number[][] = []
  edges.forEach((t, i) => {
    if (i === 0 || (i % 2 === 0 && t - edges[i - 1] > SILENCE_MS)) bursts.push([])
    bursts.at(-1)!.push(t)
  })
  return bursts
}

/** Each burst with its frame. One that has none is read again without its thinnest marks. */
function framesIn(edges: number[]): { burst: number[]; frame?: Frame }[] {
  return burstsOf(edges).flatMap(burst => {
    const frame = decodeFrame(burst)
    const parts = frame ? [] : burstsOf(withoutStrays(burst))
    const found = parts.map(part => ({ burst: part, frame: decodeFrame(part) }))
    return found.some(part => part.frame) ? found : { burst, frame }
  })
}

/** `edges` are the times in milliseconds at which the output goes low and high in turn. */
export function decodePresses(edges: number[]): Decoded {
  const decoded: Decoded = { presses: [], otherBursts: 0 }
  let held: { press: Press; name: string; protocol: string; until: number } | undefined
  for (const { burst, frame } of framesIn(edges)) {
    const end = burst.at(-1)!
    if (held && end > held.until) held = undefined
    if (frame?.code) {
      const { code, toggle, format } = frame
      const name = `${formatCode(code)} ${toggle}`
      const press = held?.name === name ? held.press : { t: burst[0], code, frames: 0, repeats: 0 }
      if (press.frames++ === 0) decoded.presses.push(press)
      const gap = toggle === undefined ? infrared.HOLD_GAP_MS : TOGGLED_GAP_MS
      held = { press, name, protocol: format.protocol, until: end + gap }
    } else if (frame && held?.protocol === frame.format.protocol) {
      held.press.repeats++
      held.until = end + infrared.HOLD_GAP_MS
    } else decoded.otherBursts++
  }
  return decoded
}

/**
 * The code that stands for a button, of those that one press of it sent in turn. A prefix is shared
 * by many buttons: it comes round again, or has an address of its own. Any other second code says
 * only that the button is still down.
 */
export function codeOfButton(sent: RemoteCode[]): RemoteCode {
  const [first, second, third] = sent.filter((code, i) => !i || !remote.sameCode(code, sent[i - 1]))
  if (second?.protocol !== first.protocol) return first
  const comesRound = third && remote.sameCode(third, first)
  return comesRound || second.address !== first.address ? second : first
}
