/** The list of the other devices: each that the chassis declares gets a task. */
import { companions } from "../devices/companions"
import { dismissDevices, startDeviceTask } from "../devices/device-task"
import { msp34xx } from "../devices/msp34xx"
import { fitParts } from "../devices/parts"
import { tda8425 } from "../devices/tda8425"
import { Fault, PinRole } from "../generated/numbers"
import { fitJournal, OnRead } from "../journal/journal"
import { IS_SHIPPED_IMAGE } from "../runtime/image"
import { live } from "../storage/store"
import { fitDisplay } from "./display"
import { applySettings } from "./picture"
import { scart } from "./scart"
import { workTuner } from "./search"
import { listen } from "./sound"
import { followSource, shownSource } from "./switching"
import { fitTuner } from "./tuning"

/** By `SoundChip`. */
const SOUND_DRIVERS = [msp34xx, tda8425]

/** Starts the devices that keep no state in standby, and so can be dismissed and started again. */
export function fitEquipment(): void {
  const chassis = live().chassis
  const sound = chassis.sound
  followSource()
  if (sound) startDeviceTask(SOUND_DRIVERS[sound.chip](sound.address, listen))
  if (chassis.companions.length) startDeviceTask(companions(chassis, shownSource))
  fitParts(chassis.parts)
  if (chassis.parts) applySettings()
  if (chassis.tuner) fitTuner(workTuner)
  if (IS_SHIPPED_IMAGE) if (chassis.display) fitDisplay(chassis.display)
}

export async function dismissEquipment(): Promise<void> {
  await dismissDevices(device => device.fault === Fault.Eeprom || device.fault === Fault.None)
  fitParts(undefined)
}

/** Starts every device. Returns once the EEPROM has been read, or has failed or timed out. */
export async function fitDevices(onEepromRead?: OnRead): Promise<void> {
  const chassis = live().chassis
  fitEquipment()
  await fitJournal(chassis.eeprom, onEepromRead)
  for (const use of chassis.pins) if (use.role === PinRole.Scart) startDeviceTask(scart(use))
}
