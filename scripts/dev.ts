/** `npm run dev`: `devs devtools` with a simulated set as its device, redeployed at every edit. */
import { spawn } from "node:child_process"
import { once } from "node:events"
import { join } from "node:path"
import { watch } from "chokidar"
import { InvalidArgumentError, Option, program } from "commander"
import { loadChassis } from "../host/chassis/load.ts"
import { takeTypedSteps } from "../host/cli/sim/typed-steps.ts"
import { simulate } from "../host/cli/simulated.ts"
import { PACKAGE_ROOT } from "../platform/package.ts"
import { BOARD_NAMES, type BoardName } from "../sim/mcu/boards.ts"
import { frameDefect } from "../sim/mcu/frame.ts"
import { imageFor } from "../sim/mcu/mcu.ts"
import { RealTime } from "../sim/real-time.ts"
import { Devtools } from "./dev/devtools.ts"
import { logPrinter } from "./dev/log.ts"

const WATCHED = ["src", "services", "definitions"]
/** An editor may write several files for one save. */
const SETTLE_MS = 150
/** `devs devtools` gives up on a device that is a few seconds late. */
const DEPLOY_ATTEMPTS = 3

function fail(message: string, exitCode: number): never {
  console.error(message)
  process.exit(exitCode)
}

function parsePort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65_533) return Number(text)
  throw new InvalidArgumentError("It takes 0 to 65533.")
}

/** In a process of its own, so that it reads `definitions/` afresh and the set runs on meanwhile. */
async function build(): Promise<boolean> {
  const script = join(PACKAGE_ROOT, "scripts", "build-firmware.ts")
  const child = spawn(process.execPath, [...process.execArgv, script], {
    stdio: ["ignore", "inherit", "inherit"],
  })
  const [status] = await once(child, "close")
  return status === 0
}

async function deploy(devtools: Devtools, deviceId: string): Promise<void> {
  for (let attempt = 1; attempt <= DEPLOY_ATTEMPTS; attempt++) {
    const status = await devtools.deploy(deviceId)
    if (status === "OK") return console.log("Deployed the bytecode that ships.")
    console.log(`Not deployed: ${status}`)
  }
}

/** Rebuilds now and after every edit. Edits during a build make one more. */
function rebuildOnEdits(devtools: Devtools, deviceId: string): void {
  const edited = new Set<string>()
  let builds = Promise.resolve()
  let settling: NodeJS.Timeout | undefined

  async function rebuild(): Promise<void> {
    const paths = [...edited]
    edited.clear()
    if (paths.length === 0) return
    console.log(`Building ${paths.join(", ")}`)
    if (await build()) await deploy(devtools, deviceId)
    else console.log("Build failed; the last program keeps running.")
  }

  function noteEdit(path: string): void {
    edited.add(path)
    clearTimeout(settling)
    settling = setTimeout(() => {
      builds = builds.then(rebuild).catch((error: Error) => console.log(error.message))
    }, SETTLE_MS)
  }

  const generated = join(PACKAGE_ROOT, "src", "generated")
  watch(WATCHED, { cwd: PACKAGE_ROOT, ignoreInitial: true, ignored: generated })
    .on("all", (_, path) => /\.(ts|md)$/.test(path) && noteEdit(path))
    .on("ready", () => noteEdit("src/main.ts"))
}

async function main(options: { chassis: string; board: BoardName; port: number }): Promise<void> {
  // The guard would take a program that stands at a breakpoint for hung, and reset it.
  const image = { ...imageFor(options.board), hasGuard: false }
  const sim = simulate(loadChassis(options.chassis), { board: options.board, image })
  const devtools = await Devtools.start(PACKAGE_ROOT, options.port, output =>
    fail(`devs devtools has ended:\n${output}`, 1),
  )
  for (const [server, address] of Object.entries(devtools.addresses))
    console.log(`devs devtools ${server}: ${address}`)
  console.log("Type scenario steps, such as `power on`. Ctrl-C ends it.")

  sim.onTrace(logPrinter())
  sim.mcu.onFrame(frame => devtools.sendFrame(frame))
  devtools.onFrame(frame => frameDefect(frame) ?? sim.mcu.sendFrame(frame))
  // The first deployment needs a device that has announced itself.
  const stopWaiting = sim.mcu.onFrame(() => {
    stopWaiting()
    rebuildOnEdits(devtools, sim.mcu.deviceId)
  })
  const device = new RealTime(sim)
  takeTypedSteps(device)
  await device.run()
  process.exit()
}

await program
  .name("npm run dev --")
  .option("--chassis <name|file>", "the set to simulate", "tda9332")
  .addOption(new Option("--board <name>", "the board").choices(BOARD_NAMES).default("pico"))
  .option("--port <number>", "the first of three ports; 0 takes any that are free", parsePort, 8081)
  .exitOverride(({ exitCode }) => process.exit(exitCode && 2))
  .action(main)
  .parseAsync()
  .catch((error: Error) => fail(error.message, 2))
