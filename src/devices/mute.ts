/** Whether the set must be silent (rule S11), and the mute line that says so to the amplifier. */
import { PinUse } from "../hardware/equipment"
import { drivePin } from "../hardware/pins"
import { PinRole, State } from "../generated/numbers"
import { currentState } from "../log/state"
import { Cue } from "./device"
import { cueDevices } from "./device-task"

let pins: PinUse[] = []
let muted = true

export function isMuted(): boolean {
  return muted
}

function driveLines(): void {
  for (const use of pins) if (use.role === PinRole.Mute) drivePin(use.pin, muted === !!use.argument)
}

/** The mute line acts at once, and a sound chip within a few passes. */
export function mute(on: boolean): void {
  // The set may have stopped since the caller decided to let the sound back.
  if (on === muted || (!on && currentState() !== State.On)) return
  muted = on
  driveLines()
  cueDevices(Cue.Sound)
}

export function fitMuteLines(declared: PinUse[]): void {
  pins = declared
  driveLines()
}
