/** Finds the second copy of the alignment in a dump of the EEPROM. */
import {
  ALIGNMENT_COPY,
  COPY_BYTES,
  SLOT_CHECKSUM_BYTES,
} from "../../definitions/layouts/eeprom.ts"
import { chipByCode } from "../../definitions/registers/catalogue.ts"
import type { Chip } from "../../definitions/registers/field.ts"
import { checksum } from "./bundle.ts"
import { decodePartValues, encodePartValues } from "./parts-record.ts"
import type { Part } from "./parts.ts"
import { decodeAlignment, type Alignment } from "./records.ts"

/** The copy has the values of `parts` if it was made on a chassis with as many of them. */
export function alignmentInEeprom(
  dump: Uint8Array,
  parts: Part[] = [],
): { chip: Chip; alignment: Alignment } | undefined {
  if (dump.length <= COPY_BYTES) return undefined
  const copy = Buffer.from(dump.subarray(-COPY_BYTES))
  const expected = checksum(copy.subarray(0, -SLOT_CHECKSUM_BYTES), SLOT_CHECKSUM_BYTES)
  const { chip: code, length, record } = ALIGNMENT_COPY.read(copy)
  const chip = chipByCode(code)
  if (!chip || !expected.equals(copy.subarray(-SLOT_CHECKSUM_BYTES))) return undefined
  const alignment = decodeAlignment({ chip, parts }, record.subarray(0, length))
  const values = { ...alignment, parts, wiring: {} }
  const count = record[length]
  if (count === encodePartValues(values, "part-values").length)
    decodePartValues(values, "part-values", record.subarray(length + 1))
  return { chip, alignment }
}
