/** Finds a field by its name. A part's is `PART.FIELD`, and its bare name serves too. */
import type { Field } from "./field.ts"
import { SOUND_FIELDS } from "./sound.ts"

/** "brightness" for `video.brightness`. */
export const bareName = (name: string): string => name.slice(name.indexOf(".") + 1)

/** In any letter case: the field of that name, or else every part's field with that bare name. */
export function fieldsCalled(fields: readonly Field[], typed: string): Field[] {
  const name = typed.toLowerCase()
  const exact = fields.filter(field => field.name.toLowerCase() === name)
  return exact.length ? exact : fields.filter(field => bareName(field.name).toLowerCase() === name)
}

/** Why a chassis lacks a setting that others have, where one key of its file would add it. */
export function whyAbsent(name: string): string | undefined {
  return fieldsCalled(SOUND_FIELDS, name).length ? 'this chassis has no "sound"' : undefined
}
