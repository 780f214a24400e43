/** What `doctor` and `status --timing` can ask. The host does all the judging. */
import { startAidTimer } from "../control/aids"
import { SenseAt, TimingAt } from "../generated/layouts"
import { ABSENT_PIN, HIGH_LEVEL, Result, SENSE_SAMPLES, SoundChip } from "../generated/numbers"
import { NOTHING, requestOnce } from "../hardware/bus"
import {
  countHighs,
  degaussPin,
  heartbeatPin,
  lowPowerStartupPin,
  optionalPins,
  sclPin,
  sdaPin,
  supplyPin,
} from "../hardware/pins"
import { putNumber } from "../runtime/bytes"
import { longestGap } from "../runtime/clock"
import { logHeapExtent } from "../runtime/heap"
import { latchedFault } from "../sequencer/intent"
import { isIdle, raiseSupplyAlone } from "../sequencer/sequencer"
import { lastStartMs } from "../sequencer/start"
import { endTrial, reportTrial } from "../sequencer/trial"
import { live } from "../storage/store"

const LAST_ADDRESS = 0x7f
/** An MSP34xx takes no plain read. This asks it for DSP register 1E. */
const READ_VERSION = hex`13 00 1e`

export function sense(pullDown: number): Buffer | Result {
  if (!isIdle()) return Result.NeedsStandby
  const report = Buffer.alloc(SenseAt.End)
  // In the order of `SENSED_PINS`.
  const pins = [sdaPin, sclPin, supplyPin, lowPowerStartupPin, degaussPin, heartbeatPin]
  pins.pushRange(optionalPins)
  for (let i = 0; i < pins.length; i++)
    report[SenseAt.Levels + i] = pins[i] ? pins[i].value * HIGH_LEVEL : ABSENT_PIN
  report[SenseAt.SdaHighs] = countHighs(sdaPin, SENSE_SAMPLES, !!pullDown)
  report[SenseAt.SclHighs] = countHighs(sclPin, SENSE_SAMPLES, !!pullDown)
  reportTrial(report)
  return report
}

export function raiseSupply(up: number): Result {
  if (!up) endTrial()
  else if (!raiseSupplyAlone()) return latchedFault() ? Result.Latched : Result.NeedsStandby
  startAidTimer()
  return Result.Ok
}

/** The addresses that answer a read. The host chooses only addresses, and never a byte to write. */
export async function probe(first: number, last: number): Promise<Buffer | Result> {
  if (!first || last > LAST_ADDRESS) return Result.OutOfRange
  const sound = live().chassis.sound
  const msp = sound?.chip === SoundChip.Msp34xx && sound.address
  const found: number[] = []
  for (let address = first; address <= last; address++) {
    if (!isIdle()) return Result.NeedsStandby
    const bytes = address === msp ? READ_VERSION : NOTHING
    if (await requestOnce(address, bytes, 2, true)) found.push(address)
  }
  return Buffer.from(found)
}

export function timing(): Buffer {
  const report = Buffer.alloc(TimingAt.End)
  putNumber(report, TimingAt.StartMs, 2, lastStartMs())
  putNumber(report, TimingAt.LongestGapMs, 2, longestGap())
  if (isIdle()) logHeapExtent()
  return report
}
