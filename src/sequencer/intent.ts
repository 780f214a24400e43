/** What the set has been asked to do, and the fault that overrules it. */
import { StatusAt } from "../generated/layouts"
import { Fault, LINE_TEST_MS, Reason, State } from "../generated/numbers"
import { endDoubt, HOLD_UP_MS, logFault, mayBeMains } from "../log/faults"
import { currentState, giveReason, isRunning, lastReason } from "../log/state"
import { now } from "../runtime/clock"

/** `On` or `Standby` as last asked for, or `Protection` after a fault. */
let intent = State.Standby
/** 0 unless the set is on for a line test. Any other intent ends that. */
let lineTestEndsAt = 0
let latched = Fault.None
let latchedAt = 0
let interrupted = false

/**
 * The intent to store in the EEPROM for the next mains-on. Undefined after the boot, until the
 * stored one has been read or a new one is set.
 */
let lasting: State | undefined
let lastingFault = Fault.None
let listener: (() => void) | undefined

export function currentIntent(): State {
  return intent
}

/** When the line test ends; 0 if there is none. */
export function lineTestEnd(): number {
  return lineTestEndsAt
}

export function latchedFault(): Fault {
  return latched
}

/** Writes what a status report says of the power. Here no pass can come between its parts. */
export function reportPower(report: Buffer): void {
  report[StatusAt.State] = currentState()
  report[StatusAt.Reason] = lastReason()
  report[StatusAt.Fault] = latched
  report[StatusAt.Running] = isRunning() ? 1 : 0
}

export function intend(next: State, fault: Fault): void {
  intent = next
  lineTestEndsAt = 0
  lasting = next
  lastingFault = fault
  listener?.()
}

/**
 * Restores the intent from before the mains went, unless there has been a request or a latch since.
 */
export function resumeIntent(former: State, fault: Fault): void {
  if (!latched && lasting === undefined) intend(former, fault)
}

/**
 * Turns the start that has just been asked for into a line test. Standby is stored as the intent,
 * so that the next mains-on does not start the set.
 */
export function intendLineTest(): void {
  lasting = State.Standby
  lineTestEndsAt = now + LINE_TEST_MS
}

/**
 * Call when the chassis has lost its power, however briefly. Service modes excuse protections, so
 * they must not outlast that: control/aids.ts ends them at its next look. A line test ends here, so
 * that its line drive does not return.
 */
export function interruptService(): void {
  interrupted = true
  if (lineTestEndsAt) intend(State.Standby, Fault.None)
}

/** True once after each `interruptService`. */
export function takeInterruption(): boolean {
  const was = interrupted
  interrupted = false
  return was
}

export function latch(fault: Fault): void {
  if (fault !== latched) logFault(fault)
  if (!latched) latchedAt = now
  if (latched !== Fault.Overvoltage) latched = fault
  intent = State.Protection
  lineTestEndsAt = 0
  giveReason(Reason.Fault)
  if (mayBeMains(fault)) return listener?.()
  endDoubt()
  intend(State.Protection, latched)
}

export function unlatch(): void {
  latched = Fault.None
  if (intent === State.Protection) intend(State.Standby, Fault.None)
}

/**
 * The intent to store in the EEPROM. A latched fault that losing the mains would cause too is
 * stored only once the controller has outlived it by `HOLD_UP_MS`.
 */
export function lastingIntent(): State | undefined {
  if (latched && !lastingFault && now > latchedAt + HOLD_UP_MS) intend(State.Protection, latched)
  return lasting
}

/** The fault behind a lasting `Protection`, where it is known. */
export function lastingLatch(): Fault | undefined {
  return lastingIntent() === undefined ? undefined : lastingFault
}

export function onIntent(handler: () => void): void {
  listener = handler
}
