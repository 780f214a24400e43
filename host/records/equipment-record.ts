/** The equipment record: all of a chassis that firmware with only four records cannot look after. */
import {
  EQUIPMENT,
  OWN_SOURCE,
  PIN,
  RUNG,
  SOUND_INPUT_PLACES,
} from "../../definitions/layouts/flash.ts"
import { KEYS, NO_OPTION, PIN_LABELS, PLAYER_KEYS } from "../../definitions/protocol/numbers.ts"
import { optionsOf } from "../../definitions/protocol/reports.ts"
import type { Chip } from "../../definitions/registers/field.ts"
import { CHANNEL_PLANS } from "../channels.ts"
import { DEFAULT_PAGE_BYTES, hasLongAddresses, VIDEO_SWITCH_ADDRESS } from "./configuration.ts"
import type { Configuration } from "./configuration.ts"
import { DISPLAY_TYPES, PIN_ROLES, SOUND_CHIPS, SOUND_INPUTS } from "./equipment.ts"
import type { OwnSource, PinUse } from "./equipment.ts"
import { decodeShortCodes, encodeShortCodes } from "./remote-record.ts"
import * as sources from "./sources.ts"

/** The keys of a chassis file that call for this record, so that earlier firmware refuses it. */
export function equipmentKeys(c: Configuration): string[] {
  const { eeprom, tuner } = c
  const used = {
    sources: c.ownSources.length,
    verticalGuard: !c.verticalGuard,
    eeprom: eeprom && (hasLongAddresses(eeprom.type) || eeprom.pageBytes),
    tuner: tuner && (tuner.source || tuner.channels || !c.chip.presets.source?.tuner),
    sound: c.sound,
    pins: Object.keys(c.pins).length,
    remote: c.remote,
    display: c.display,
    companions: c.companions.some(w => w.source || w.address === VIDEO_SWITCH_ADDRESS),
  }
  return Object.entries(used).flatMap(([key, value]) => (value ? key : []))
}

/** Whether a ladder has a key that release 0.2.0 does not know. */
export function hasPlayerRungs(c: Configuration): boolean {
  return Object.values(c.pins).some(
    use => use.role === "keys" && PLAYER_KEYS.some(key => key in use.volts),
  )
}

const placeOf = (c: Configuration, source: string): number =>
  sources.sourceNumber(c, source) & (SOUND_INPUT_PLACES - 1)

function encodeSoundInputs(c: Configuration): Uint8Array {
  const options: readonly string[] = SOUND_INPUTS[c.sound!.chip]
  return Uint8Array.from({ length: SOUND_INPUT_PLACES }, (_, number) =>
    options.indexOf(sources.soundInputOf(c, sources.sourceName(c, number) ?? sources.NO_SOURCE)),
  )
}

function argumentOf(c: Configuration, use: PinUse): number {
  if (use.role === "scart") return sources.sourceNumber(c, use.source)
  return Number(use.role !== "keys" && use.active === "high")
}

