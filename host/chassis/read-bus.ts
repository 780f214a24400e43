/** Reads what else a chassis file puts on the bus: EEPROM, tuner and companion chips. */
import { COMPANION } from "../../definitions/layouts/flash.ts"
import { HIGHEST_MHZ, LOWEST_MHZ, PROGRAMME_COUNT } from "../../definitions/protocol/numbers.ts"
import type { Tuning } from "../../definitions/protocol/reports.ts"
import { CHANNEL_PLANS, describeFrequencies, frequencyIn } from "../channels.ts"
import * as stored from "../records/configuration.ts"
import type { CompanionWrite, Configuration, EepromType, Tuner } from "../records/configuration.ts"
import { defaultTunerSource } from "../records/sources.ts"
import { either, hex, parseInteger, quote } from "../wording.ts"
import type { Entry } from "./entry.ts"
import { BUS_ADDRESSES, EEPROM_ADDRESSES, FI1216, IF_RANGE_MHZ, TUNER_ADDRESSES, TUNER_TYPES } from "./keys.ts"
import type { Members } from "./keys.ts"
import { readAddress, whoHas } from "./read-address.ts"
import { readEquipment } from "./read-equipment.ts"
import { readParts } from "./read-parts.ts"
import { readSource } from "./read-sources.ts"

function readEeprom(parent: Entry): Configuration["eeprom"] {
  const given = parent.members(["type", "address", "pageBytes"])
  const types = Object.keys(stored.EEPROM_BYTES) as EepromType[]
  const type = (given.type ?? parent.lacks("type", either(types))).oneOf(types)
  const [first, last] = EEPROM_ADDRESSES
  const address = given.address ? readAddress(given.address, EEPROM_ADDRESSES) : first
  const blocks = stored.hasLongAddresses(type) ? 1 : stored.EEPROM_BYTES[type] / 256
  const starts = Array.from({ length: (last - first + 1) / blocks }, (_, i) => first + i * blocks)
  if (!starts.includes(address))
    given.address?.refuse(`a ${type} fills ${blocks} addresses, from ${either(starts.map(hex))}`)
  const sizes = stored.PAGE_SIZES.filter(size => size < 32 || stored.hasLongAddresses(type))
  const pageBytes = given.pageBytes?.oneOf(sizes, `a ${type}`) ?? stored.DEFAULT_PAGE_BYTES
  return { type, address, ...(pageBytes !== stored.DEFAULT_PAGE_BYTES && { pageBytes }) }
}

function readTunerType(entry: Entry): typeof FI1216 {
  const plain = (name: string): string => name.toLowerCase().replace(/[\s/_-]/g, "")
  const [, values] = Object.entries(TUNER_TYPES).find(([name]) => plain(name) === plain(entry.word)) ?? []
  const otherwise = 'for another tuner, give "control", "bandBytes" and "bandEdgesMHz"'
  return values ?? entry.refuse(`it takes ${either(Object.keys(TUNER_TYPES))}; ${otherwise}`)
}

function readTuner(c: Configuration, parent: Entry): Tuner {
  const given = parent.members(["type", "address", "ifMHz", "control", "bandBytes", "bandEdgesMHz", "source", "channels"])
  const usual = given.type ? readTunerType(given.type) : FI1216
  const address = given.address ?? parent.lacks("address", TUNER_ADDRESSES.map(hex).join(" to "))
  const bytes = given.bandBytes?.list(3).map(entry => entry.byte()) ?? usual.bandBytes
  const [low, high] =
    given.bandEdgesMHz?.list(2).map(entry => entry.number(LOWEST_MHZ, HIGHEST_MHZ)) ??
    usual.bandEdgesMHz
  if (low > high) given.bandEdgesMHz?.fail(`bandEdgesMHz is reversed; write [${high}, ${low}]`)
  const channels = given.channels?.oneOf(CHANNEL_PLANS) ?? "ccir"
  const source = given.source && readSource(c, given.source)
  return {
    address: readAddress(address, TUNER_ADDRESSES),
    ifMHz: given.ifMHz?.number(...IF_RANGE_MHZ) ?? usual.ifMHz,
    // The top bit is how the tuner tells its control byte from a divider byte.
    control: given.control?.byte(0x80) ?? usual.control,
    bandBytes: [bytes[0], bytes[1], bytes[2]],
    bandEdgesMHz: [low, high],
    ...(source && source !== defaultTunerSource(c) && { source }),
    ...(channels !== "ccir" && { channels }),
  }
}

