/** What `get` and `set` can name, and each one's value and range in a configuration. */
import { CHIPS, describeValue, findBit, findField } from "../../definitions/registers/catalogue.ts"
import { FORMATS, PRESET_GROUPS } from "../../definitions/registers/field.ts"
import type {
  Field,
  FieldClass,
  Group,
  PresetGroup,
  Values,
} from "../../definitions/registers/field.ts"
import type { Chip, FieldRate, Format, Formats } from "../../definitions/registers/field.ts"
import { isSynonym, settingsCalled } from "../../definitions/registers/synonyms.ts"
import { CHOICES, type Choice } from "../../definitions/protocol/numbers.ts"
import { optionsOf, type Status } from "../../definitions/protocol/reports.ts"
import { objectionTo } from "../chassis/read-values.ts"
import { BadInputError } from "../errors.ts"
import type { Configuration } from "../records/configuration.ts"
import {
  chassisFields,
  describeOwner,
  fieldsCalled,
  whyAbsent,
  type Fitted,
} from "../records/fields.ts"
import { sourceNames } from "../records/sources.ts"
import { didYouMean, either, quote } from "../wording.ts"

/** A register field, one bit of a wider field, or a choice between named options. */
export type Target = { name: string; field: Field; bit?: number } | { name: Choice; field?: never }

/** One setting as it is now. A choice has `options` and a name for a value; a field has a range. */
export interface Setting {
  name: string
  /** A choice has none while its bits match no option. */
  value: number | string | undefined
  min?: number
  max?: number
  options?: string[]
  /** The value in physical units or in words; empty where the data sheet gives none. */
  meaning: string
  /** The source in force has this value of its own. */
  own?: true
  label: string
  class: FieldClass | "choice"
  group: Group | "choices"
}

const CHOICE_LABELS: Record<Choice, string> = {
  source: "Source",
  pip: "Picture-in-picture output",
  standard: "Colour standard",
  osd: "On-screen display input",
  "no-signal": "Picture with no signal",
  scan: "Interlace",
  format: "Picture format",
  "field-rate": "Geometry in force",
  programme: "Programme",
}

/**
 * By its name or an everyday word, in any letter case. A bare chip stands for a chassis with no parts.
 * @throws BadInputError with a suggestion.
 */
export function findTarget(of: Fitted | Chip, typed: string): Target {
  const c: Fitted = "chip" in of ? of : { chip: of, sound: undefined, parts: [] }
  const { chip } = c
  const bit = findBit(chip, typed)
  if (bit) return { name: typed.toUpperCase(), ...bit }
  // A chassis may name sources of its own on any chip.
  const choices = CHOICES.filter(choice => choice === "source" || optionsOf(chip, choice).length)
  const choice = choices.find(name => name === typed.toLowerCase())
  if (choice) return { name: choice }
  const fields = chassisFields(c)
  const found = fieldsCalled(fields, typed)
  if (found.length === 1) return { name: found[0].name, field: found[0] }
  const names = [...fields.map(({ name }) => name), ...choices]
  const meant = settingsCalled(chip, typed, names)
  if (meant.length === 1) return findTarget(c, meant[0])
  const owner = describeOwner(c)
  if (meant.length)
    throw new BadInputError(
      `on ${owner}, ${quote(typed)} could mean ${either(meant)}; name one of them`,
    )
  const absence = whyAbsent(typed)
  if (absence) throw new BadInputError(`there is no setting ${quote(typed)}: ${absence}`)
  const listed = "; `sandcastle settings` lists what it has"
  const hint =
    isSynonym(typed) || CHIPS.some(other => findField(other, typed))
      ? listed
      : didYouMean(typed, names, listed)
  throw new BadInputError(`${owner} has no setting ${quote(typed)}${hint}`)
}

/** Where a step from a field's present value ends: at a limit, if it would pass one. */
export function stepped({ value, min, max }: Setting, step: number): number {
  return Math.min(max!, Math.max(min!, Number(value) + step))
}

/** The options of a choice that this chassis has. */
export function optionsIn(c: Configuration, choice: Choice): string[] {
  if (choice === "source") return sourceNames(c)
  if (choice === "format") return FORMATS.filter(format => format === "normal" || c.formats[format])
  if (choice === "programme") return Object.keys(c.programmes)
  if (!PRESET_GROUPS.includes(choice as PresetGroup)) return optionsOf(c.chip, choice)
  return Object.entries(c.chip.presets[choice as PresetGroup] ?? {})
    .filter(([, bits]) => !Object.entries(bits).some(([name, to]) => objectionTo(c, name, to)))
    .map(([option]) => option)
}

export function fieldSetting(field: Field, value: number, min: number, max: number): Setting {
  const { name, label, group } = field
  return {
    name,
    value,
    min,
    max,
    meaning: describeValue(field, value),
    label,
    class: field.class,
    group,
  }
}

/** One bit of a wider field's setting. */
export function bitSetting(whole: Setting, name: string, bit: number): Setting {
  const value = (Number(whole.value) >> bit) & 1
  return { ...whole, name, value, min: 0, max: 1, meaning: "", label: `${whole.label}, bit ${bit}` }
}

export function choiceSetting(c: Configuration, name: Choice, status: Status): Setting {
  const [value, options, label] = [status.choices[name], optionsIn(c, name), CHOICE_LABELS[name]]
  return { name, value, options, meaning: "", label, class: "choice", group: "choices" }
}

function formatInForce(c: Configuration, status: Status): Format {
  return status.serviceModes.includes("aligning") ? "normal" : c.format
}

function differencesIn(formats: Formats, format: Format, rate: FieldRate): Values {
  return (format === "normal" ? undefined : formats[format]?.[rate]) ?? {}
}

/** The values in force that come from the source's profile, chosen as the firmware chooses them. */
export function ownValuesInForce(c: Configuration, status: Status): Values {
  const named = status.choices.source ?? ""
  const isVga = c.settings.VGA && c.ownSources.find(own => own.name === named)?.input !== "vga"
  const source = isVga ? "vga" : named
  if (!Object.hasOwn(c.profiles, source)) return {}
  const { settings, geometry, formats } = c.profiles[source]
  const [format, rate] = [formatInForce(c, status), status.signal.fieldRate]
  const common = differencesIn(c.formats, format, rate)
  const normal = Object.entries(geometry[rate]).filter(([name]) => !(name in common))
  return { ...settings, ...Object.fromEntries(normal), ...differencesIn(formats, format, rate) }
}

/** Every stored field's value, for the source, field rate and picture format in force. */
export function valuesInForce(c: Configuration, status: Status): Values {
  const rate = status.signal.fieldRate
  const differences = differencesIn(c.formats, formatInForce(c, status), rate)
  return {
    ...c.wiring,
    ...c.settings,
    ...c.geometry[rate],
    ...differences,
    ...ownValuesInForce(c, status),
  }
}

/** The choices that the chassis has, then the stored fields. */
export function listSettings(c: Configuration, status: Status): Setting[] {
  const values = valuesInForce(c, status)
  const choices = CHOICES.map(choice => choiceSetting(c, choice, status))
  const own = ownValuesInForce(c, status)
  const fields = chassisFields(c)
    .filter(field => field.name in values)
    .map(field => {
      const [min, max] = c.limits[field.name] ?? [field.min, field.max]
      const setting = fieldSetting(field, values[field.name], min, max)
      return field.name in own ? { ...setting, own: true as const } : setting
    })
  return [...choices.filter(choice => choice.options?.length), ...fields]
}
