/**
 * Decodes the frames whose bits differ in length: pulse-distance codes, and pulse-width codes,
 * which are the same with marks and spaces exchanged.
 *
 * The decoder measures from the start of one pulse to the start of the next, which a receiver's
 * distortion leaves as it is, and looks only where a pulse can be. So most stray pulses are never
 * seen.
 */
import { FormatAt, FormatFlag } from "../generated/infrared"
import { Frame } from "./frame"
import { find, MARK, SPACE } from "./samples"

export const NOT_FOUND = -1
/** The mark before Proton's pause. */
const MARK_SAMPLES = 5

/** The start of the mark that ends a leader's space, which begins at `from`. */
export async function endOfSpace(format: Buffer, from: number): Promise<number> {
  const earliest = from + format[FormatAt.SpaceMin]
  const limit = from + format[FormatAt.SpaceLimit]
  const found = await find(MARK, format[FormatAt.Pulse], earliest - 1, limit)
  return found >= earliest && found < limit ? found : NOT_FOUND
}

/** Returns whether the frame fits `format`. Its bits go into `frame.word` and `frame.tail`. */
export async function decodePulses(format: Buffer, frame: Frame): Promise<boolean> {
  const level = format[FormatAt.Flags] & FormatFlag.PulseWidth ? SPACE : MARK
  const width = format[FormatAt.Pulse]
  const zeroMin = format[FormatAt.ZeroMin]
  const zeroMax = format[FormatAt.ZeroMax]
  const oneMin = format[FormatAt.OneMin]
  const limit = format[FormatAt.OneLimit]
  let at = level === SPACE ? frame.firstMarkEnd : frame.start
  if (format[FormatAt.SpaceMin]) at = await endOfSpace(format, frame.firstMarkEnd)

  for (let bit = 0; bit < format[FormatAt.Bits]; bit++) {
    if (bit === format[FormatAt.PauseAfter]) at = await endOfSpace(format, at + MARK_SAMPLES)
    if (at === NOT_FOUND) return false
    let length = (await find(level, width, at + zeroMin - 1, at + limit)) - at
    let shortest = zeroMin
    if (length > zeroMax) {
      shortest = oneMin
      if (length < oneMin - 1) {
        // Too late for a 0 and too early for a 1. Skip it as a stray pulse, unless it could be a
        // late 0 with another bit between it and the limit.
        if (length < format[FormatAt.StrayMin]) return false
        length = (await find(level, width, at + oneMin - 1, at + limit)) - at
      }
      if (length >= limit) return false
      if (bit < 32) frame.word |= 1 << bit
      else frame.tail |= 1 << (bit - 32)
    }
    // A pulse seems early if a stray one has merged with its front, or if samples were lost at a
    // seam. Accept that only for a code with a check of its own.
    if (length < shortest) {
      if (!(format[FormatAt.Flags] & FormatFlag.Checked)) return false
      length = shortest
    }
    at += length
  }
  if (at === NOT_FOUND) return false
  frame.end = at + zeroMin
  // One pulse more means that the frame is longer, or that a stray one was taken for a bit.
  return (await find(MARK, width, frame.end - 1, at + limit)) >= at + limit
}
