/**
 * A trial raises the supply alone, for `doctor`: no low-power start-up, degaussing or companions,
 * and no write. Without a write the drive bits are not known to be clear, so a gate in the line
 * drive stays closed.
 */
import { Driver } from "../drivers/driver"
import { lastStatus, readStatus } from "../drivers/shadow"
import { SenseAt } from "../generated/layouts"
import { Fault, TRIAL_MS } from "../generated/numbers"
import { Chassis } from "../hardware/chassis"
import { putNumber } from "../runtime/bytes"
import { now } from "../runtime/clock"
import { latch } from "./intent"
import { followRails, Rails } from "./outputs"
import { holdSupply, supplyIsOn } from "./supply"

let raisedAt = 0
let settlesAt = 0
let endsAt = 0
let answerMs = 0

export function beginTrial(chassis: Chassis): void {
  holdSupply(chassis.alwaysFed)
  raisedAt = now
  settlesAt = now + chassis.supplyMs
  endsAt = settlesAt + TRIAL_MS
  answerMs = 0
}

export function endTrial(): void {
  endsAt = 0
}

/** One pass. Returns false when the trial is over. */
export async function stepTrial(driver: Driver): Promise<boolean> {
  if (now >= settlesAt) followRails(Rails.Alone)
  if (await readStatus()) {
    if (!answerMs) answerMs = now - raisedAt
    // The read has cleared this flag, so nobody else would see it.
    if (lastStatus() & driver.overvoltage) latch(Fault.Overvoltage)
  }
  return now < endsAt
}

export function reportTrial(report: Buffer): void {
  if (supplyIsOn()) putNumber(report, SenseAt.SuppliedMs, 2, now - raisedAt || 1)
  putNumber(report, SenseAt.AnswerMs, 2, answerMs)
  putNumber(report, SenseAt.StatusBytes, 3, lastStatus())
}
