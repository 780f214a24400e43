/** Seeded presses and noise, played to the shipped firmware's receiver pin. */
import { loadChassis } from "../../host/chassis/load.ts"
import { simulate } from "../../host/cli/simulated.ts"
import { MAX_REMOTE_CODES } from "../../host/records/equipment.ts"
import type { Key } from "../../definitions/protocol/numbers.ts"
import {
  decodeEntry,
  formatCode,
  parseCode,
  STANDARD_RC5,
} from "../../definitions/protocol/remote.ts"
import type { RemoteCode, RemoteMap } from "../../definitions/protocol/remote.ts"
import { edgesOf, edgesOfLevels, pressWaveform } from "../../sim/devices/remote-control.ts"
import type { Edges } from "../../sim/devices/remote-control.ts"
import type { BoardName } from "../../sim/mcu/boards.ts"
import { Random } from "../../sim/random.ts"
import { distort, drawDistortion } from "../../sim/set/receiver.ts"
import type { Simulation } from "../../sim/simulation.ts"
import { describeFailure, isFailure, type EventOf } from "../../sim/trace.ts"

export const FAMILIES = ["rc5", "nec", "sirc"] as const
export type Family = (typeof FAMILIES)[number]

/** These neither switch the set nor open a menu, however they follow each other. */
const QUIET_KEYS: Key[] = ["volume-up", "volume-down", "mute", "back"]
/** Each edge wanders by up to this much. Our choice: one cycle of the carrier. */
const JITTER_MS = 0.028
const SETTLE_MS = 200

function drawCode(random: Random, family: Family): RemoteCode {
  const [name, addresses, commands] = random.pick(
    {
      rc5: [["rc5", 31, 127]],
      nec: [
        ["nec", 0xff, 0xff],
        ["nec", 0xffff, 0xff],
      ],
      sirc: [
        ["sirc12", 31, 127],
        ["sirc15", 255, 127],
        ["sirc20", 8191, 127],
      ],
    }[family] as [string, number, number][],
  )
  return parseCode(`${name} ${random.integer(0, addresses)} ${random.integer(0, commands)}`)
}

/** A map that is as full as it may be, for each wrong code to have its best chance of a key. */
function fullMap(first: RemoteCode[], draw: () => RemoteCode): RemoteMap {
  const codes = new Map(first.map(code => [formatCode(code), code]))
  for (let code = draw(); codes.size < MAX_REMOTE_CODES; code = draw())
    codes.set(formatCode(code), code)
  return [...codes.values()].map((code, i) => ({ code, key: QUIET_KEYS[i % QUIET_KEYS.length] }))
}

export function asReceived(random: Random, edges: Edges): Edges {
  return distort(edges, drawDistortion(random)).map(t => t + JITTER_MS * 2 * random.fraction())
}

class Sofa {
  readonly sim: Simulation
  private readonly keys: EventOf<"key">[] = []
  private count = 0

  constructor(board: BoardName, remote: RemoteMap) {
    this.sim = simulate({ ...loadChassis("living-room"), remote }, { board })
    this.sim.watch(event => {
      if (isFailure(event)) throw new Error(`at ${event.t} ms, ${describeFailure(event)}`)
      if (event.type === "key") this.keys.push(event)
    })
    this.sim.request("status")
  }

  /** What has come since the last call, once all that was played has had time to arrive. */
  collect(playedUntil: number): { keys: EventOf<"key">[]; codes: number; newest?: RemoteCode } {
    this.sim.runUntil(playedUntil + SETTLE_MS)
    const { data } = this.sim.request("listen", [0])
    const codes = (data[0] - this.count) & 0xff
    this.count = data[0]
    return { keys: this.keys.splice(0), codes, newest: decodeEntry(data.subarray(1))?.code }
  }
}

export interface Tally {
  received: number
  /** Presses that gave another code or key, or more than one. */
  wrong: number
}

/** The shortest presses, each with its own clock, distortion and phase, while the set is on. */
export function tryPresses(family: Family, board: BoardName, presses: number): Tally {
  const random = new Random(`presses ${family} ${board}`)
  const map = fullMap([], () => drawCode(random, family))
  const sofa = new Sofa(board, map)
  const { sim } = sofa
  sim.request("power", [1])
  sim.runWhile(() => sim.state !== "on")
  const tally = { received: 0, wrong: 0 }
  for (let i = 0; i < presses; i++) {
    const { code, key } = random.pick(map)
    const edges = asReceived(random, pressWaveform(code, { toggle: i % 2 }))
    const end = sim.set.receiver.play(sim.now + 50 + 100 * random.fraction(), edges)
    const { keys, codes, newest } = sofa.collect(end)
    if (codes + keys.length === 0) continue
    const once = codes === 1 && keys.length === 1
    if (once && keys[0].name === key && formatCode(newest!) === formatCode(code)) tally.received++
    else tally.wrong++
  }
  return tally
}

const bitsOf = (random: Random, count: number): number[] =>
  Array.from({ length: count }, () => random.integer(0, 1))

/** Mode 0, whose 1 is a mark and then a space, and whose toggle bit is twice as long. */
function rc6(random: Random): Edges {
  const halves = (bits: number[]): number[] => bits.flatMap(bit => [bit, 1 - bit])
  const toggle = halves(bitsOf(random, 1)).flatMap(level => [level, level])
  const header = [1, 1, 1, 1, 1, 1, 0, 0, ...halves([1, 0, 0, 0]), ...toggle]
  return edgesOfLevels([...header, ...halves(bitsOf(random, 16))], 0.4444)
}

/** NEC's relatives: JVC's 16 bits, Samsung's short leader, and Panasonic's 48 bits. */
function necRelative(random: Random): Edges {
  const [leader, bits, unit] = random.pick([
    [[16, 8], 16, 0.526],
    [[8, 8], 32, 0.5625],
    [[8, 4], 48, 0.432],
  ] as const)
  return edgesOf([...leader, ...bitsOf(random, bits).flatMap(bit => [1, 1 + 2 * bit]), 1], unit)
}

function pulses(random: Random, marks: number, length: () => number): Edges {
  return edgesOf(Array.from({ length: 2 * random.integer(1, marks) - 1 }, length))
}

function noiseBurst(random: Random): Edges {
  const kind = random.fraction()
  if (kind < 0.1) return asReceived(random, rc6(random))
  if (kind < 0.13) return asReceived(random, necRelative(random))
  if (kind < 0.4) return pulses(random, 12, () => random.duration(0.1, 10))
  // Pulses of just the lengths that RC-5 and SIRC use are the likeliest to deceive.
  return pulses(random, 16, () => 0.45 + 1.5 * random.fraction())
}

/** In standby. `codes` are those that it took any burst for, whether or not they have a key. */
export function tryNoise(board: BoardName, bursts: number): { keys: number; codes: number } {
  const random = new Random(`noise ${board}`)
  const standard = STANDARD_RC5.map(({ code }) => code)
  const sofa = new Sofa(
    board,
    fullMap(standard, () => drawCode(random, random.pick(FAMILIES))),
  )
  const { sim } = sofa
  const found = { keys: 0, codes: 0 }
  for (let i = 1; i <= bursts; i++) {
    const end = sim.set.receiver.play(sim.now + 12 + 16 * random.fraction(), noiseBurst(random))
    sim.runUntil(end)
    if (i % 200 && i < bursts) continue
    const { keys, codes } = sofa.collect(end)
    found.keys += keys.length
    found.codes += codes
  }
  return found
}
