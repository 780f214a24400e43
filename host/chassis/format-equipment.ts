/** Writes the keys of a chassis file that declare equipment. One at its default is left out. */
import { KEYS } from "../../definitions/protocol/numbers.ts"
import { formatCode, type RemoteMap } from "../../definitions/protocol/remote.ts"
import type { Configuration } from "../records/configuration.ts"
import { SOUND_OUTPUTS, SOUND_STANDARD_NAMES, type PinUse, type Sound } from "../records/equipment.ts"
import { audibleSources, soundInputOf } from "../records/sources.ts"
import { either } from "../wording.ts"
import { byte, inline, json, list, member, object, type Block } from "./json-lines.ts"
import type { Key } from "./keys.ts"

const jsonLine = (value: unknown): string => (Array.isArray(value) ? list(value.map(jsonLine)) : json(value))

const inlineJson = (values: object): string =>
  inline(Object.fromEntries(Object.entries(values).map(([name, value]) => [name, jsonLine(value)])))

/** Those at their defaults are shown as comments, which earlier releases can read too. */
function mspOptions({ standard, ifInput, outputs }: Sound): string[] {
  const option = (name: string, value: unknown, example: unknown, remark: string): string[] =>
    member(name, jsonLine(value ?? example), remark).map(line => (value ? line : `// ${line}`))
  return [
    ...option("standard", standard, "auto", `It takes ${either(SOUND_STANDARD_NAMES)}`),
    ...option("ifInput", ifInput, 1, "The IF input that the tuner is wired to: 1 or 2"),
    ...option("outputs", outputs, SOUND_OUTPUTS, "Those in use beside the loudspeakers"),
  ]
}

function sound(c: Configuration, given: Sound): Block {
  const { chip, address, startVolume } = given
  const inputs = audibleSources(c).map(source => [source, soundInputOf(c, source)])
  return object([
    ...member("chip", json(chip)),
    ...member("address", byte(address)),
    ...member("startVolume", json(startVolume)),
    ...member("inputs", inlineJson(Object.fromEntries(inputs))),
    ...(chip === "msp34xx" ? mspOptions(given) : []),
  ])
}

function pin(use: PinUse): string {
  return use.role === "keys" ? inline({ role: json(use.role), volts: inlineJson(use.volts) }) : inlineJson(use)
}

/** Each key that has codes, with their texts. */
export function codesByKey(map: RemoteMap): [string, string[]][] {
  return KEYS.flatMap<[string, string[]]>(key => {
    const codes = map.filter(entry => entry.key === key).map(({ code }) => formatCode(code))
    return codes.length ? [[key, codes]] : []
  })
}

function remote(map: RemoteMap): Block {
  return object(
    codesByKey(map).flatMap(([key, codes]) =>
      member(key, codes.length > 1 ? list(codes.map(code => json(code))) : json(codes[0])),
    ),
  )
}

export function equipmentValues(c: Configuration): Partial<Record<Key, string | Block>> {
  const { display } = c
  const sources = [...c.sources.map(source => json(source)), ...c.ownSources.map(inlineJson)]
  const pins = Object.entries(c.pins).flatMap(([label, use]) => member(label, pin(use)))
  return {
    supply: json(c.supply),
    quietMs: json(c.quietMs),
    verticalGuard: c.verticalGuard ? undefined : "false",
    sources: sources.length ? list(sources) : undefined,
    sound: c.sound && sound(c, c.sound),
    pins: pins.length ? object(pins) : undefined,
    remote: typeof c.remote === "object" ? remote(c.remote) : json(c.remote),
    display:
      display &&
      inline({ type: json(display.type), address: byte(display.address), columns: json(display.columns), rows: json(display.rows) }),
    source: json(c.ownSource),
  }
}
