/** A `Configuration` to and from its records. `definitions/layouts/flash.ts` declares their bytes. */
import * as layouts from "../../definitions/layouts/flash.ts"
import {
  BANKS_A_SOURCE,
  DIFFERENCE,
  PROGRAMME,
  SETTINGS_BANK,
} from "../../definitions/layouts/flash.ts"
import { NO_OPTION, PROGRAMME_COUNT } from "../../definitions/protocol/numbers.ts"
import { decodeTuning, encodeTuning } from "../../definitions/protocol/reports.ts"
import type { Formats } from "../../definitions/registers/field.ts"
import { SOUND_FIELDS } from "../../definitions/registers/sound.ts"
import { packBundle, unpackBundle } from "./bundle.ts"
import { decodeChassis, encodeChassis } from "./chassis-record.ts"
import type { Configuration } from "./configuration.ts"
import {
  decodeEquipment,
  decodeOwnSources,
  encodeEquipment,
  equipmentKeys,
  hasPlayerRungs,
} from "./equipment-record.ts"
import { decodeOptions, encodeOptions, optionKeys } from "./options-record.ts"
import { soundFields, type Fitted } from "./fields.ts"
import * as parts from "./parts-record.ts"
import { decodeRemote, encodeRemote } from "./remote-record.ts"
import { inputInForce, sourceName, sourceNames, sourceNumber } from "./sources.ts"
import { bankIn, encodeBank, encodeBanks, fieldAt, imageOf, valuesOf } from "./values.ts"

/** The alignment record's part of a configuration; `settings` has only the class `alignment`. */
export type Alignment = Pick<Configuration, "settings" | "geometry" | "formats">

function encodeAlignment(c: Configuration): Uint8Array {
  const { chip, settings, geometry, formats } = c
  return layouts.ALIGNMENT.write({
    image: imageOf(chip, "alignment", settings),
    fifty: imageOf(chip, "geometry", geometry[50]),
    sixty: imageOf(chip, "geometry", geometry[60]),
    differences: encodeBanks(c, formats),
  })
}

export function decodeAlignment(c: Fitted, record: Uint8Array): Alignment {
  const { chip } = c
  const { image, fifty, sixty, differences } = layouts.ALIGNMENT.read(record)
  const formats: Formats = {}
  for (const { bank, field, value } of DIFFERENCE.readList(differences))
    bankIn(formats, bank)[fieldAt(c, field).name] = value
  return {
    settings: valuesOf(chip, "alignment", image),
    geometry: { 50: valuesOf(chip, "geometry", fifty), 60: valuesOf(chip, "geometry", sixty) },
    formats,
  }
}

function encodeViewer(c: Configuration): Uint8Array {
  return layouts.VIEWER.write({
    image: imageOf(c.chip, "viewer", c.settings).subarray(0, layouts.VIEWER.members.image.bytes),
    format: c.format,
    fieldRate: c.fieldRate,
    programme: c.programme ? c.programme - 1 : NO_OPTION,
    tuning: c.tuning && encodeTuning(c.tuning),
  })
}

function decodeViewer(c: Configuration, record: Uint8Array): void {
  const { image, format, fieldRate, programme, tuning } = layouts.VIEWER.read(record)
  Object.assign(c, { format, fieldRate })
  c.settings = { ...valuesOf(c.chip, "viewer", image), ...c.settings }
  c.programme = programme === NO_OPTION ? undefined : programme + 1
  c.tuning = decodeTuning(tuning)
}

function encodeProgrammes({ programmes }: Configuration): Uint8Array {
  const tunings = Array.from({ length: PROGRAMME_COUNT }, (_, i) => programmes[i + 1])
  return PROGRAMME.writeList(tunings.map(tuning => ({ tuning: tuning ? encodeTuning(tuning) : 0 })))
}

function decodeProgrammes(c: Configuration, record: Uint8Array): void {
  for (const [i, { tuning }] of PROGRAMME.readList(record).entries())
    if (tuning) c.programmes[i + 1] = decodeTuning(tuning)!
}

function encodeExtras(c: Configuration): Uint8Array {
  if (!c.sound && !c.ownSources.length && !c.parts.length) return new Uint8Array()
  const extras = layouts.EXTRAS.write({
    ownSource: c.ownSource ? sourceNumber(c, c.ownSource) : 0,
    sound: Uint8Array.from(SOUND_FIELDS, field => c.settings[field.name] ?? field.default),
  })
  return Buffer.concat([extras, parts.encodePartValues(c, "extras")])
}

function decodeExtras(c: Configuration, record: Uint8Array): void {
  const { ownSource, sound } = layouts.EXTRAS.read(record)
  const own = c.ownSources.find(({ name }) => name === sourceName(c, ownSource))
  // Setting the chip's source bits one by one leaves an own source.
  if (own && own.input === inputInForce(c)) c.ownSource = own.name
  for (const field of soundFields(c)) c.settings[field.name] = sound[SOUND_FIELDS.indexOf(field)]
  parts.decodePartValues(c, "extras", record.subarray(layouts.EXTRAS.bytes))
}

