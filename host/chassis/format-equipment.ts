/** Writes the keys of a chassis file that declare equipment. One at its default is left out. */
import { KEYS } from "../../definitions/protocol/numbers.ts"
import { formatCode, type RemoteMap } from "../../definitions/protocol/remote.ts"
import type { Configuration } from "../records/configuration.ts"
import type { PinUse, Sound } from "../records/equipment.ts"
import { audibleSources, soundInputOf } from "../records/sources.ts"
import { byte, inline, json, list, member, object, type Block } from "./json-lines.ts"
import type { Key } from "./keys.ts"

const inlineJson = (values: object): string =>
  inline(Object.fromEntries(Object.entries(values).map(([name, value]) => [name, json(value)])))

function sound(c: Configuration, { chip, address, startVolume }: Sound): Block {
  const inputs = audibleSources(c).map(source => [source, soundInputOf(c, source)])
  return object([
    ...member("chip", json(chip)),
    ...member("address", byte(address)),
    ...member("startVolume", json(startVolume)),
    ...member("inputs", inlineJson(Object.fromEntries(inputs))),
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
