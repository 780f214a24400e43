/**
 * `npm run bench [-- PART...]`. Each part is a script in `scripts/bench/` that prints its figures
 * and exits with 1 if one is past its limit.
 */
import { spawnSync } from "node:child_process"
import { join } from "node:path"
import { PACKAGE_ROOT } from "../platform/package.ts"

const USUAL_PARTS = ["firmware", "align", "capture", "remote"]
/** The last takes about 7 minutes, and runs only if it is named. */
const PARTS = [...USUAL_PARTS, "power-cuts"]

const named = process.argv.slice(2)
const unknown = named.find(part => !PARTS.includes(part))
if (unknown !== undefined) {
  console.error(`bench: there is no part "${unknown}"; the parts are ${PARTS.join(", ")}`)
  process.exit(2)
}

const failed = (named.length > 0 ? named : USUAL_PARTS).filter(part => {
  const script = join(PACKAGE_ROOT, "scripts", "bench", `${part}.ts`)
  const { status } = spawnSync(process.execPath, [...process.execArgv, script], {
    stdio: "inherit",
  })
  console.log()
  return status !== 0
})
if (failed.length > 0) {
  console.error(`bench: failed or past a limit: ${failed.join(", ")}`)
  process.exitCode = 1
}
