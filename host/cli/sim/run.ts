/** Puts a run of `sandcastle sim` together, and drives it flat out or in real time. */
import { setImmediate as letSignalsIn } from "node:timers/promises"
import { Outcome } from "../../../sim/outcome.ts"
import { Pty, PtyError } from "../../../sim/pty.ts"
import { RealTime } from "../../../sim/real-time.ts"
import { checkTrust } from "../../../sim/referees/trust.ts"
import { Player } from "../../../sim/scenario/player.ts"
import type { Step } from "../../../sim/scenario/step.ts"
import type { Simulation } from "../../../sim/simulation.ts"
import { loadChassis } from "../../chassis/load.ts"
import { BadInputError } from "../../errors.ts"
import { readFirmware } from "../../image/bytecode.ts"
import type { SimOptions } from "../sim.ts"
import { simulate } from "../simulated.ts"
import { loadInfrared } from "./infrared.ts"
import { checkBoard, checkOptions, planRun } from "./inputs.ts"
import { Recordings } from "./recordings.ts"
import { printOutcome, printOutcomeAsJson, printTimeline } from "./report.ts"
import { StateFolder } from "./state-folder.ts"
import { takeTypedSteps } from "./typed-steps.ts"

/** Simulated time between two looks at the signals and two writes of the state folder. */
const SLICE_MS = 5000
const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const

interface Run {
  sim: Simulation
  steps: Step[]
  stop: AbortSignal
  /** Brings the files up to date. */
  keep(): void
}

/** Returns whether the scenario ran to its end. */
async function runFlatOut({ sim, steps, stop, keep }: Run, endMs: number): Promise<boolean> {
  const player = new Player(sim)
  player.load(steps)
  while (!player.ended && sim.now < endMs) {
    if (stop.aborted) return false
    player.runUntil(Math.min(sim.now + SLICE_MS, endMs))
    keep()
    await letSignalsIn()
  }
  player.awaitReplies()
  return true
}

async function serve({ sim, steps, stop, keep }: Run, pty: Pty, speed?: number): Promise<true> {
  const device = new RealTime(sim, speed)
  device.player.load(steps)
  device.onData(bytes => pty.write(bytes))
  stop.addEventListener("abort", () => device.stop())
  const stopTyping = takeTypedSteps(device)
  try {
    await device.run(() => {
      keep()
      device.write(pty.read())
    })
  } finally {
    stopTyping()
  }
  return true
}

function openPort(path: string): Pty {
  try {
    return new Pty(path)
  } catch (error) {
    throw error instanceof PtyError ? new BadInputError(error.message) : error
  }
}

/** Sets the exit status to 1 if the run fails or is cut short. @throws BadInputError */
export async function runSimulator(options: SimOptions): Promise<void> {
  const { board, blank, serial, json, spread, cpu } = options
  checkOptions(options)
  const configuration = loadChassis(options.chassis)
  const { steps, endMs } = planRun(options, configuration)
  await loadInfrared(steps, options.scenario)
  const program = readFirmware(options.firmware)
  const folder = options.state ? new StateFolder(options.state, program) : undefined
  const flash = folder?.readFlash(board, options.firmware !== undefined)
  const eeprom = configuration.eeprom && folder?.readEeprom(configuration.eeprom.type)
  if (!blank && !flash) checkBoard(board, configuration)
  const sim = simulate(configuration, { board, blank, program, flash, eeprom, spread, cpu })
  const fresh = !blank && !flash && !eeprom && options.firmware === undefined
  if (fresh) checkTrust(sim)
  const outcome = new Outcome(sim)
  const say = json ? console.error : console.log

  const stopper = new AbortController()
  for (const signal of STOP_SIGNALS) process.on(signal, () => stopper.abort())
  const pty = serial ? openPort(serial) : undefined
  try {
    folder?.begin(sim)
    const recordings = new Recordings(sim, options)
    const keep = (): void => {
      folder?.keep(sim)
      recordings.flush()
    }
    if (!json) {
      const origin = flash ? `flash kept in ${options.state}` : blank ? "blank" : "provisioned"
      say(`${configuration.chip.part} chassis, ${board} controller (${origin})`)
      printTimeline(sim, configuration.chip, options.brief)
    }
    if (pty)
      say(`The serial port is ready at ${serial}. Type a step such as "power on"; Ctrl-C stops.`)

    const run = { sim, steps, stop: stopper.signal, keep }
    const complete = await (pty ? serve(run, pty, options.speed) : runFlatOut(run, endMs))
    sim.flush()
    folder?.keep(sim)
    recordings.close()
    if (json) printOutcomeAsJson(sim, outcome)
    else printOutcome(sim, outcome)
    if (!complete) console.error("sandcastle: stopped before the end of the scenario")
    if (!complete || !outcome.ok) process.exitCode = 1
  } finally {
    pty?.close()
  }
}
