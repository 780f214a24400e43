import { Command } from "commander"
import { vi } from "vitest"
import { register } from "../../host/cli/capture.ts"

/** Runs the command in this process. An error is thrown, as it is to the entry point. */
export async function capture(...args) {
  const result = { out: "", err: "" }
  vi.spyOn(process.stdout, "write").mockImplementation(text => !!(result.out += text))
  vi.spyOn(console, "log").mockImplementation(text => (result.out += `${text}\n`))
  vi.spyOn(console, "error").mockImplementation(text => (result.err += `${text}\n`))
  const program = new Command().exitOverride().configureOutput({ writeErr: () => {} })
  register(program)
  try {
    await program.parseAsync(["capture", ...args], { from: "user" })
    return { ...result, status: process.exitCode ?? 0 }
  } finally {
    process.exitCode = undefined
    vi.restoreAllMocks()
  }
}
