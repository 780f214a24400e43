/**
 * Service aids. None is stored. All end with the service menu, when the link goes quiet, and when
 * the chassis loses its power.
 */
import { force, lastStatus, RELEASE, SET } from "../drivers/shadow"
import {
  FieldClass,
  IMAGE_BYTES,
  LINK_TIMEOUT_MS,
  Reason,
  Result,
  ServiceMode,
  State,
  Vg2,
} from "../generated/numbers"
import { currentState, isRunning } from "../log/state"
import { now } from "../runtime/clock"
import { currentIntent, latchedFault, lineTestEnd, takeInterruption } from "../sequencer/intent"
import { excuse, slowStartEnd } from "../sequencer/protection"
import { startLineTest, switchOff } from "../sequencer/sequencer"
import { endTrial } from "../sequencer/trial"
import { findField } from "../storage/fields"
import { live } from "../storage/store"
import { holdNormalFormat } from "./picture"

let modesInForce = 0
/** When the aids end unless the host is heard from. */
let aidsEndAt = Infinity
let held = false

export function serviceModes(): number {
  return lineTestEnd() ? modesInForce : modesInForce & ~ServiceMode.LineTest
}

export function startAidTimer(): void {
  aidsEndAt = Math.min(now + LINK_TIMEOUT_MS, lineTestEnd() || Infinity)
}

/**
 * Keeps the aids in force without the link, for the service menu, until `endAids` or a stop. A line
 * test still times out.
 */
export function holdAids(): void {
  held = true
}

export function aidsAreHeld(): boolean {
  return held
}

export function noteLinkAlive(): void {
  if (aidsEndAt !== Infinity) startAidTimer()
}

/** The nearest value that the chassis allows, for a DAC that begins at bit 0 of its register. */
function withinLimits(place: number, value: number): number {
  const field = findField(live(), (place >> 8) * 8)
  return Math.min(field.max, Math.max(field.min, value))
}

export function setServiceModes(modes: number): Result {
  const driver = live().driver
  let offered: number = ServiceMode.Aligning | ServiceMode.LineTest
  if (driver.serviceBlanking) offered |= ServiceMode.Blanking
  if (driver.vg2InWindow) offered |= ServiceMode.Vg2
  if (modes & ~offered) return Result.Absent

  if (!(modes & ServiceMode.LineTest)) {
    if (lineTestEnd()) switchOff(Reason.Request)
  } else if (!lineTestEnd()) {
    if (latchedFault()) return Result.Latched
    if (currentState() !== State.Standby || currentIntent() === State.On) return Result.NeedsStandby
    startLineTest()
  }
  modesInForce = modes
  startAidTimer()
  force(driver.serviceBlanking, modes & ServiceMode.Blanking ? SET : RELEASE)
  // Turning Vg2 through its range takes the black-current loop out of range, which is no fault.
  excuse(modes & ServiceMode.Vg2 ? driver.blackCurrentFailed : 0)
  const aligning = !!(modes & ServiceMode.Aligning)
  const nominal = driver.nominal ?? []
  for (let i = 0; i < nominal.length; i += 2)
    force(nominal[i], aligning ? withinLimits(nominal[i], nominal[i + 1]) : RELEASE)
  holdNormalFormat(aligning)
  return Result.Ok
}

export function endAids(): void {
  held = false
  live().images[FieldClass.Service].fillAt(0, IMAGE_BYTES, 0)
  setServiceModes(0)
  endTrial()
  aidsEndAt = Infinity
}

export function expireAids(): void {
  const hasExpired = held && !lineTestEnd() ? !isRunning() : now >= aidsEndAt
  if (takeInterruption() || hasExpired) endAids()
}

/** TDA933xH note 16: a black level above the window asks for a higher Vg2. */
export function vg2Advice(): Vg2 {
  if (!isRunning() || !live().driver.vg2InWindow) return Vg2.Unknown
  if (lastStatus() & live().driver.vg2InWindow) return Vg2.Correct
  // A cold tube gives no beam current, which reads as too low a Vg2.
  const mayBeCold = now < slowStartEnd() + live().chassis.warmUpMs
  if (mayBeCold && lastStatus() & live().driver.blackCurrentFailed) return Vg2.Unknown
  return lastStatus() & live().driver.vg2AboveWindow ? Vg2.Higher : Vg2.Lower
}
