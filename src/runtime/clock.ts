/**
 * Time, and the supervisor's sleep between two passes. A pass is one turn of the supervisor's 10 ms
 * loop, and that sleep is the only timed one in the program.
 *
 * The runtime keeps wake times in 32 bits, so a fiber that sleeps across 2^32 ms (49.7 days) of
 * uptime may never wake. The supervisor therefore spins through that moment, and every other fiber
 * is woken by the supervisor: see scheduler.ts.
 */
import * as ds from "@devicescript/core"

/** Kept in variables, since looking a native function up takes longer than calling it. */
export const millis = ds.millis
export const sleep = ds.sleep

/** Milliseconds of uptime, as the supervisor last read them. It is a double, and does not wrap. */
// eslint-disable-next-line firmware/state-has-an-owner -- A plain build would spend most of a pass calling a getter for it.
export let now = millis()

/** The supervisor's period, and an ESP32's tick. A longer period would become 20 ms there. */
export const PASS_MS = 10

const WRAP_MS = 0x100000000
/** Our choices: longer than any pass, and than any wait for the runtime's packet throttle. */
const SPIN_BEFORE_WRAP_MS = 100
const QUIET_BEFORE_WRAP_MS = 1000

const LATE_PASSES_TO_MOVE = 8
/** A pass this late has stalled. An ESP32 waits a second for a held bus, for example. */
const STALL_MS = 500

let wrapAt = (Math.floor(now / WRAP_MS) + 1) * WRAP_MS
let spinFrom = wrapAt - SPIN_BEFORE_WRAP_MS

/** Whether even `sleep(0)` could now fail to return. */
export function isAtWrap(): boolean {
  return now >= spinFrom
}

/** Whether a sleep that the runtime imposes on a packet's sender could now fail to return. */
export function isNearWrap(): boolean {
  return now > wrapAt - QUIET_BEFORE_WRAP_MS
}

/**
 * Resumes the fiber that resumed it, which gives the supervisor a way to yield without a timer.
 * Unlike a sleep, that is safe on both sides of the wrap.
 */
async function echo(): Promise<void> {
  while (true) (await ds.suspend<ds.Fiber>()).resume(undefined)
}
const echoFiber = echo.start()

/** For the supervisor. `millis()` stands still while a fiber runs, so this yields to update it. */
export async function refreshNow(): Promise<void> {
  if (!isAtWrap()) await sleep(0)
  else {
    echoFiber.resume(ds.Fiber.self())
    await ds.suspend()
  }
  now = millis()
}

let timed = false
let longestGapMs = 0

/** Starts or stops recording the longest gap before a late pass. A start clears the record. */
export function timePasses(on: boolean): void {
  if (on && !timed) longestGapMs = 0
  timed = on
}

export function longestGap(): number {
  return longestGapMs
}

let due = now
let lateness = 0
let equallyLate = 0

/**
 * Our choice: with this little time left before a pass, other fibers wait until it is over. The
 * runtime uses the idle time to serve USB.
 */
const NEARLY_DUE_MS = 2
let nearFrom = 0

/** From this time on, other fibers stand aside for the next pass. */
export function passIsNearFrom(): number {
  return nearFrom
}

/**
 * Passes keep to a 10 ms grid, so that one late pass does not delay the next. When several in a row
 * are late by the same time, the grid is out of phase with the board's own timer tick, and is moved
 * onto it.
 */
export async function sleepUntilPass(): Promise<void> {
  const before = now
  due += PASS_MS
  // After an overrun, restart the grid half a period on. A whole period could end just after an
  // ESP32's tick, and the sleep would then last until the next tick.
  if (due <= now) due = now + PASS_MS / 2
  nearFrom = isAtWrap() ? 0 : due - NEARLY_DUE_MS
  if (!isAtWrap()) {
    await sleep(due - now)
    now = millis()
  } else await spin(PASS_MS / 2)
  if (now === due) {
    equallyLate = 0
    return
  }
  if (timed && now - before > longestGapMs) longestGapMs = now - before
  equallyLate = now - due === lateness ? equallyLate + 1 : 0
  lateness = now - due
  // With line drive off, it moves at once: other fibers stand idle from a due pass until the tick.
  if (equallyLate === LATE_PASSES_TO_MOVE || !timed) due = now
  // Sleep after a stall. Otherwise several in a row would starve the runtime's main loop, and its
  // watchdog would reset the controller.
  if (lateness > STALL_MS && !isAtWrap()) {
    await sleep(PASS_MS)
    now = millis()
  }
}

/**
 * Busy-waits in place of a sleep, near the wrap. No fiber can run in the millisecond of the wrap
 * itself, which costs an ESP32 a tick, so the caller spins for only half a period.
 */
async function spin(ms: number): Promise<void> {
  due = now + ms
  while (now < due) await refreshNow()
  if (now <= wrapAt) return
  wrapAt += WRAP_MS
  spinFrom += WRAP_MS
}
