/**
 * Builds platform/guard/guard.hex from the sources beside it, with Debian's gcc-arm-none-eabi. With
 * `--check` it changes nothing, and fails if the sources give other bytes.
 */
import { execFileSync } from "node:child_process"
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { GUARD_FILE, GUARD_FOLDER, readGuardCode } from "../platform/guard.ts"

/** Debian 12's. Another version gives other bytes, which may be just as good. */
const COMPILER_VERSION = "12.2.1"

const SOURCES = ["guard.s", "mend.c", "flash.c"]
const FLAGS = [
  ...["-mcpu=cortex-m0plus", "-mthumb", "-std=c11", "-Os", "-ffreestanding", "-nostdlib"],
  // The guard runs at any address.
  "-fPIE",
  // The boot ROM lies at address 0, so a small number is a valid pointer.
  "--param=min-pagesize=0",
  ...["-Wall", "-Wextra", "-Wconversion", "-Werror", "-Wa,--fatal-warnings"],
  ...["-T", "guard.ld"],
]

function run(tool: string, args: string[]): string {
  try {
    return execFileSync(`arm-none-eabi-${tool}`, args, { cwd: GUARD_FOLDER, encoding: "utf8" })
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ENOENT") throw error
    throw new Error("there is no ARM compiler; install gcc-arm-none-eabi", { cause: error })
  }
}

function build(): Buffer {
  const folder = mkdtempSync(join(tmpdir(), "sandcastle-guard-"))
  const [linked, binary] = ["guard.elf", "guard.bin"].map(name => join(folder, name))
  try {
    run("gcc", [...FLAGS, ...SOURCES, "-o", linked])
    run("objcopy", ["-O", "binary", linked, binary])
    return readFileSync(binary)
  } finally {
    rmSync(folder, { recursive: true })
  }
}

const code = build()
if (!process.argv.includes("--check"))
  writeFileSync(GUARD_FILE, code.toString("hex").replace(/.{1,64}/g, "$&\n"))
else if (!code.equals(readGuardCode())) {
  console.error("platform/guard/guard.hex is not what its sources build; run `npm run guard`")
  const version = run("gcc", ["-dumpversion"]).trim()
  if (version !== COMPILER_VERSION)
    console.error(`It was built with GCC ${COMPILER_VERSION}, and this is ${version}.`)
  process.exitCode = 1
}
