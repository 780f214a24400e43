/** Infrared codes: as people write them, as they are stored and reported, and the standard set. */
import type { Key } from "./numbers.ts"

/** A protocol's number is its position, so new ones go last. `necx` has a 16-bit address. */
export const REMOTE_PROTOCOLS = ["rc5", "nec", "necx", "sirc12", "sirc15", "sirc20"] as const
export type RemoteProtocol = (typeof REMOTE_PROTOCOLS)[number]

export interface RemoteCode {
  protocol: RemoteProtocol
  /** Its first bit on the air is the lowest in NEC and SIRC, so SIRC's extension is bits 5 to 12. */
  address: number
  command: number
}

/** A key may have several codes, but a code has one key. */
export type RemoteMap = { key: Key; code: RemoteCode }[]

/** A family's name stands for the first of its protocols that the address fits. */
const SHAPES: Record<RemoteProtocol, { family: string; address: number; command: number }> = {
  rc5: { family: "rc5", address: 31, command: 127 },
  nec: { family: "nec", address: 0xff, command: 0xff },
  necx: { family: "nec", address: 0xffff, command: 0xff },
  sirc12: { family: "sirc", address: 31, command: 127 },
  sirc15: { family: "sirc", address: 255, command: 127 },
  sirc20: { family: "sirc", address: 8191, command: 127 },
}

function protocolsCalled(name: string): RemoteProtocol[] {
  return REMOTE_PROTOCOLS.filter(each => each === name || SHAPES[each].family === name)
}

function protocolFor(name: string, address: number): RemoteProtocol | undefined {
  return protocolsCalled(name).find(each => address <= SHAPES[each].address)
}

/** Reads `nec 0x40 0x12`. A `RangeError` says what is wrong, without quoting the text. */
export function parseCode(text: string): RemoteCode {
  const parts = /^([a-z][\w-]*)[\s,]+(\d+|0x[\da-f]+)[\s,]+(\d+|0x[\da-f]+)$/i.exec(text.trim())
  if (!parts)
    throw new RangeError(`a code is a protocol, an address and a command, as in "nec 0x40 0x12"`)
  const name = parts[1].toLowerCase().replace("-", "")
  const [address, command] = [Number(parts[2]), Number(parts[3])]
  const widest = protocolsCalled(name).at(-1)
  if (!widest) throw new RangeError("the protocol is rc5, nec, necx, sirc, sirc15 or sirc20")
  const protocol = protocolFor(name, address)
  if (!protocol) throw new RangeError(`${name} takes addresses 0 to ${SHAPES[widest].address}`)
  if (command > SHAPES[protocol].command)
    throw new RangeError(`${name} takes commands 0 to ${SHAPES[protocol].command}`)
  // A byte and its inverse are a plain address on the air, however they were written.
  if (protocol === "necx" && ((address >> 8) ^ (address & 0xff)) === 0xff)
    return { protocol: "nec", address: address & 0xff, command }
  return { protocol, address, command }
}

/** The one spelling of a code, so equal codes have equal texts. */
export function formatCode({ protocol, address, command }: RemoteCode): string {
  const { family } = SHAPES[protocol]
  const name = protocolFor(family, address) === protocol ? family : protocol
  if (family !== "nec") return `${name} ${address} ${command}`
  const hex = (value: number, digits: number): string =>
    `0x${value.toString(16).toUpperCase().padStart(digits, "0")}`
  return `${name} ${hex(address, protocol === "nec" ? 2 : 4)} ${hex(command, 2)}`
}

/** An entry is the command, the address (2 bytes), and the protocol's number above the key's. */
export const REMOTE_ENTRY_BYTES = 4
export const REMOTE_KEY_BITS = 5
/** The key of a code that is in no map. */
export const NO_REMOTE_KEY = (1 << REMOTE_KEY_BITS) - 1

/** `key` is a position in `KEYS`. */
export function encodeEntry({ protocol, address, command }: RemoteCode, key: number): number[] {
  const last = (REMOTE_PROTOCOLS.indexOf(protocol) << REMOTE_KEY_BITS) | key
  return [command, address & 0xff, address >> 8, last]
}

/** Undefined if the protocol is a later release's. */
export function decodeEntry(entry: Uint8Array): { code: RemoteCode; key: number } | undefined {
  const protocol: RemoteProtocol | undefined = REMOTE_PROTOCOLS[entry[3] >> REMOTE_KEY_BITS]
  const [command, address] = [entry[0], entry[1] | (entry[2] << 8)]
  return protocol && { code: { protocol, address, command }, key: entry[3] & NO_REMOTE_KEY }
}

/** Philips has used two sets of commands for its menus: the published one first, then the older. */
const TELEVISION_COMMANDS: Record<string, number[]> = {
  ...Object.fromEntries(Array.from({ length: 10 }, (_, digit) => [digit, [digit]])),
  power: [12],
  mute: [13],
  "volume-up": [16],
  "volume-down": [17],
  "programme-up": [32],
  "programme-down": [33],
  source: [56],
  menu: [82, 46],
  up: [80, 28],
  down: [81, 29],
  left: [85, 44],
  right: [86, 43],
  ok: [87],
  back: [83],
  format: [126],
}

/** What `"remote": "rc5"` means: the codes of a television, which has address 0. */
export const STANDARD_RC5: RemoteMap = Object.entries(TELEVISION_COMMANDS).flatMap(
  ([key, commands]) =>
    commands.map(command => ({ key: key as Key, code: { protocol: "rc5", address: 0, command } })),
)

/** The firmware's sample rate: the nearest to 5 kHz that an RP2040's dividers make when asked. */
export const SAMPLER_HZ = 4982
/**
 * One transfer, of 1580 ms. A longer one would have fewer seams, but must be over before an update
 * can have started another program. Being a whole number of passes, its end mostly falls between two.
 */
export const SAMPLER_BYTES = 984
