/** The words that name a setting or a choice, and its value. */
import {
  findBit,
  findChip,
  isPerSource,
  valueNamed,
} from "../../definitions/registers/catalogue.ts"
import type { Chip } from "../../definitions/registers/field.ts"
import { fieldsCalled, whyAbsent } from "../../definitions/registers/names.ts"
import { isSynonym, settingsCalled } from "../../definitions/registers/synonyms.ts"
import {
  CHOICES,
  COMMON_VALUE,
  FIRST_OWN_SOURCE,
  PROGRAMME_COUNT,
} from "../../definitions/protocol/numbers.ts"
import type { Choice } from "../../definitions/protocol/numbers.ts"
import { optionsOf } from "../../definitions/protocol/reports.ts"
import type { SetDescription } from "../set/description.ts"
import { fieldsIn } from "./fields.ts"
import type { Action, Expectation, Setting } from "./step.ts"
import { quote, StepError, unknown, type Words } from "./words.ts"

const chipOf = (set: SetDescription): Chip => findChip(set.chip)!
const namesIn = (set: SetDescription): string[] => [
  ...fieldsIn(set).map(({ name }) => name),
  ...CHOICES,
]

/** The option's name, and the number that it travels as. */
function readOption(words: Words, set: SetDescription, choice: Choice): [string, number] {
  if (choice === "programme") {
    const programme = words.integer(choice, 1, PROGRAMME_COUNT)
    return [String(programme), programme - 1]
  }
  const chip = chipOf(set)
  const options = optionsOf(chip, choice)
  const own = (choice === "source" && set.ownSources) || []
  if (options.length + own.length === 0)
    throw new StepError(`the ${chip.part} has no choice of ${choice}`)
  const name = words.oneOf(choice, [...options, ...own])
  return [name, own.includes(name) ? FIRST_OWN_SOURCE + own.indexOf(name) : options.indexOf(name)]
}

export function readChoose(words: Words, set: SetDescription, choice: Choice): Action {
  const [, option] = readOption(words, set, choice)
  return { do: "request", request: ["choose", [CHOICES.indexOf(choice), option]] }
}

/** Turns an everyday word into its setting's name, and leaves any other word alone. */
function properName(set: SetDescription, word: string): string {
  const chip = chipOf(set)
  const meant = settingsCalled(chip, word, namesIn(set))
  const absence = !meant.length && whyAbsent(word)
  if (absence) throw new StepError(`there is no setting ${quote(word)}: ${absence}`)
  if (meant.length > 1)
    throw new StepError(`on the ${chip.part}, ${quote(word)} could mean ${meant.join(" or ")}`)
  if (!meant.length && isSynonym(word))
    throw new StepError(`the ${chip.part} has no setting ${quote(word)}`)
  return meant[0] ?? word
}

function acceptChoice(words: Words, set: SetDescription): Choice | undefined {
  words.translate(word => properName(set, word))
  return words.accept(...CHOICES)
}

/** `--here` may stand first or last, as on the command line. */
export function readSet(words: Words, set: SetDescription): Action {
  const here = /(^| )--here( |$)/i.test(words.rest)
  words.accept("--here")
  const choice = acceptChoice(words, set)
  if (choice && !here) return readChoose(words, set, choice)
  const named = choice ? undefined : readSetting(words, set)
  if (!named || (here && !isPerSource(chipOf(set), named.setting.field)))
    throw new StepError(`${named?.name ?? choice} is the same for every source; leave out --here`)
  const action = readChange(
    words,
    set,
    named.name,
    here ? { ...named.setting, here } : named.setting,
  )
  words.accept("--here")
  return action
}

function readChange(words: Words, set: SetDescription, name: string, setting: Setting): Action {
  const { field, here } = setting
  if (here && words.accept("common"))
    return { do: "set", setting: { field, here }, value: COMMON_VALUE }
  if (!words.signed) return { do: "set", setting, value: readValue(words, set, name, setting) }
  return { do: "step", setting, by: words.integer("the step", -0xffff, 0xffff) }
}

/** `others` are the words that could have stood in the setting's place. */
export function readSettingExpectation(
  words: Words,
  set: SetDescription,
  others: readonly string[],
): Expectation {
  const choice = acceptChoice(words, set)
  if (choice) return { of: "choice", choice, option: readOption(words, set, choice)[0] }
  const { name, setting } = readSetting(words, set, others)
  return { of: "setting", setting, value: readValue(words, set, name, setting) }
}

function readSetting(
  words: Words,
  set: SetDescription,
  others: readonly string[] = [],
): { name: string; setting: Setting } {
  const chip = chipOf(set)
  const name = words.take("a setting's name")
  const [field] = fieldsCalled(fieldsIn(set), name)
  const setting: Setting | undefined = field ? { field } : findBit(chip, name)
  if (setting) return { name, setting }
  throw unknown(`${chip.part} setting`, name, [...namesIn(set), ...others])
}

function readValue(words: Words, set: SetDescription, name: string, setting: Setting): number {
  const { min, max } = setting.bit === undefined ? setting.field : { min: 0, max: 1 }
  const word = words.accept(...Object.keys(setting.field.values ?? {}))
  if (word !== undefined) return valueNamed(setting.field, word)!
  const chip = chipOf(set)
  const limit = chip.fields.includes(setting.field) ? `the ${chip.part} takes` : undefined
  return words.integer(name, min, max, limit)
}
