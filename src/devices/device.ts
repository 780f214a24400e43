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

/** Our choice: nothing has answered yet at `Cue.Supply`, so the rail may rise for this much longer. */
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

/** Gives a display the text that it should show now; often the same list, if that is unchanged. */
export type Lines = (besideTube: boolean) => string[]

/**
 * Each device has a fiber of its own, its `DeviceTask`, which calls these. They reach the bus through
 * `request`, so none can delay the status poll. One that returns false has failed: the task logs
 * `fault` once, and begins again with `setUp` at ever longer intervals.
 */
export interface Device {
  fault: Fault
  /** Where several devices share a fault, its entry in the log has this in place of the chip's status. */
  address?: number
  power: Power
  /** These cues wake it, and the set then waits for it. Every device is woken by `Start`. */
  awaited?: number
  /** Between rounds, unless it is woken. It may change this as it goes. */
  idleMs: number
  longestRetryMs: number
  /** For a device that pauses within a round: whatever wakes it cuts that pause short too. */
  wakeup?: Wakeup

  /** After its supply has come, after a reset and after a failure. */
  setUp?(): Promise<boolean>
  /** Asked before each `update`. */
  wasReset?(): Promise<boolean>
  /** Brings it up to date. `cues` has each `Cue` since the last round. */
  update(cues: number): Promise<boolean>
  /** Whether something new is worth a try before the next retry is due. */
  hasNews?(): boolean
}
