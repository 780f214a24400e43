/** Standby after a time that the viewer sets. Switching off in any other way cancels it. */
import { Reason, State } from "../generated/numbers"
import { now } from "../runtime/clock"
import { currentIntent } from "../sequencer/intent"
import { switchOff } from "../sequencer/sequencer"

const MINUTE_MS = 60000
/** Our choices: off, and up to two hours. */
const STEP_MINUTES = 15
const STEPS = 9

let sleepAt = 0

/** The minutes left; 0 if the timer is off. */
export function sleepMinutes(): number {
  return sleepAt && Math.ceil((sleepAt - now) / MINUTE_MS)
}

export function stepSleepTimer(by: number): void {
  const step = (Math.ceil(sleepMinutes() / STEP_MINUTES) + by + STEPS) % STEPS
  sleepAt = step && now + step * STEP_MINUTES * MINUTE_MS
}

export function expireSleepTimer(): void {
  if (!sleepAt) return
  if (currentIntent() !== State.On) sleepAt = 0
  else if (now >= sleepAt) switchOff(Reason.SleepTimer)
}
