/** Prints the firmware's timing, load and size beside their limits, and the simulator's speed. */
import type { BoardName } from "../../sim/mcu/boards.ts"
import { firmware } from "../../sim/simulation.ts"
import { compile } from "../build-firmware.ts"
import { boardsFor } from "../campaign/subjects.ts"
import { CODE_LIMIT_BYTES, functionCodeEnd, RUNTIME_LIMIT_BYTES } from "../firmware/size.ts"
import { ALL, BUDGETS, type Budget } from "./firmware-budgets.ts"
import { simulatorSpeed, startTimes, type Rig } from "./firmware-measures.ts"

/** For the doubt in the CPU meter. */
const SLOW_CPU = 1.25
const SLOWEST_CPU = 2
const MIN_SPEED = 100
/** Run by itself, this script takes a word, and prints only the budgets that have it in their name. */
const only = process.argv[2]?.toLowerCase()

/** `over` is past a limit that does not bind. */
type Mark = "ok" | "over" | "PAST"

function row(name: string, figure: string, limit: string, mark: Mark, note = ""): void {
  const columns = [name.padEnd(38), figure.padStart(12), "  ", limit.padEnd(16), mark.padEnd(6)]
  console.log(`  ${columns.join("")}${note}`.trimEnd())
  if (mark === "PAST") process.exitCode = 1
}

const limitOn = ({ limit }: Budget, board: BoardName): number | undefined =>
  typeof limit === "number" ? limit : limit[board]

/** A run that breaks a rule has no figure, and is past every limit. */
function attempt(figure: (rig: Rig) => number, rig: Rig): { value: number; note: string } {
  const where = `${rig.chassis} on ${rig.board}`
  try {
    return { value: figure(rig), note: where }
  } catch (error) {
    return { value: Infinity, note: `${where}: ${(error as Error).message}` }
  }
}

/** Prints the case that comes nearest to its limit. */
function printBudget(budget: Budget, cpu: number): void {
  if (only && !budget.name.toLowerCase().includes(only)) return
  const cases = budget.chassis.flatMap(chassis =>
    boardsFor(chassis).flatMap(board => {
      const limit = limitOn(budget, board)
      if (limit === undefined) return []
      return { limit, ...attempt(budget.figure, { chassis, board, cpu }) }
    }),
  )
  const share = ({ value, limit }: (typeof cases)[0]): number =>
    limit < Infinity ? value / limit : value
  const { value, limit, note } = cases.reduce((a, b) => (share(b) > share(a) ? b : a))
  const binds = cpu === 1 || budget.whenSlow === "binding" || value === Infinity
  const figure = `${budget.unit === "bytes" ? value : value.toFixed(2)} ${budget.unit}`
  row(
    budget.name,
    figure,
    limit < Infinity ? `at most ${limit}` : "",
    value <= limit && value < Infinity ? "ok" : binds ? "PAST" : "over",
    note,
  )
}

function printCodeSize(name: string, image: Uint8Array, limit: number): void {
  const code = functionCodeEnd(image)
  row(
    name,
    `${code} bytes`,
    `at most ${limit}`,
    code <= limit ? "ok" : "PAST",
    `of ${image.length}`,
  )
}

function printSlowestStarts(): void {
  const starts = ALL.map(chassis =>
    boardsFor(chassis).map(board =>
      attempt(rig => startTimes(rig).ms, { chassis, board, cpu: SLOWEST_CPU }),
    ),
  )
  const started = starts.filter(boards => boards.every(({ value }) => value < Infinity)).length
  const { value, note } = starts.flat().reduce((a, b) => (b.value > a.value ? b : a))
  const mark = started === ALL.length ? "ok" : "PAST"
  row(
    "Chassis that start",
    String(started),
    `all ${ALL.length}`,
    mark,
    `slowest ${value.toFixed(2)} ms, ${note}`,
  )
}

console.log("Simulated; each row is the worst of its chassis on any board")
for (const budget of BUDGETS) printBudget(budget, 1)
if (only) process.exit()
printCodeSize("Function code as shipped", firmware(), CODE_LIMIT_BYTES)
printCodeSize("Function code from devs build", compile(false).image, RUNTIME_LIMIT_BYTES)

console.log(`With --cpu ${SLOW_CPU}, where only the safety rules and the hardware's deadlines bind`)
for (const budget of BUDGETS) if (budget.whenSlow) printBudget(budget, SLOW_CPU)

console.log(`With --cpu ${SLOWEST_CPU}`)
printSlowestStarts()

console.log("On this computer")
const speed = simulatorSpeed({ chassis: "tda9332", board: "pico", cpu: 1 })
const speedMark = speed >= MIN_SPEED ? "ok" : "PAST"
row(
  "Simulator over real time",
  `${speed.toFixed(0)} ×`,
  `at least ${MIN_SPEED}`,
  speedMark,
  "tda9332 on pico",
)
