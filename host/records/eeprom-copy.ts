/** Finds the second copy of the alignment in a dump of the EEPROM. */
import {
  ALIGNMENT_COPY,
  COPY_BYTES,
  SLOT_CHECKSUM_BYTES,
} from "../../definitions/layouts/eeprom.ts"
import { chipByCode } from "../../definitions/registers/catalogue.ts"
import type { Chip } from "../../definitions/registers/field.ts"
import { checksum } from "./bundle.ts"
import { decodeAlignment, type Alignment } from "./records.ts"

export function alignmentInEeprom(
  dump: Uint8Array,
): { chip: Chip; alignment: Alignment } | undefined {
  if (dump.length <= COPY_BYTES) return undefined
  const copy = Buffer.from(dump.subarray(-COPY_BYTES))
  const expected = checksum(copy.subarray(0, -SLOT_CHECKSUM_BYTES), SLOT_CHECKSUM_BYTES)
  const { chip: code, length, record } = ALIGNMENT_COPY.read(copy)
  const chip = chipByCode(code)
  if (!chip || !expected.equals(copy.subarray(-SLOT_CHECKSUM_BYTES))) return undefined
  return { chip, alignment: decodeAlignment(chip, record.subarray(0, length)) }
}
