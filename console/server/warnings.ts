/** What a person should know of the controller and its chassis, though no fault is logged. */
import { chassisWarnings } from "../../host/chassis/warnings.ts"
import type { Reading } from "./connection.ts"

const sentence = (text: string): string => `${text[0].toUpperCase()}${text.slice(1)}.`

export function warningsOf({ status, data }: Reading): string[] {
  const { needsImage, storage, eepromCopyDiffers, guard, mend } = status
  const silent = data?.live.parts.filter((_, i) => status.silentParts?.includes(i)) ?? []
  return [
    needsImage &&
      "the stored chassis needs a pin that this board lacks, and is not used: flash a new image (`sandcastle image`)",
    storage === "damaged" &&
      !needsImage &&
      "a copy of the stored data is damaged: compare with a backup, then save or restore",
    storage === "newer" && "the stored data comes from newer firmware: update the firmware",
    eepromCopyDiffers && "the EEPROM's copy of the alignment differs from flash",
    ...silent.map(({ name }) => `the part ${name} does not answer`),
    ...(data ? chassisWarnings(data.live) : []),
    !guard &&
      "this controller has no guard, so a hang leaves the supply to an external watchdog; a Pico gets one with a new image",
    !mend &&
      "a power cut during a save can erase this controller; a new image cures that on a Pico, but not on an ESP32",
  ]
    .filter(text => typeof text === "string")
    .map(sentence)
}
