/** Whether traffic fits a chip. Three families share one address and misread each other's bytes. */
import {
  CHIPS,
  findField,
  readField,
  readStatusField,
} from "../../definitions/registers/catalogue.ts"
import type { Chip } from "../../definitions/registers/field.ts"
import { EEPROM_ADDRESSES, TUNER_ADDRESSES } from "../chassis/keys.ts"
import type { Census, Traffic } from "./census.ts"
import { usedBits } from "./shadow.ts"
import { hex } from "../wording.ts"
import { counted, digits, hexRanges } from "./notation.ts"

/** Some controllers write the factory test register to make sure that it is off. */
const TEST_SUBADDRESS = 0xfe
/** A slip of the old controller's may reach this many subaddresses too far. Our choice. */
const STRAY_SUBADDRESSES = 2

const within = ([first, last]: readonly number[], n: number): boolean => n >= first && n <= last
export const isEeprom = (address: number): boolean => within(EEPROM_ADDRESSES, address)
export const isTuner = (address: number): boolean => within(TUNER_ADDRESSES, address)

function statusValue(chip: Chip, { status }: Traffic, name: string): number | undefined {
  const field = chip.status.find(field => field.name === name)
  return field && field.byte < status.length ? readStatusField(status, field) : undefined
}

/** The part number that the status bytes give, if they are read as this chip's. */
function partInStatus(chip: Chip, traffic: Traffic): string | undefined {
  const field = chip.status.find(field => field.meanings?.includes(chip.part))
  if (!field || traffic.status.length <= field.byte) return undefined
  // A TDA8366 has its AFC window in that bit. Only a TDA8376 echoes the crystal bits.
  const echoes = (name: string): boolean => {
    const bit = findField(chip, name)
    return !bit || statusValue(chip, traffic, `S${name}`) === readField(traffic.image, bit)
  }
  if (!echoes("XA") || !echoes("XB") || setsTda8366Fields(traffic)) return undefined
  const part = field.meanings?.[readStatusField(traffic.status, field)]
  return CHIPS.some(other => other.part === part) ? part : undefined
}

/** Whether SFM or the AGC take-over is set, which only a TDA8366 has. */
function setsTda8366Fields({ address, image }: Traffic): boolean {
  return CHIPS.filter(chip => chip.address === address)
    .flatMap(chip => chip.fields)
    .some(field => ["SFM", "agc-takeover"].includes(field.name) && readField(image, field) > 0)
}

/** How traffic compares with one chip's data sheet. */
interface Comparison {
  chip: Chip
  part?: string
  /** Subaddresses written past the chip's last. */
  beyond: number[]
  /** Subaddresses written with a bit set that the chip does not have. */
  foreign: number[]
  unwritten: number[]
  /** Bytes read beyond the chip's status (negative for fewer), or 0 with no read. */
  extraStatus: number
}

function compare(chip: Chip, traffic: Traffic): Comparison {
  const written = [...traffic.bitsSet.keys()].sort((a, b) => a - b)
  // The TDA933x variants share a map, and one controller often served them all.
  const alike = CHIPS.filter(
    c => c === chip || (c.family === "tda933x" && c.family === chip.family),
  )
  const isForeign = (at: number): boolean =>
    alike.every(variant => (traffic.bitsSet.get(at) ?? 0) & ~usedBits(variant, at))
  const last = Math.max(...chip.subaddresses)
  return {
    chip,
    part: partInStatus(chip, traffic),
    beyond: written.filter(at => at > last && at !== TEST_SUBADDRESS),
    // A TDA915x does not care about its spare bits.
    foreign: chip.family === "tda915x" ? [] : chip.subaddresses.filter(isForeign),
    unwritten: chip.subaddresses.filter(at => !traffic.bitsSet.has(at)),
    extraStatus: traffic.status.length && traffic.status.length - chip.statusBytes,
  }
}

/** What rules the chip out, whatever else is known. */
function contradiction(c: Comparison, traffic: Traffic): string | undefined {
  if (c.part && c.part !== c.chip.part) return `its status says that it is a ${c.part}`
  if (c.beyond.length > STRAY_SUBADDRESSES) return doubt(c, traffic)
  if (c.foreign.length > traffic.bitsSet.size / 3 && c.foreign.length > 1) return doubt(c, traffic)
  return undefined
}

