/** The firmware's limits. Each is one row of the bench. */
import { REFERENCE_NAMES } from "../../host/chassis/load.ts"
import { START_WINDOW_MS } from "../../sim/chips/tda933x.ts"
import type { BoardName } from "../../sim/mcu/boards.ts"
import type { Fault } from "../../sim/set/faults.ts"
import { chassisNamed, LARGEST } from "../largest.ts"
import * as measure from "./firmware-measures.ts"
import type { Rig } from "./firmware-measures.ts"
import { frameToSetting, HELD_IN_MENUS } from "./menu-measures.ts"

export interface Budget {
  name: string
  /** The worst of these chassis is printed, on each board that has their pins. */
  chassis: string[]
  /** A board that is left out has no such row. Infinity is for a figure that is only reported. */
  limit: number | Partial<Record<BoardName, number>>
  unit: string
  figure(rig: Rig): number
  /** With a slower processor a `shown` row is printed again, and a `binding` one must still hold. */
  whenSlow?: "shown" | "binding"
}

export const ALL = [...REFERENCE_NAMES, LARGEST]
const TDA933X = ALL.filter(name => chassisNamed(name).chip.name.startsWith("tda933"))
const WHOLE_SETS = ["living-room", LARGEST]
const STOP_MS = { pico: 25, esp32: 35, esp32c3: 35 }
const GAP_MS = { pico: 20, esp32: 30, esp32c3: 30 }
const HEAP_BYTES = { pico: 40 * 1024 }

const stop = (name: string, fault: Fault, limit: Budget["limit"]): Budget => ({
  name: `${name} to stop`,
  chassis: ALL.filter(chassis => measure.reports(chassis, fault)),
  limit,
  unit: "ms",
  figure: rig => measure.faultToStop(rig, fault),
  whenSlow: "shown",
})

type Figure = Budget["figure"]
const inMenus =
  (figure: Figure): Figure =>
  rig =>
    Math.max(...HELD_IN_MENUS.map(keys => figure({ ...rig, keys })))
const whenBusy =
  (figure: Figure): Figure =>
  rig =>
    Math.max(inMenus(figure)(rig), figure({ ...rig, workout: true }))

const longestGap: Figure = rig => measure.survey(rig).gaps[0].ms

// prettier-ignore
export const BUDGETS: Budget[] = [
  { name: "Start over wire time", chassis: ALL, limit: 2, unit: "×",
    figure: rig => measure.startTimes(rig).overWire, whenSlow: "shown" },
  { name: "POR to STB with a collection", chassis: TDA933X, limit: 12, unit: "ms",
    figure: measure.startWithCollection, whenSlow: "shown" },
  { name: "The same against the chip's window", chassis: TDA933X, limit: START_WINDOW_MS,
    unit: "ms", figure: measure.startWithCollection, whenSlow: "binding" },
  stop("Overvoltage", "xray", STOP_MS),
  stop("Vertical failure", "vertical", 100),
  stop("Lost flyback", "flyback", 100),
  { name: "Gap between status reads", chassis: ALL, limit: GAP_MS, unit: "ms",
    figure: longestGap, whenSlow: "shown" },
  // The simulated rail holds the chip up for this long.
  { name: "Supply gap at a restart", chassis: [...REFERENCE_NAMES], limit: 200, unit: "ms",
    figure: measure.supplyGapAtRestart, whenSlow: "binding" },
  { name: "The same on largest", chassis: [LARGEST], limit: 200, unit: "ms",
    figure: measure.supplyGapAtRestart },
  { name: "Search of the whole band", chassis: ["tda8366"], limit: 60, unit: "s",
    figure: measure.searchSeconds, whenSlow: "shown" },
  { name: "Bus load when on", chassis: ALL, limit: Infinity, unit: "%",
    figure: rig => measure.loadWhenOn(rig).bus },
  ...WHOLE_SETS.flatMap((set): Budget[] => [
    { name: `${set}: overvoltage to stop`, chassis: [set], limit: STOP_MS, unit: "ms",
      figure: whenBusy(rig => measure.faultToStop(rig, "xray")) },
    { name: `${set}: gap between reads`, chassis: [set], limit: GAP_MS, unit: "ms",
      figure: whenBusy(longestGap) },
    { name: `${set}: frame's end to the bus`, chassis: [set], unit: "ms",
      limit: { pico: set === LARGEST ? 150 : 100 }, figure: inMenus(frameToSetting) },
    { name: `${set}: live heap when on`, chassis: [set], limit: HEAP_BYTES, unit: "bytes",
      figure: rig => measure.survey(rig).heapBytes },
    { name: `${set}: live heap when busy`, chassis: [set], limit: HEAP_BYTES, unit: "bytes",
      figure: whenBusy(rig => measure.survey(rig).heapBytes) },
    { name: `${set}: CPU load when on`, chassis: [set], limit: { pico: Infinity }, unit: "%",
      figure: rig => measure.loadWhenOn(rig).cpu },
    { name: `${set}: CPU load, a key held`, chassis: [set], limit: { pico: Infinity }, unit: "%",
      figure: inMenus(rig => measure.loadWhenOn(rig).cpu) },
  ]),
]
