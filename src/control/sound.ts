/** What is to be heard: the source's sound at the viewer's settings, once there is a picture. */
import { Cue } from "../devices/device"
import { cueDevices, devicesAreBusy } from "../devices/device-task"
import { isMuted, mute } from "../devices/mute"
import { Listening } from "../devices/sound"
import { isBlanked } from "../drivers/blanking"
import { isWritten, registers } from "../drivers/shadow"
import { ExtrasAt, RecordType } from "../generated/layouts"
import { POSITIVE_MODULATION, SoundSetting, State } from "../generated/numbers"
import { soundInput } from "../hardware/equipment"
import { currentState } from "../log/state"
import { soundSetting } from "../storage/records"
import { live, noteChange } from "../storage/store"
import { shownSource } from "./switching"
import { stationNumber } from "./tuning"

function volumeNow(): number {
  return soundSetting(live(), SoundSetting.Volume)
}

/**
 * Lowers the volume to `startVolume`: at switch-on, and when an EEPROM that answers late restores
 * the volume of a running set.
 */
export function limitVolume(): void {
  const sound = live().chassis.sound
  if (!sound || volumeNow() <= sound.startVolume) return
  live().extras[ExtrasAt.Sound + SoundSetting.Volume] = sound.startVolume
  noteChange(RecordType.Extras)
}

export function listen(cues: number): Listening {
  const records = live()
  const sound = records.chassis.sound
  if (cues & Cue.Supply) limitVolume()
  return {
    settings: records.extras.slice(ExtrasAt.Sound),
    volumeNow,
    input: soundInput(sound, shownSource()),
    station: stationNumber(),
    positiveModulation: !!(records.tuning & POSITIVE_MODULATION),
    american: !!records.chassis.channels,
    wiring: sound,
  }
}

function viewerWantsSilence(): boolean {
  const records = live()
  if (!records.extras.length) return false
  return !!soundSetting(records, SoundSetting.Mute) || !soundSetting(records, SoundSetting.Volume)
}

/**
 * Unmutes once the picture is showing, unless the viewer wants silence. Several places mute, but
 * only this one unmutes.
 */
export function releaseSound(): void {
  if (!isMuted() || currentState() !== State.On || isBlanked() || !isWritten()) return
  // A sound chip whose round began before a change of source has yet to select the new input.
  if (devicesAreBusy(Cue.Picture | Cue.Sound)) return
  // A technician can blank too.
  const blanking = live().driver.blanking
  if (registers[blanking >> 8] & blanking) return
  if (!stationNumber() && shownSource() === live().chassis.tunerSource) return
  mute(viewerWantsSilence())
}

/** Call after a change of a sound setting. */
export function applySound(): void {
  if (viewerWantsSilence()) mute(true)
  releaseSound()
  cueDevices(Cue.Sound)
}
