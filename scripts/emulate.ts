/** `npm run emulate`: an image's own machine code, in a simulated set. docs/image-and-update.md describes it. */
import { existsSync, realpathSync } from "node:fs"
import { Command, InvalidArgumentError, Option } from "commander"
import { loadChassis } from "../host/chassis/load.ts"
import { loadInfrared } from "../host/cli/sim/infrared.ts"
import { planRun } from "../host/cli/sim/inputs.ts"
import { Recordings } from "../host/cli/sim/recordings.ts"
import { printOutcome, printTimeline } from "../host/cli/sim/report.ts"
import { simulate } from "../host/cli/simulated.ts"
import { BadInputError } from "../host/errors.ts"
import { bundleFromSettings, StoredDataError } from "../host/records/bundle.ts"
import type { Configuration } from "../host/records/configuration.ts"
import { decodeConfiguration } from "../host/records/records.ts"
import { Outcome } from "../sim/outcome.ts"
import { Random } from "../sim/random.ts"
import { checkTrust } from "../sim/referees/trust.ts"
import { Player } from "../sim/scenario/player.ts"
import type { Simulation } from "../sim/simulation.ts"
import { cutsInARow, printTally } from "./bench/power-cut-trials.ts"
import { readBootRom, readImageFile } from "./emulate/files.ts"
import { emulatedImage } from "./emulate/pico.ts"

const MAX_CUTS = 10_000

interface Options {
  bootrom: string
  scenario?: string
  chassis?: string
  trace?: string
  brief?: boolean
  usb: boolean
  powerCuts?: number
}

function readCount(text: string): number {
  if (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= MAX_CUTS) return Number(text)
  throw new InvalidArgumentError(`It takes a whole number from 1 to ${MAX_CUTS}.`)
}

const isSameFile = (a: string, b: string): boolean =>
  existsSync(a) && existsSync(b) && realpathSync(a) === realpathSync(b)

/** Returns whether all went well. */
async function play(
  sim: Simulation,
  set: Configuration,
  options: Options,
  blank: boolean,
): Promise<boolean> {
  const { scenario, trace, brief } = options
  const { steps, endMs } = planRun({ chassis: set.name, board: "pico", scenario, blank }, set)
  await loadInfrared(steps, scenario)
  const recordings = new Recordings(sim, { trace })
  // These rules need the log, and a controller that was provisioned for this very set.
  if (options.usb && !options.chassis) checkTrust(sim)
  const outcome = new Outcome(sim)
  console.log(`${set.chip.part} chassis, emulated Pico`)
  printTimeline(sim, set.chip, brief)
  const player = new Player(sim)
  player.load(steps)
  player.runUntil(endMs)
  player.awaitReplies()
  sim.flush()
  recordings.close()
  printOutcome(sim, outcome)
  return outcome.ok
}

async function emulate(path: string, options: Options): Promise<boolean> {
  const { bootrom, chassis, scenario, trace, powerCuts, usb } = options
  if (!usb && !scenario)
    throw new BadInputError("--no-usb needs a --scenario that works the set by its keys or remote")
  if (trace && [path, bootrom, chassis, scenario].some(input => input && isSameFile(input, trace)))
    throw new BadInputError(
      `--trace would replace ${trace}, which is an input; choose another file`,
    )
  const file = readImageFile(path)
  const image = emulatedImage({ image: file, bootRom: readBootRom(bootrom), hasUsbHost: usb })
  const data = bundleFromSettings(file.settings)
  if (!data && (!chassis || powerCuts))
    throw new BadInputError(
      powerCuts
        ? `${path} has no chassis in it, and so nothing to save`
        : `${path} has no chassis in it; name the set with --chassis`,
    )
  const set = chassis ? loadChassis(chassis) : decodeConfiguration(data!)
  const sim = simulate(set, { image, flash: file.store })
  if (!powerCuts) return play(sim, set, options, !data)
  return printTally("Power cuts in saves", cutsInARow(sim, new Random("power cuts"), powerCuts))
}

const program = new Command("npm run emulate --")
  .argument("<image>", "a Pico's .uf2 file, from `sandcastle image`")
  .requiredOption("--bootrom <file>", "the RP2040's boot ROM")
  .option("--scenario <file>", "the steps to take (default: the tour)")
  .option("--chassis <name|file>", "the set (default: the chassis in the image)")
  .option("--trace <file>", "write every event as JSON Lines")
  .option("--brief", "print only what a viewer would notice")
  .option("--no-usb", "with no computer attached, as in a closed set")
  .addOption(
    new Option("--power-cuts <n>", "in place of a scenario, cut the mains in n saves")
      .argParser(readCount)
      .conflicts(["scenario", "trace"]),
  )
  .exitOverride(error => process.exit(error.exitCode === 0 ? 0 : 2))
  .parse()

// npm runs a script in the package's folder, but the user's paths are from their own.
if (process.env.npm_lifecycle_event === "emulate") process.chdir(process.env.INIT_CWD ?? ".")
try {
  if (!(await emulate(program.args[0], program.opts()))) process.exitCode = 1
} catch (error) {
  if (!(error instanceof BadInputError || error instanceof StoredDataError)) throw error
  console.error(`emulate: ${error.message}`)
  process.exitCode = 2
}
