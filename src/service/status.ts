/** The report of the `status` command. */
import { serviceModes, vg2Advice } from "../control/aids"
import { bank } from "../control/picture"
import { readPresets } from "../control/presets"
import { isSearching } from "../control/search"
import { partsSeeSignal, silentParts } from "../devices/parts"
import { tunedTo } from "../devices/tuner"
import { isBlanked } from "../drivers/blanking"
import { lastStatus } from "../drivers/shadow"
import { PartsFlags, RECORD_TYPE_COUNT, StatusAt, StatusEquipment } from "../generated/layouts"
import {
  Choice,
  Fault,
  FIRMWARE_VERSION,
  NO_OPTION,
  PROTOCOL_VERSION,
  StatusFlag,
} from "../generated/numbers"
import { ownSourceName } from "../hardware/equipment"
import { hasGuard, hasMend } from "../hardware/guard"
import { boardPins } from "../hardware/pins"
import { copyDiffers } from "../journal/copy"
import { eepromState, keptTypes } from "../journal/journal"
import { faultCount } from "../log/faults"
import { operatingMinutes } from "../log/hours"
import { isRunning } from "../log/state"
import { putNumber } from "../runtime/bytes"
import { now } from "../runtime/clock"
import { reportPower } from "../sequencer/intent"
import { live, needsImage, storageFault, unsaved } from "../storage/store"
import { menuItem } from "../viewer/menu"

function chassisFlags(): number {
  let flags = 0
  // What an EEPROM keeps needs no saving.
  if (unsaved() & ~keptTypes()) flags |= StatusFlag.Unsaved
  const driver = live().driver
  const parts = live().chassis.parts?.flags
  const partSaysLocked = parts & PartsFlags.SeeSignal && isRunning() && partsSeeSignal()
  if (driver.locked ? lastStatus() & driver.locked : partSaysLocked) flags |= StatusFlag.Locked
  if (bank() & 1) flags |= StatusFlag.Sixty
  if (isBlanked() && (driver.blanking || parts & PartsFlags.CanBlank)) flags |= StatusFlag.Blanked
  if (isSearching()) flags |= StatusFlag.Searching
  if (copyDiffers()) flags |= StatusFlag.EepromCopyDiffers
  return flags
}

export function statusReport(): Buffer {
  const report = Buffer.alloc(StatusAt.End)
  report.fillAt(StatusAt.Choices, StatusAt.ChoicesEnd - StatusAt.Choices, NO_OPTION)
  report.set(FIRMWARE_VERSION, StatusAt.Firmware)
  const records = live()
  if (records) {
    readPresets(report, StatusAt.Choices)
    report[StatusAt.Chip] = records.chassis.chip.code
    report[StatusAt.Flags] = chassisFlags()
    report[StatusAt.Vg2] = vg2Advice()
    putNumber(report, StatusAt.Tuning, 2, isSearching() ? tunedTo() : records.tuning)
    report[StatusAt.Choices + Choice.Format] = records.format
    report[StatusAt.Choices + Choice.FieldRate] = records.fieldRate
    report[StatusAt.Choices + Choice.Programme] = records.programme
    if (!records.chassis.verticalGuard) report[StatusAt.Equipment] = StatusEquipment.Unguarded
    const parts = records.chassis.parts
    if (parts) report[StatusAt.Equipment] |= StatusEquipment.HasParts
    if (parts?.flags & PartsFlags.SeeSignal)
      report[StatusAt.Equipment] |= StatusEquipment.PartSeesSignal
    if (isRunning()) report[StatusAt.SilentParts] = silentParts()
    const name = ownSourceName(records.chassis, report[StatusAt.Choices + Choice.Source])
    if (name) report.set(name, StatusAt.SourceName)
  }
  report[StatusAt.Protocol] = PROTOCOL_VERSION
  reportPower(report)
  if (storageFault() === Fault.StorageDamaged) report[StatusAt.Flags] |= StatusFlag.StorageDamaged
  if (storageFault() === Fault.StorageNewer) report[StatusAt.Flags] |= StatusFlag.StorageNewer
  report[StatusAt.FaultCount] = faultCount()
  putNumber(report, StatusAt.StatusBytes, 3, lastStatus())
  report[StatusAt.Eeprom] = eepromState()
  report[StatusAt.ServiceModes] = serviceModes()
  report[StatusAt.Menu] = menuItem()
  putNumber(report, StatusAt.UptimeSeconds, 4, Math.floor(now / 1000))
  putNumber(report, StatusAt.OperatingMinutes, 4, operatingMinutes())
  report[StatusAt.RecordTypes] = RECORD_TYPE_COUNT
  if (needsImage()) report[StatusAt.Equipment] = StatusEquipment.NeedsImage
  if (hasGuard()) report[StatusAt.Equipment] |= StatusEquipment.HangGuard
  if (hasMend()) report[StatusAt.Equipment] |= StatusEquipment.StoreMend
  putNumber(report, StatusAt.Pins, 2, boardPins)
  return report
}
