/** Reads a chassis file's sound chip, display, pins and remote. */
import { KEYS } from "../../definitions/protocol/numbers.ts"
import { formatCode, parseCode, type RemoteCode, type RemoteMap } from "../../definitions/protocol/remote.ts"
import { SOUND_FIELDS } from "../../definitions/registers/sound.ts"
import type { Configuration } from "../records/configuration.ts"
import * as equipment from "../records/equipment.ts"
import type { Display, Sound } from "../records/equipment.ts"
import { audibleSources, setSoundInput } from "../records/sources.ts"
import { either, hex } from "../wording.ts"
import type { Entry } from "./entry.ts"
import { DISPLAYS, type Members } from "./keys.ts"
import { readAddressAmong } from "./read-address.ts"
import { readPins } from "./read-pins.ts"
import { sourceNamedBy } from "./read-sources.ts"

const [VOLUME] = SOUND_FIELDS

const MSP_KEYS = ["standard", "ifInput", "outputs"] as const

function readMspOptions(sound: Sound, given: Partial<Record<(typeof MSP_KEYS)[number], Entry>>): void {
  const { SOUND_OUTPUTS, SOUND_STANDARD_NAMES } = equipment
  if (sound.chip !== "msp34xx")
    for (const key of MSP_KEYS) given[key]?.fail(`the ${sound.chip} has no "${key}"; that is for an msp34xx`)
  const standard = given.standard?.oneOf(SOUND_STANDARD_NAMES) ?? "auto"
  if (standard !== "auto") sound.standard = standard
  if (given.ifInput?.oneOf([1, 2]) === 2) sound.ifInput = 2
  const outputs = given.outputs?.list().map(entry => entry.oneOf(SOUND_OUTPUTS))
  if (outputs?.length) sound.outputs = SOUND_OUTPUTS.filter(output => outputs.includes(output))
}

function readSound(c: Configuration, parent: Entry): void {
  const { SOUND_CHIPS, SOUND_ADDRESSES, SOUND_INPUTS } = equipment
  const given = parent.members(["chip", "address", "startVolume", "inputs", ...MSP_KEYS])
  const chip = (given.chip ?? parent.lacks("chip", either(SOUND_CHIPS))).oneOf(SOUND_CHIPS)
  const address = readAddressAmong(given.address, SOUND_ADDRESSES[chip], `the ${chip}`)
  if (address === c.chip.address)
    given.address?.refuse(`that is the ${c.chip.part}; strap the ${chip} to ${hex(SOUND_ADDRESSES[chip][0])}`)
  const startVolume = given.startVolume?.integer(0, VOLUME.max) ?? equipment.DEFAULT_START_VOLUME
  c.sound = { chip, address, startVolume, inputs: {} }
  readMspOptions(c.sound, given)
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
  if (file.pins) readPins(c, file.pins)
}
