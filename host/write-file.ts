/** Writes users' files so that a failure never costs them what was there. */
import { randomUUID } from "node:crypto"
import { existsSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs"
import { BadInputError, causeOf } from "./errors.ts"

/** The file is the old one or the new one, whole, even after a crash. @throws BadInputError */
export function writeWhole(path: string, data: string | Uint8Array): void {
  let draft: string | undefined
  try {
    const existing = statSync(path, { throwIfNoEntry: false })
    // A pipe or a terminal must be written to, not replaced.
    if (existing && !existing.isFile()) return writeFileSync(path, data)
    const target = existing ? realpathSync(path) : path
    draft = `${target}.${randomUUID().slice(0, 8)}.tmp`
    writeFileSync(draft, data, { flag: "wx", flush: true, mode: existing?.mode })
    renameSync(draft, target)
  } catch (error) {
    if (draft && existsSync(draft)) rmSync(draft)
    throw new BadInputError(`${path}: cannot write it: ${causeOf(error)}`)
  }
}
