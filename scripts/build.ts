/**
 * Builds what is out of date: the simulator's VM, the firmware, the command and the console page.
 * Name steps to leave out with `--skip`, as in `npm run build -- --skip firmware`.
 */
import { rmSync } from "node:fs"
import { join } from "node:path"
import { parseArgs } from "node:util"
import { PACKAGE_ROOT } from "../platform/package.ts"
import { runIfStale } from "./build/cache.ts"

const HOST_SOURCES = ["host", "platform", "definitions", "sim", "package.json", "package-lock.json"]

async function bundleCommand(): Promise<void> {
  console.error("Bundling the command")
  const { build } = await import("esbuild")
  const outdir = join(PACKAGE_ROOT, "dist", "cli")
  rmSync(outdir, { recursive: true, force: true })
  await build({
    absWorkingDir: PACKAGE_ROOT,
    entryPoints: ["host/cli/main.ts"],
    outdir,
    bundle: true,
    packages: "external",
    // Each subcommand's code then loads only when it runs.
    splitting: true,
    format: "esm",
    platform: "node",
    target: "node20",
    logLevel: "silent",
  })
}

async function bundleConsole(): Promise<void> {
  console.error("Building the console page")
  const { build } = await import("vite")
  await build({ configFile: join(PACKAGE_ROOT, "console", "vite.config.ts"), logLevel: "warn" })
}

const STEPS: Record<string, () => Promise<unknown>> = {
  vm: () => import("./prepare-vm.ts"),
  firmware: async () => (await import("./build-firmware.ts")).buildFirmware(),
  command: () =>
    runIfStale({
      name: "command",
      inputs: [...HOST_SOURCES, "console", "scripts/build.ts"],
      outputs: ["dist/cli/main.js"],
      run: bundleCommand,
    }),
  console: () =>
    runIfStale({
      name: "console",
      inputs: [...HOST_SOURCES, "console"],
      outputs: ["dist/console/index.html"],
      run: bundleConsole,
    }),
}

try {
  const { skip = [] } = parseArgs({ options: { skip: { type: "string", multiple: true } } }).values
  const unknown = skip.find(name => !Object.hasOwn(STEPS, name))
  if (unknown) throw new Error(`--skip ${unknown}: the steps are ${Object.keys(STEPS).join(", ")}`)
  for (const [name, step] of Object.entries(STEPS)) if (!skip.includes(name)) await step()
} catch (error) {
  console.error((error as Error).message)
  process.exitCode = 1
}
