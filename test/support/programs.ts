/** The programs that some tests need and npm cannot bring. */
import { accessSync, constants } from "node:fs"
import { delimiter, join } from "node:path"

/** Each program's Debian package, the other names it goes by, and a variable that can name it. */
const PROGRAMS = {
  chromium: { debian: "chromium", aliases: ["chromium-browser"], variable: "SANDCASTLE_CHROMIUM" },
  ngspice: { debian: "ngspice" },
  "sigrok-cli": { debian: "sigrok-cli" },
  "arm-none-eabi-gcc": { debian: "gcc-arm-none-eabi" },
}

type Name = keyof typeof PROGRAMS
interface Program {
  debian: string
  aliases?: string[]
  variable?: string
}

function runnable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK)
    return true
  } catch {
    return false
  }
}

function locate(name: Name, env: NodeJS.ProcessEnv): string | undefined {
  const { aliases = [], variable }: Program = PROGRAMS[name]
  if (variable && env[variable]) return env[variable]
  const folders = (env.PATH ?? "").split(delimiter)
  const files = [name, ...aliases].flatMap(file => [file, `${file}.exe`])
  return folders.flatMap(folder => files.map(file => join(folder, file))).find(runnable)
}

const install = (names: Name[]): string =>
  `sudo apt-get install ${names.map(n => PROGRAMS[n].debian).join(" ")}`

/**
 * The program's path, for `test.skipIf(!path)`. With `CI=true` nothing may be skipped, so a missing
 * program throws.
 */
export function findProgram(name: Name, env = process.env): string | undefined {
  const path = locate(name, env)
  if (path || env.CI !== "true") return path
  throw new Error(`${name} is missing, and with CI=true no test is skipped: ${install([name])}`)
}

/** One line on what will be skipped, if anything. */
export function skipNotice(env = process.env): string | undefined {
  const missing = (Object.keys(PROGRAMS) as Name[]).filter(name => !locate(name, env))
  if (missing.length === 0 || env.CI === "true") return undefined
  return `Skipping the tests that need ${missing.join(" or ")}. To run them: ${install(missing)}`
}

/** Why the tests that serve a simulator on a serial port are skipped, if they are. */
export const NO_PTY = process.platform === "win32" && "Windows has no pseudo-terminals"

/** Vitest calls this once, before all tests. */
export function setup(): void {
  const notice = skipNotice()
  if (notice) console.warn(notice)
  if (NO_PTY) console.warn(`Skipping the tests that need a serial port: ${NO_PTY}.`)
}
