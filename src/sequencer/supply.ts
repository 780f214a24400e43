/**
 * The chassis supply, the low-power start-up pin, and the degaussing coil. Where the chip is always
 * fed, the supply pin opens a gate in the line drive instead.
 */
import { Chassis } from "../hardware/chassis"
import { degaussPin, drivePin, lowPowerStartupPin, supplyPin } from "../hardware/pins"
import { now } from "../runtime/clock"
import { followRails, Rails } from "./outputs"

/** Our choice: long enough for the rail to fall, so that every start begins with a reset chip. */
const REST_MS = 1000
/** Our choice: no capacitor keeps a chip alive for this long after the rest. */
const LONG_REST_MS = 4000
/** Our choice: a degaussing thermistor takes about this long to cool. */
const DEGAUSS_COOL_DOWN_MS = 15 * 60 * 1000

let isOn = false
let wasLongOff = false
let restedAt = 0
let coilCoolAt = 0
let degaussEndsAt = Infinity

/** When `endDegauss` is due. */
export function degaussEnd(): number {
  return degaussEndsAt
}

/**
 * On an always-fed set this is also true with the gate closed, while the chip is being stopped or
 * examined.
 */
export function supplyIsOn(): boolean {
  return isOn
}

export function supplyHasRested(): boolean {
  return now >= restedAt
}

export function beginRest(): void {
  restedAt = now + REST_MS
}

/** Whether the supply was off for so long, before this start, that the chip must have reset. */
export function supplyWasLongOff(): boolean {
  return wasLongOff
}

/**
 * Switches the supply on, or keeps it on. An always-fed chip needs none, so its gate stays closed.
 */
export function holdSupply(alwaysFed: boolean): void {
  drivePin(supplyPin, !alwaysFed)
  isOn = true
}

export function supplyOn(chassis: Chassis): void {
  holdSupply(false)
  wasLongOff = !chassis.alwaysFed && now > restedAt + LONG_REST_MS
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

/** If the pin stayed high, the chip would restart line drive by itself after a reset. */
export function endLowPowerStartup(): void {
  drivePin(lowPowerStartupPin, false)
}

export function supplyOff(): void {
  endLowPowerStartup()
  endDegauss()
  drivePin(supplyPin, false)
  followRails(Rails.Down)
  if (isOn) beginRest()
  isOn = false
}
