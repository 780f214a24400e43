/** Measurements of the shipped firmware on a reference chassis. docs/performance.md has the methods. */
import { simulate } from "../../host/cli/simulated.ts"
import { fieldsOf } from "../../definitions/registers/catalogue.ts"
import type { Chip } from "../../definitions/registers/field.ts"
import { KEYS, SEARCH_MODES, type Key } from "../../definitions/protocol/numbers.ts"
import { decodeStatus } from "../../definitions/protocol/reports.ts"
import { scenarioText } from "../../sim/campaign/trial.ts"
import { workout } from "../../sim/campaign/workout.ts"
import type { Code } from "../../sim/devices/remote-control.ts"
import type { BoardName } from "../../sim/mcu/boards.ts"
import { Outcome } from "../../sim/outcome.ts"
import { Random } from "../../sim/random.ts"
import { parseScenario } from "../../sim/scenario/parse.ts"
import { Player } from "../../sim/scenario/player.ts"
import type { Fault } from "../../sim/set/faults.ts"
import type { Simulation } from "../../sim/simulation.ts"
import { showsReset, type Start } from "../../sim/start-timer.ts"
import { describeFailure, type EventOf } from "../../sim/trace.ts"
import { chassisNamed } from "../largest.ts"

const PATIENCE_MS = 40_000
const SETTLE_MS = 1000
const LOAD_MS = 20_000
const SPEED_MS = 600_000
/** Long enough for refreshes and collections to meet. */
const SURVEY_MS = 5000
const LONGEST_GAPS = 3
const STOP_WITHIN_MS = 1000
const SEARCH_POLL_MS = 250
const DIPS = 3
/** The trace rounds its times. */
const ROUNDING_MS = 0.01
/** Longer than the firmware counts a reset against the next. */
const BETWEEN_DIPS_MS = 25_000
const WORKOUT_STEPS = 200
const HEAP_LOOK_MS = 500

/** A reference chassis on a board, with computing that takes `cpu` times as long. */
export interface Rig {
  chassis: string
  board: BoardName
  cpu: number
  /** A lamp floods the infrared receiver throughout. */
  lamp?: boolean
  /** Keys to press once there is a picture. The last is held on the remote. */
  keys?: readonly Key[]
  /** In place of `keys`: random keys, saves, searches and changes of source. */
  workout?: boolean
}

/** For a measurement that several rows use. */
function once<Figure>(measure: (rig: Rig) => Figure): (rig: Rig) => Figure {
  const known = new Map<string, Figure>()
  return rig => {
    const key = JSON.stringify(rig)
    if (!known.has(key)) known.set(key, measure(rig))
    return known.get(key)!
  }
}

/** A figure from a run that went wrong would mean nothing, so this throws. */
export function measured<Figure>(
  { chassis, board, cpu, lamp }: Rig,
  measure: (sim: Simulation, chip: Chip, outcome: Outcome) => Figure,
): Figure {
  const configuration = chassisNamed(chassis)
  const sim = simulate(configuration, { board, cpu })
  if (lamp) sim.set.receiver.flood(0, true)
  const outcome = new Outcome(sim)
  const figure = measure(sim, configuration.chip, outcome)
  sim.flush()
  if (!outcome.ok) throw new Error(describeFailure(outcome.failures[0]))
  return figure
}

function awaitPicture(sim: Simulation): void {
  sim.runFor(PATIENCE_MS, () => sim.state === "on")
  if (sim.state !== "on") throw new Error(`it stays in the state ${sim.state}`)
  sim.runFor(SETTLE_MS)
}

export function codeOf(sim: Simulation, key: Key): Code {
  return sim.description.remote!.find(entry => entry.key === key)!.code
}

export function switchOn(sim: Simulation, keys: readonly Key[] = [], holdMs = LOAD_MS): void {
  // A slow controller with a large, blank EEPROM boots for longer than one request waits.
  if (sim.request("power", [1]).result === "no-reply") sim.request("power", [1])
  awaitPicture(sim)
  for (const key of keys.slice(0, -1)) sim.request("key", [KEYS.indexOf(key)])
  if (keys.length > 0 && holdMs) sim.set.receiver.press(sim.now, codeOf(sim, keys.at(-1)!), holdMs)
}

function recordTransfers(sim: Simulation, chip: Chip): EventOf<"i2c">[] {
  const transfers: EventOf<"i2c">[] = []
  sim.onTrace(e => e.type === "i2c" && e.address === chip.address && transfers.push(e))
  return transfers
}

/** A cold start and the starts after some dips. `collect` forces a collection inside each. */
function severalStarts(rig: Rig, collect: boolean): (Start & { collected: boolean })[] {
  return measured(rig, (sim, chip, { starts }) => {
    // The count of collections at the end of each of the chip's transfers.
    const counts: { t: number; collections: number }[] = []
    sim.watch(event => {
      if (event.type !== "i2c" || event.address !== chip.address) return
      counts.push({ t: event.t, collections: sim.mcu.counters.collections })
      const isReset = showsReset(chip, Buffer.from(event.read, "hex"))
      if (collect && isReset) sim.mcu.collectAfterTransfer()
    })
    switchOn(sim)
    for (let dip = 0; dip < DIPS; dip++) {
      sim.set.dip(sim.now)
      sim.runFor(BETWEEN_DIPS_MS)
    }
    if (starts.length !== 1 + DIPS) throw new Error(`it started ${starts.length} times`)
    return starts.map(start => {
      const during = counts.filter(({ t }) => t > start.t - ROUNDING_MS && t <= start.t + start.ms)
      return { ...start, collected: during[0].collections !== during.at(-1)!.collections }
    })
  })
}

