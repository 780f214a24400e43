/** Slow periodic jobs that share one fiber: the timeouts, unmuting, and watching the signal. */
import { pause } from "../runtime/scheduler"
import { live } from "../storage/store"
import { expireAids } from "./aids"
import { watchSignal } from "./signal"
import { expireSleepTimer } from "./sleep-timer"
import { releaseSound } from "./sound"
import { expireSwitch } from "./switching"

const CHORE_MS = 100

export async function doChores(): Promise<void> {
  await pause(CHORE_MS)
  if (!live()) return
  releaseSound()
  watchSignal()
  expireSwitch()
  expireAids()
  expireSleepTimer()
}