function encodeProfiles(c: Configuration): Uint8Array {
  const profiled = sourceNames(c).filter(source => Object.hasOwn(c.profiles, source))
  return Buffer.concat(
    profiled.flatMap(source => {
      const { settings, geometry, formats } = c.profiles[source]
      const first = sourceNumber(c, source) * BANKS_A_SOURCE
      return [
        encodeBanks(c, { normal: geometry, ...formats }, first),
        encodeBank(c, first + SETTINGS_BANK, settings),
      ]
    }),
  )
}

function decodeProfiles(c: Configuration, record: Uint8Array): void {
  for (const entry of DIFFERENCE.readList(record)) {
    const source = sourceName(c, Math.floor(entry.bank / BANKS_A_SOURCE))!
    const bank = entry.bank % BANKS_A_SOURCE
    if (!Object.hasOwn(c.profiles, source))
      c.profiles[source] = { settings: {}, geometry: { 50: {}, 60: {} }, formats: {} }
    const { settings, geometry, formats } = c.profiles[source]
    const banks = bank < 2 ? { normal: geometry } : formats
    const values = bank === SETTINGS_BANK ? settings : bankIn(banks, bank)
    values[fieldAt(c, entry.field).name] = entry.value
  }
}

/** An encoder returns no bytes for a chassis that has no use for its record. */
const ENCODERS: Partial<Record<layouts.RecordType, (c: Configuration) => Uint8Array>> = {
  chassis: encodeChassis,
  alignment: encodeAlignment,
  viewer: encodeViewer,
  programmes: encodeProgrammes,
  equipment: encodeEquipment,
  extras: encodeExtras,
  profiles: encodeProfiles,
  remote: encodeRemote,
  options: encodeOptions,
  parts: parts.encodeParts,
  "part-values": c => parts.encodePartValues(c, "part-values"),
  "part-notes": parts.encodePartNotes,
}

/** The keys of its chassis file that need more than the four records which every firmware knows. */
export function laterKeys(c: Configuration): string[] {
  const lists = (["profiles", "parts"] as const).filter(key => Object.keys(c[key]).length)
  return [...equipmentKeys(c), ...lists]
}

/**
 * What firmware that knows only so many types of record could not look after: the keys of the
 * chassis file, and the names of entries.
 */
export function keysBeyond(c: Configuration, typeCount: number): string[] {
  const records = unpackBundle(encodeConfiguration(c))
  const unknown = layouts.RECORD_TYPES.filter(
    (_, type) => type >= typeCount && records[type]?.length,
  )
  const entries = unknown.filter(type => layouts.typeNumber(type) > layouts.typeNumber("entries"))
  const earlier = typeCount > layouts.REQUIRED_RECORDS ? [] : laterKeys(c)
  // The parts' values are no key of their own.
  const named = entries.flatMap(type => (type === "options" ? optionKeys(c) : type))
  const pins = typeCount <= layouts.typeNumber("remote") && hasPlayerRungs(c) ? ["pins"] : []
  const keys = [...new Set([...earlier, ...named, ...pins])].filter(key => key !== "part-values")
  // A chassis with no entry has an annex only if it is too large for a bundle.
  return unknown.includes("entries") && !entries.length ? [...keys, "size"] : keys
}

/** What the firmware stores: a bundle, and its annex if any. `c` must have been checked. */
export function encodeConfiguration(c: Configuration): Uint8Array {
  const records: Uint8Array[] = []
  for (const [type, encode] of Object.entries(ENCODERS))
    records[layouts.typeNumber(type as layouts.RecordType)] = encode(c)
  return packBundle(records)
}

/** @throws StoredDataError if the bundle is damaged or from a newer version. */
export function decodeConfiguration(bundle: Uint8Array): Configuration {
  const records = unpackBundle(bundle)
  const record = (type: layouts.RecordType): Uint8Array =>
    records[layouts.typeNumber(type)] ?? new Uint8Array()
  const c = decodeChassis(record("chassis"), chip => ({
    ownSources: decodeOwnSources(chip, record("equipment")),
    parts: parts.decodeParts(record("parts"), record("part-notes")),
  }))
  decodeEquipment(c, record("equipment"))
  decodeOptions(c, record("options"))
  c.remote ??= decodeRemote(record("remote"))
  Object.assign(c, decodeAlignment(c, record("alignment")))
  parts.decodePartValues(c, "part-values", record("part-values"))
  decodeViewer(c, record("viewer"))
  decodeProgrammes(c, record("programmes"))
  decodeExtras(c, record("extras"))
  decodeProfiles(c, record("profiles"))
  return c
}
