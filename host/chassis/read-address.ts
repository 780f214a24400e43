/** Reads 7-bit bus addresses. Data sheets and service manuals print them doubled. */
import type { Configuration } from "../records/configuration.ts"
import { either, hex, parseInteger } from "../wording.ts"
import type { Entry } from "./entry.ts"
import { EEPROM_ADDRESSES } from "./keys.ts"

function read(entry: Entry, allows: (address: number) => boolean, allowed: string): number {
  const address = parseInteger(entry.word) ?? NaN
  if (allows(address)) return address
  const doubled = address % 2 === 0 && allows(address / 2)
  entry.refuse(allowed + (doubled ? `, so write ${hex(address / 2)} if this is the 8-bit form` : ""))
}

export function readAddress(entry: Entry, [min, max]: readonly [number, number]): number {
  const allowed = `it takes a 7-bit address, ${hex(min)} to ${hex(max)}`
  return read(entry, address => address >= min && address <= max, allowed)
}

/** The first of `addresses` is the default. */
export function readAddressAmong(
  entry: Entry | undefined,
  addresses: readonly number[],
  who: string,
): number {
  const allowed = `${who} takes ${either(addresses.toSorted((a, b) => a - b).map(hex))}`
  return entry ? read(entry, address => addresses.includes(address), allowed) : addresses[0]
}

/** Why nothing more may be written to an address: the device that has it. Undefined if it is free. */
export function whoHas(c: Configuration, address: number): string | undefined {
  const part = c.parts.find(other => other.address === address)
  if (part) return `that is the part ${part.name}`
  if (address === c.chip.address) return `that is the ${c.chip.part} itself`
  if (address === c.tuner?.address) return "that is the tuner"
  if (address === c.sound?.address) return 'that is the sound chip, which "sound" looks after'
  if (address === c.display?.address) return "that is the display"
  const [first, last] = EEPROM_ADDRESSES
  return address >= first && address <= last ? "a write there could change an EEPROM" : undefined
}
