/** Reads the `parts` of a chassis file, and checks that the bus and the controller can take them. */
import { span } from "../../definitions/registers/field.ts"
import { VIDEO_SWITCH_ADDRESS, type Configuration } from "../records/configuration.ts"
import * as stored from "../records/parts.ts"
import type { Part } from "../records/parts.ts"
import { hex, parseInteger, quote } from "../wording.ts"
import type { Entry } from "./entry.ts"
import { BUS_ADDRESSES } from "./keys.ts"
import { layersOf, mergedMembers, readDescription, type Layers } from "./part-descriptions.ts"
import { readAddress, whoHas } from "./read-address.ts"
import { readFields, readName, readOverrides, readStatus } from "./read-part-fields.ts"

/** The last three are for people, and are not stored. */
// prettier-ignore
export const PART_KEYS = [
  "part", "address", "addresses", "subaddress", "registers", "autoIncrement", "when", "refreshMs",
  "fields", "status", "blank", "mute", "title", "sources", "note",
] as const

/** A part is written before the deflection chip has been identified, so it must not look like one. */
const TDA933X_OR_TDA915X_ADDRESS = 0x46
const TDA83XX_ADDRESS = 0x45
/** A TDA83xx starts line drive by itself once it has been sent all of these. */
const TDA83XX_SUBADDRESSES = span(0x00, 0x13)

function readRegisters(layers: Layers): Part["registers"] {
  const registers: Part["registers"] = {}
  for (const layer of layers) {
    const seen = new Set<number>()
    for (const entry of layer?.entries() ?? []) {
      const subaddress = parseInteger(entry.name) ?? -1
      if (subaddress < 0 || subaddress > 0xff || /^0\d/.test(entry.name))
        entry.fail(`${quote(entry.name)} is no subaddress; write "0x00" to "0xFF"`)
      if (seen.has(subaddress)) entry.fail(`register ${hex(subaddress)} is given twice`)
      seen.add(subaddress)
      if (entry.type === "null") delete registers[subaddress]
      else registers[subaddress] = entry.called(`register ${hex(subaddress)}`).byte()
    }
  }
  return registers
}

function readPeriod(entry: Entry): number {
  const [min, max] = stored.REFRESH_RANGE_MS
  if (parseInteger(entry.word) === 0) return 0
  return entry.integer(min, max, `it takes ${min} to ${max}, or 0 for never`)
}

/** A part, with the places that a complaint about the whole chassis should point to. */
interface ReadPart {
  part: Part
  parent: Entry
  address: Entry
  /** Absent if the period is the default or a shipped one, which may be lengthened. */
  statedPeriod?: Entry
}

/** `parent` is named for the part. `folder` is where the path of a user's description begins. */
export function readPart(parent: Entry, folder: string): ReadPart {
  const own = parent.members(PART_KEYS)
  const description = own.part && readDescription(own.part, folder)
  description?.root.members(PART_KEYS).part?.fail("a description cannot name another one")
  const isOwn = (entry: Entry): boolean => !description?.isShipped || entry.file === parent.file
  const layers = [description?.root, parent]
  const given = mergedMembers(layers, PART_KEYS)

  const address =
    given.address ?? given.addresses?.list()[0] ?? parent.lacks("address", "a 7-bit address")
  const isSwitch = parseInteger(address.word) === VIDEO_SWITCH_ADDRESS
  const part = stored.plainPart(
    readName(parent, "part"),
    isSwitch ? VIDEO_SWITCH_ADDRESS : readAddress(address, BUS_ADDRESSES),
    readRegisters(layersOf(layers, "registers")),
  )
  part.subaddress = given.subaddress?.boolean() ?? part.subaddress
  part.autoIncrement = given.autoIncrement?.boolean() ?? part.autoIncrement
  part.when = given.when?.oneOf(stored.PART_MOMENTS) ?? part.when
  part.refreshMs = given.refreshMs ? readPeriod(given.refreshMs) : part.refreshMs
  part.fields = readFields(part, layersOf(layers, "fields"), isOwn)
  for (const key of stored.OVERRIDES) part[key] = readOverrides(part, layersOf(layers, key), isOwn)
  const status = layersOf(layers, "status")
  if (status.length) part.status = readStatus(status)

  const subaddresses = stored.subaddressesOf(part)
  if (!subaddresses.length && !part.status)
    parent.lacks("registers", 'the bytes that this set needs, as in { "0x00": "0x20" }')
  if (!part.subaddress && subaddresses.some(subaddress => subaddress > 0))
    given.registers?.fail('a part with no subaddress takes one byte; give it as register "0x00"')
  const statedPeriod = given.refreshMs && isOwn(given.refreshMs) ? given.refreshMs : undefined
  return { part, parent, address: isOwn(address) ? address : parent, statedPeriod }
}

/** Whether writing these could start a deflection chip that nothing watches. */
export function couldStartDeflection(address: number, subaddresses: number[]): boolean {
  if (address === TDA933X_OR_TDA915X_ADDRESS) return true
  return address === TDA83XX_ADDRESS && TDA83XX_SUBADDRESSES.every(at => subaddresses.includes(at))
}

/** Why a part cannot be at its address; undefined if it can. `c` has the other devices. */
export function objectionToAddress(c: Configuration, part: Part): string | undefined {
  const owner = whoHas(c, part.address)
  if (owner) return owner
  if (!couldStartDeflection(part.address, stored.subaddressesOf(part))) return undefined
  return part.address === TDA83XX_ADDRESS
    ? "all the registers from 0x00 to 0x13 would start a TDA83xx that is there by mistake"
    : "a TDA933x or TDA915x that is there by mistake could be started by these bytes"
}

function checkRoom(parts: Part[], newest: Entry): void {
  const counts = [
    ["parts", parts.length, stored.MAX_PARTS],
    ["registers", parts.flatMap(stored.subaddressesOf).length, stored.MAX_PART_REGISTERS],
    ["fields", parts.flatMap(part => part.fields).length, stored.MAX_PART_FIELDS],
  ] as const
  for (const [what, count, most] of counts)
    if (count > most)
      newest.fail(
        `with ${newest.name} there are ${count} ${what}, and the controller has room for ${most}`,
      )
}

function checkTraffic(read: ReadPart[]): void {
  const parts = read.map(({ part }) => part)
  const flexible = read.filter(({ statedPeriod }) => !statedPeriod).map(({ part }) => part)
  if (stored.fitRefreshes(parts, flexible)) return
  const load = ({ part }: ReadPart): number =>
    stored.transfersASecond([{ ...part, status: undefined }])
  const [busiest] = read
    .filter(({ statedPeriod }) => statedPeriod)
    .sort((a, b) => load(b) - load(a))
  busiest.statedPeriod!.refuse(
    `the parts' refreshes and status reads would take ${Math.ceil(stored.transfersASecond(parts))} transfers` +
      ` a second, and the bus has room for ${stored.TRANSFERS_A_SECOND}; lengthen it, or leave it out to have it chosen`,
  )
}

/** Fills in the parts of `c`, whose other devices are known. */
export function readParts(c: Configuration, parent: Entry, folder: string): void {
  const read = parent.entries().map(entry => {
    const one = readPart(entry, folder)
    const objection = objectionToAddress(c, one.part)
    if (objection)
      one.address.fail(`the address of ${one.part.name} is ${hex(one.part.address)}; ${objection}`)
    c.parts.push(one.part)
    checkRoom(c.parts, entry)
    return one
  })
  checkTraffic(read)
}
