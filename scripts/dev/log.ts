/** Prints what the simulated controller logs, with stack frames as places in the source. */
import { existsSync, readFileSync } from "node:fs"
import { join } from "node:path"
import { PACKAGE_ROOT } from "../../platform/package.ts"
import { describeFailure, isFailure, type TraceEvent, type TraceSink } from "../../sim/trace.ts"
import type { DebugInfo } from "../firmware/program.ts"
import { annotate } from "./source-map.ts"

const DEBUG_FILE = join(PACKAGE_ROOT, "build", "firmware-dbg.json")

/** The runtime logs this as it starts a program. */
const HASH_LINE = /^DevS-SHA256: (\w+)/
/** The program's own output, and the runtime's warnings, errors and notices. */
const SHOWN_LINE = /^[>?!*] /

function debugInfoOf(hash: string): DebugInfo | undefined {
  const text = existsSync(DEBUG_FILE) ? readFileSync(DEBUG_FILE, "utf8") : ""
  // A build may be writing it just now.
  return text.includes(hash) && text.endsWith("}") ? JSON.parse(text) : undefined
}

export function logPrinter(): TraceSink {
  let running: { hash: string; debugInfo?: DebugInfo } | undefined

  function describe(event: TraceEvent): string | undefined {
    // A crash is in the log already.
    if (isFailure(event)) return event.type === "crash" ? undefined : `! ${describeFailure(event)}`
    if (event.type === "expect") return `ok: ${event.text}`
    if (event.type === "refused") return `refused: ${event.text}: ${event.result}`
    if (event.type !== "log") return undefined
    const [, hash] = HASH_LINE.exec(event.text) ?? []
    if (hash && hash !== running?.hash) running = { hash, debugInfo: debugInfoOf(hash) }
    if (!SHOWN_LINE.test(event.text)) return undefined
    return running?.debugInfo ? annotate(running.debugInfo, event.text) : event.text
  }

  return event => {
    const text = describe(event)
    if (text) console.log(`${(event.t / 1000).toFixed(3).padStart(9)} s  ${text}`)
  }
}
