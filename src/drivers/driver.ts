/** What the rest of the firmware knows of a chip. */
import { Fault } from "../generated/numbers"

/** Masks are for the status word, places are for `force`. Either is absent if the chip lacks it. */
export interface Driver {
  reset: number
  /** Writes may not count until a read has shown these bits clear. */
  readUntilClear: number
  overvoltage: number
  verticalFailed?: number
  noFlyback?: number
  flashover?: number
  /** Also tells a cold tube from a warm one. */
  blackCurrentFailed?: number
  locked?: number
  sixtyHertz?: number

  /** The status bits that `identify` and `confirm` judge, and what they show in a healthy set. */
  identityBits: number
  identity: number
  /** Whether it is the declared chip, and fit to start. */
  identify(status: number): Fault
  /** Writes registers, so that `drive(true)` completes the set. Line drive stays off. */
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

  /** If a healthy chip's scan guards can fail for more than a field: a time that outlasts that. */
  scanLapseMs?: number

  /** The id of a DAC that the chassis's wiring holds at its nominal value, its place and that value. */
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
