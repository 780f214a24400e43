/** Measurements of the shipped firmware on a reference chassis. docs/performance.md has the methods. */
import { loadChassis } from "../../host/chassis/load.ts"
import { simulate } from "../../host/cli/simulated.ts"
import { fieldsOf } from "../../definitions/registers/catalogue.ts"
import type { Chip } from "../../definitions/registers/field.ts"
import { KEYS, SEARCH_MODES, type Key } from "../../definitions/protocol/numbers.ts"
import { decodeStatus } from "../../definitions/protocol/reports.ts"
import type { Code } from "../../sim/devices/remote-control.ts"
import type { BoardName } from "../../sim/mcu/boards.ts"
import { Outcome } from "../../sim/outcome.ts"
import type { Fault } from "../../sim/set/faults.ts"
import type { Simulation } from "../../sim/simulation.ts"
import { showsReset, type Start } from "../../sim/start-timer.ts"
import { describeFailure, type EventOf } from "../../sim/trace.ts"

const PATIENCE_MS = 40_000
const SETTLE_MS = 1000
const LOAD_MS = 20_000
const SPEED_MS = 600_000
/** Long enough for refreshes and collections to meet. */
const SURVEY_MS = 5000
const LONGEST_GAPS = 3
const STOP_WITHIN_MS = 1000
const SEARCH_POLL_MS = 250

/** A reference chassis on a board, with computing that takes `cpu` times as long. */
export interface Rig {
  chassis: string
  board: BoardName
  cpu: number
  /** A lamp floods the infrared receiver throughout. */
  lamp?: boolean
  /** Keys to press once there is a picture. The last is held on the remote. */
  keys?: readonly Key[]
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
  const configuration = loadChassis(chassis)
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
  sim.request("power", [1])
  awaitPicture(sim)
  for (const key of keys.slice(0, -1)) sim.request("key", [KEYS.indexOf(key)])
  if (keys.length > 0 && holdMs) sim.set.receiver.press(sim.now, codeOf(sim, keys.at(-1)!), holdMs)
}

function recordTransfers(sim: Simulation, chip: Chip): EventOf<"i2c">[] {
  const transfers: EventOf<"i2c">[] = []
  sim.onTrace(e => e.type === "i2c" && e.address === chip.address && transfers.push(e))
  return transfers
}

/** A cold start and the start after a dip. `collect` forces a collection inside each. */
function twoStarts(rig: Rig, collect: boolean): Start[] {
  return measured(rig, (sim, chip, { starts }) => {
    sim.watch(event => {
      if (!collect || event.type !== "i2c" || event.address !== chip.address) return
      if (showsReset(chip, Buffer.from(event.read, "hex"))) sim.mcu.collectAfterTransfer()
    })
    switchOn(sim)
    sim.set.dip(sim.now)
    sim.runFor(SETTLE_MS)
    awaitPicture(sim)
    if (starts.length !== 2) throw new Error(`it started ${starts.length} times, not twice`)
    return starts
  })
}

export const startTimes = once(rig => {
  const starts = twoStarts(rig, false)
  return {
    ms: Math.max(...starts.map(({ ms }) => ms)),
    overWire: Math.max(...starts.map(({ ms, wireMs }) => ms / wireMs)),
  }
})

export const startWithCollection = once(rig =>
  Math.max(...twoStarts(rig, true).map(({ ms }) => ms)),
)

function stopsDrive(chip: Chip, { write, ack }: EventOf<"i2c">): boolean {
  const [first, ...data] = Buffer.from(write, "hex")
  // On a chip with two drive bits, the last is the one that completes the stop.
  const { subaddress, shift } = fieldsOf(chip, "drive").at(-1)!
  const byte: number | undefined = data[subaddress - first]
  return ack && byte !== undefined && ((byte >> shift) & 1) === 0
}

export function reports(chassis: string, fault: Fault): boolean {
  return simulate(loadChassis(chassis)).set.applies(fault)
}

/** Between status reads with a picture on, longest first. */
export const longestGaps = once(rig =>
  measured(rig, (sim, chip) => {
    switchOn(sim, rig.keys)
    const transfers = recordTransfers(sim, chip)
    sim.runFor(rig.keys ? LOAD_MS : SURVEY_MS)
    const reads = transfers.filter(({ read }) => read)
    const gaps = reads.slice(1).map((next, i) => ({ t: reads[i].t, ms: next.t - reads[i].t }))
    return gaps.sort((a, b) => b.ms - a.ms).slice(0, LONGEST_GAPS)
  }),
)

/** The worst moment for a fault is just after a status read that a long gap follows. */
export function faultToStop(rig: Rig, fault: Fault): number {
  const delays = longestGaps(rig).map(({ t }) =>
    measured(rig, (sim, chip) => {
      switchOn(sim, rig.keys)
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
    for (const command of ["status", "save"] as const) sim.request(command)
    return {
      bus: (100 * (after.wireMs - before.wireMs)) / LOAD_MS,
      cpu: (100 * (after.cpuMs - before.cpuMs)) / LOAD_MS,
      heapBytes: sim.mcu.liveHeapBytes(),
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
