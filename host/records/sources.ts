/** A chassis's sources by name and by number, and what follows from each. */
import { FIRST_OWN_SOURCE } from "../../definitions/protocol/numbers.ts"
import { optionsOf } from "../../definitions/protocol/reports.ts"
import { findField } from "../../definitions/registers/catalogue.ts"
import type { Configuration } from "./configuration.ts"
import { SOUND_INPUTS } from "./equipment.ts"

type Sources = Pick<Configuration, "chip" | "sources" | "ownSources">

/** Stands for the source of a chassis that has none to choose. */
export const NO_SOURCE = "none"

/** The chip's inputs that are connected, then the chassis's own sources. */
export function sourceNames(c: Sources): string[] {
  return [...c.sources, ...c.ownSources.map(source => source.name)]
}

/** The byte that names a source in records and on the service link; -1 if there is no such source. */
export function sourceNumber(c: Sources, name: string): number {
  const own = c.ownSources.findIndex(source => source.name === name)
  return own < 0 ? optionsOf(c.chip, "source").indexOf(name) : FIRST_OWN_SOURCE + own
}

export function sourceName(c: Sources, number: number): string | undefined {
  return optionsOf(c.chip, "source")[number] ?? c.ownSources[number - FIRST_OWN_SOURCE]?.name
}

/** A TDA8366's own IF stage, or else the first source. */
export function defaultTunerSource(c: Sources): string | undefined {
  return c.chip.presets.source?.tuner ? "tuner" : sourceNames(c)[0]
}

/** The source that shows the tuner's picture, on a chassis that has both. */
export function tunerSourceOf(c: Sources & Pick<Configuration, "tuner">): string | undefined {
  return c.tuner && (c.tuner.source ?? defaultTunerSource(c))
}

/** The sound chip's input for a source. The chassis must have a sound chip. */
export function soundInputOf(
  c: Sources & Pick<Configuration, "tuner" | "sound">,
  source: string,
): string {
  const { chip, inputs } = c.sound!
  if (Object.hasOwn(inputs, source)) return inputs[source]
  const options: readonly string[] = SOUND_INPUTS[chip]
  if (options.includes(source)) return source
  const broadcast = c.tuner ? [tunerSourceOf(c) ?? NO_SOURCE] : ["tuner", "internal"]
  if (broadcast.includes(source)) return options[0]
  const firstIsFree = !c.tuner && !c.sources.some(name => broadcast.includes(name))
  return options[options[0] !== "tuner" && firstIsFree ? 0 : 1]
}

/** The sources that have a sound input. */
export function audibleSources(c: Sources): string[] {
  const names = sourceNames(c)
  return names.length ? names : [NO_SOURCE]
}

/** Only what differs from the default is kept, so that equal chassis compare equal. */
export function setSoundInput(c: Configuration, source: string, input: string): void {
  if (soundInputOf(c, source) !== input) c.sound!.inputs[source] = input
}

/** The chip's source that `settings` select: by all its bits, or else by its first register's. */
export function inputInForce(c: Pick<Configuration, "chip" | "settings">): string | undefined {
  const sources = Object.entries(c.chip.presets.source ?? {}).map(([name, bits]) => {
    const fields = Object.keys(bits).map(bit => findField(c.chip, bit)!)
    const wrong = fields.filter(field => c.settings[field.name] !== bits[field.name])
    return { name, wrong, isNear: wrong.every(field => field.subaddress !== fields[0].subaddress) }
  })
  return (sources.find(({ wrong }) => !wrong.length) ?? sources.find(({ isNear }) => isNear))?.name
}
