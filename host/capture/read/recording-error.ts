import { BadInputError } from "../../errors.ts"
import { printable } from "../../wording.ts"

/** A recording that cannot be used, and why. */
export class RecordingError extends BadInputError {
  constructor(path: string, problem: string, line?: number) {
    super(`${printable(path)}${line === undefined ? "" : `:${line}`}: ${problem}`)
  }
}
