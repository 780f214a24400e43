/** `npm run campaign`: lost transfers, faults and random mixes. docs/simulator.md describes it. */
import { fork } from "node:child_process"
import { once } from "node:events"
import { mkdtempSync, rmSync } from "node:fs"
import { availableParallelism } from "node:os"
import { join, relative } from "node:path"
import { Command, InvalidArgumentError } from "commander"
import { build } from "esbuild"
import { BadInputError } from "../host/errors.ts"
import { PACKAGE_ROOT } from "../platform/package.ts"
import { writeRepeat } from "./campaign/findings.ts"
import { EQUIPPED } from "./campaign/subjects.ts"
import type { Orders, Progress } from "./campaign/worker.ts"
import { chassisNamed } from "./largest.ts"

type Result = NonNullable<Progress["result"]>

const PROGRESS_EVERY = 500
const MAX_RUNS = 200_000
const MAX_FIRST = 1_000_000

const wholeNumber = (min: number, max: number) => (text: string) => {
  if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text)
  throw new InvalidArgumentError(`It takes a whole number from ${min} to ${max}.`)
}

function addChassis(name: string, earlier: string[] = []): string[] {
  try {
    if (name !== EQUIPPED) chassisNamed(name)
  } catch (error) {
    throw error instanceof BadInputError ? new InvalidArgumentError(error.message) : error
  }
  return [...earlier, name]
}

const { first, jobs, ...orders } = new Command("npm run campaign --")
  .option("--runs <n>", "how many (default: all, at least 10000)", wholeNumber(1, MAX_RUNS))
  .option("--first <n>", "the number of the first run", wholeNumber(1, MAX_FIRST), 1)
  .option("--chassis <name|file...>", "(default: every reference chassis, and largest)", addChassis)
  .option("--seed <n>", "the same seed gives the same runs", wholeNumber(0, 2 ** 32), 1)
  .option("--jobs <n>", "processes", wholeNumber(1, 256), availableParallelism())
  .exitOverride(error => process.exit(error.exitCode === 0 ? 0 : 2))
  .parse()
  .opts<Orders & { first: number; jobs: number }>()

const results: Result[] = []
let handedOut = 0
let interrupted = false

/** Bundled, it runs faster than through the TypeScript loader, and edits meanwhile cannot reach it. */
async function bundleWorker(): Promise<string> {
  const folder = mkdtempSync(join(PACKAGE_ROOT, "build", "worker-"))
  process.on("exit", () => rmSync(folder, { recursive: true }))
  const outfile = join(folder, "worker.js")
  const entryPoints = [join(PACKAGE_ROOT, "scripts", "campaign", "worker.ts")]
  await build({
    entryPoints,
    outfile,
    bundle: true,
    packages: "external",
    format: "esm",
    platform: "node",
  })
  return outfile
}

async function employWorker(script: string): Promise<void> {
  const worker = fork(script, [JSON.stringify(orders)], { execArgv: [] })
  worker.on("message", ({ total, result }: Progress) => {
    if (result && results.push(result) % PROGRESS_EVERY === 0) {
      const failed = results.filter(({ failure }) => failure).length
      console.error(`${results.length} of ${total} runs, ${failed} failed`)
    }
    if (handedOut < total && !interrupted) worker.send(first + handedOut++)
    else worker.disconnect()
  })
  const [status] = await once(worker, "exit")
  if (status !== 0) throw new Error("a worker ended early; its error is above")
}

function groups(of: Result[], key: (result: Result) => string): [string, Result[]][] {
  const names = [...new Set(of.map(key))].sort()
  return names.map(name => [name, of.filter(result => key(result) === name)])
}

function printCounts(title: string, key: (result: Result) => string, of = results): void {
  const counts = groups(of, key).map(([name, { length }]) => `${name} ${length}`)
  console.log(`${title.padEnd(10)} ${counts.join(", ") || "none"}`)
}

const began = performance.now()
const script = await bundleWorker()
// Ctrl-C ends the sitting, with its report.
process.on("SIGINT", () => (interrupted = true))
await Promise.all(Array.from({ length: jobs }, () => employWorker(script)))

const failed = results.filter(result => result.failure)
const folder = relative(process.cwd(), join(PACKAGE_ROOT, "build", "campaign"))
groups(failed, result => result.failure!.signature).forEach(([, alike], index) => {
  const [shortest] = alike.toSorted(
    (a, b) => a.failure!.scenario.length - b.failure!.scenario.length,
  )
  const { report } = writeRepeat(shortest, folder, `run-${shortest.number}`)
  console.log(
    `Failure ${index + 1}, in ${alike.length} of the runs. The shortest, run ${shortest.number}, ${report}`,
  )
})

const hours = results.reduce((sum, result) => sum + result.simulatedMs, 0) / 3_600_000
const seconds = (performance.now() - began) / 1000
console.log(
  `${results.length} runs with seed ${orders.seed}: ${failed.length} failed. ` +
    `${hours.toFixed(1)} h simulated in ${seconds.toFixed(0)} s by ${jobs} processes.`,
)
console.log(`To go on: --first ${first + handedOut}`)
const passed = results.filter(result => !result.failure)
printCounts("Kinds", result => result.kind)
printCounts("Chassis", result => result.subject.chassis)
printCounts("Boards", result => result.subject.board)
printCounts("At rest", result => result.rest, passed)
printCounts("Failures", result => result.failure!.kind, failed)
process.exitCode = failed.length > 0 ? 1 : 0
