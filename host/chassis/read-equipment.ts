/** Reads a chassis file's sound chip, display, pins and remote. */
import { KEYS, PIN_LABELS, type Key } from "../../definitions/protocol/numbers.ts"
import { formatCode, parseCode, type RemoteCode, type RemoteMap } from "../../definitions/protocol/remote.ts"
import { SOUND_FIELDS } from "../../definitions/registers/sound.ts"
import type { Configuration } from "../records/configuration.ts"
import * as equipment from "../records/equipment.ts"
import type { Display, PinLabel, PinUse } from "../records/equipment.ts"
import { audibleSources, setSoundInput } from "../records/sources.ts"
import { either, hex } from "../wording.ts"
import type { Entry } from "./entry.ts"
import { ANALOGUE_PINS, DISPLAYS, RUNG_SPACING_VOLTS, type Members } from "./keys.ts"
import { readAddressAmong } from "./read-address.ts"
import { readSource, sourceNamedBy } from "./read-sources.ts"

const [VOLUME] = SOUND_FIELDS

function readSound(c: Configuration, parent: Entry): void {
  const { SOUND_CHIPS, SOUND_ADDRESSES, SOUND_INPUTS } = equipment
  const given = parent.members(["chip", "address", "startVolume", "inputs"])
  const chip = (given.chip ?? parent.lacks("chip", either(SOUND_CHIPS))).oneOf(SOUND_CHIPS)
  const address = readAddressAmong(given.address, SOUND_ADDRESSES[chip], `the ${chip}`)
  if (address === c.chip.address)
    given.address?.refuse(`that is the ${c.chip.part}; strap the ${chip} to ${hex(SOUND_ADDRESSES[chip][0])}`)
  const startVolume = given.startVolume?.integer(0, VOLUME.max) ?? equipment.DEFAULT_START_VOLUME
  c.sound = { chip, address, startVolume, inputs: {} }
  for (const entry of given.inputs?.entries() ?? []) {
    const source = sourceNamedBy(c, entry, audibleSources(c))
    setSoundInput(c, source, entry.oneOf(SOUND_INPUTS[chip], `the ${chip}`))
  }
}

function readDisplay(parent: Entry): Display {
  const { DISPLAY_TYPES, MIN_COLUMNS, MAX_COLUMNS } = equipment
  const given = parent.members(["type", "address", "columns", "rows"])
  const type = (given.type ?? parent.lacks("type", either(DISPLAY_TYPES))).oneOf(DISPLAY_TYPES)
  const usual = DISPLAYS[type]
  const columns = given.columns?.integer(MIN_COLUMNS, MAX_COLUMNS) ?? usual.columns
  const rows = given.rows?.integer(1, usual.maxRows) ?? usual.rows
  if (columns * rows > usual.maxCharacters)
    parent.fail(`${columns} columns by ${rows} rows is too many; an ${type} shows ${usual.maxCharacters} characters`)
  return { type, address: readAddressAmong(given.address, usual.addresses, `an ${type}`), columns, rows }
}

/** With no key down the pin is at the top of its range, so every key must lie clear of that. */
function readLadder(parent: Entry): Partial<Record<Key, number>> {
  const highest = equipment.MAX_PIN_MILLIVOLTS / 1000 - RUNG_SPACING_VOLTS
  const rungs: [string, number][] = []
  const given = parent.members(KEYS)
  for (const key of KEYS) {
    const entry = given[key]
    if (!entry) continue
    const volts = Math.round(entry.number(0, Number(highest.toFixed(3))) * 1000) / 1000
    const near = rungs.find(([, other]) => Math.abs(other - volts) < RUNG_SPACING_VOLTS - 1e-6)
    if (near) entry.refuse(`${near[0]} is ${near[1]}, and keys must be ${RUNG_SPACING_VOLTS} V apart`)
    rungs.push([key, volts])
  }
  if (!rungs.length) parent.fail('volts is empty; give each key its voltage, as in { "power": 0 }')
  return Object.fromEntries(rungs)
}

function readPin(c: Configuration, label: PinLabel, parent: Entry): PinUse {
  const { PIN_ROLES } = equipment
  const given = parent.members(["role", "active", "volts", "source"])
  const entry = given.role ?? parent.lacks("role", either(PIN_ROLES))
  const role = entry.oneOf(PIN_ROLES)
  const detail = role === "keys" ? "volts" : role === "scart" ? "source" : "active"
  for (const other of ["active", "volts", "source"] as const)
    if (other !== detail) given[other]?.fail(`a ${role} pin takes "${detail}", not "${other}"`)
  if (role !== "keys" && role !== "scart")
    return { role, active: given.active?.oneOf(["high", "low"] as const) ?? "high" }
  if (!ANALOGUE_PINS.includes(label))
    entry.refuse(`${label} cannot measure a voltage; use ${either(ANALOGUE_PINS)}`)
  return role === "keys"
    ? { role, volts: readLadder(given.volts ?? parent.lacks("volts", "each key's voltage")) }
    : { role, source: readSource(c, given.source ?? parent.lacks("source", "what it selects")) }
}

function readCode(entry: Entry): RemoteCode {
  try {
    return parseCode(entry.text())
  } catch (error) {
    if (error instanceof RangeError) entry.refuse(error.message)
    throw error
  }
}

function readRemote(parent: Entry): "rc5" | RemoteMap {
  if (parent.type !== "object")
    return parent.word.toLowerCase().replace("-", "") === "rc5"
      ? "rc5"
      : parent.refuse('it takes "rc5", or codes by key as in { "power": "nec 0x40 0x12" }')
  const given = parent.members(KEYS)
  const map: RemoteMap = []
  for (const key of KEYS)
    for (const entry of given[key]?.type === "array" ? given[key].list() : [given[key] ?? []].flat()) {
      const code = readCode(entry)
      const taken = map.find(other => formatCode(other.code) === formatCode(code))
      if (taken) entry.refuse(`that code belongs to ${taken.key} already`)
      map.push({ key, code })
    }
  if (!map.length || map.length > equipment.MAX_REMOTE_CODES)
    parent.fail(`remote takes 1 to ${equipment.MAX_REMOTE_CODES} codes, not ${map.length}`)
  return map
}

/** Fills in the equipment of `c`, whose sources and tuner are known. */
export function readEquipment(c: Configuration, file: Members): void {
  if (file.sound) readSound(c, file.sound)
  c.display = file.display && readDisplay(file.display)
  c.remote = file.remote && readRemote(file.remote)
  c.verticalGuard = file.verticalGuard?.boolean() ?? true
  const pins = file.pins?.members(PIN_LABELS)
  for (const label of PIN_LABELS) if (pins?.[label]) c.pins[label] = readPin(c, label, pins[label])
}
