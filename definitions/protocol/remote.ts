/** Infrared codes: as people write them, as they are stored and reported, and the standard set. */
import { REMOTE_PROTOCOLS, type RemoteProtocol } from "./infrared.ts"
import { KEYS, type Key } from "./numbers.ts"

export { REMOTE_PROTOCOLS, type RemoteProtocol }

/**
 * SIRC's extension is bits 5 to 12 of the address. Samsung's address is both of its bytes, which
 * are usually equal. Kaseikyo's is the vendor and the next two bytes, and its command the last two.
 */
export interface RemoteCode {
  protocol: RemoteProtocol
  address: number
  command: number
}

/** A key may have several codes, but a code has one key. */
export type RemoteMap = { key: Key; code: RemoteCode }[]

interface Shape {
  /** A family's name stands for the first of its protocols that the address fits. */
  family: string
  /** The highest of each. */
  address: number
  command: number
  /** Its codes are usually written in hexadecimal. */
  hex?: true
}

const SHAPES: Record<RemoteProtocol, Shape> = {
  rc5: { family: "rc5", address: 31, command: 127 },
  nec: { family: "nec", address: 0xff, command: 0xff, hex: true },
  necx: { family: "nec", address: 0xffff, command: 0xff, hex: true },
  sirc12: { family: "sirc", address: 31, command: 127 },
  sirc15: { family: "sirc", address: 255, command: 127 },
  sirc20: { family: "sirc", address: 8191, command: 127 },
  samsung: { family: "samsung", address: 0xffff, command: 0xff, hex: true },
  kaseikyo: { family: "kaseikyo", address: 0xffffffff, command: 0xffff, hex: true },
  rca: { family: "rca", address: 15, command: 255 },
  jvc: { family: "jvc", address: 255, command: 255 },
  rc6: { family: "rc6", address: 255, command: 255 },
  sharp: { family: "sharp", address: 31, command: 255 },
  proton: { family: "proton", address: 255, command: 255 },
  matsushita: { family: "matsushita", address: 63, command: 63 },
  matsushita22: { family: "matsushita", address: 31, command: 63 },
}

export const REMOTE_FAMILIES = [...new Set(Object.values(SHAPES).map(shape => shape.family))]

export function highestOf(protocol: RemoteProtocol): { address: number; command: number } {
  return SHAPES[protocol]
}

export function protocolsCalled(name: string): RemoteProtocol[] {
  return REMOTE_PROTOCOLS.filter(each => each === name || SHAPES[each].family === name)
}

function protocolFor(name: string, address: number): RemoteProtocol | undefined {
  return protocolsCalled(name).find(each => address <= SHAPES[each].address)
}

/** `name` is a protocol's or a family's. A `RangeError` says what is wrong. */
export function makeCode(name: string, address: number, command: number): RemoteCode {
  const called = protocolsCalled(name)
  if (called.length === 0)
    throw new RangeError(`the protocol is one of ${REMOTE_FAMILIES.join(", ")}`)
  const protocol = protocolFor(name, address)
  const highest = Math.max(...called.map(each => SHAPES[each].address))
  if (!protocol || address < 0) throw new RangeError(`${name} takes addresses 0 to ${highest}`)
  if (command < 0 || command > SHAPES[protocol].command)
    throw new RangeError(`${name} takes commands 0 to ${SHAPES[protocol].command}`)
  // A byte and its inverse are a plain address on the air, however they were written.
  if (protocol === "necx" && ((address >> 8) ^ (address & 0xff)) === 0xff)
    return { protocol: "nec", address: address & 0xff, command }
  return { protocol, address, command }
}

/** Reads `nec 0x40 0x12`. A `RangeError` says what is wrong, without quoting the text. */
export function parseCode(text: string): RemoteCode {
  const parts = /^([a-z][\w-]*)[\s,]+(\d+|0x[\da-f]+)[\s,]+(\d+|0x[\da-f]+)$/i.exec(text.trim())
  if (!parts)
    throw new RangeError(`a code is a protocol, an address and a command, as in "nec 0x40 0x12"`)
  const name = parts[1].toLowerCase().replace("-", "")
  const [address, command] = [Number(parts[2]), Number(parts[3])]
  // Samsung's address is written as one byte when both are equal, and else with four digits.
  const isTwice = name === "samsung" && address <= 0xff && !/^0x.{4}$/i.test(parts[2])
  return makeCode(name, isTwice ? address * 0x101 : address, command)
}

/** The one spelling of a code, so equal codes have equal texts. */
export function formatCode({ protocol, address, command }: RemoteCode): string {
  const shape = SHAPES[protocol]
  const name = protocolFor(shape.family, address) === protocol ? shape.family : protocol
  if (!shape.hex) return `${name} ${address} ${command}`
  const hex = (value: number, highest: number): string =>
    `0x${value.toString(16).toUpperCase().padStart(highest.toString(16).length, "0")}`
  const isTwice = protocol === "samsung" && address % 0x101 === 0
  const addressText = isTwice ? hex(address & 0xff, 0xff) : hex(address, shape.address)
  return `${name} ${addressText} ${hex(command, shape.command)}`
}

