/** The guard's built bytes, for the image that carries them and the simulator that runs them. */
import { readFileSync } from "node:fs"
import { join } from "node:path"
import { PACKAGE_ROOT } from "./package.ts"

export const GUARD_FOLDER = join(PACKAGE_ROOT, "platform", "guard")
export const GUARD_FILE = join(GUARD_FOLDER, "guard.hex")

/** The header of guard.s: a word for each of these, which is its offset in the guard. */
const HEADER = ["start", "tick", "settings", "mend"] as const

export const readGuardCode = (): Buffer =>
  Buffer.from(readFileSync(GUARD_FILE, "latin1").replace(/\s/g, ""), "hex")

export const offsetIn = (code: Buffer, place: (typeof HEADER)[number]): number =>
  code.readUInt32LE(4 * HEADER.indexOf(place))
