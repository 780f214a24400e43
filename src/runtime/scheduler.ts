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
let firstIsUrgent = false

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

/** Ends a fiber's `suspend`. Its turn comes before or after those of the fibers that are ready. */
export function wake(fiber: ds.Fiber, goesFirst: boolean): void {
  if (fiber === exempt) return fiber.resume(undefined)
  if (goesFirst) firstIsUrgent = true
  const at = goesFirst ? 0 : ready.length
  ready.insert(at, 1)
  ready[at] = fiber
}

/** Starts the next turn. A handler that wakes a fiber calls this, or the fiber waits for a pass. */
export function endTurn(): void {
  if (!ready.length || passIsRunning || interrupted) return
  firstIsUrgent = false
  ready[0].resume(undefined)
  ready.insert(0, -1)
}

/**
 * Waits for `wake`, or for `resume`, and returns its value. Feature code that the supervisor is to
 * wake must use a `Wakeup` instead: it may be paused at a check just then, and `resume` would end
 * the wrong wait.
 */
export async function suspend<T>(): Promise<T> {
  endTurn()
  const value = await ds.suspend<T>()
  await takeTurn()
  return value
}

/** Whether a fiber has been woken to go first since the present turn began. */
export function isTurnWanted(): boolean {
  return firstIsUrgent
}

/** Lets the fibers that are ready have a turn each. */
export async function shareTurn(): Promise<void> {
  if (!ready.length) return
  ready.push(thisFiber())
  await suspend()
}

interface Sleeper {
  /** Undefined once it has been woken. */
  fiber: ds.Fiber | undefined
  alarm: number
  /** Whether it is the next to run when its time is up. */
  goesFirst?: boolean
}

/** The sleepers that have a timeout, earliest first. */
const sleepers: Sleeper[] = []

function setAlarm(sleeper: Sleeper, ms: number): void {
  const alarm = (sleeper.alarm = now + ms)
  let at = 0
  let end = sleepers.length
  while (at < end) {
    const middle = (at + end) >> 1
    if (sleepers[middle].alarm <= alarm) at = middle + 1
    else end = middle
  }
  sleepers.insert(at, 1)
  sleepers[at] = sleeper
}

/** Waits until the end of a pass that is at least `ms` away. Not for the supervisor. */
export async function pause(ms: number, goesFirst?: boolean): Promise<void> {
  setAlarm({ fiber: thisFiber(), goesFirst } as Sleeper, ms)
  await suspend()
}

/** One fiber's pause, which any other can cut short. A call that comes before the pause skips it. */
export class Wakeup implements Sleeper {
  fiber: ds.Fiber | undefined
  alarm: number
  goesFirst: boolean
  /** Set for a fiber whose calls have a deadline: `soon` then acts like `now`. */
  isUrgent: boolean
  private isCalled = false

  async wait(ms: number): Promise<void> {
    if (!this.isCalled) {
      this.fiber = thisFiber()
      if (ms < Infinity) setAlarm(this, ms)
      await suspend()
      const at = this.isCalled && ms < Infinity ? sleepers.indexOf(this) : -1
      if (at >= 0) sleepers.insert(at, -1)
    }
    this.isCalled = false
  }

  /** The fiber runs after those that are ready already, unless it `isUrgent`. */
  soon(): void {
    this.isCalled = true
    if (this.fiber) wake(this.fiber, this.isUrgent)
    this.fiber = undefined
  }

  /** The fiber is the next to run. */
  now(): void {
    this.isCalled = true
    if (this.fiber) wake(this.fiber, true)
    this.fiber = undefined
  }
}

/** The supervisor's wait, during which the other fibers run. */
export async function nextPass(): Promise<void> {
  while (sleepers.length && sleepers[0].alarm <= now) {
    const sleeper = sleepers[0]
    sleepers.insert(0, -1)
    if (sleeper.goesFirst && sleeper.fiber) wake(sleeper.fiber, true)
    else if (sleeper.fiber) ready.push(sleeper.fiber)
    sleeper.fiber = undefined
  }
  passIsRunning = false
  if (interrupted?.suspended) interrupted.resume(undefined)
  else if (ready.length) endTurn()
  await sleepUntilPass()
  passIsRunning = true
}

/** Makes a call that sends a packet, in which the runtime may put the fiber to sleep. */
export async function sendPacket(send: () => Promise<void>): Promise<void> {
  while (isNearWrap()) await pause(1)
  await send()
  await takeTurn()
}
