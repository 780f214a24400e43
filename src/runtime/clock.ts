/**
 * Time, and the supervisor's sleep between two passes, which is the only timed sleep in the program.
 *
 * The runtime keeps wake times in 32 bits, so a fiber that sleeps across 2^32 ms (49.7 days) of
 * uptime may never wake. The supervisor therefore spins through that moment, and every other fiber
 * is woken by the supervisor: see scheduler.ts.
 */
import * as ds from "@devicescript/core"

/** Looking a native function up takes longer than calling it. */
export const millis = ds.millis
export const sleep = ds.sleep

/** Milliseconds of uptime, as the supervisor last read them. It is a double, and does not wrap. */
// eslint-disable-next-line firmware/state-has-an-owner -- A plain build would spend most of a pass calling a getter for it.
export let now = millis()

/** The supervisor's period, and the ESP32's tick. A longer one would be rounded up to 20 ms there. */
export const PASS_MS = 10

const WRAP_MS = 0x100000000
/** Our choices: longer than any pass, and than any wait for the runtime's packet throttle. */
const SPIN_BEFORE_WRAP_MS = 100
const QUIET_BEFORE_WRAP_MS = 1000

const LATE_PASSES_TO_MOVE = 8
/** An ESP32 waits a second for a held bus. */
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

/** Resumes whoever resumes it. A resumed fiber is due at any time, on either side of the wrap. */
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

/** While this is on, the longest gap before a late pass is kept. Switching it on begins afresh. */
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

/** Our choice: with this little time left, a fiber waits for the pass, and the runtime serves USB. */
const NEARLY_DUE_MS = 2
let nearFrom = 0

/** From this time on, other fibers stand aside for the next pass. */
export function passIsNearFrom(): number {
  return nearFrom
}

/**
 * Passes keep to a 10 ms grid, so that one late pass does not delay the next. When several in a row
 * are late by the same time, the board's own tick lies there, and the grid moves to it.
 */
export async function sleepUntilPass(): Promise<void> {
  const before = now
  due += PASS_MS
  // Half a period, since a grid just behind an ESP32's tick would make it wait for the tick after.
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
  if (equallyLate === LATE_PASSES_TO_MOVE) due = now
  // Stalls in a row would never let the runtime's own loop turn, and its watchdog would bite.
  if (lateness > STALL_MS && !isAtWrap()) {
    await sleep(PASS_MS)
    now = millis()
  }
}

/** No fiber can run in the millisecond of the wrap, which costs an ESP32 a tick. Short spins allow for that. */
async function spin(ms: number): Promise<void> {
  due = now + ms
  while (now < due) await refreshNow()
  if (now <= wrapAt) return
  wrapAt += WRAP_MS
  spinFrom += WRAP_MS
}
