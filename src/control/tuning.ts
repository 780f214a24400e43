/** Keeps the tuner on the chosen station, and follows that station as it drifts. */
import { Cue, Device, Power } from "../devices/device"
import { cueDevices, DeviceTask, startDeviceTask } from "../devices/device-task"
import { forgetTuning, tunedTo, tunerWasReset, tuneTo } from "../devices/tuner"
import { afc, hasVideo } from "../drivers/receiver"
import { Fault, FieldClass, POSITIVE_MODULATION } from "../generated/numbers"
import { now } from "../runtime/clock"
import { pause } from "../runtime/scheduler"
import { RecordType } from "../storage/records"
import { live, noteChange } from "../storage/store"
import { applySettings } from "./picture"

/** Our choices: AFC moves one step at a time, and never as far as the next channel. */
const FOLLOW_MS = 250
const MAX_DRIFT_STEPS = 16
const RETRY_MS = 500
/** Our choice: the IF stage's reaction to a new carrier. */
const IF_SETTLE_MS = 30
/**
 * TDA8366 characteristics: the AGC takes up to 50 ms, or 100 ms with positive modulation, and the
 * ident 10 ms more. The status is up to a pass old.
 */
const IDENT_MS = 70
const POSITIVE_IDENT_MS = 120

let task: DeviceTask | undefined
/** The tuning word that the tuner is following. */
let following = 0
let selections = 0
/** The tuning word that the tuner has locked on. */
let lockedOn = 0

/** Counts the stations chosen, so that a search notices a choice made meanwhile. */
export function selectionCount(): number {
  return selections
}

/**
 * Tells the sound driver of a new station: the number changes with each, and is 0 until the tuner
 * has locked.
 */
export function stationNumber(): number {
  return !live().chassis.tuner || lockedOn === live().tuning ? (selections << 16) + lockedOn + 1 : 0
}

export function wakeTuning(): void {
  following = 0
  lockedOn = 0
  task?.wake()
}

export function selectStation(tuning: number, programme: number): void {
  const records = live()
  records.tuning = tuning
  records.programme = programme
  const place = records.driver.positiveModulation ?? 0
  const viewer = records.images[FieldClass.Viewer]
  viewer[place >> 8] = (viewer[place >> 8] & ~place) | (tuning & POSITIVE_MODULATION ? place : 0)
  selections++
  noteChange(RecordType.Viewer)
  applySettings()
  wakeTuning()
}

/** Tunes, and waits until `hasVideo` and `afc` reflect the new frequency. */
export async function visit(steps: number, positive?: boolean): Promise<boolean> {
  if (!(await tuneTo(live().chassis.tuner, steps))) return false
  const identAt = now + (positive ? POSITIVE_IDENT_MS : IDENT_MS)
  await pause(IF_SETTLE_MS)
  if (!hasVideo(live().driver)) await pause(identAt - now)
  return true
}

export async function followStation(): Promise<boolean> {
  const records = live()
  const nominal = records.tuning & ~POSITIVE_MODULATION
  if (!nominal) return true
  if (following !== records.tuning) {
    following = records.tuning
    if (!(await tuneTo(records.chassis.tuner, nominal))) return false
    lockedOn = following
    cueDevices(Cue.Sound)
    return true
  }
  const move = records.driver.afcInWindow && hasVideo(records.driver) ? afc(records.driver) : 0
  if (!move || Math.abs(tunedTo() + move - nominal) > MAX_DRIFT_STEPS) return true
  return await visit(tunedTo() + move)
}

/** `work` is `followStation`, or a search. */
export function fitTuner(work: () => Promise<boolean>): void {
  const tuner = live().chassis.tuner
  const device: Device = {
    fault: Fault.Tuner,
    power: Power.Drive,
    idleMs: FOLLOW_MS,
    longestRetryMs: RETRY_MS,
    setUp: async () => {
      following = 0
      lockedOn = 0
      return true
    },
    wasReset: async () => !!following && (await tunerWasReset(tuner)),
    update: async cues => {
      // Where the chip is fed in standby, the tuner may have kept its frequency too.
      if (cues & Cue.Supply && !live().chassis.alwaysFed) forgetTuning()
      return await work()
    },
  }
  task = startDeviceTask(device)
}