export function encodeEquipment(c: Configuration): Uint8Array {
  if (!equipmentKeys(c).length) return new Uint8Array()
  const { sound, display } = c
  const own = c.ownSources.map(({ name, input = "" }) => ({
    name,
    input: optionsOf(c.chip, "source").indexOf(input) & NO_OPTION,
  }))
  const used = PIN_LABELS.flatMap(label => (c.pins[label] ? { label, use: c.pins[label] } : []))
  const pins = used.map(({ label, use }) => ({
    label,
    role: PIN_ROLES.indexOf(use.role),
    argument: argumentOf(c, use),
  }))
  const rungs = used.flatMap(({ label, use }) =>
    KEYS.flatMap((name, key) => {
      const volts = use.role === "keys" ? use.volts[name] : undefined
      if (volts === undefined) return []
      return { label: PIN_LABELS.indexOf(label), key, millivolts: Math.round(volts * 1000) }
    }),
  )
  return EQUIPMENT.write({
    flags: [
      ...(c.verticalGuard ? [] : (["unguarded"] as const)),
      ...(c.remote === "rc5" ? (["standard-remote"] as const) : []),
    ],
    pageBytes: c.eeprom?.pageBytes ?? DEFAULT_PAGE_BYTES,
    tunerSource: sources.sourceNumber(c, sources.tunerSourceOf(c) ?? sources.NO_SOURCE) & NO_OPTION,
    channels: CHANNEL_PLANS.indexOf(c.tuner?.channels ?? "ccir"),
    soundAddress: sound?.address,
    soundChip: sound && SOUND_CHIPS.indexOf(sound.chip),
    startVolume: sound?.startVolume,
    soundInputs: sound && encodeSoundInputs(c),
    displayAddress: display?.address,
    displayType: display && DISPLAY_TYPES.indexOf(display.type),
    columns: display?.columns,
    rows: display?.rows,
    sourceCount: own.length,
    pinCount: pins.length,
    rungCount: rungs.length,
    lists: Buffer.concat([
      OWN_SOURCE.writeList(own),
      PIN.writeList(pins),
      RUNG.writeList(rungs),
      encodeShortCodes(c),
    ]),
  })
}

export function decodeOwnSources(chip: Chip, record: Uint8Array): OwnSource[] {
  const { sourceCount, lists } = EQUIPMENT.read(record)
  return OWN_SOURCE.readList(lists.subarray(0, sourceCount * OWN_SOURCE.bytes)).map(source => ({
    name: source.name,
    input: optionsOf(chip, "source")[source.input],
  }))
}

function decodePins(c: Configuration, pins: Uint8Array, rungs: Uint8Array): void {
  for (const { label, role: number, argument } of PIN.readList(pins)) {
    const role = PIN_ROLES[number]
    const active = argument ? "high" : "low"
    if (role === "scart") c.pins[label] = { role, source: sources.sourceName(c, argument)! }
    // The options record has the sources.
    else if (role === "source") c.pins[label] = { role, active, sources: [] }
    else if (role !== "keys") c.pins[label] = { role, active }
    else {
      const ladder = RUNG.readList(rungs).filter(rung => PIN_LABELS[rung.label] === label)
      const volts = ladder.map(({ key, millivolts }) => [KEYS[key], millivolts / 1000])
      c.pins[label] = { role, volts: Object.fromEntries(volts) }
    }
  }
}

/** Adds to `c`, which has the chassis record's part and the own sources. */
export function decodeEquipment(c: Configuration, record: Uint8Array): void {
  if (!record.length) return
  const r = EQUIPMENT.read(record)
  const pinsAt = r.sourceCount * OWN_SOURCE.bytes
  const rungsAt = pinsAt + r.pinCount * PIN.bytes
  const remoteAt = rungsAt + r.rungCount * RUNG.bytes
  decodePins(c, r.lists.subarray(pinsAt, rungsAt), r.lists.subarray(rungsAt, remoteAt))
  c.remote = r.flags.includes("standard-remote")
    ? "rc5"
    : decodeShortCodes(r.lists.subarray(remoteAt))
  c.verticalGuard = !r.flags.includes("unguarded")
  if (c.tuner && r.channels) c.tuner.channels = CHANNEL_PLANS[r.channels]
  if (c.eeprom && r.pageBytes !== DEFAULT_PAGE_BYTES) c.eeprom.pageBytes = r.pageBytes
  const tunerSource = sources.sourceName(c, r.tunerSource)
  if (c.tuner && tunerSource !== sources.defaultTunerSource(c)) c.tuner.source = tunerSource
  if (r.displayAddress) {
    const { displayAddress: address, columns, rows } = r
    c.display = { type: DISPLAY_TYPES[r.displayType], address, columns, rows }
  }
  if (!r.soundAddress) return
  const chip = SOUND_CHIPS[r.soundChip]
  c.sound = { chip, address: r.soundAddress, startVolume: r.startVolume, inputs: {} }
  for (const source of sources.audibleSources(c))
    sources.setSoundInput(c, source, SOUND_INPUTS[chip][r.soundInputs[placeOf(c, source)]])
}
