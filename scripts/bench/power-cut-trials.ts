/** Cuts the power in each flash operation of a piece of work, and sees what a Pico then boots with. */
import { MAX_ANNEX_BYTES, MAX_DATA_BYTES } from "../../definitions/layouts/flash.ts"
import { DATA_CHUNK_BYTES, type CommandName } from "../../definitions/protocol/numbers.ts"
import { decodeSetting, u16 } from "../../definitions/protocol/reports.ts"
import { fieldId, findChip, findField } from "../../definitions/registers/catalogue.ts"
import { loadChassis } from "../../host/chassis/load.ts"
import { simulate, type SimulatedOptions } from "../../host/cli/simulated.ts"
import { bundleToSettings, packBundle, splitData, unpackBundle } from "../../host/records/bundle.ts"
import { encodeConfiguration } from "../../host/records/records.ts"
import { PACKAGE_ROOT } from "../../platform/package.ts"
import { mendWrites } from "../../sim/mcu/mend.ts"
import { tear, TEARS, type Tear } from "../../sim/mcu/tear.ts"
import type { Random } from "../../sim/random.ts"
import { parseScenario } from "../../sim/scenario/parse.ts"
import { Player } from "../../sim/scenario/player.ts"
import type { Simulation } from "../../sim/simulation.ts"
import { describeFailure, isFailure } from "../../sim/trace.ts"

const CHASSIS = loadChassis("living-room")
const LARGEST = loadChassis(`${PACKAGE_ROOT}/test/fixtures/largest.json`)
/** A kind of note that the firmware keeps and does not read. */
const UNKNOWN_NOTE = 0xf0
/** The store's two areas, which are all that these trials write to. */
const AREA_BYTES = 8192
const AREAS_BYTES = 2 * AREA_BYTES
const GENERATION_AT = 8
/** A save that compacts the store has about this many operations. One that does not has a few. */
const MOST_OPERATIONS = 30
const MOST_MEND_OPERATIONS = 3
/** Longer than the guard takes over a mend, and shorter than the runtime takes to start. */
const MEND_MS = 200
/** Longer than the firmware takes to start on the fullest store. */
const START_MS = 5000

/** What a controller boots with. Anything but "old" or "new" says what went wrong. */
export type Outcome = string

/** A piece of work as the firmware and the runtime did it, with no cut. */
export interface Recording {
  /** The whole store before the work. */
  store: Uint8Array
  /** Its two areas before each flash operation, and after the last. */
  states: Uint8Array[]
  old: string
  new: string
}

export const controller = (options: SimulatedOptions = {}): Simulation => simulate(CHASSIS, options)

/** The largest chassis, with a note that gives it the longest annex that a controller takes. */
function fullest(filler: number): Uint8Array {
  const records = unpackBundle(encodeConfiguration(LARGEST))
  const withNote = (bytes: number): Uint8Array =>
    packBundle(Object.assign(records, { [UNKNOWN_NOTE]: Buffer.alloc(bytes, filler) }))
  const { bundle, annex } = splitData(withNote(1))
  return withNote(1 + Math.min(MAX_ANNEX_BYTES, MAX_DATA_BYTES - bundle.length) - annex.length)
}

export const fullController = (): Simulation =>
  simulate(LARGEST, { settings: bundleToSettings(fullest(1)) })

function ask(sim: Simulation, command: CommandName, args: number[] = []): Uint8Array {
  const { result, data } = sim.request(command, args)
  if (result !== "ok") throw new Error(`${command} got ${result}`)
  return data
}

/** Returns whether there is a program to start. */
function awaitStart(sim: Simulation): boolean {
  sim.runFor(START_MS, () => sim.state !== undefined)
  return sim.state !== undefined
}

/** In hex, or "none". A bundle names its annex by a checksum, so it stands for all the data. */
function savedBundle(sim: Simulation): string {
  const SAVED = 1
  if (!awaitStart(sim)) return "no program"
  if (sim.state === "unconfigured") return "none"
  const bytes: number[] = []
  do bytes.push(...ask(sim, "read_data", [SAVED, ...u16(bytes.length)]))
  while (bytes.length < (bytes[0] | (bytes[1] << 8)))
  return Buffer.from(bytes).toString("hex")
}

function save(sim: Simulation, amplitude: number): void {
  const steps = `+0s set v-amplitude ${amplitude}\n+0s save`
  new Player(sim).play(parseScenario(steps, sim.description, { start: sim.now }))
}

function send(sim: Simulation, data: Uint8Array): void {
  const piece = DATA_CHUNK_BYTES / 2
  for (let at = 0; at < data.length; at += piece)
    ask(sim, "stage_data", [...u16(at), ...data.subarray(at, at + piece)])
  ask(sim, "commit_data")
}

function record(sim: Simulation, work: () => void): Recording {
  const old = savedBundle(sim)
  const store = sim.mcu.flash.slice()
  const states: Uint8Array[] = []
  const note = (): number => states.push(sim.mcu.flash.slice(0, AREAS_BYTES))
  const stop = sim.watch(event => event.type === "flash" && note())
  work()
  stop()
  note()
  return { store, states, old, new: savedBundle(sim) }
}

