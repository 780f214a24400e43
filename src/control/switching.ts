/** A change of source, programme or format is made behind the blanking, and in silence. */
import { Cue } from "../devices/device"
import { cueDevices, devicesAreBusy } from "../devices/device-task"
import { mute } from "../devices/mute"
import { Blank, blank } from "../drivers/blanking"
import { force, isWritten, RELEASE, SET } from "../drivers/shadow"
import { NO_OPTION } from "../generated/numbers"
import { isRunning } from "../log/state"
import { now } from "../runtime/clock"
import { pause } from "../runtime/scheduler"
import { signalSource } from "../sequencer/outputs"
import { live } from "../storage/store"
import { currentSource } from "./presets"

/** Our choice: the line and field loops have caught a new signal by then. */
const SWITCH_BLANK_MS = 300

let endsAt = Infinity
/** The fibers in `beginSwitch`. A key's switch must not end while one from the link has yet to be made. */
let waiting = 0
let shown = NO_OPTION

/** The source that the other devices have been told of. */
export function shownSource(): number {
  return shown
}

/** Call when the source may have changed, after `beginSwitch`. */
export function followSource(): void {
  const source = currentSource()
  if (source === shown) return
  shown = source
  signalSource(source)
  cueDevices(Cue.Source | Cue.Sound)
}

/** Returns once the picture is blanked and the sound muted. Both come back by themselves. */
export async function beginSwitch(ms?: number): Promise<void> {
  endsAt = 0
  if (!isRunning()) return
  blank(live().driver, Blank.Switching, true)
  force(live().driver.fastDivider, SET)
  cueDevices(Cue.Picture)
  mute(true)
  waiting++
  while (isRunning() && (!isWritten() || devicesAreBusy(Cue.Sound | Cue.Picture))) await pause(1)
  waiting--
  endsAt = now + (ms ?? SWITCH_BLANK_MS)
}

/** Keeps a switch that is under way from ending before the next pass. */
export function prolongSwitch(): void {
  endsAt = Math.max(endsAt, now + 1)
}

export function expireSwitch(): void {
  if (now < endsAt || waiting || devicesAreBusy(Cue.Source)) return
  blank(live().driver, Blank.Switching, false)
  cueDevices(Cue.Picture)
  force(live().driver.fastDivider, RELEASE)
  endsAt = Infinity
}