/** What would be odd for this chip, though a real controller may do it. */
function doubt(c: Comparison, traffic: Traffic): string | undefined {
  const { part, statusBytes } = c.chip
  if (c.beyond.length > 0) return `it writes to ${hexRanges(c.beyond)}, which a ${part} lacks`
  if (c.foreign.length > 0) return `it sets bits in ${hexRanges(c.foreign)} that a ${part} lacks`
  if (c.extraStatus !== 0) {
    return `it reads ${counted(traffic.status.length, "status byte")} where a ${part} has ${statusBytes}`
  }
  if (c.unwritten.length > 0) return `it never writes ${hexRanges(c.unwritten)}`
  if (findField(c.chip, "SFM") && !setsTda8366Fields(traffic))
    return "it leaves SFM and the AGC at 0"
  return undefined
}

/** The chips that the traffic speaks for. Several, where the bus does not tell them apart. */
export function likelyChips(traffic: Traffic): Chip[] {
  const possible = CHIPS.filter(chip => chip.address === traffic.address)
    .map(chip => compare(chip, traffic))
    .filter(c => !contradiction(c, traffic))
  const clean = possible.filter(c => c.beyond.length === 0 && c.foreign.length === 0)
  const evidence = [
    possible.filter(c => c.part && c.extraStatus === 0 && c.beyond.length === 0),
    possible.filter(c => !doubt(c, traffic)),
    clean.filter(c => traffic.status.length > 0 && c.extraStatus === 0),
  ]
  return evidence.find(found => found.length > 0)?.map(c => c.chip) ?? []
}

/** One line for each address, with what may be there. */
export function describeBus(census: Census): string[] {
  const hasAll = (chip: Chip, { bitsSet }: Traffic): boolean =>
    chip.subaddresses.every(at => bitsSet.has(at))
  const isFound = census.all().some(one => likelyChips(one).some(chip => hasAll(chip, one)))
  return census.all().map(traffic => {
    const { address, transfers, answered } = traffic
    // A decoder or an input processor beside the deflection chip may have a TDA83xx's address.
    const likely = likelyChips(traffic)
    const isBeside = isFound && !likely.some(chip => hasAll(chip, traffic))
    const chips = (isBeside ? [] : likely).map(chip => `${chip.part} (--chip ${chip.name})`)
    let guess = chips.length > 0 ? `, fits ${chips.join(" or ")}` : ""
    if (isEeprom(address)) guess = ", probably an EEPROM"
    if (isTuner(address)) guess = ", probably a tuner"
    if (answered === 0) guess = ", never acknowledged"
    return `${hex(address)} (${digits(address * 2)} in 8 bits): ${counted(transfers, "transfer")}${guess}`
  })
}

/** Whether anything answered at the chip's address. */
export function isPresent(chip: Chip, census: Census): boolean {
  return (census.at(chip.address)?.answered ?? 0) > 0
}

/** Why the recording is not of this chip, and what it does show; undefined if it may be. */
export function misfit(chip: Chip, census: Census): string | undefined {
  const traffic = census.at(chip.address)
  const at = hex(chip.address)
  const seen = describeBus(census).map(line => `\n  ${line}`)
  if (seen.length === 0) return "it holds no I²C transfer"
  if (!traffic || !isPresent(chip, census)) {
    return `nothing answers at the ${chip.part}'s address, ${at}. The recording shows:${seen.join("")}`
  }
  const comparison = compare(chip, traffic)
  const likely = likelyChips(traffic)
  let reason = contradiction(comparison, traffic)
  if (likely.length > 0 && !likely.includes(chip)) {
    reason ??= doubt(comparison, traffic) ?? `its status says that it is a ${likely[0].part}`
  }
  if (!reason) return undefined
  return `the traffic at ${at} does not fit a ${chip.part}: ${reason}. The recording shows:${seen.join("")}`
}

/** What a controller that fits the chip sent beyond the data sheet, and ours will not. */
export function oddities(chip: Chip, census: Census): string[] {
  const traffic = census.at(chip.address)
  if (!traffic) return []
  const { beyond, foreign } = compare(chip, traffic)
  const odd = [...foreign, ...beyond]
  if (odd.length === 0) return []
  return [
    `The old controller set bits in ${hexRanges(odd)} that a ${chip.part} lacks. Ours does not.`,
  ]
}
