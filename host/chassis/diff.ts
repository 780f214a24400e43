/** What differs between two configurations. */
import { describeTuning } from "../channels.ts"
import type { Configuration } from "../records/configuration.ts"
import { subaddressesOf, type Part } from "../records/parts.ts"
import { decodeConfiguration, encodeConfiguration } from "../records/records.ts"
import { hex } from "../wording.ts"
import { codesByKey } from "./format-equipment.ts"
import { formatPartField } from "./format-parts.ts"

type Value = string | number | boolean

/** A side is null where it does not have the thing. */
export interface Difference {
  /** The place in a chassis file, such as `geometry.50.v-amplitude`. */
  name: string
  from: Value | null
  to: Value | null
}

function leaves(value: unknown, path: string[] = []): [string, Value][] {
  if (value === undefined) return []
  if (Array.isArray(value)) return [[path.join("."), value.join(", ")]]
  if (typeof value !== "object") return [[path.join("."), value as Value]]
  return Object.entries(value!).flatMap(([key, inner]) => leaves(inner, [...path, key]))
}

/** Under the names that a chassis file has for it, and with its bytes in hex. */
function describedPart(part: Part): object {
  const registers = subaddressesOf(part).map(at => [hex(at), hex(part.registers[at])])
  return {
    ...part,
    name: undefined,
    address: hex(part.address),
    registers: Object.fromEntries(registers),
    fields: Object.fromEntries(part.fields.map(field => [field.name, formatPartField(field)])),
  }
}

function flatten(configuration: Configuration): Map<string, Value> {
  // As a controller would store it, so that rounding to the tuner's steps is no difference.
  const { clock, ownSources, ownSource, ...c } = decodeConfiguration(encodeConfiguration(configuration))
  const { eeprom, tuner, sound, display, remote } = c
  const companions = c.companions.map(({ when, source, delayMs, address, bytes }, i) => [
    i + 1,
    `at ${when}${source ? ` ${source}` : ""} + ${delayMs} ms to ${hex(address)}: ${bytes.map(hex).join(" ")}`,
  ])
  const programmes = Object.entries(c.programmes).map(([n, tuning]) => [n, describeTuning(tuning, tuner?.channels)])
  return new Map(
    leaves({
      ...c,
      chip: c.chip.name,
      clockMHz: clock?.mhz,
      prescaler: clock?.prescaler,
      eeprom: eeprom && `${eeprom.type} at ${hex(eeprom.address)}${eeprom.pageBytes ? `, pages of ${eeprom.pageBytes}` : ""}`,
      sources: [...c.sources, ...ownSources.map(({ name, input }) => (input ? `${name} (${input})` : name))],
      source: ownSource,
      sound: sound && { ...sound, address: hex(sound.address) },
      display: display && { ...display, address: hex(display.address) },
      remote: typeof remote === "object" ? Object.fromEntries(codesByKey(remote)) : remote,
      tuner: tuner && {
        ...tuner,
        address: hex(tuner.address),
        control: hex(tuner.control),
        bandBytes: tuner.bandBytes.map(hex),
      },
      parts: Object.fromEntries(c.parts.map(part => [part.name, describedPart(part)])),
      companions: Object.fromEntries(companions),
      programmes: Object.fromEntries(programmes),
      tuning: c.tuning && describeTuning(c.tuning, tuner?.channels),
    }),
  )
}

export function diffConfigurations(from: Configuration, to: Configuration): Difference[] {
  const [before, after] = [from, to].map(flatten)
  return [...new Set([...before.keys(), ...after.keys()])]
    .filter(name => before.get(name) !== after.get(name))
    .map(name => ({ name, from: before.get(name) ?? null, to: after.get(name) ?? null }))
}
