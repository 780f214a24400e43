/** Prints the firmware's timing, load and size beside their limits, and the simulator's speed. */
import { CHIPS } from "../../registers/catalogue.ts"
import { BOARD_NAMES, type BoardName } from "../../sim/mcu/boards.ts"
import { firmware } from "../../sim/simulation.ts"
import { CODE_LIMIT_BYTES, functionCodeEnd } from "../firmware/size.ts"
import {
  faultToStop,
  loadWhenOn,
  reports,
  searchSeconds,
  simulatorSpeed,
  startTime,
  supplyGapAtRestart,
} from "./firmware-measures.ts"

const POR_TO_STB_MS = 10
const POR_TO_STB_OVER_WIRE = 1.5
const OVERVOLTAGE_MS: Record<BoardName, number> = { pico: 25, esp32: 35, esp32c3: 35 }
const SCAN_FAULT_MS = 100
/** The simulated rail holds the chip up for this long. */
const SUPPLY_GAP_MS = 200
const SEARCH_SECONDS = 60
const BUS_LOAD_PERCENT = 5
const CPU_LOAD_PERCENT = 15
const HEAP_BYTES = 24 * 1024
const MIN_SPEED = 100

const ALL = CHIPS.map(chip => chip.name)
/** The chips that have the 24 ms rule. */
const TDA933X = CHIPS.filter(chip => chip.family === "tda933x").map(chip => chip.name)

function row(name: string, figure: string, limit: string, within: boolean, note = ""): void {
  const mark = within ? "ok" : "PAST"
  console.log(
    `  ${name.padEnd(32)}${figure.padStart(12)}  ${limit.padEnd(18)}${mark.padEnd(6)}${note}`.trimEnd(),
  )
  if (!within) process.exitCode = 1
}

function atMost(name: string, value: number, limit: number, unit: string, note?: string): void {
  const figure = `${unit === "bytes" ? value : value.toFixed(2)} ${unit}`
  row(name, figure, `at most ${limit}`, value <= limit, note)
}

/** The chassis with the highest figure. */
function worst<Figures>(
  all: (Figures & { chassis: string })[],
  figure: (figures: Figures) => number,
): Figures & { chassis: string } {
  return all.reduce((a, b) => (figure(b) > figure(a) ? b : a))
}

function benchBoard(board: BoardName): void {
  console.log(`${board}, simulated; the worst reference chassis in each row`)
  const starts = (collect: boolean) =>
    TDA933X.map(chassis => ({ chassis, ...startTime(chassis, board, collect) }))
  for (const [name, all] of [
    ["POR to STB", starts(false)],
    ["POR to STB with a collection", starts(true)],
  ] as const) {
    const { ms, wireMs, chassis } = worst(all, start => start.ms)
    atMost(name, ms, POR_TO_STB_MS, "ms", `${chassis}, wire time ${wireMs.toFixed(2)} ms`)
    if (name !== "POR to STB") continue
    const slow = worst(all, start => start.ms / start.wireMs)
    atMost(
      "POR to STB over wire time",
      slow.ms / slow.wireMs,
      POR_TO_STB_OVER_WIRE,
      "×",
      slow.chassis,
    )
  }

  for (const [name, fault, limit] of [
    ["Overvoltage to stop", "xray", OVERVOLTAGE_MS[board]],
    ["Vertical failure to stop", "vertical", SCAN_FAULT_MS],
    ["Lost flyback to stop", "flyback", SCAN_FAULT_MS],
  ] as const) {
    const trips = ALL.filter(chassis => reports(chassis, fault)).map(chassis => ({
      chassis,
      ms: faultToStop(chassis, board, fault),
    }))
    const trip = worst(trips, ({ ms }) => ms)
    atMost(name, trip.ms, limit, "ms", trip.chassis)
  }

  const gaps = ALL.map(chassis => ({ chassis, ms: supplyGapAtRestart(chassis, board) }))
  const gap = worst(gaps, ({ ms }) => ms)
  atMost("Supply gap at a restart", gap.ms, SUPPLY_GAP_MS, "ms", gap.chassis)
  atMost(
    "Search of the whole band",
    searchSeconds("tda8366", board),
    SEARCH_SECONDS,
    "s",
    "tda8366",
  )

  const loads = ALL.map(chassis => ({ chassis, ...loadWhenOn(chassis, board) }))
  for (const [name, key, limit, unit] of [
    ["Bus load when on", "bus", BUS_LOAD_PERCENT, "%"],
    ["CPU load when on", "cpu", CPU_LOAD_PERCENT, "%"],
    ["Live heap", "heapBytes", HEAP_BYTES, "bytes"],
  ] as const) {
    const load = worst(loads, load => load[key])
    atMost(name, load[key], limit, unit, load.chassis)
  }
}

BOARD_NAMES.forEach(benchBoard)

console.log("All boards")
const image = firmware()
atMost("Function code", functionCodeEnd(image), CODE_LIMIT_BYTES, "bytes", `of ${image.length}`)
const speed = simulatorSpeed("tda9332", "pico")
row(
  "Simulator over real time",
  `${speed.toFixed(0)} ×`,
  `at least ${MIN_SPEED}`,
  speed >= MIN_SPEED,
  "tda9332 on pico, on this computer",
)
