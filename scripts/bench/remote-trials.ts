/** Seeded presses and noise, played to the shipped firmware's receiver pin. */
import { loadChassis } from "../../host/chassis/load.ts"
import { simulate } from "../../host/cli/simulated.ts"
import { MAX_REMOTE_CODES } from "../../host/records/equipment.ts"
import type { Key } from "../../definitions/protocol/numbers.ts"
import * as remote from "../../definitions/protocol/remote.ts"
import { formatCode, type RemoteCode, type RemoteMap } from "../../definitions/protocol/remote.ts"
import { edgesOf, pressWaveform, type Edges } from "../../sim/devices/remote-control.ts"
import type { BoardName } from "../../sim/mcu/boards.ts"
import { Random } from "../../sim/random.ts"
import { distort, drawDistortion } from "../../sim/set/receiver.ts"
import type { Simulation } from "../../sim/simulation.ts"
import { describeFailure, isFailure, type EventOf } from "../../sim/trace.ts"

/** These neither switch the set nor open a menu, however they follow each other. */
const QUIET_KEYS: Key[] = ["volume-up", "volume-down", "mute", "back"]
/** Each edge wanders by up to this much. Our choice: one cycle of the carrier. */
const JITTER_MS = 0.028
const SETTLE_MS = 300

function drawPanasonic(random: Random): RemoteCode {
  const [genre, device, command] = [
    16 * random.integer(0, 15),
    random.integer(0, 255),
    random.integer(0, 255),
  ]
  const check = genre ^ device ^ command
  return remote.makeCode("kaseikyo", 0x20020000 + (genre << 8) + device, (command << 8) + check)
}

export function drawCode(random: Random, family: string): RemoteCode {
  if (family === "kaseikyo") return drawPanasonic(random)
  const protocol = random.pick(remote.protocolsCalled(family))
  const { address, command } = remote.highestOf(protocol)
  return remote.makeCode(protocol, random.integer(0, address), random.integer(0, command))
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

/** Pulses of 200 to 300 µs at random times, as a receiver gives under a fluorescent lamp. */
export function strayPulses(random: Random, perSecond: number, forMs: number): Edges {
  const wait = (): number => (-1000 / perSecond) * Math.log(1 - random.fraction())
  const edges = []
  for (let t = wait(); t < forMs; t += wait()) edges.push(t, (t += 0.2 + 0.1 * random.fraction()))
  return edges
}

class Sofa {
  readonly sim: Simulation
  private readonly keys: EventOf<"key">[] = []
  private count = 0

  constructor(board: BoardName, map: RemoteMap) {
    this.sim = simulate({ ...loadChassis("living-room"), remote: map }, { board })
    this.sim.watch(event => {
      if (isFailure(event)) throw new Error(`at ${event.t} ms, ${describeFailure(event)}`)
      if (event.type === "key") this.keys.push(event)
    })
    this.sim.request("status")
  }

  /**
   * What has come since the last call, once all that was played has had time to arrive. Asking
   * for the codes also keeps the firmware trying every protocol, which is its harder case.
   */
  collect(playedUntil: number): { keys: EventOf<"key">[]; codes: number; newest?: RemoteCode } {
    this.sim.runUntil(playedUntil + SETTLE_MS)
    const { data } = this.sim.request("listen", [remote.LISTEN_LONG])
    const codes = (data[0] - this.count) & 0xff
    this.count = data[0]
    const newest = remote.decodeEntry(data.subarray(1))?.code
    return { keys: this.keys.splice(0), codes, newest }
  }
}

export interface Trial {
  /** Each gets `presses`, on one set whose map they share. */
  families: readonly string[]
  presses: number
  board: BoardName
  straysPerSecond?: number
}

export interface Tally {
  received: number
  /** Presses that gave another key, or more than one. */
  wrong: number
  /** Presses for which any other code was reported, of this protocol or another. */
  misread: number
}

/** The shortest presses, each with its own clock, distortion and phase, while the set is on. */
export function tryPresses({ families, presses, board, straysPerSecond }: Trial): Tally {
  const random = new Random(`presses ${families} ${board}`)
  const first = families.map(family => drawCode(random, family))
  const map = fullMap(first, () => drawCode(random, random.pick(families)))
  const sofa = new Sofa(board, map)
  const { sim } = sofa
  sim.request("power", [1])
  sim.runWhile(() => sim.state !== "on")
  sofa.collect(sim.now)
  const tally = { received: 0, wrong: 0, misread: 0 }
  for (let i = 0; i < presses * families.length; i++) {
    const protocols = remote.protocolsCalled(families[i % families.length])
    const { code, key } = random.pick(map.filter(entry => protocols.includes(entry.code.protocol)))
    const edges = asReceived(random, pressWaveform(code, { toggle: i % 2 }))
    const end = sim.set.receiver.play(sim.now + 50 + 100 * random.fraction(), edges)
    if (straysPerSecond)
      sim.set.receiver.play(
        sim.now,
        strayPulses(random, straysPerSecond, end + SETTLE_MS - sim.now),
      )
    const { keys, codes, newest } = sofa.collect(end)
    if (keys.length === 1 && keys[0].name === key) tally.received++
    else if (keys.length) tally.wrong++
    if (codes > 1 || (codes && !remote.sameCode(newest!, code))) tally.misread++
  }
  return tally
}

function pulses(random: Random, marks: number, length: () => number): Edges {
  return edgesOf(Array.from({ length: 2 * random.integer(1, marks) - 1 }, length))
}

export function noiseBurst(random: Random): Edges {
  if (random.chance(0.3)) return pulses(random, 12, () => random.duration(0.1, 10))
  // Pulses of just the lengths that the protocols without a leader use are the likeliest to deceive.
  return pulses(random, 18, () => 0.25 + 1.7 * random.fraction())
}

/** In standby. `codes` are those that it took any burst for, whether or not they have a key. */
export function tryNoise(board: BoardName, bursts: number): { keys: number; codes: number } {
  const random = new Random(`noise ${board}`)
  const known = [
    ...remote.STANDARD_RC5.map(({ code }) => code),
    ...remote.REMOTE_FAMILIES.map(family => drawCode(random, family)),
  ]
  const draw = (): RemoteCode => drawCode(random, random.pick(remote.REMOTE_FAMILIES))
  const sofa = new Sofa(board, fullMap(known, draw))
  const { sim } = sofa
  const found = { keys: 0, codes: 0 }
  for (let i = 1; i <= bursts; i++) {
    const end = sim.set.receiver.play(sim.now + 12 + 16 * random.fraction(), noiseBurst(random))
    sim.runUntil(end)
    if (i % 50 && i < bursts) continue
    const { keys, codes } = sofa.collect(end)
    found.keys += keys.length
    found.codes += codes
  }
  return found
}
