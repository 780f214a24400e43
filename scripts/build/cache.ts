/** Skips a build step whose inputs have not changed since it last succeeded. */
import { createHash } from "node:crypto"
import * as fs from "node:fs"
import { dirname, join } from "node:path"
import { PACKAGE_ROOT } from "../../platform/package.ts"

/** Paths are files or folders, relative to the checkout. */
export interface Step {
  /** Names the step's stamp in `build/stamps/`. */
  name: string
  inputs: string[]
  /** The step also runs when one of these is missing. */
  outputs: string[]
  run(): void | Promise<void>
}

function filesUnder(path: string): string[] {
  if (!fs.statSync(join(PACKAGE_ROOT, path)).isDirectory()) return [path]
  const names = fs.readdirSync(join(PACKAGE_ROOT, path)).sort()
  return names.flatMap(name => filesUnder(join(path, name)))
}

function hashOf(inputs: string[]): string {
  const hash = createHash("sha256")
  for (const file of inputs.flatMap(filesUnder))
    hash.update(`${file}\0`).update(fs.readFileSync(join(PACKAGE_ROOT, file)))
  return hash.digest("hex")
}

export async function runIfStale({ name, inputs, outputs, run }: Step): Promise<void> {
  const stampFile = join(PACKAGE_ROOT, "build", "stamps", name)
  const stamp = hashOf(inputs)
  const isCurrent =
    [stampFile, ...outputs.map(path => join(PACKAGE_ROOT, path))].every(fs.existsSync) &&
    fs.readFileSync(stampFile, "utf8") === stamp
  if (isCurrent) return
  // A step that fails half-way must not pass for current when its inputs are put back.
  fs.rmSync(stampFile, { force: true })
  await run()
  fs.mkdirSync(dirname(stampFile), { recursive: true })
  fs.writeFileSync(stampFile, stamp)
}
