/** What the rest of the firmware knows of any other device on the bus. */
import { Fault } from "../generated/numbers"
import { Wakeup } from "../runtime/scheduler"

/** What has just happened to the set. The first three are `1 << Moment`. */
export enum Cue {
  /** The supply has risen, and the chip has not been read yet. */
  Supply = 1,
  /** Line drive has started, also after a reset of the chip. */
  Start = 2,
  /** Line drive has ended in order, and the supply is about to go. */
  Standby = 4,
  /** Another source is in force, and the picture is blanked. */
  Source = 8,
  /** The sound must go or may come, or a setting of it has changed. */
  Sound = 16,
  /** The picture must go dark, or may be shown. */
  Picture = 32,
}

/**
 * Our choice: how long after `Cue.Supply` a device may stay silent. No chip has answered yet at
 * that cue, so the rail may still be rising.
 */
export const SLOW_RAIL_MS = 400

/** When a device is looked after. */
export enum Power {
  /** In every state: it is on the standby supply. */
  Standby,
  /** At any cue: it is on the switched supply. */
  Switched,
  /** From the start of line drive until the supply goes. It is set up again at each start. */
  Drive,
}

/**
 * Returns the text that a display should show now, often as the same array if it is unchanged.
 * `besideTube` is true for an LCD, and false for text on the tube itself.
 */
export type Lines = (besideTube: boolean) => string[]

/**
 * Each device has a fiber of its own, its `DeviceTask`, which calls these. They reach the bus
 * through `request`, so none can delay the status poll. One that returns false has failed: the task
 * logs `fault` once, and begins again with `setUp` at ever longer intervals.
 */
export interface Device {
  fault: Fault
  /**
   * Where several devices share a fault, its entry in the log has this in place of the chip's
   * status.
   */
  address?: number
  power: Power
  /**
   * The cues that wake the device, and after which the set waits for it. `Start` wakes them all.
   */
  awaited?: number
  /** The pause between two rounds, unless the device is woken. The device may change it. */
  idleMs: number
  longestRetryMs: number
  /** For a device that waits within a round: pass its `Wakeup`, and a cue ends that wait too. */
  wakeup?: Wakeup

  /** Initialises the device: when its supply has come, after a reset and after a failure. */
  setUp?(): Promise<boolean>
  /** Asked before each `update`. */
  wasReset?(): Promise<boolean>
  /** Brings it up to date. `cues` has each `Cue` since the last round. */
  update(cues: number): Promise<boolean>
  /** Whether something new is worth a try before the next retry is due. */
  hasNews?(): boolean
}
