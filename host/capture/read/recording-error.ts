import { printable } from "../wording.ts"

/** A recording that cannot be used, and why. */
export class RecordingError extends Error {
  constructor(path: string, problem: string, line?: number) {
    super(`${printable(path)}${line === undefined ? "" : `:${line}`}: ${problem}`)
  }
}
