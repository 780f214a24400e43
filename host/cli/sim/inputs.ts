/** Reads and checks what `sandcastle sim` is given, before anything is written. */
import { statSync } from "node:fs"
import { join, resolve } from "node:path"
import { PACKAGE_ROOT } from "../../../platform/package.ts"
import { readBoardFile, type BoardName } from "../../../sim/mcu/boards.ts"
import { MAX_SCENARIO_BYTES, parseScenario, ScenarioError } from "../../../sim/scenario/parse.ts"
import type { Step } from "../../../sim/scenario/step.ts"
import { drawTolerances, NOMINAL } from "../../../sim/set/tolerances.ts"
import { BadInputError } from "../../errors.ts"
import { boardObjection } from "../../link/fit.ts"
import { nominalConfiguration, type Configuration } from "../../records/configuration.ts"
import { sourceNames } from "../../records/sources.ts"
import { readTextFile } from "../../text-file.ts"
import type { SimOptions } from "../sim.ts"
import { describeSet } from "../simulated.ts"

/** Without a scenario's `end`, a run goes on for this long after its last step. */
const TAIL_MS = 1000

function readScenario(file: string, configuration: Configuration): Step[] {
  const text = readTextFile(file, MAX_SCENARIO_BYTES)
  try {
    return parseScenario(text, describeSet(configuration), { file })
  } catch (error) {
    throw error instanceof ScenarioError ? new BadInputError(error.message) : error
  }
}

function startUpMs({ supplyMs, warmUpMs, companions }: Configuration): number {
  return companions.reduce((sum, write) => sum + write.delayMs, supplyMs + warmUpMs)
}

/** What the tour adds for a set with sound: another source, and a silent standby. */
function listeningSteps(configuration: Configuration): Step[] {
  if (!configuration.sound) return []
  const [first, ...others] = sourceNames(configuration)
  const change = others.length ? `17s source ${others.at(-1)}\n20s source ${first}\n` : ""
  return parseScenario(`${change}25s expect sound off`, describeSet(configuration))
}

/** The tour is timed for a nominal chassis and tube, and is stretched for slower ones. */
function builtInScenario(name: string, configuration: Configuration, spread?: number): Step[] {
  const { warmUpMs } = spread === undefined ? NOMINAL : drawTolerances(spread)
  const lateMs = Math.max(0, warmUpMs - NOMINAL.warmUpMs)
  const slowness =
    (startUpMs(configuration) + lateMs) / startUpMs(nominalConfiguration(configuration.chip))
  const steps = readScenario(join(PACKAGE_ROOT, "scenarios", name), configuration)
  if (name === "tour.txt") steps.push(...listeningSteps(configuration))
  return steps
    .sort((a, b) => a.t - b.t)
    .map(step => ({ ...step, t: Math.round(step.t * Math.max(slowness, 1)) }))
}

/** The steps, and when the run ends unless one of them ends it. */
export function planRun(
  { scenario, serial, blank, spread }: SimOptions,
  configuration: Configuration,
): { steps: Step[]; endMs: number } {
  if (serial !== undefined)
    return {
      steps: scenario === undefined ? [] : readScenario(scenario, configuration),
      endMs: Infinity,
    }
  const steps =
    scenario === undefined
      ? builtInScenario(blank ? "blank.txt" : "tour.txt", configuration, spread)
      : readScenario(scenario, configuration)
  return { steps, endMs: steps.at(-1)!.t + TAIL_MS }
}

/** The firmware would refuse such a chassis, and the run would show only that it stays off. */
export function checkBoard(board: BoardName, configuration: Configuration): void {
  const objection = boardObjection(configuration, Object.keys(readBoardFile(board).pins), "")
  if (objection) throw new BadInputError(`--board ${board}: ${objection}`)
}

/** Equal for two names of one file, also through a link. */
function identity(path: string): string {
  try {
    const { dev, ino } = statSync(path)
    return `${dev} ${ino}`
  } catch {
    return resolve(path)
  }
}

/** Refuses options that contradict each other, and an output that would overwrite another file. */
export function checkOptions(options: SimOptions): void {
  if (options.speed !== undefined && options.serial === undefined)
    throw new BadInputError("--speed needs --serial; without it the simulator runs flat out")
  const used = new Map<string, string>()
  for (const flag of [
    "chassis",
    "scenario",
    "firmware",
    "state",
    "serial",
    "trace",
    "vcd",
  ] as const) {
    const path = options[flag]
    if (path === undefined) continue
    if (path === "") throw new BadInputError(`--${flag} is empty`)
    const other = used.get(identity(path))
    if (other && (flag === "trace" || flag === "vcd"))
      throw new BadInputError(`--${flag} and --${other} both name ${path}; choose another file`)
    used.set(identity(path), flag)
  }
}
