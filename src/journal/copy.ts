/** A second copy of the saved alignment, in a 24C04 or larger, which outlives a lost flash. */
import { readEeprom, writeEeprom } from "../devices/eeprom"
import { AlignmentCopyAt, COPY_BYTES, SLOT_CHECKSUM_BYTES } from "../generated/layouts"
import { Eeprom } from "../hardware/chassis"
import { isSealed, sameBytes, seal } from "../runtime/bytes"
import { recordsIn } from "../storage/bundle"
import { RecordType } from "../storage/records"
import { live, savedBundle } from "../storage/store"
import { copyStart } from "./map"

let differs = false

export function copyDiffers(): boolean {
  return differs
}

export function forgetCopy(): void {
  differs = false
}

/**
 * Writes the copy if there is none, or if `overwrite` is set. Only a save sets that. If flash has
 * been lost and provisioned anew, the EEPROM has the only real alignment, and the boot must not
 * replace it.
 */
export async function updateCopy(eeprom: Eeprom, overwrite: boolean): Promise<boolean> {
  const at = copyStart(eeprom)
  if (!at) return true
  const saved = recordsIn(savedBundle(), (1 << RecordType.Alignment) | (1 << RecordType.PartValues))
  const record = saved[RecordType.Alignment]
  const partValues = saved[RecordType.PartValues]
  const body = Buffer.alloc(COPY_BYTES - SLOT_CHECKSUM_BYTES)
  body[AlignmentCopyAt.Chip] = live().chassis.chip.code
  body[AlignmentCopyAt.Length] = record.length
  body.set(record, AlignmentCopyAt.Record)
  const valuesAt = AlignmentCopyAt.Record + record.length + 1
  if (valuesAt + partValues.length <= body.length) {
    body[valuesAt - 1] = partValues.length
    body.set(partValues, valuesAt)
  }
  const copy = seal(body, SLOT_CHECKSUM_BYTES)
  const found = await readEeprom(eeprom, at, COPY_BYTES)
  if (!found) return false
  differs = !sameBytes(found, copy)
  const fits = AlignmentCopyAt.Record + record.length <= body.length
  if (!differs || !fits || (!overwrite && isSealed(found, SLOT_CHECKSUM_BYTES))) return true
  differs = !(await writeEeprom(eeprom, at, copy, found))
  return !differs
}
