/**
 * Time, and the only timed sleep in the program.
 *
 * The runtime keeps wake times in 32 bits, so a fiber that sleeps across 2^32 ms (49.7 days) of
 * uptime may never wake. Hence only the supervisor sleeps, and it spins through that moment.
 * Every other fiber waits here for the supervisor to resume it, which also puts that fiber's work
 * just after a status poll instead of just before one.
 */
import * as ds from "@devicescript/core"

/** Milliseconds of uptime as of this pass, for the 10 ms loop. It is a double, and does not wrap. */
export let now = ds.millis()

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

/** Resumes whoever resumes it. A resumed fiber is due at any time, on either side of the wrap. */
async function echo(): Promise<void> {
  while (true) (await ds.suspend<ds.Fiber>()).resume(undefined)
}
const echoFiber = echo.start()

/** `millis()` stands still while a fiber runs; this finds out how long bus work really took. */
export async function refreshNow(): Promise<void> {
  if (now < spinFrom) await ds.sleep(0)
  else {
    echoFiber.resume(ds.Fiber.self())
    await ds.suspend()
  }
  now = ds.millis()
}

/** Our choice: on a slow processor no pass may ever have room. */
const MAX_CROWDED_PASSES = 5
const followers: ds.Fiber[] = []
/** A period after the last poll. On an ESP32 the grid may lie well before that. */
let roomEndsAt = 0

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

/**
 * The supervisor's wait. Passes keep to a grid, so that one late pass does not delay the next.
 * A run of equally late ones means that the board's own tick lies elsewhere: the grid moves to it.
 */
export async function nextPass(): Promise<void> {
  while (followers.length) followers.pop().resume(undefined)

  const before = now
  roomEndsAt = now + PASS_MS
  due += PASS_MS
  // Half way, since a grid just behind an ESP32's tick would make it wait for the tick after.
  if (due <= now) due = now + PASS_MS / 2
  if (now < spinFrom) {
    await ds.sleep(due - now)
    now = ds.millis()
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
  if (lateness > STALL_MS && now < spinFrom) {
    await ds.sleep(PASS_MS)
    now = ds.millis()
  }
}

/** In the millisecond of the wrap no fiber is due, which costs an ESP32 a tick: hence the haste. */
async function spin(ms: number): Promise<void> {
  due = now + ms
  while (now < due) await refreshNow()
  if (now <= wrapAt) return
  wrapAt += WRAP_MS
  spinFrom += WRAP_MS
}

const sleepers: ds.Fiber[] = []
const alarms: number[] = []
/** For the 10 ms loop: when `wakeDue` next has work. */
export let nextAlarm = Infinity

/** Waits until the end of a pass that is at least `ms` away. Not for the supervisor. */
export async function pause(ms: number): Promise<void> {
  const alarm = now + ms
  sleepers.push(ds.Fiber.self())
  alarms.push(alarm)
  if (alarm < nextAlarm) nextAlarm = alarm
  await ds.suspend()
}

/** Ends a fiber's `pause` early. */
export function hurry(fiber: ds.Fiber | undefined): void {
  for (let i = 0; i < sleepers.length; i++) if (sleepers[i] === fiber) return wake(i)
}

/** As `hurry`, but at the end of the pass, so that the fiber cannot run inside a start window. */
export function wakeSoon(fiber: ds.Fiber | undefined): void {
  for (let i = 0; i < sleepers.length; i++)
    if (sleepers[i] === fiber) alarms[i] = nextAlarm = Math.min(now, nextAlarm)
}

function wake(i: number): void {
  sleepers[i].resume(undefined)
  sleepers.insert(i, -1)
  alarms.insert(i, -1)
}

/** Wakes the fiber that has waited longest past its time. One a pass keeps the next poll on time. */
export function wakeDue(): void {
  let first = -1
  let firstAlarm = Infinity
  nextAlarm = Infinity
  for (let i = alarms.length - 1; i >= 0; i--) {
    const alarm = alarms[i]
    if (alarm <= firstAlarm) {
      nextAlarm = firstAlarm
      firstAlarm = alarm
      first = i
    } else if (alarm < nextAlarm) nextAlarm = alarm
  }
  if (firstAlarm <= now) wake(first)
  else nextAlarm = firstAlarm
}

/** Call before sending a packet: the runtime may put the sender into a timed sleep. */
export async function stayClearOfWrap(): Promise<void> {
  while (now > wrapAt - QUIET_BEFORE_WRAP_MS) await pause(QUIET_BEFORE_WRAP_MS / 10)
}

/** Lets the supervisor run if it is due. Call it every few milliseconds of a long computation. */
export async function giveWay(): Promise<void> {
  await stayClearOfWrap()
  // The first sleep only brings the runtime's own clock up to date.
  await ds.sleep(0)
  await ds.sleep(0)
}

/** Unlike `pause`, this takes no other fiber's turn, so `awaitRoom` must follow it. */
export async function afterPass(): Promise<void> {
  followers.push(ds.Fiber.self())
  await ds.suspend()
}

/** Call before work of up to `ms`. It waits for a pass that has so much left before the next poll. */
export async function awaitRoom(ms: number): Promise<void> {
  for (let passes = 0; passes < MAX_CROWDED_PASSES; passes++) {
    if (now < spinFrom) await ds.sleep(0)
    if (ds.millis() + ms < roomEndsAt) return
    await afterPass()
  }
}
