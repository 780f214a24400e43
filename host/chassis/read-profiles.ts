/** Reads what a chassis file gives each source of its own. */
import { FIELD_RATES, type FieldRate, type Values } from "../../definitions/registers/field.ts"
import { isPerSource } from "../../definitions/registers/catalogue.ts"
import type { Configuration } from "../records/configuration.ts"
import { MAX_PROFILE_VALUES, type Profile } from "../records/equipment.ts"
import type { Entry } from "./entry.ts"
import { sourceNamedBy } from "./read-sources.ts"
import { fieldOf, ratesIn, readSection } from "./read-values.ts"

function readOwn(c: Configuration, section: string, parent?: Entry): Values {
  const values = readSection(c, section, parent)
  for (const entry of parent?.entries() ?? [])
    if (!isPerSource(c.chip, fieldOf(c, entry)))
      entry.fail(`${entry.name} is the same for every source, so no profile can have it`)
  return values
}

/** A field rate that is left out has the common values. */
function readOwnRates(c: Configuration, parent?: Entry): Record<FieldRate, Values> {
  const rates = ratesIn(c, parent)
  return { 50: readOwn(c, "geometry", rates[50]), 60: readOwn(c, "geometry", rates[60]) }
}

const countRates = (rates: Record<FieldRate, Values>): number =>
  FIELD_RATES.flatMap(rate => Object.keys(rates[rate])).length

function readProfile(c: Configuration, parent: Entry): Profile {
  const given = parent.members(["settings", "geometry", "formats"])
  const formats: Profile["formats"] = {}
  const others = given.formats?.members(["16:9", "zoom"])
  for (const format of ["16:9", "zoom"] as const) {
    if (!c.formats[format]) others?.[format]?.fail(`this chassis has no ${format} format`)
    const rates = readOwnRates(c, others?.[format])
    if (countRates(rates)) formats[format] = rates
  }
  const settings = readOwn(c, "settings", given.settings)
  return { settings, geometry: readOwnRates(c, given.geometry), formats }
}

export function readProfiles(c: Configuration, parent: Entry): void {
  let total = 0
  for (const entry of parent.entries()) {
    const source = sourceNamedBy(c, entry)
    const profile = readProfile(c, entry)
    const banks = [profile.geometry, ...Object.values(profile.formats)]
    const count = banks.reduce((n, rates) => n + countRates(rates), Object.keys(profile.settings).length)
    if (count) c.profiles[source] = profile
    total += count
  }
  if (total > MAX_PROFILE_VALUES)
    parent.fail(`the profiles have ${total} values, and there is room for ${MAX_PROFILE_VALUES}`)
}
