/**
 * Who runs when. The supervisor is to the other fibers what an interrupt is to a main loop: it may
 * run between any two of their statements. They take turns among themselves only where they wait.
 *
 * The runtime cannot pre-empt a fiber, so the build inserts checks (scripts/firmware/passes/checks.ts).
 * These are calls of `letSupervisorIn`, a few milliseconds of work apart. Every wait ends with
 * `takeTurn`, which keeps other fibers out while one stands at a check.
 */
import * as ds from "@devicescript/core"
import { isAtWrap, isNearWrap, now, passDueAt, sleepUntilPass } from "./clock"

/** Our choice: with this little time left, a fiber waits for the pass, and the runtime serves USB. */
const NEARLY_DUE_MS = 2

/** What the turns of loops have cost since the last check. */
// eslint-disable-next-line @typescript-eslint/no-unused-vars -- Only the inserted code reads it.
let workDone = 0
/** The first pass is taken to be under way from the start, since nothing can wait for it yet. */
let passIsRunning = true
/** The fiber that stands at a check. */
let interrupted: ds.Fiber | undefined
/** Fibers that have been woken and wait for their turn, oldest first. */
const ready: ds.Fiber[] = []

/** The one fiber that may run while another stands at a check. */
let exempt: ds.Fiber | undefined

/** For work with a deadline of its own. Like the supervisor's, its code must be uninterrupted. */
export function exemptFromTurns(): void {
  exempt = ds.Fiber.self()
}

function mustWait(fiber: ds.Fiber): boolean {
  return (passIsRunning || !!interrupted) && fiber !== exempt
}

function passIsNear(): boolean {
  return passIsRunning || isAtWrap() || ds.millis() + NEARLY_DUE_MS >= passDueAt()
}

async function letSupervisorIn(): Promise<void> {
  workDone = 0
  // The supervisor can meet a check too, in a function that it was handed. So can a handler that
  // the runtime has started and that has yet to take its turn.
  if (passIsRunning || interrupted) return
  interrupted = ds.Fiber.self()
  // This only brings `millis()` up to date.
  if (!isAtWrap()) await ds.sleep(0)
  if (passIsNear()) await ds.suspend()
  interrupted = undefined
}

/** A fiber calls this first whenever the runtime has started or woken it. */
export async function takeTurn(): Promise<void> {
  const fiber = ds.Fiber.self()
  while (mustWait(fiber)) {
    ready.push(fiber)
    await ds.suspend()
  }
  workDone = 0
  if (passIsNear()) await letSupervisorIn()
}

/**
 * Waits for `resume`, and returns its value. Feature code that the supervisor is to wake must use
 * a `Wakeup` instead, since it may be standing at a check just then.
 */
export async function suspend<T>(): Promise<T> {
  if (ready.length && !interrupted) ready.shift().resume(undefined)
  const value = await ds.suspend<T>()
  await takeTurn()
  return value
}

interface Sleeper {
  /** Undefined once it has been woken. */
  fiber: ds.Fiber | undefined
  alarm: number
}

const sleepers: Sleeper[] = []
let earliestAlarm = Infinity

function addSleeper(ms: number): Sleeper {
  const sleeper = { fiber: ds.Fiber.self(), alarm: now + ms }
  sleepers.push(sleeper)
  if (sleeper.alarm < earliestAlarm) earliestAlarm = sleeper.alarm
  return sleeper
}

/** Waits until the end of a pass that is at least `ms` away. Not for the supervisor. */
export async function pause(ms: number): Promise<void> {
  addSleeper(ms)
  await suspend()
}

/** One fiber's pause, which any other can cut short. A call that comes before the pause skips it. */
export class Wakeup {
  private isCalled = false
  private sleeper: Sleeper | undefined

  async wait(ms: number): Promise<void> {
    if (!this.isCalled) {
      this.sleeper = addSleeper(ms)
      await suspend()
    }
    this.sleeper = undefined
    this.isCalled = false
  }

  /** The fiber runs after the next pass, in its turn. */
  soon(): void {
    this.isCalled = true
    if (this.sleeper) this.sleeper.alarm = earliestAlarm = 0
  }

  /** The fiber is the next to run. */
  now(): void {
    this.isCalled = true
    const sleeper = this.sleeper
    if (!sleeper?.fiber) return
    const fiber = sleeper.fiber
    sleeper.fiber = undefined
    sleeper.alarm = earliestAlarm = 0
    if (!mustWait(fiber)) return fiber.resume(undefined)
    ready.insert(0, 1)
    ready[0] = fiber
  }
}

/** Wakes every fiber whose pause is over. */
function wakeDue(): void {
  earliestAlarm = Infinity
  for (let i = 0; i < sleepers.length; i++) {
    const alarm = sleepers[i].alarm
    if (alarm <= now) {
      const sleeper = sleepers[i]
      sleepers.insert(i--, -1)
      if (sleeper.fiber) ready.push(sleeper.fiber)
      sleeper.fiber = undefined
    } else if (alarm < earliestAlarm) earliestAlarm = alarm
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
