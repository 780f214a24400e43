/** The settings that scenarios and the campaign can name. The models know nothing of them. */
import { findChip } from "../../definitions/registers/catalogue.ts"
import type { Field } from "../../definitions/registers/field.ts"
import { SOUND_FIELDS } from "../../definitions/registers/sound.ts"
import type { SetDescription } from "../set/description.ts"

export interface SetWithFields extends SetDescription {
  /** Every field of the chassis, the chip's first; the chip's and the sound's unless given. */
  fields?: readonly Field[]
}

export function fieldsIn(set: SetWithFields): readonly Field[] {
  return set.fields ?? [...findChip(set.chip)!.fields, ...(set.sound ? SOUND_FIELDS : [])]
}
