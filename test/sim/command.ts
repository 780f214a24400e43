/** Runs the built command as a user does. */
import { spawn } from "node:child_process"
import { once } from "node:events"
import { mkdtempSync, rmSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { onTestFinished } from "vitest"

/** The process is killed at the end of the test, if it still runs. */
export function launch(...args: string[]) {
  const child = spawn(process.execPath, ["bin/sandcastle.js", ...args])
  const output = { stdout: "", stderr: "" }
  child.stdout.on("data", data => (output.stdout += data))
  child.stderr.on("data", data => (output.stderr += data))
  const finished = once(child, "close").then(([status]) => ({ status, ...output }))
  onTestFinished(async () => void (child.kill("SIGKILL") && (await finished)))
  return { child, output, finished }
}

export const sandcastle = (...args: string[]) => launch(...args).finished

/** Gives paths in a folder that lasts for the test, and writes the file if it gets contents. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "sandcastle-"))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  return (name: string, contents?: string | Uint8Array): string => {
    if (contents !== undefined) writeFileSync(join(folder, name), contents)
    return join(folder, name)
  }
}
