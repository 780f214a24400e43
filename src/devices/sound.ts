/** What a sound chip's driver is asked for, and what all of them share. */
import { Fault } from "../generated/numbers"
import { Sound } from "../hardware/equipment"
import { Cue, Device, Power } from "./device"

/** Our choice. No sound chip is known to tell of a reset, so all is written again this often. */
export const REFRESH_MS = 2000

/** The level of bass, treble and balance that changes nothing. */
export const NEUTRAL = 8
export const FULL_VOLUME = 63

/**
 * What a sound chip should play. A driver must also ask `isMuted` before each write that may take
 * time.
 */
export interface Listening {
  /** By `SoundSetting`. */
  settings: Buffer
  /** A function, since the volume may change in the course of a round. */
  volumeNow: () => number
  /** A position in the chip's list of inputs. A tuner's sound arrives at 0. */
  input: number
  /** Changes with each station that the tuner locks on; 0 while the tuner is not locked. */
  station: number
  positiveModulation: boolean
  american: boolean
  wiring: Sound
}

/** Returns what to play now. `cues` has each `Cue` since the last call. */
export type Listener = (cues: number) => Listening

export function soundDevice(update: (cues: number) => Promise<boolean>): Device {
  return {
    fault: Fault.Sound,
    power: Power.Drive,
    awaited: Cue.Start | Cue.Sound,
    idleMs: REFRESH_MS,
    longestRetryMs: REFRESH_MS,
    update,
  }
}