function readCompanion(c: Configuration, parent: Entry): CompanionWrite {
  const given = parent.members(["when", "source", "address", "delayMs", "bytes"])
  const where = given.address ?? parent.lacks("address", "a 7-bit address")
  const isSwitch = parseInteger(where.word) === stored.VIDEO_SWITCH_ADDRESS
  const address = isSwitch ? stored.VIDEO_SWITCH_ADDRESS : readAddress(where, BUS_ADDRESSES)
  const owner = whoHas(c, address)
  if (owner) where.refuse(owner)
  const data = given.bytes ?? parent.lacks("bytes", 'a list such as ["0x00", "0x1F"]')
  const bytes = data.list().map(entry => entry.byte())
  if (!bytes.length || bytes.length > stored.MAX_COMPANION_WRITE)
    data.fail(`a write takes 1 to ${stored.MAX_COMPANION_WRITE} bytes, not ${bytes.length}`)
  const when = (given.when ?? parent.lacks("when", either(stored.MOMENTS))).oneOf(stored.MOMENTS)
  if (when !== "source") given.source?.fail(`a write for one source needs "when": "source"`)
  return {
    when,
    ...(when === "source" && { source: readSource(c, given.source ?? parent.lacks("source", "the one that it is for")) }),
    address,
    delayMs: given.delayMs?.integer(0, stored.MAX_COMPANION_DELAY_MS) ?? 0,
    bytes,
  }
}

function readCompanions(c: Configuration, parent: Entry): CompanionWrite[] {
  const writes = parent.list().map(entry => readCompanion(c, entry.called("a companion write")))
  const size = writes.reduce((sum, write) => sum + COMPANION.bytes + write.bytes.length, 0)
  if (size > stored.MAX_COMPANION_BYTES)
    parent.fail(
      `the companion writes need ${size} bytes, counting ${COMPANION.bytes} extra for each;` +
        ` there is room for ${stored.MAX_COMPANION_BYTES}`,
    )
  return writes
}

function readTuning(c: Configuration, entry: Entry): Tuning {
  const channels = c.tuner?.channels
  const allowed = describeFrequencies(channels)
  const given = entry.type === "object" ? entry.members(["frequency", "positive"]) : undefined
  const frequency = given ? (given.frequency ?? entry.lacks("frequency", allowed)) : entry
  return {
    mhz: frequencyIn(channels, frequency.word) ?? frequency.refuse(`it takes ${allowed}`),
    positive: given?.positive?.boolean() ?? false,
  }
}

function readProgrammes(c: Configuration, file: Members): void {
  const programmes = file.programmes?.entries() ?? []
  if (!c.tuner)
    (programmes[0] ?? file.programme ?? file.tuning)?.fail('programmes and tuning need a "tuner"')
  for (const entry of programmes) {
    const number = parseInteger(entry.name) ?? 0
    if (number < 1 || number > PROGRAMME_COUNT)
      entry.fail(`there is no programme ${quote(entry.name)}; they go from 1 to ${PROGRAMME_COUNT}`)
    if (c.programmes[number]) entry.fail(`programme ${number} is given twice`)
    c.programmes[number] = readTuning(c, entry.called(`programme ${number}`))
  }
  c.programme = file.programme?.integer(1, PROGRAMME_COUNT)
  c.tuning = file.tuning ? readTuning(c, file.tuning) : c.programmes[c.programme ?? 0]
}

/** Fills in the EEPROM, tuner, equipment, parts, programmes and companions of `c`. `folder` is the file's. */
export function readBus(c: Configuration, file: Members, folder: string): void {
  c.eeprom = file.eeprom && readEeprom(file.eeprom)
  c.tuner = file.tuner && readTuner(c, file.tuner)
  readEquipment(c, file)
  if (file.parts) readParts(c, file.parts, folder)
  c.companions = file.companions ? readCompanions(c, file.companions) : []
  readProgrammes(c, file)
}
