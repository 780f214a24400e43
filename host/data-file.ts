/** Writes what the tools keep for themselves in the per-user data folder. */
import { mkdirSync } from "node:fs"
import { dirname } from "node:path"
import { causeOf, FailedError } from "./errors.ts"
import { writeWhole } from "./write-file.ts"

/** Makes the file's folder if need be, and writes the file whole or not at all. */
export function writeDataFile(path: string, data: string | Uint8Array): void {
  try {
    mkdirSync(dirname(path), { recursive: true })
  } catch (error) {
    throw new FailedError(
      `cannot make ${dirname(path)}: ${causeOf(error)};` +
        " set SANDCASTLE_HOME to a folder that you can write to",
    )
  }
  writeWhole(path, data)
}
