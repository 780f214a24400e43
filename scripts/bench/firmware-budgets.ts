/** The firmware's limits. Each is one row of the bench. */
import { CHIPS } from "../../definitions/registers/catalogue.ts"
import { START_WINDOW_MS } from "../../sim/chips/tda933x.ts"
import type { BoardName } from "../../sim/mcu/boards.ts"
import type { Fault } from "../../sim/set/faults.ts"
import * as measure from "./firmware-measures.ts"
import type { Rig } from "./firmware-measures.ts"
import { frameToSetting, HELD_IN_MENUS } from "./menu-measures.ts"

export interface Budget {
  name: string
  /** The worst of these reference chassis is printed. */
  chassis: string[]
  /** A board that is left out has no such row. */
  limit: number | Partial<Record<BoardName, number>>
  unit: string
  figure(rig: Rig): number
  /** With a slower processor a `shown` row is printed again, and a `binding` one must still hold. */
  whenSlow?: "shown" | "binding"
}

export const ALL = CHIPS.map(chip => chip.name)
const named = (stem: string): string[] => ALL.filter(name => name.startsWith(stem))
const having = (fault: Fault): string[] => ALL.filter(chassis => measure.reports(chassis, fault))

const startOverWire = (part: string, stem: string, limit: number): Budget => ({
  name: `Start over wire time, ${part}`,
  chassis: named(stem),
  limit,
  unit: "×",
  figure: rig => measure.startTimes(rig).overWire,
  whenSlow: "shown",
})

const stop = (name: string, fault: Fault, limit: Budget["limit"]): Budget => ({
  name: `${name} to stop`,
  chassis: having(fault),
  limit,
  unit: "ms",
  figure: rig => measure.faultToStop(rig, fault),
  whenSlow: "shown",
})

const inMenus = (name: string, pico: number, unit: string, figure: Budget["figure"]): Budget => ({
  name: `${name}, in a menu`,
  chassis: ["living-room"],
  limit: { pico },
  unit,
  figure: rig => Math.max(...HELD_IN_MENUS.map(keys => figure({ ...rig, keys }))),
})

// prettier-ignore
export const BUDGETS: Budget[] = [
  startOverWire("TDA933x", "tda933", 1.5),
  startOverWire("TDA83xx", "tda83", 2),
  startOverWire("TDA9150B", "tda9150", 2),
  startOverWire("TDA9151", "tda9151", 2),
  { name: "POR to STB, TDA933x", chassis: named("tda933"), limit: 10, unit: "ms",
    figure: rig => measure.startTimes(rig).ms, whenSlow: "shown" },
  { name: "The same with a collection", chassis: named("tda933"), limit: 10, unit: "ms",
    figure: rig => measure.startWithCollection(rig), whenSlow: "shown" },
  { name: "The same against the chip's window", chassis: named("tda933"), limit: START_WINDOW_MS,
    unit: "ms", figure: rig => measure.startWithCollection(rig), whenSlow: "binding" },
  stop("Overvoltage", "xray", { pico: 25, esp32: 35, esp32c3: 35 }),
  stop("Vertical failure", "vertical", 100),
  stop("Lost flyback", "flyback", 100),
  { name: "Gap between status reads", chassis: ALL, limit: 20, unit: "ms",
    figure: rig => measure.longestGaps(rig)[0].ms, whenSlow: "shown" },
  // The simulated rail holds the chip up for this long.
  { name: "Supply gap at a restart", chassis: ALL, limit: 200, unit: "ms",
    figure: measure.supplyGapAtRestart, whenSlow: "binding" },
  { name: "Search of the whole band", chassis: ["tda8366"], limit: 60, unit: "s",
    figure: measure.searchSeconds, whenSlow: "shown" },
  { name: "Bus load when on", chassis: ALL, limit: 5, unit: "%",
    figure: rig => measure.loadWhenOn(rig).bus },
  { name: "CPU load when on", chassis: ALL, limit: 15, unit: "%",
    figure: rig => measure.loadWhenOn(rig).cpu },
  { name: "Live heap", chassis: ALL, limit: 24 * 1024, unit: "bytes",
    figure: rig => measure.loadWhenOn(rig).heapBytes },
  { ...startOverWire("living-room", "", 2), chassis: ["living-room"], limit: { pico: 2 } },
  { name: "CPU load, living-room", chassis: ["living-room"], limit: { pico: 20 }, unit: "%",
    figure: rig => measure.loadWhenOn(rig).cpu },
  inMenus("Overvoltage to stop", 15, "ms", rig => measure.faultToStop(rig, "xray")),
  inMenus("Gap between reads", 20, "ms", rig => measure.longestGaps(rig)[0].ms),
  inMenus("Frame's end to the bus", 100, "ms", frameToSetting),
  inMenus("Live heap", 28 * 1024, "bytes", rig => measure.loadWhenOn(rig).heapBytes),
]
