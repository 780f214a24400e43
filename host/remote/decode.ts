/** The presses in a receiver's output, from exact times. The firmware's decoders count samples. */
import { formatCode, type RemoteCode } from "../../definitions/protocol/remote.ts"

/** As in the firmware. */
const SILENCE_MS = 5.2
const HOLD_MS = 130
const RC5_HOLD_MS = 3 * HOLD_MS

const RC5_HALF_MS = 0.889
const NEC_UNIT_MS = 0.5625
const SIRC_UNIT_MS = 0.6

type Frame = { code: RemoteCode; toggle?: number } | "repeat" | "rc6" | undefined

export interface Press {
  t: number
  code: RemoteCode
  frames: number
  /** NEC's repeat codes. */
  repeats: number
}

export interface Decoded {
  presses: Press[]
  /** Frames of RC-6, which is recognised only so that the user can be told. */
  rc6Frames: number
  otherBursts: number
}

const near = (ms: number, nominal: number, part = 0.1): boolean =>
  Math.abs(ms - nominal) <= part * nominal

/** From each edge of one direction to the next, which a receiver's distortion leaves as it is. */
function periods(edges: number[], first: number): number[] {
  const alike = edges.filter((_, i) => i >= first && i % 2 === first % 2)
  return alike.slice(1).map((t, i) => t - alike[i])
}

/** Bits that are told apart by their length, the lowest first. */
function wordOf(lengths: number[], zeroMs: number, oneMs: number): number | undefined {
  if (!lengths.every(ms => near(ms, zeroMs, 0.18) || near(ms, oneMs, 0.15))) return undefined
  return lengths.reduce((word, ms, bit) => (near(ms, oneMs, 0.15) ? word | (1 << bit) : word), 0)
}

function decodeNec(edges: number[]): Frame {
  const [leader, ...bits] = periods(edges, 0)
  if (!near(edges[1] - edges[0], 16 * NEC_UNIT_MS)) return undefined
  if (bits.length === 0 && near(leader, 20 * NEC_UNIT_MS)) return "repeat"
  const word = wordOf(bits, 2 * NEC_UNIT_MS, 4 * NEC_UNIT_MS)
  if (bits.length !== 32 || word === undefined) return undefined
  const [low, high, command, inverse] = [0, 8, 16, 24].map(shift => (word >> shift) & 0xff)
  if (command + inverse !== 0xff) return undefined
  if (low + high === 0xff) return { code: { protocol: "nec", address: low, command } }
  return { code: { protocol: "necx", address: word & 0xffff, command } }
}

function decodeSirc(edges: number[]): Frame {
  const bits = periods(edges, 1)
  const protocol = (["sirc12", "sirc15", "sirc20"] as const).find(
    name => name === `sirc${bits.length}`,
  )
  const word = wordOf(bits, 2 * SIRC_UNIT_MS, 3 * SIRC_UNIT_MS)
  if (!protocol || word === undefined || !near(edges[2] - edges[0], 5 * SIRC_UNIT_MS)) return
  return { code: { protocol, address: word >> 7, command: word & 0x7f } }
}

function decodeRc5(edges: number[]): Frame {
  const counts = edges.slice(1).map((t, i) => Math.round((t - edges[i]) / RC5_HALF_MS))
  if (!counts.every(count => count === 1 || count === 2)) return undefined
  const levels = counts.map((count, i) => (i % 2 ? "0" : "1").repeat(count)).join("")
  const halves = `0${levels}`.padEnd(28, "0")
  if (!/^(01|10){14}$/.test(halves)) return undefined
  const word = parseInt(halves.replace(/.(.)/g, "$1"), 2)
  const command = (word & 0x3f) | (word & 0x1000 ? 0 : 0x40)
  return { code: { protocol: "rc5", address: (word >> 6) & 0x1f, command }, toggle: word & 0x800 }
}

function recogniseRc6(edges: number[]): Frame {
  return edges.length > 20 && near(edges[2] - edges[0], 4 * RC5_HALF_MS) ? "rc6" : undefined
}

function burstsOf(edges: number[]): number[][] {
  const bursts: number[][] = []
  edges.forEach((t, i) => {
    if (i === 0 || (i % 2 === 0 && t - edges[i - 1] > SILENCE_MS)) bursts.push([])
    bursts.at(-1)!.push(t)
  })
  return bursts
}

/** `edges` are the times at which the output goes low and high in turn. */
export function decodePresses(edges: number[]): Decoded {
  const decoded: Decoded = { presses: [], rc6Frames: 0, otherBursts: 0 }
  let held: { press: Press; name: string; until: number } | undefined
  for (const burst of burstsOf(edges)) {
    const frame = decodeNec(burst) ?? decodeSirc(burst) ?? decodeRc5(burst) ?? recogniseRc6(burst)
    const end = burst.at(-1)!
    if (held && end > held.until) held = undefined
    if (frame === "rc6") decoded.rc6Frames++
    else if (frame === "repeat" && held) {
      held.press.repeats++
      held.until = end + HOLD_MS
    } else if (typeof frame === "object") {
      const { code, toggle } = frame
      const name = `${formatCode(code)} ${toggle}`
      const press = held?.name === name ? held.press : { t: burst[0], code, frames: 0, repeats: 0 }
      if (press.frames++ === 0) decoded.presses.push(press)
      held = { press, name, until: end + (code.protocol === "rc5" ? RC5_HOLD_MS : HOLD_MS) }
    } else decoded.otherBursts++
  }
  return decoded
}
