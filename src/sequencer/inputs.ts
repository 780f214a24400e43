/** The pins that can stop a set: its protection lines, and the warning that the mains has gone. */
import * as ds from "@devicescript/core"
import { Fault, PinRole } from "../generated/numbers"
import { PinUse } from "../hardware/equipment"
import { now } from "../runtime/clock"
import { slowStartEnd } from "./protection"
import { tolerantDebouncer, FaultDebouncer } from "./fault-debouncer"

// All of these are our choices. Together they stop the set well within 100 ms.
const QUIET_LOOK_MS = 30
const CONFIRM_MS = 35

/** When they are next to be looked at. */
let inputsDueAt = Infinity

let protections: PinUse[] = []
let mainsWarnings: PinUse[] = []
let debouncer: FaultDebouncer
let watchedFrom = 0

function anyIsActive(uses: PinUse[]): boolean {
  for (const use of uses) if (use.pin.value === use.argument) return true
  return false
}

/** Each is pulled to its inactive level, since such lines are mostly open collectors. */
export function fitInputs(uses: PinUse[]): void {
  protections = []
  mainsWarnings = []
  inputsDueAt = Infinity
  for (const use of uses) {
    if (use.role === PinRole.Protection) protections.push(use)
    else if (use.role === PinRole.MainsFail) mainsWarnings.push(use)
    else continue
    use.pin.setMode(use.argument ? ds.GPIOMode.InputPullDown : ds.GPIOMode.InputPullUp)
    inputsDueAt = 0
  }
}

export function beginInputWatch(): void {
  debouncer = tolerantDebouncer(CONFIRM_MS)
  watchedFrom = slowStartEnd()
}

export function inputsAreDue(): boolean {
  return now >= inputsDueAt
}

export function mainsIsFailing(): boolean {
  return anyIsActive(mainsWarnings)
}

/** `ProtectionInput` once one is confirmed. Until the slow start has ended, the rails are not up. */
export function judgeProtections(): Fault {
  if (anyIsActive(protections))
    return now > watchedFrom ? debouncer.note(Fault.ProtectionInput) : Fault.None
  debouncer.noteHealthy()
  if (!mainsWarnings.length) inputsDueAt = now + QUIET_LOOK_MS
  return Fault.None
}
