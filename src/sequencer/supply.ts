/** The chassis supply, the low-power start-up pin, and the degaussing coil. */
import { Chassis } from "../hardware/chassis"
import { degaussPin, drivePin, lowPowerStartupPin, supplyPin } from "../hardware/pins"
import { now } from "../runtime/clock"

/** Our choice: long enough for the rail to fall, so that every start begins with a reset chip. */
const REST_MS = 1000
/** Our choice: a degaussing thermistor takes about this long to cool. */
const DEGAUSS_COOL_DOWN_MS = 15 * 60 * 1000

let isOn = false
let restedAt = 0
let coilCoolAt = 0
let degaussEndsAt = Infinity

/** When `endDegauss` is due. */
export function degaussEnd(): number {
  return degaussEndsAt
}

export function supplyIsOn(): boolean {
  return isOn
}

export function supplyHasRested(): boolean {
  return now >= restedAt
}

export function beginRest(): void {
  restedAt = now + REST_MS
}

/** For a chassis that is still running. */
export function holdSupply(): void {
  drivePin(supplyPin, true)
  isOn = true
}

export function supplyOn(chassis: Chassis): void {
  holdSupply()
  drivePin(lowPowerStartupPin, chassis.lowPowerStartup)
  if (!chassis.degaussMs || now < coilCoolAt) return
  drivePin(degaussPin, true)
  degaussEndsAt = now + chassis.degaussMs
}

/** A pulse that is cut short can leave the mask magnetised, so the next start gives another. */
export function endDegauss(): void {
  drivePin(degaussPin, false)
  if (now >= degaussEndsAt) coilCoolAt = now + DEGAUSS_COOL_DOWN_MS
  degaussEndsAt = Infinity
}

/** Left on, it would restart the drive by itself after a chip reset. */
export function endLowPowerStartup(): void {
  drivePin(lowPowerStartupPin, false)
}

export function supplyOff(): void {
  endLowPowerStartup()
  endDegauss()
  drivePin(supplyPin, false)
  if (isOn) beginRest()
  isOn = false
}
