/**
 * `npm run size [-- OTHER-dbg.json]`: the firmware's largest functions and folders, or what changed
 * since the build whose debug information is named.
 */
import { readFileSync } from "node:fs"
import { loadBuilt } from "./build-firmware.ts"
import type { DebugInfo } from "./firmware/program.ts"
import { sizeReport } from "./firmware/size-report.ts"

function readDebugInfo(path: string): DebugInfo {
  try {
    const debugInfo = JSON.parse(readFileSync(path, "utf8"))
    if (debugInfo.functions && debugInfo.sources) return debugInfo
  } catch {
    // The message below covers a missing file and one that is not JSON.
  }
  console.error(`size: ${path} is not a copy of a build's firmware-dbg.json`)
  process.exit(2)
}

const [other] = process.argv.slice(2)
console.log(sizeReport(loadBuilt("firmware").debugInfo, other ? readDebugInfo(other) : undefined))
