/** Finds the second copy of the alignment in a dump of the EEPROM. */
import { chipByCode } from "../../registers/catalogue.ts"
import type { Chip } from "../../registers/field.ts"
import { checksum } from "./bundle.ts"
import { decodeAlignment, type Alignment } from "./records.ts"

/** The last 256 bytes of a 24C04 or larger: chip, length, the record, and a checksum at the end. */
const COPY_BYTES = 256
const CHECKSUM_BYTES = 3

export function alignmentInEeprom(
  dump: Uint8Array,
): { chip: Chip; alignment: Alignment } | undefined {
  if (dump.length <= COPY_BYTES) return undefined
  const copy = Buffer.from(dump.subarray(-COPY_BYTES))
  const expected = checksum(copy.subarray(0, -CHECKSUM_BYTES), CHECKSUM_BYTES)
  const chip = chipByCode(copy[0])
  if (!chip || !expected.equals(copy.subarray(-CHECKSUM_BYTES))) return undefined
  return { chip, alignment: decodeAlignment(chip, copy.subarray(2, 2 + copy[1])) }
}
