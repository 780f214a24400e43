/** The pins that can stop a set: its protection lines, and the warning that the mains has gone. */
import * as ds from "@devicescript/core"
import { DEFAULT_FILTER_MS, Fault, PinRole } from "../generated/numbers"
import { PinUse } from "../hardware/equipment"
import { now } from "../runtime/clock"
import { slowStartEnd } from "./protection"
import { tolerantDebouncer, FaultDebouncer } from "./fault-debouncer"

/**
 * Our choice: the polling period while no input is active. The set still stops well within 65 ms of
 * the end of an input's filter time.
 */
const QUIET_LOOK_MS = 30

/** When the inputs are next to be read. A mains warning is read in every pass. */
let inputsDueAt = Infinity
let protectionsDueAt = 0

let protections: PinUse[] = []
let mainsWarnings: PinUse[] = []
/**
 * One for each of `protections`. They are left alone while all is quiet, which keeps the pass
 * short.
 */
let debouncers: FaultDebouncer[]
let wasActive = false
let watchedFrom = 0

function anyIsActive(uses: PinUse[]): boolean {
  for (const use of uses) if (use.pin.value === use.argument) return true
  return false
}

/** Each input is pulled to its inactive level, since such lines are mostly open collectors. */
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
  debouncers = []
  for (const use of protections) debouncers.push(tolerantDebouncer(use.detail || DEFAULT_FILTER_MS))
  watchedFrom = slowStartEnd()
}

export function inputsAreDue(): boolean {
  return now >= inputsDueAt
}

export function mainsIsFailing(): boolean {
  return anyIsActive(mainsWarnings)
}

/**
 * Returns `ProtectionInput` once an active input is confirmed. The inputs are ignored until the
 * slow start has ended, since the rails are not up before then.
 */
export function judgeProtections(): Fault {
  if (now < protectionsDueAt) return Fault.None
  const isActive = anyIsActive(protections)
  if (!isActive) protectionsDueAt = now + QUIET_LOOK_MS
  if (!mainsWarnings.length) inputsDueAt = protectionsDueAt
  if (!(isActive || wasActive) || now <= watchedFrom) return Fault.None
  wasActive = isActive
  for (let i = 0; i < protections.length; i++) {
    const use = protections[i]
    if (use.pin.value !== use.argument) debouncers[i].noteHealthy()
    else if (debouncers[i].note(Fault.ProtectionInput)) return Fault.ProtectionInput
  }
  return Fault.None
}
