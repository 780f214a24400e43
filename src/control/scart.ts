/**
 * SCART pin 8. When it rises, it selects its source and picture format. When it falls, the earlier
 * ones come back, unless the viewer has chosen others meanwhile. With `wake` it switches the set on
 * and off in the same way.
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

/**
 * The thresholds are 3.3 and 8.6 V at the socket, between the ranges for off, 16:9 and 4:3. Our pin
 * sees a quarter of that voltage.
 */
const WIDE_FROM_MV = 825
const NORMAL_FROM_MV = 2150
/** Our choices: a level must be steady, since the voltage crosses the 16:9 range as it moves. */
const LOOK_MS = 100
const STEADY_LOOKS = 3

/** A bit for each pin with `wake` that is high, by its label. */
let waking = 0

/** The source and format that a high pin 8 has selected, and those to restore when it falls. */
interface Takeover {
  source: number
  format: Format
  sourceBefore: number
  formatBefore: Format
}

/** The latest first. */
let takeovers: Takeover[] = []

/** The EEPROM keeps the viewer's own choice, since the pin may be low when the mains returns. */
function leaveOutTakeovers(records: Buffer[]): void {
  const viewer = records[RecordType.Viewer]
  let source = shownSource()
  for (const takeover of takeovers) {
    if (source === takeover.source) source = takeover.sourceBefore
    if (viewer[ViewerAt.Format] === takeover.format) viewer[ViewerAt.Format] = takeover.formatBefore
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
  const takeover = { source: use.argument } as Takeover

  async function obey(): Promise<void> {
    const previous = obeyed
    obeyed = seen
    if (seen !== undefined) takeover.format = seen
    if (previous === undefined) {
      takeover.sourceBefore = shownSource()
      takeover.formatBefore = live().format
      takeovers.insert(0, 1)
      takeovers[0] = takeover
      if (takeover.sourceBefore !== use.argument) await choose(Choice.Source, use.argument)
    }
    const isShown = shownSource() === use.argument
    if (wakeBit && previous === undefined) {
      waking |= wakeBit
      if (hasBeenLow) switchOn(Reason.Scart)
    } else if (wakeBit && seen === undefined) {
      waking &= ~wakeBit
      if (isShown && !waking && lastReason() === Reason.Scart) switchOff(Reason.Scart)
      // Let the stop begin first. Otherwise the change of source would blank the picture, and cut
      // off the beam that discharges the tube.
      await pause(LOOK_MS)
    }
    if (seen !== undefined && !isShown) return
    if (seen === undefined && isShown) await choose(Choice.Source, takeover.sourceBefore)
    const format = seen ?? (live().format === previous ? takeover.formatBefore : live().format)
    if (format !== live().format) await choose(Choice.Format, format)
    if (seen === undefined) takeovers.insert(takeovers.indexOf(takeover), -1)
  }

  waking = 0
  takeovers = []
  beforeStoring(leaveOutTakeovers)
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
      if (looks >= STEADY_LOOKS && seen !== obeyed && !isProvisioning()) await obey()
      return true
    },
  }
}