/** Of the starts into which no collection fell. */
export const startTimes = once(rig => {
  const starts = severalStarts(rig, false).filter(({ collected }) => !collected)
  if (starts.length === 0) throw new Error("a collection fell into every start")
  return {
    ms: Math.max(...starts.map(({ ms }) => ms)),
    overWire: Math.max(...starts.map(({ ms, wireMs }) => ms / wireMs)),
  }
})

export const startWithCollection = once(rig =>
  Math.max(...severalStarts(rig, true).map(({ ms }) => ms)),
)

function stopsDrive(chip: Chip, { write, ack }: EventOf<"i2c">): boolean {
  const [first, ...data] = Buffer.from(write, "hex")
  // On a chip with two drive bits, the last is the one that completes the stop.
  const { subaddress, shift } = fieldsOf(chip, "drive").at(-1)!
  const byte: number | undefined = data[subaddress - first]
  return ack && byte !== undefined && ((byte >> shift) & 1) === 0
}

export function reports(chassis: string, fault: Fault): boolean {
  return simulate(chassisNamed(chassis)).set.applies(fault)
}

/** Switches on and begins the rig's keys or workout. Returns the time at which they are over. */
function keepBusy(sim: Simulation, rig: Rig): number {
  switchOn(sim, rig.keys)
  if (!rig.workout) return sim.now + (rig.keys ? LOAD_MS : SURVEY_MS)
  const lines = workout(sim.description, new Random("workout"), WORKOUT_STEPS)
  const start = sim.now
  const steps = parseScenario(
    scenarioText(lines.map(([t, step]) => [start + t, step])),
    sim.description,
  )
  const player = new Player(sim)
  for (const step of steps) sim.at(step.t, () => player.take(step))
  return steps.at(-1)!.t + SETTLE_MS
}

/** The longest gaps between status reads that no flash write falls into, and the largest live heap. */
export const survey = once(rig =>
  measured(rig, (sim, chip) => {
    const end = keepBusy(sim, rig)
    const gaps: { t: number; ms: number }[] = []
    let readAt: number | undefined
    sim.onTrace(event => {
      if (event.type === "flash") readAt = undefined
      if (event.type !== "i2c" || event.address !== chip.address || !event.read) return
      if (readAt !== undefined) gaps.push({ t: readAt, ms: event.t - readAt })
      readAt = event.t
    })
    let heapBytes = 0
    while (sim.now < end) {
      sim.runFor(HEAP_LOOK_MS)
      heapBytes = Math.max(heapBytes, sim.mcu.liveHeapBytes())
    }
    if (sim.state !== "on") throw new Error(`it ended in the state ${sim.state}`)
    return { gaps: gaps.sort((a, b) => b.ms - a.ms).slice(0, LONGEST_GAPS), heapBytes }
  }),
)

/** The worst moment for a fault is just after a status read that a long gap follows. */
export function faultToStop(rig: Rig, fault: Fault): number {
  const delays = survey(rig).gaps.map(({ t }) =>
    measured(rig, (sim, chip) => {
      keepBusy(sim, rig)
      sim.runUntil(t + 0.01)
      sim.set.fault(sim.now, fault, true)
      const transfers = recordTransfers(sim, chip)
      sim.runFor(STOP_WITHIN_MS)
      return (transfers.find(transfer => stopsDrive(chip, transfer))?.end ?? Infinity) - t
    }),
  )
  return Math.max(...delays)
}

/** How long the supply pin is low when the program restarts under a running set. */
export function supplyGapAtRestart(rig: Rig): number {
  return measured(rig, sim => {
    switchOn(sim)
    const edges: number[] = []
    sim.onTrace(event => event.type === "pin" && event.name === "supply" && edges.push(event.t))
    sim.restart()
    sim.runFor(PATIENCE_MS, () => sim.state === "standby")
    sim.runFor(SETTLE_MS)
    if (edges.length !== 3) throw new Error("it did not take its supply back")
    return edges[1] - edges[0]
  })
}

export function searchSeconds(rig: Rig): number {
  return measured(rig, sim => {
    switchOn(sim)
    const from = sim.now
    const { result } = sim.request("search", [SEARCH_MODES.indexOf("all"), 0])
    if (result !== "ok") throw new Error(`it refused the search: ${result}`)
    do sim.runFor(SEARCH_POLL_MS)
    while (decodeStatus(sim.request("status").data).searching)
    return (sim.now - from) / 1000
  })
}

/** With a picture on. The loads are in per cent. */
export const loadWhenOn = once(rig =>
  measured(rig, sim => {
    switchOn(sim, rig.keys)
    const before = sim.mcu.counters
    sim.runFor(LOAD_MS)
    const after = sim.mcu.counters
    return {
      bus: (100 * (after.wireMs - before.wireMs)) / LOAD_MS,
      cpu: (100 * (after.cpuMs - before.cpuMs)) / LOAD_MS,
    }
  }),
)

/** Simulated time over this process's processor time, with a picture on. */
export function simulatorSpeed(rig: Rig): number {
  return measured(rig, sim => {
    switchOn(sim)
    const before = process.cpuUsage()
    sim.runFor(SPEED_MS)
    const { user, system } = process.cpuUsage(before)
    return SPEED_MS / ((user + system) / 1000)
  })
}
