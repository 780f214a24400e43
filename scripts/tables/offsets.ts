/** Derives the firmware's offsets from `definitions/layouts/`. */
import * as eeprom from "../../definitions/layouts/eeprom.ts"
import * as flash from "../../definitions/layouts/flash.ts"
import { Layout } from "../../definitions/layouts/layout.ts"
import * as parts from "../../definitions/layouts/parts.ts"
import * as reports from "../../definitions/layouts/reports.ts"
import { constants, enumOf, HEADER, hex, listEnum, numbersIn, pascal } from "./source-text.ts"

/**
 * A layout's enums. For the viewer record these give offsets such as `ViewerAt.Format`, the end of
 * each run of bytes, such as `ViewerAt.ImageEnd`, and the whole length, `ViewerAt.End`.
 */
function enumsOf({ name, members, offsets, bytes }: Layout): string[] {
  const places = Object.entries(members).flatMap<[string, number]>(([key, member]) => {
    const start: [string, number] = [pascal(key), offsets[key]]
    const isRun = member.kind === "bytes" && member.bytes
    return isRun ? [start, [`${pascal(key)}End`, offsets[key] + member.bytes]] : [start]
  })
  const masks = Object.entries(members).flatMap(([key, { kind, names }]) =>
    kind === "bits" ? listEnum(pascal(name) + pascal(key), names!, bit => 1 << bit) : [],
  )
  return [enumOf(`${pascal(name)}At`, [...places, ["End", bytes]]), ...masks]
}

export function layoutsModule(): string {
  const declared = { ...flash, ...eeprom, ...parts, ...reports }
  const layouts = Object.values<unknown>(declared).filter(value => value instanceof Layout)
  const { EEPROM_NAME: name, EEPROM_VERSION: version } = eeprom
  return [
    HEADER,
    numbersIn(declared),
    constants({
      RECORD_TYPE_COUNT: flash.RECORD_TYPES.length,
      CHANGING_RECORDS: flash.CHANGING_TYPES.reduce((m, t) => m | (1 << flash.typeNumber(t)), 0),
      EEPROM_HEADER: hex(eeprom.HEADER.write({ name, version, versionAgain: version })),
    }),
    listEnum("RecordType", flash.RECORD_TYPES),
    ...layouts.flatMap(enumsOf),
  ].join("\n")
}