/** The save in which the runtime writes this generation of the store. */
function compaction(generation: number, sim: Simulation): Recording {
  const area = generation % 2 ? 0 : AREA_BYTES
  for (let saves = 0; ; saves++) {
    const recording = record(sim, () => save(sim, 20 + (saves % 20)))
    if (sim.mcu.flash[area + GENERATION_AT] === generation) return recording
  }
}

const sending = (sim: Simulation, data: Uint8Array): Recording => record(sim, () => send(sim, data))

export const WORK = {
  "a save": (sim = controller()) => record(sim, () => save(sim, 40)),
  "the first compaction": () => compaction(2, controller()),
  "a compaction of a full store": () => compaction(3, fullController()),
  "a provision": () => sending(controller({ blank: true }), encodeConfiguration(CHASSIS)),
  "a restore that adds an annex": () => sending(controller(), fullest(1)),
  "a restore that changes the annex": () => sending(fullController(), fullest(2)),
  "a restore that drops the annex": () => sending(fullController(), encodeConfiguration(CHASSIS)),
} satisfies Record<string, () => Recording>

/** A kind of tear in one operation, which counts from 1. */
export type Cut = [operation: number, kind: Tear]

export const everyCut = ({ states }: Recording): Cut[] =>
  states.slice(1).flatMap((_, i) => TEARS.map((kind): Cut => [i + 1, kind]))

export function storeAfter({ store, states }: Recording, [operation, kind]: Cut): Uint8Array {
  const cut = store.slice()
  cut.set(states[operation - 1])
  tear(cut, states[operation], 0.5, `${operation} ${kind}`, kind)
  return cut
}

/** The store after a second cut, in each write of the mend that follows the first. */
export function* cutsInMend(store: Uint8Array, kinds: readonly Tear[]): Generator<Uint8Array> {
  const mended = store.slice()
  for (const { offset, data } of mendWrites(store)) {
    const result = data.map((byte, i) => byte & mended[offset + i])
    for (const kind of kinds) {
      const cut = mended.slice()
      tear(cut.subarray(offset), result, 0.5, Buffer.from(result).toString("hex"), kind)
      yield cut
    }
    mended.set(result, offset)
  }
}

/** Boots the shipped firmware, with the shipped guard, on `store`. */
export function bootOn(store: Uint8Array, recording: Recording): Outcome {
  const sim = controller({ flash: store })
  let failure: string | undefined
  sim.watch(event => isFailure(event) && (failure ??= describeFailure(event)))
  const found = savedBundle(sim)
  if (failure) return failure
  if (found === recording.old) return "old"
  if (found === recording.new) return "new"
  return found === "no program" || found === "none" ? found : "other data"
}

/**
 * Cuts the mains in `count` saves on one controller, so that what each cut leaves behind meets later
 * writes and compactions. At every other mains-on it cuts the mend too.
 */
export function cutsInARow(sim: Simulation, random: Random, count: number): Outcome[] {
  const field = fieldId(findField(findChip(sim.description.chip)!, "v-amplitude")!)
  const amplitude = (): number | undefined => {
    awaitStart(sim)
    const { result, data } = sim.request("get", [field])
    return result === "ok" ? decodeSetting(data).value : undefined
  }
  const cutWithin = (operations: number): void =>
    sim.cutMainsAtFlash({ operation: Math.floor(random.duration(1, operations + 1)), torn: true })
  const outcomes: Outcome[] = []
  sim.watch(event => isFailure(event) && outcomes.push(describeFailure(event)))

  for (let old = amplitude(); outcomes.length < count;) {
    if (old === undefined) return [...outcomes, "no data"]
    const wanted = 20 + ((old + 1) % 20)
    const before = savedBundle(sim)
    cutWithin(MOST_OPERATIONS)
    save(sim, wanted)
    if (sim.mcu.powered) {
      if (savedBundle(sim) === before) return [...outcomes, "cannot save"]
      old = wanted
      continue
    }
    if (outcomes.length % 2) {
      cutWithin(MOST_MEND_OPERATIONS)
      sim.mains(true)
      sim.runFor(MEND_MS)
    }
    sim.mains(true)
    const found = amplitude()
    outcomes.push(found === old ? "old" : found === wanted ? "new" : "lost")
    old = found
  }
  return outcomes
}

/** Returns whether every cut left the old data or the new. */
export function printTally(name: string, outcomes: Outcome[]): boolean {
  const counts = new Map<Outcome, number>()
  for (const outcome of outcomes.toSorted()) counts.set(outcome, (counts.get(outcome) ?? 0) + 1)
  const isWhole = outcomes.every(outcome => outcome === "old" || outcome === "new")
  const tally = [...counts].map(([outcome, count]) => `${count} ${outcome}`).join(", ")
  const cuts = `${outcomes.length} cuts`.padStart(12)
  console.log(`  ${name.padEnd(36)}${cuts}  ${(isWhole ? "ok" : "LOST").padEnd(6)}${tally}`)
  return isWhole
}
