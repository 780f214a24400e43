/**
 * Who runs when. The supervisor is to the other fibers what an interrupt is to a main loop: it may
 * run between any two of their statements. They take turns among themselves only where they wait.
 *
 * The runtime cannot pre-empt a fiber, so the build inserts checks (scripts/firmware/passes/checks.ts).
 * Each adds the cost of the code before it to `workDone`, and calls `letSupervisorIn` when that is
 * a few milliseconds' worth. Every wait ends with `takeTurn`, which keeps other fibers out meanwhile.
 */
import * as ds from "@devicescript/core"
import { isAtWrap, isNearWrap, now, passDueAt, sleepUntilPass } from "./clock"

/** Our choice: with this little time left, a fiber waits for the pass, and the runtime serves USB. */
const NEARLY_DUE_MS = 2

// eslint-disable-next-line @typescript-eslint/no-unused-vars -- Only the inserted checks read it.
let workDone = 0
/** The first pass is taken to be under way from the start, since nothing can wait for it yet. */
let passIsRunning = true
/** The fiber that stands at a check. */
let interrupted: ds.Fiber | undefined
/** The supervisor tried to wake it meanwhile, so it must not begin the pause that it was making for. */
let wokenAtCheck: ds.Fiber | undefined
/** Fibers that have been woken and wait for their turn, oldest first. */
const ready: ds.Fiber[] = []

function passIsNear(): boolean {
  return passIsRunning || isAtWrap() || ds.millis() + NEARLY_DUE_MS >= passDueAt()
}

async function letSupervisorIn(): Promise<void> {
  workDone = 0
  // The supervisor can meet a check too, in a function that it was handed.
  if (passIsRunning) return
  interrupted = ds.Fiber.self()
  // This only brings `millis()` up to date.
  if (!isAtWrap()) await ds.sleep(0)
  if (passIsNear()) await ds.suspend()
  interrupted = undefined
}

/** A fiber calls this first whenever the runtime has started or woken it. */
export async function takeTurn(): Promise<void> {
  while (passIsRunning || interrupted) {
    ready.push(ds.Fiber.self())
    await ds.suspend()
  }
  workDone = 0
  wokenAtCheck = undefined
  if (passIsNear()) await letSupervisorIn()
}

/**
 * Waits for `resume`, and returns its value. Feature code that the supervisor is to wake must use
 * `pause` and `wakeNow` instead, since it may be standing at a check just then.
 */
export async function suspend<T>(): Promise<T> {
  if (ready.length) ready.shift().resume(undefined)
  const value = await ds.suspend<T>()
  await takeTurn()
  return value
}

const sleepers: ds.Fiber[] = []
const alarms: number[] = []
let earliestAlarm = Infinity

/** Waits until the end of a pass that is at least `ms` away. Not for the supervisor. */
export async function pause(ms: number): Promise<void> {
  const fiber = ds.Fiber.self()
  const alarm = fiber === wokenAtCheck ? now : now + ms
  sleepers.push(fiber)
  alarms.push(alarm)
  if (alarm < earliestAlarm) earliestAlarm = alarm
  await suspend()
}

/** Ends a fiber's `pause` as soon as the caller waits. */
export function wakeNow(fiber: ds.Fiber | undefined): void {
  if (fiber && fiber === interrupted) wokenAtCheck = fiber
  for (let i = 0; i < sleepers.length; i++)
    if (sleepers[i] === fiber) return takeSleeper(i).resume(undefined)
}

/** Ends a fiber's `pause` in its turn: after the fibers whose time is already up. */
export function wakeSoon(fiber: ds.Fiber | undefined): void {
  if (fiber && fiber === interrupted) wokenAtCheck = fiber
  for (let i = 0; i < sleepers.length; i++)
    if (sleepers[i] === fiber) alarms[i] = earliestAlarm = Math.min(now, earliestAlarm)
}

function takeSleeper(i: number): ds.Fiber {
  const fiber = sleepers[i]
  sleepers.insert(i, -1)
  alarms.insert(i, -1)
  return fiber
}

/** Wakes every fiber whose pause is over. */
function wakeDue(): void {
  earliestAlarm = Infinity
  for (let i = 0; i < alarms.length; i++) {
    const alarm = alarms[i]
    if (alarm <= now) ready.push(takeSleeper(i--))
    else if (alarm < earliestAlarm) earliestAlarm = alarm
  }
}

/** The supervisor's wait, during which the other fibers run. */
export async function nextPass(): Promise<void> {
  if (now >= earliestAlarm) wakeDue()
  passIsRunning = false
  if (interrupted?.suspended) interrupted.resume(undefined)
  else if (ready.length && !interrupted) ready.shift().resume(undefined)
  await sleepUntilPass()
  passIsRunning = true
}

/** Makes a call that sends a packet, in which the runtime may put the fiber to sleep. */
export async function sendPacket(send: () => Promise<void>): Promise<void> {
  while (isNearWrap()) await pause(1)
  await send()
  await takeTurn()
}
