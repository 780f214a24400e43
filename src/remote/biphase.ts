/**
 * Decodes RC-5 and RC-6, in which each bit is a mark and a space of equal length, in either order.
 *
 * It follows the starts of the marks, since a receiver moves only their ends, and counts the halves
 * of bits between them. `BIPHASE_STEPS` says what each step means, and how long its mark must be.
 */
import { BIPHASE_STEPS, FormatAt, StepAt } from "../generated/infrared"
import { Frame } from "./frame"
import { endOfSpace, NOT_FOUND } from "./pulse-code"
import { find, MARK, SPACE } from "./samples"

/** The remote's clock is measured as the frame goes by. The nominal one counts as this many halves. */
const NOMINAL_HALVES = 4
/** In samples: where each edge falls between two, and how far a receiver moves a mark's end. */
const ROUNDING = 1.4
const DISTORTION = 1.6
const CLOCK_ERROR = 0.045

/** Sets a bit of the word for each bit whose mark comes second. Returns whether it is such a frame. */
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
    frame.word |= BIPHASE_STEPS.getAt(step + StepAt.Bit, "i32")
    if (!halves) return true
    half += halves
    at = next
  }
  return false
}
