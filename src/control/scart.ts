/**
 * SCART pin 8 selects its source and format, and gives them back unless the viewer has moved on.
 * With `wake` it does the same with the set's power.
 */
import * as ds from "@devicescript/core"
import { Device, Power } from "../devices/device"
import { RecordType, ViewerAt } from "../generated/layouts"
import { Choice, Fault, Format, Reason } from "../generated/numbers"
import { PinUse } from "../hardware/equipment"
import { millivoltsOn } from "../hardware/pins"
import { beforeStoring } from "../journal/usage"
import { lastReason } from "../log/state"
import { pause } from "../runtime/scheduler"
import { switchOff, switchOn } from "../sequencer/sequencer"
import { live } from "../storage/store"
import { choose, isProvisioning } from "./commands"
import { stampSource } from "./presets"
import { shownSource } from "./switching"

/** 3.3 and 8.6 V at the socket lie between its ranges. The pin gets a quarter of that. */
const WIDE_FROM_MV = 825
const NORMAL_FROM_MV = 2150
/** Our choices: the voltage passes through the range for 16:9 as it rises and falls. */
const LOOK_MS = 100
const STEADY_LOOKS = 3

/** A bit for each pin with `wake` that is high, by its label. */
let waking = 0

/** What a pin that is high has chosen, and what is to come back when it falls. */
interface Loan {
  source: number
  format: Format
  sourceBefore: number
  formatBefore: Format
}

/** The latest first. */
let loans: Loan[] = []

/** The EEPROM keeps the viewer's own choice, since the pin may be low when the mains returns. */
function leaveOutLoans(records: Buffer[]): void {
  const viewer = records[RecordType.Viewer]
  let source = shownSource()
  for (const loan of loans) {
    if (source === loan.source) source = loan.sourceBefore
    if (viewer[ViewerAt.Format] === loan.format) viewer[ViewerAt.Format] = loan.formatBefore
  }
  if (source !== shownSource()) stampSource(viewer, records[RecordType.Extras], source)
}

export function scart(use: PinUse): Device {
  const wakeBit = use.detail << use.label
  /** Only a rise wakes the set, so neither a restart nor a new chassis file starts it. */
  let hasBeenLow = false
  /** Each is a format, or undefined while the pin is low. */
  let seen: Format | undefined
  let obeyed: Format | undefined
  let looks = 0
  const loan = { source: use.argument } as Loan

  async function obey(): Promise<void> {
    const previous = obeyed
    obeyed = seen
    if (seen !== undefined) loan.format = seen
    if (previous === undefined) {
      loan.sourceBefore = shownSource()
      loan.formatBefore = live().format
      loans.insert(0, 1)
      loans[0] = loan
      if (loan.sourceBefore !== use.argument) await choose(Choice.Source, use.argument)
    }
    const isShown = shownSource() === use.argument
    if (wakeBit && previous === undefined) {
      waking |= wakeBit
      if (hasBeenLow && !isProvisioning()) switchOn(Reason.Scart)
    } else if (wakeBit && seen === undefined) {
      waking &= ~wakeBit
      if (isShown && !waking && lastReason() === Reason.Scart) switchOff(Reason.Scart)
      // A stop comes first, so that the change of source cannot blank the tube's discharge.
      await pause(LOOK_MS)
    }
    if (seen !== undefined && !isShown) return
    if (seen === undefined && isShown) await choose(Choice.Source, loan.sourceBefore)
    const format = seen ?? (live().format === previous ? loan.formatBefore : live().format)
    if (format !== live().format) await choose(Choice.Format, format)
    if (seen === undefined) loans.insert(loans.indexOf(loan), -1)
  }

  waking = 0
  loans = []
  beforeStoring(leaveOutLoans)
  use.pin.setMode(ds.GPIOMode.AnalogIn)
  return {
    fault: Fault.None,
    power: Power.Standby,
    idleMs: LOOK_MS,
    longestRetryMs: 0,
    update: async () => {
      const level = millivoltsOn(use.pin)
      const asked =
        level < WIDE_FROM_MV ? undefined : level < NORMAL_FROM_MV ? Format.Is169 : Format.Normal
      looks = asked === seen ? looks + 1 : 1
      seen = asked
      if (seen === undefined) hasBeenLow = true
      if (looks >= STEADY_LOOKS && seen !== obeyed) await obey()
      return true
    },
  }
}
