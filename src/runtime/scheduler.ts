/**
 * Who runs when. The supervisor is to the other fibers what an interrupt is to a main loop: it may
 * run between any two of their statements. They take turns among themselves only where they wait.
 *
 * The runtime cannot pre-empt a fiber, so the build inserts checks
 * (scripts/firmware/passes/checks.ts). These are calls of `letSupervisorIn`, a few milliseconds of
 * work apart. Every wait ends with `takeTurn`, which keeps other fibers out while one is paused at
 * a check.
 */
import * as ds from "@devicescript/core"
import { isAtWrap, isNearWrap, millis, now, passIsNearFrom, sleep, sleepUntilPass } from "./clock"

const thisFiber = ds.Fiber.self

/** The estimated time that loop iterations have taken since the last check. */
// eslint-disable-next-line @typescript-eslint/no-unused-vars -- Only the inserted code reads it.
let workDone = 0
/** True from the start, so that no fiber waits at a check before the supervisor has begun. */
let passIsRunning = true
/** The fiber that is paused at a check. */
let interrupted: ds.Fiber | undefined
/** The one fiber, beside the supervisor, that may run while another is paused at a check. */
let exempt: ds.Fiber | undefined
/** Fibers that have been woken and wait for their turn, oldest first. */
const ready: ds.Fiber[] = []

/**
 * Lets the calling fiber run without waiting for its turn, for work with a deadline of its own.
 * Like the supervisor's, its code must have no checks: see scripts/firmware/pipeline.ts.
 */
export function exemptFromTurns(): void {
  exempt = thisFiber()
}

async function letSupervisorIn(): Promise<void> {
  workDone = 0
  // The supervisor can meet a check too, in a callback. So can a handler that the runtime has
  // started, before it has taken its turn.
  if (passIsRunning || interrupted) return
  interrupted = thisFiber()
  // This only brings `millis()` up to date.
  if (!isAtWrap()) await sleep(0)
  if (millis() >= passIsNearFrom()) await ds.suspend()
  interrupted = undefined
}

/** A fiber calls this first whenever the runtime has started or woken it. */
export async function takeTurn(): Promise<void> {
  while ((passIsRunning || interrupted) && thisFiber() !== exempt) {
    ready.push(thisFiber())
    await ds.suspend()
  }
  workDone = 0
  if (millis() >= passIsNearFrom()) await letSupervisorIn()
}

/**
 * Waits for `resume`, and returns its value. Feature code that the supervisor is to wake must use a
 * `Wakeup` instead: it may be paused at a check just then, and `resume` would end the wrong wait.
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

/** The sleepers that have a timeout, earliest first. */
const sleepers: Sleeper[] = []

function addSleeper(ms: number): Sleeper {
  const alarm = now + ms
  const sleeper = { fiber: thisFiber(), alarm }
  if (ms === Infinity) return sleeper
  let at = 0
  while (at < sleepers.length && sleepers[at].alarm <= alarm) at++
  sleepers.insert(at, 1)
  sleepers[at] = sleeper
  return sleeper
}

function takeFiber(sleeper: Sleeper | undefined): ds.Fiber | undefined {
  const fiber = sleeper?.fiber
  if (fiber) sleeper.fiber = undefined
  return fiber
}

/** Waits until the end of a pass that is at least `ms` away. Not for the supervisor. */
export async function pause(ms: number): Promise<void> {
  addSleeper(ms)
  await suspend()
}

/**
 * A wait with a timeout for one fiber, which any other can cut short with `soon` or `now`. If that
 * call comes first, the next `wait` returns at once.
 */
export class Wakeup {
  private isCalled = false
  private sleeper: Sleeper | undefined

  async wait(ms: number): Promise<void> {
    if (!this.isCalled) {
      this.sleeper = addSleeper(ms)
      await suspend()
      const at = this.isCalled && ms < Infinity ? sleepers.indexOf(this.sleeper) : -1
      if (at >= 0) sleepers.insert(at, -1)
    }
    this.isCalled = false
  }

  /** The fiber runs after those that are ready already. */
  soon(): void {
    this.isCalled = true
    const fiber = takeFiber(this.sleeper)
    if (fiber) ready.push(fiber)
  }

  /** The fiber is the next to run. */
  now(): void {
    this.isCalled = true
    const fiber = takeFiber(this.sleeper)
    if (!fiber) return
    if (fiber === exempt || !(passIsRunning || interrupted)) return fiber.resume(undefined)
    ready.insert(0, 1)
    ready[0] = fiber
  }
}

/** The supervisor's wait, during which the other fibers run. */
export async function nextPass(): Promise<void> {
  while (sleepers.length && sleepers[0].alarm <= now) {
    const fiber = takeFiber(sleepers[0])
    sleepers.insert(0, -1)
    if (fiber) ready.push(fiber)
  }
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
