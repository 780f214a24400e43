/** Judges the status bits of a running set: which ones to ride out, and when to give up. */
import { Blank, blank, isBlanked } from "../drivers/blanking"
import { Driver } from "../drivers/driver"
import { lastStatus, markAllDirty } from "../drivers/shadow"
import { Fault, State } from "../generated/numbers"
import { logFault } from "../log/faults"
import { currentState } from "../log/state"
import { now } from "../runtime/clock"
import { lineTestEnd } from "./intent"
import { tolerantDebouncer, FaultDebouncer } from "./fault-debouncer"

// All of these are our choices.
/** Longer than one bad field at the lowest field rate, 33 ms, which a change of signal causes. */
const CONFIRM_MS = 55
/** The TDA83xx's own black-current start-up allows the vertical stage this long to come up. */
const VERTICAL_RISE_MS = 500
const BLACK_CURRENT_MS = 2000
const DARK_EPISODES_TO_LOG = 3
const DARK_EPISODE_MEMORY_MS = 20000
const FLASHOVERS_TO_LATCH = 5
const FLASHOVER_WINDOW_MS = 10000
/** A flash input that stays high counts again after this long. */
const FLASHOVER_REPEAT_MS = 500
const RESETS_TO_LATCH = 4
const RESET_WINDOW_MS = 30000

/** The status bits that can show a fault, and how they stand in a healthy set. */
let alarmBits = 0
let healthyBits = 0
/**
 * The last status that was assessed showed a fault, so the next must be assessed even if it is
 * healthy.
 */
let awaitsRecovery = false

let settledAt = 0
let verticalDueAt = 0
let excusedBits = 0

let scan: FaultDebouncer
let identity: FaultDebouncer
let blackCurrent: FaultDebouncer
let isDark = false
let flashingSince: number | undefined
let flashovers: number[] = []
let resets: number[] = []

/** When the slow start ends. Until then there is no full scan, and the scan guards mean nothing. */
export function slowStartEnd(): number {
  return settledAt
}

/** For a service aid: these status bits stop nothing. Overvoltage cannot be excused. */
export function excuse(bits: number): void {
  excusedBits = bits
}

export function isExcused(bit: number): boolean {
  return !!(excusedBits & bit)
}

/** Notes an event, and tells whether it is the `count`th within the window. */
function tooOften(times: number[], count: number, windowMs: number): boolean {
  times.push(now)
  if (times.length > count) times.shift()
  return times.length === count && now - times[0] <= windowMs
}

let resetsBarredUntil = 0

/**
 * Whether a chip reset now must latch. This is asked inside the start window, where time is short,
 * so `countReset` has worked the answer out beforehand.
 */
export function isOneResetTooMany(): boolean {
  return now < resetsBarredUntil
}

export function countReset(): void {
  const allowed = RESETS_TO_LATCH - 1
  if (tooOften(resets, allowed, RESET_WINDOW_MS)) resetsBarredUntil = resets[0] + RESET_WINDOW_MS
}

export function forgetCounts(): void {
  flashovers = []
  resets = []
  resetsBarredUntil = 0
}

/** Call when line drive has been started. */
export function beginWatch(driver: Driver): void {
  alarmBits = driver.reset | driver.overvoltage | driver.flashover | driver.identityBits
  alarmBits |= driver.verticalFailed | driver.noFlyback | driver.blackCurrentFailed
  healthyBits = driver.identity
  settledAt = now + driver.slowStartMs
  verticalDueAt = settledAt + VERTICAL_RISE_MS
  scan = tolerantDebouncer(driver.scanLapseMs ?? CONFIRM_MS)
  identity = tolerantDebouncer(CONFIRM_MS)
  blackCurrent = new FaultDebouncer(BLACK_CURRENT_MS, DARK_EPISODES_TO_LOG, DARK_EPISODE_MEMORY_MS)
  isDark = false
  flashingSince = undefined
  blank(driver, Blank.BlackCurrent, false)
}

/**
 * After a flash-over the chip slow-starts again by itself. The arc may have corrupted a register,
 * so all are rewritten.
 */
function assessFlashover(driver: Driver): Fault {
  if (!(lastStatus() & driver.flashover)) {
    flashingSince = undefined
    return Fault.None
  }
  settledAt = now + driver.slowStartMs
  if (flashingSince !== undefined && now - flashingSince < FLASHOVER_REPEAT_MS) return Fault.None
  flashingSince = now
  if (tooOften(flashovers, FLASHOVERS_TO_LATCH, FLASHOVER_WINDOW_MS)) return Fault.Flashover
  markAllDirty()
  logFault(Fault.Flashover)
  return Fault.None
}

function assessScan(driver: Driver): Fault {
  const failing = now > settledAt && !lineTestEnd() ? lastStatus() & ~excusedBits : 0
  // The vertical stage is often fed by the line stage, so missing flyback is the deeper cause.
  if (failing & driver.noFlyback) return scan.note(Fault.Flyback)
  // Behind the blanking the signal is being changed, and each change may spoil a field.
  if (failing & driver.verticalFailed && now > verticalDueAt)
    return scan.note(Fault.Vertical, isBlanked())
  return scan.noteHealthy()
}

/**
 * Repeats the start's identity checks. A wrong crystal echo may only be a corrupted register, so
 * all are rewritten while the fault is being confirmed.
 */
function assessIdentity(driver: Driver): Fault {
  if (!((lastStatus() ^ driver.identity) & driver.identityBits)) return identity.noteHealthy()
  markAllDirty()
  return identity.note(driver.identify(lastStatus()) || driver.confirm(lastStatus()))
}

/** While the set is warming, this bit only says that the tube is cold. */
function assessBlackCurrent(driver: Driver): Fault {
  const failing = currentState() === State.On && !!(lastStatus() & driver.blackCurrentFailed)
  if (failing !== isDark) blank(driver, Blank.BlackCurrent, failing)
  isDark = failing
  const counts = failing && now > settledAt && !(excusedBits & driver.blackCurrentFailed)
  return counts ? blackCurrent.note(Fault.BlackCurrent) : blackCurrent.noteHealthy()
}

/** False in nearly every pass, which keeps the pass short. */
export function needsAssessing(): boolean {
  return awaitsRecovery || !!((lastStatus() ^ healthyBits) & alarmBits)
}

/**
 * The fault that must stop the set now, if any. Overvoltage and a reset are for the caller to
 * handle.
 */
export function assess(driver: Driver): Fault {
  awaitsRecovery = !!((lastStatus() ^ healthyBits) & alarmBits)
  const fault = assessFlashover(driver) || assessScan(driver) || assessIdentity(driver)
  return fault || assessBlackCurrent(driver)
}