export const sameCode = (a: RemoteCode, b: RemoteCode): boolean => formatCode(a) === formatCode(b)

export function reverseBits(value: number, count: number): number {
  return parseInt([...value.toString(2).padStart(count, "0")].reverse().join(""), 2)
}

/** The command and the address as `FRAME_FORMATS` takes them from a frame: 1 byte, and then 5. */
function fieldsOf({ protocol, address, command }: RemoteCode): Buffer {
  const fields = Buffer.alloc(CODE_FIELD_BYTES)
  if (protocol === "kaseikyo") {
    fields.writeUInt16LE(address >>> 16, 0)
    fields.writeUInt16BE(address & 0xffff, 2)
    fields.writeUInt16BE(command, 4)
  } else {
    // RCA sends the highest bit first.
    fields[0] = protocol === "rca" ? reverseBits(command, 8) : command
    fields.writeUInt16LE(protocol === "rca" ? reverseBits(address, 4) : address, 1)
  }
  return fields
}

/** The reverse of `fieldsOf`. */
export function codeOfFields(protocol: RemoteProtocol, bytes: Uint8Array): RemoteCode {
  const fields = Buffer.from(bytes)
  if (protocol === "kaseikyo") {
    const address = fields.readUInt16LE(0) * 0x10000 + fields.readUInt16BE(2)
    return { protocol, address, command: fields.readUInt16BE(4) }
  }
  const [command, address] = [fields[0], fields.readUInt16LE(1)]
  if (protocol !== "rca") return { protocol, address, command }
  return { protocol, address: reverseBits(address, 4), command: reverseBits(command, 8) }
}

/** A code, and the key that it has if any. */
export interface RemoteEntry {
  code: RemoteCode
  key?: Key
  samePress?: boolean
}

/** An entry is the code's fields, the protocol's number, and the key's or `NO_REMOTE_KEY`. */
export const CODE_FIELD_BYTES = 6
export const REMOTE_ENTRY_BYTES = CODE_FIELD_BYTES + 2
export const NO_REMOTE_KEY = 0x7f
/** Added to the key in a report: the code came so soon after the last that one press sent both. */
export const SAME_PRESS = 0x80

/** The bits of `listen`'s argument: no code acts as a key; the report has long entries. */
export const LISTEN_LEARNING = 1
export const LISTEN_LONG = 2

export function encodeEntry({ code, key }: RemoteMap[number]): number[] {
  return [...fieldsOf(code), REMOTE_PROTOCOLS.indexOf(code.protocol), KEYS.indexOf(key)]
}

/** Undefined if the protocol is a later release's. */
export function decodeEntry(entry: Uint8Array): RemoteEntry | undefined {
  const [number, key] = entry.subarray(CODE_FIELD_BYTES)
  const protocol: RemoteProtocol | undefined = REMOTE_PROTOCOLS[number]
  if (!protocol) return undefined
  const code = codeOfFields(protocol, entry)
  return { code, key: KEYS[key & NO_REMOTE_KEY], samePress: key >= SAME_PRESS }
}

/**
 * A short entry, which is all that 0.2.0 knows, is the first three bytes of the fields, and then
 * the protocol's number above the key's. It holds only the protocols and keys of that release.
 */
export const SHORT_ENTRY_BYTES = 4
export const SHORT_KEY_BITS = 5
export const SHORT_PROTOCOLS = REMOTE_PROTOCOLS.indexOf("sirc20") + 1
export const SHORT_KEYS = KEYS.indexOf("9") + 1
export const NO_SHORT_KEY = (1 << SHORT_KEY_BITS) - 1

export function fitsShortEntry({ code, key }: RemoteMap[number]): boolean {
  return REMOTE_PROTOCOLS.indexOf(code.protocol) < SHORT_PROTOCOLS && KEYS.indexOf(key) < SHORT_KEYS
}

export function encodeShortEntry({ code, key }: RemoteMap[number]): number[] {
  const last = (REMOTE_PROTOCOLS.indexOf(code.protocol) << SHORT_KEY_BITS) | KEYS.indexOf(key)
  return [...fieldsOf(code).subarray(0, 3), last]
}

/** Undefined if the protocol is none that a short entry holds. */
export function decodeShortEntry(entry: Uint8Array): RemoteEntry | undefined {
  const [number, key] = [entry[3] >> SHORT_KEY_BITS, entry[3] & NO_SHORT_KEY]
  if (number >= SHORT_PROTOCOLS) return undefined
  const code = codeOfFields(REMOTE_PROTOCOLS[number], entry)
  return { code, key: key < SHORT_KEYS ? KEYS[key] : undefined }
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

/**
 * The firmware's sample rate: the nearest to 10 kHz that an RP2040's dividers make when asked. A
 * receiver can shorten Sharp's marks to 120 µs, and each must still reach a sample.
 */
export const SAMPLER_HZ = 9765
/**
 * One transfer, of 1540 ms. A longer one would have fewer seams, but must be over before an update
 * can have started another program. Being a whole number of passes, its end mostly falls between two.
 */
export const SAMPLER_BYTES = 1880
/** The longest transfer of any release. */
export const LONGEST_TRANSFER_MS = 1581
