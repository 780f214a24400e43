/** The `sandcastle` command. Exit status: 0 success, 1 the thing checked failed, 2 bad input. */
import { Command, CommanderError } from "commander"
import { BadInputError, causeOf, FailedError, shortageIn } from "../errors.ts"
import { packageVersion } from "../../platform/package.ts"
import * as adjust from "./adjust.ts"
import * as align from "./align.ts"
import * as capture from "./capture.ts"
import * as serviceConsole from "./console.ts"
import * as data from "./data.ts"
import * as doctor from "./doctor.ts"
import * as eeprom from "./eeprom.ts"
import * as image from "./image.ts"
import * as parts from "./parts.ts"
import * as power from "./power.ts"
import * as remote from "./remote.ts"
import * as tuning from "./tuning.ts"
import * as update from "./update.ts"
import * as watch from "./watch.ts"
import * as sim from "./sim.ts"

/** In the order of `--help`. Each loads what is heavy only when its command runs. */
const COMMAND_FILES: { register(program: Command): void }[] = [
  power,
  doctor,
  adjust,
  data,
  eeprom,
  tuning,
  remote,
  watch,
  align,
  serviceConsole,
  image,
  update,
  sim,
  capture,
  parts,
]

const json = process.argv.includes("--json")

function fail(message: string, exitCode: number): void {
  if (json) console.log(JSON.stringify({ error: message, exitCode }))
  console.error(`sandcastle: ${message}`)
  process.exitCode = exitCode
}

function report(error: unknown): void {
  const shortage = shortageIn(error)
  if (error instanceof BadInputError) fail(error.message, 2)
  else if (error instanceof FailedError) fail(error.message, 1)
  else if (shortage) fail(shortage, 1)
  else if (!(error instanceof CommanderError))
    fail(`this is a bug; please report it:\n${(error as Error).stack ?? error}`, 1)
  else if (error.exitCode === 0) return
  else if (error.code === "commander.help") fail("name one of the commands above", 2)
  else fail(`${error.message.replace(/^error: /, "")}\nAdd --help for the usage.`, 2)
}

// A reader such as `head` may leave early, or the output's disk fill up. What the command does to
// the set must still finish.
process.stdout.on("error", () => {})
process.stdout.once("error", (error: NodeJS.ErrnoException) => {
  if (error.code === "EPIPE") return
  console.error(`sandcastle: cannot write the output: ${causeOf(error)}`)
  process.on("exit", () => (process.exitCode ||= 1))
})

// What is thrown in a timer or an event never reaches the command's own promise.
process.on("uncaughtException", error => {
  report(error)
  process.exit()
})

const program = new Command("sandcastle")
  .description("Service tools and simulator for the Sandcastle television controller.")
  .version(packageVersion())
  .exitOverride()
  .configureOutput({ outputError: () => {} })
for (const file of COMMAND_FILES) file.register(program)
await program.parseAsync().catch(report)
