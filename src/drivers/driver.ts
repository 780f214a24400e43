/** What the rest of the firmware knows of a chip. */
import { Fault } from "../generated/numbers"

/**
 * A number here is mostly a mask for the status word, such as `reset`, or a place, such as
 * `blanking`. A place names a register field for `force`: its subaddress × 256 + its mask. Either
 * is absent if the chip lacks the feature.
 */
export interface Driver {
  reset: number
  /** The chip may ignore writes until a status read has shown these bits clear. */
  readUntilClear: number
  overvoltage: number
  verticalFailed?: number
  noFlyback?: number
  flashover?: number
  /** This bit is also set while the tube is cold, so it shows when the warm-up is over. */
  blackCurrentFailed?: number
  locked?: number
  sixtyHertz?: number

  /** The status bits that `identify` and `confirm` judge, and what they show in a healthy set. */
  identityBits: number
  identity: number
  /** `Fault.None` if the status is that of the declared chip, and the chip is fit to start. */
  identify(status: number): Fault
  /** Writes every register that `drive(true)` will not write. Line drive stays off. */
  load(): Promise<boolean>
  /** If present, the status is read again after `load`, and this judges it. */
  confirm?(status: number): Fault
  /** Starts or stops line drive. It starts with the picture blanked, where the chip can blank. */
  drive(on: boolean): Promise<boolean>
  /** Forces whatever the chip needs for the settings that the shadow has just been given. */
  followSettings?(): void
  /** If the chip has a start window: the latest that `drive` may follow the first status read. */
  latestStartMs?: number
  slowStartMs: number
  /** From the write that stops the drive until the supply may go. */
  slowStopMs: number

  /**
   * How long a scan fault must last to count, where a healthy chip can show one for over a field.
   */
  scanLapseMs?: number

  /**
   * `[id, place, value]` of a DAC that must stay at its nominal value with this chassis's wiring.
   */
  fixed?: number[]
  /** A field whose valid values depend on the chassis, and a mask with a bit for each of them. */
  guardedField?: number
  guardedValues?: number

  /** Lets a failed vertical guard blank the picture. */
  verticalGuard?: number
  blanking?: number
  serviceBlanking?: number
  /** Lets an on-screen display into the picture, and mixes the two. */
  osdInput?: number
  osdBlending?: number
  /** Makes the vertical divider catch a new signal quickly. */
  fastDivider?: number
  /** Pairs of place and value: where zoom and scroll stand while geometry is aligned. */
  nominal?: number[]
  vg2InWindow?: number
  vg2AboveWindow?: number

  videoIdent?: number
  /** While any of these bits is set, the ident listens to another signal than the one shown. */
  identBypass?: number
  /** The IF stage, on a chip that has one: two masks and two places. */
  afcInWindow?: number
  afcTooHigh?: number
  wideAfcWindow?: number
  positiveModulation?: number
}
