/** Turns the controller's result codes into errors that say what to do. */
import type { FaultInfo } from "../../definitions/protocol/faults.ts"
import type { ResultName } from "../../definitions/protocol/numbers.ts"
import { BadInputError, FailedError } from "../errors.ts"

export type Refusal = Exclude<ResultName, "ok">

/** What a request means by each result, where the general sentence would say too little. */
export type Explanations = Partial<Record<Refusal, string>>

export function latchedCause(fault?: FaultInfo): string {
  const which = fault ? ` (${fault.code} ${fault.name})` : ""
  return `a fault is latched${which}; read \`sandcastle faults\`, repair the set, then \`sandcastle faults --clear\``
}

const CAUSES: Record<Refusal, string> = {
  malformed:
    "the firmware does not understand the request; `sandcastle update` brings it up to date",
  unconfigured:
    "the controller has no chassis; give it one with `sandcastle provision` or `restore`",
  absent: "this chassis does not have it",
  "out-of-range": "the value is out of range",
  "read-only": "only the chassis file or the firmware sets it",
  latched: latchedCause(),
  "needs-standby": "the set must be in standby; run `sandcastle standby` first",
  "needs-on": "the set must be on; run `sandcastle on` first",
  "bad-data": "the controller found the data invalid, and kept what it had",
  "newer-data":
    "the data is newer than the firmware, and was left untouched; run `sandcastle update`",
  "needs-image":
    "the chassis needs a pin that the controller's board file lacks; flash a new image (`sandcastle image`)",
  full: "the controller has no room for it; give a source's value back with `set NAME common --here`",
  "eeprom-unread":
    "the EEPROM does not answer, and a second save would lose the settings and programmes in it;" +
    " repair it, or give them up with `sandcastle backup` and then `restore`",
  failed: "the controller could not do it; `sandcastle faults` says why",
}

/** These would be refused in any state of the set, so the request itself is at fault. */
const BAD_INPUT: readonly Refusal[] = ["absent", "out-of-range", "read-only"]

/** `action` completes "cannot …". */
export function refusal(result: Refusal, action: string, explanations: Explanations = {}): Error {
  const message = `cannot ${action}: ${explanations[result] ?? CAUSES[result]}`
  return BAD_INPUT.includes(result) ? new BadInputError(message) : new FailedError(message)
}
