/** What the two formats of runtime file have in common. */
import { BadInputError } from "../errors.ts"
import { readLimited } from "../text-file.ts"
import type { FlashLayout } from "./flash-layout.ts"

/** Twice the largest runtime that fits any of the boards' flash layouts. */
export const MAX_RUNTIME_BYTES = 4 * 1024 * 1024

export interface RuntimeFile {
  /** A path or an address, for messages. */
  name: string
  bytes: Buffer
}

export const truncated = ({ name }: RuntimeFile, evidence: string): BadInputError =>
  new BadInputError(`${name} is truncated: ${evidence}. Download it again`)

export const damaged = ({ name }: RuntimeFile, evidence: string): BadInputError =>
  new BadInputError(`${name} is damaged: ${evidence}. Download it again`)

export const wrongMcu = ({ name }: RuntimeFile, what: string, layout: FlashLayout): BadInputError =>
  new BadInputError(
    `${name} is ${what}; the ${layout.board} board needs a runtime for the ${layout.mcu}`,
  )

/** Tells the formats apart by their first bytes. */
export function formatOf({ bytes }: RuntimeFile): "uf2" | "esp" | undefined {
  if (bytes.toString("latin1", 0, 4) === "UF2\n") return "uf2"
  return bytes[0] === 0xe9 ? "esp" : undefined
}

export const readRuntimeFile = (path: string): RuntimeFile => ({
  name: path,
  bytes: readLimited(path, MAX_RUNTIME_BYTES),
})
