/** The chassis file's plain writes to other chips on the bus. */
import { CompanionAt } from "../generated/layouts"
import { Fault, Moment } from "../generated/numbers"
import { request } from "../hardware/bus"
import { Chassis } from "../hardware/chassis"
import { isRunning } from "../log/state"
import { u16At } from "../runtime/bytes"
import { now } from "../runtime/clock"
import { pause } from "../runtime/scheduler"
import { Cue, Device, Power, SLOW_RAIL_MS } from "./device"
import { devicesAreBusy, powerEpoch } from "./device-task"

// All of these are our choices.
/** How soon a long delay notices that the supply has gone. */
const LOOK_MS = 100
const RETRY_MS = 500
const LONGEST_RETRY_MS = 4000

export function hasCompanions(list: Buffer, moment: Moment): boolean {
  for (let at = 0; at < list.length; at += CompanionAt.End + list[at + CompanionAt.Length])
    if (list[at] === moment) return true
  return false
}

/** A write that fails does not hold back the rest. */
async function send(list: Buffer, moment: number, epoch: number): Promise<boolean> {
  const patientUntil = moment === Moment.Supply ? now + SLOW_RAIL_MS : 0
  const needsDrive = moment !== Moment.Supply && moment !== Moment.Standby
  let answered = true
  let end: number
  for (let at = 0; at < list.length; at = end) {
    end = at + CompanionAt.End + list[at + CompanionAt.Length]
    if (list[at] !== moment) continue
    // The write itself waits for the pass after, so the delay is never cut short.
    const due = now + u16At(list, at + CompanionAt.DelayMs)
    while (epoch === powerEpoch() && (isRunning() || !needsDrive)) {
      const isLastTry = now > patientUntil
      if (now < due) await pause(Math.min(due - now, LOOK_MS))
      else if (
        await request(list[at + CompanionAt.Address], list.slice(at + CompanionAt.End, end), 0)
      )
        break
      else if (isLastTry) {
        answered = false
        break
      }
    }
  }
  return answered
}

/** Only a source's writes are retried later. The others make sense only at their own moment. */
export function companions(chassis: Chassis, source: () => number): Device {
  const list = chassis.companions
  const device: Device = {
    fault: Fault.Companion,
    power: Power.Switched,
    awaited: Cue.Supply | Cue.Start | Cue.Standby | Cue.Source,
    idleMs: Infinity,
    longestRetryMs: LONGEST_RETRY_MS,
    update: async cues => {
      const epoch = powerEpoch()
      let answered = true
      for (let moment = Moment.Supply; moment <= Moment.Standby; moment++)
        if (cues & (1 << moment) && !(await send(list, moment, epoch))) answered = false
      // After a reset of the deflection chip the sound may still be playing: wait until it is
      // muted.
      while (cues & Cue.Start && devicesAreBusy(Cue.Sound)) await pause(1)
      const isDue = device.idleMs === RETRY_MS || cues & (Cue.Start | Cue.Source)
      const switched =
        !(isDue && isRunning()) || (await send(list, Moment.Source + source(), epoch))
      device.idleMs = switched ? Infinity : RETRY_MS
      // With low-power start-up the line stage feeds the rail, which may be gone by standby.
      return (answered && switched) || (chassis.lowPowerStartup && !!(cues & Cue.Standby))
    },
  }
  return device
}
