/**
 * Whether the tube is warm: by the black-current loop where the chip has one, else by the clock.
 */
import { Driver } from "../drivers/driver"
import { lastStatus } from "../drivers/shadow"
import { now } from "../runtime/clock"
import { isExcused, slowStartEnd } from "./protection"

// All of these are our choices.
/** How long the black-current loop must have been in range (TDA933xH note 15 asks for a wait). */
const STEADY_MS = 500
const GRACE_MS = 8000
/** However quick the chassis file says that the tube is: a tired one takes 12 s. */
const LEAST_PATIENCE_MS = 15000

let warmAt = 0
let coldSince = 0
let patienceMs = 0

/** `blindMs` is the wait on a chip that cannot tell, and `warmUpMs` the chassis's own figure. */
export function beginWarmUp(driver: Driver, blindMs: number, warmUpMs: number): void {
  warmAt = driver.blackCurrentFailed ? slowStartEnd() + STEADY_MS : now + blindMs
  coldSince = now
  patienceMs = Math.max(warmUpMs + GRACE_MS, LEAST_PATIENCE_MS)
}

export enum Tube {
  Cold,
  Warm,
  Dead,
}

export function judgeTube(driver: Driver): Tube {
  if (!(lastStatus() & driver.blackCurrentFailed)) return now < warmAt ? Tube.Cold : Tube.Warm
  warmAt = Math.max(warmAt, now + STEADY_MS)
  if (isExcused(driver.blackCurrentFailed)) coldSince = now
  return now - coldSince > patienceMs ? Tube.Dead : Tube.Cold
}
