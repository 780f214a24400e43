/**
 * Decodes RC-5 and RC-6, in which each bit is a mark and a space of equal length, in either order.
 *
 * A mark is a burst of light. The decoder counts the half-bits from the start of one mark to the
 * start of the next, since a receiver distorts only their ends. `BIPHASE_STEPS` says what each step
 * means, and how long its mark must be.
 */
import { BIPHASE_STEPS, FormatAt, StepAt } from "../generated/infrared"
import { Frame } from "./frame"
import { endOfSpace, NOT_FOUND } from "./pulse-code"
import { find, MARK, SPACE } from "./samples"

/**
 * The length of a half-bit is averaged over the frame so far. The nominal length goes into that
 * average with the weight of this many half-bits.
 */
const NOMINAL_HALVES = 4
/**
 * Tolerances. In samples: for edges that fall between two samples, and for a receiver's distortion
 * of a mark's end. Then, as a fraction, for the remote's clock.
 */
const ROUNDING = 1.4
const DISTORTION = 1.6
const CLOCK_ERROR = 0.045

/**
 * Returns whether the frame fits `format`. `frame.word` gets a 1 for each bit whose mark is in its
 * second half.
 */
export async function decodeBiphase(format: Buffer, frame: Frame): Promise<boolean> {
  const nominal = (NOMINAL_HALVES * format[FormatAt.Half]) / 16
  let half = format[FormatAt.LeaderHalves]
  let at = half ? await endOfSpace(format, frame.firstMarkEnd) : frame.start
  while (at !== NOT_FOUND) {
    const halfSamples = (at - frame.start + nominal) / (half + NOMINAL_HALVES)
    const limit = at + Math.floor(format[FormatAt.StepLimit] * halfSamples)
    frame.end = await find(SPACE, 1, at, limit)
    const next = await find(MARK, format[FormatAt.Pulse], frame.end, limit)
    const length = next < limit ? next - at : 0
    const halves = Math.floor(length / halfSamples + 0.5)
    const step = (format[FormatAt.FirstStep] + half) * StepAt.End
    const markHalves = BIPHASE_STEPS[step + StepAt.Marks + halves]
    const slack = ROUNDING + CLOCK_ERROR * length
    if (
      !markHalves ||
      Math.abs(length - halves * halfSamples) > slack ||
      Math.abs(frame.end - at - markHalves * halfSamples) > slack + DISTORTION
    )
      break
    frame.word = frame.word | BIPHASE_STEPS.getAt(step + StepAt.Bit, "i32")
    if (!halves) return true
    half += halves
    at = next
  }
  return false
}
