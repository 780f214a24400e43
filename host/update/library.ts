/**
 * Every firmware that this computer has installed or put into an image, by its SHA-256. A roll-back
 * takes the old bytecode from here, because the runtime panics when asked to read a program out.
 */
import { createHash } from "node:crypto"
import { existsSync, readFileSync } from "node:fs"
import { join } from "node:path"
import { dataFolder } from "../backups.ts"
import { writeDataFile } from "../data-file.ts"

export const sha256 = (bytecode: Uint8Array): string =>
  createHash("sha256").update(bytecode).digest("hex")

const pathOf = (hash: string): string => join(dataFolder(), "firmware", `${hash}.devs`)

export function keepFirmware(bytecode: Uint8Array): void {
  const hash = sha256(bytecode)
  if (!findFirmware(hash)) writeDataFile(pathOf(hash), bytecode)
}

/** A copy that has been damaged counts as none. */
export function findFirmware(hash: string): Buffer | undefined {
  const bytecode = existsSync(pathOf(hash)) ? readFileSync(pathOf(hash)) : undefined
  return bytecode && sha256(bytecode) === hash ? bytecode : undefined
}
