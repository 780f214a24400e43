/** Runs the pinned DeviceScript command: `tsx scripts/devs.ts build`, or `devs()` from a script. */
import { spawnSync } from "node:child_process"
import { createRequire } from "node:module"
import { dirname, join } from "node:path"
import { fileURLToPath } from "node:url"
import { PACKAGE_ROOT } from "../platform/package.ts"

const manifest = createRequire(import.meta.url).resolve("@devicescript/cli/package.json")

/** The command's one bundle, which also holds the compiler and the VM. */
export const cliBundle = join(dirname(manifest), "built", "devicescript-cli.cjs")

/** Runs `devs` in `cwd` and returns what it printed. Throws with that text if it fails. */
export function devs(args: string[], cwd: string = PACKAGE_ROOT): string {
  // The stock launcher looks for the bundle above `cwd`, so it fails outside the checkout.
  const launcher = `process.argv.splice(1, 0, "devs"); process.execArgv = []
    require(${JSON.stringify(cliBundle)}).mainCli()`
  const run = spawnSync(process.execPath, ["--eval", launcher, "--", ...args], {
    cwd,
    encoding: "utf8",
    env: { ...process.env, NO_UPDATE_NOTIFIER: "1" },
  })
  if (run.error) throw run.error
  const output = run.stdout + run.stderr
  if (run.status !== 0) throw new Error(`devs ${args.join(" ")} failed:\n${output}`)
  return output
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  try {
    process.stdout.write(devs(process.argv.slice(2), process.cwd()))
  } catch (error) {
    console.error((error as Error).message)
    process.exitCode = 1
  }
}
