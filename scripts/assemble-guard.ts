/**
 * Assembles platform/guard/guard.s into platform/guard/guard.hex, with binutils-arm-none-eabi. With `--check` it
 * changes nothing, and fails if the two differ.
 */
import { execFileSync } from "node:child_process"
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { GUARD_FILE, readGuardCode } from "../host/image/guard.ts"

function assemble(source: string): Buffer {
  const folder = mkdtempSync(join(tmpdir(), "sandcastle-guard-"))
  const [object, binary] = ["guard.o", "guard.bin"].map(name => join(folder, name))
  try {
    execFileSync("arm-none-eabi-as", ["--fatal-warnings", "-o", object, source])
    execFileSync("arm-none-eabi-objcopy", ["-O", "binary", object, binary])
    return readFileSync(binary)
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ENOENT") throw error
    throw new Error("there is no ARM assembler; install binutils-arm-none-eabi", { cause: error })
  } finally {
    rmSync(folder, { recursive: true })
  }
}

const code = assemble(GUARD_FILE.replace(/hex$/, "s"))
if (!process.argv.includes("--check"))
  writeFileSync(GUARD_FILE, code.toString("hex").replace(/.{1,64}/g, "$&\n"))
else if (!code.equals(readGuardCode())) {
  console.error(
    "platform/guard/guard.hex is not what platform/guard/guard.s assembles to; run `npm run guard`",
  )
  process.exitCode = 1
}
