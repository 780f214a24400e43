import type { Chip, Field } from "./field.ts"

/**
 * The viewer's fields that an EEPROM keeps unasked: the picture's, those of a named choice, and the
 * modulation, which goes with the station. No key can undo the rest, such as POC or VSW, so they
 * last only until the mains goes unless they are saved.
 */
export function lastingFields(chip: Chip): Field[] {
  const options = Object.values(chip.presets).flatMap(choice => Object.values(choice))
  const chosen = new Set([...options.flatMap(values => Object.keys(values)), "MOD"])
  return chip.fields.filter(
    field => field.class === "viewer" && (field.group === "picture" || chosen.has(field.name)),
  )
}
