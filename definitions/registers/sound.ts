/**
 * The sound settings. They are no register of the deflection chip, but travel as fields do, under
 * ids that no chip uses; each sound driver turns them into its own chip's bytes.
 */
import { bit, dac, type Field } from "./field.ts"

const SOUND = ["viewer", "sound"] as const
const SUBADDRESS = 0x1f
const TONE = { max: 16 }

const FIELDS = [
  dac("volume", [SUBADDRESS, 1], SOUND, "Volume; 0 is silent", 24),
  bit("mute", [SUBADDRESS, 2], SOUND, "Mute"),
  dac("bass", [SUBADDRESS, 3, 5], SOUND, "Bass; 8 is neutral", 8, TONE),
  dac("treble", [SUBADDRESS, 4, 5], SOUND, "Treble; 8 is neutral", 8, TONE),
  dac("balance", [SUBADDRESS, 5, 5], SOUND, "Balance; 0 is left, 8 the middle", 8, TONE),
]

export const SOUND_FIELDS: readonly Field[] = FIELDS.map(field => ({ ...field, common: true }))
