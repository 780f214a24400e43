/** A Flipper Zero's `.ir` file: blocks of `key: value` lines, each of which begins with `name`. */
import { makeCode, reverseBits, type RemoteCode } from "../../../definitions/protocol/remote.ts"
import { quote } from "../../wording.ts"
import { codeOfTimes, kaseikyoCode, plainName, readButton, requireByte } from "./button.ts"
import { unknownProtocol, type Button } from "./button.ts"

type Block = Map<string, string>

function kaseikyo(address: number, command: number): RemoteCode {
  const vendor = (address >> 8) & 0xffff
  const parity = [4, 8, 12].reduce((sum, shift) => sum ^ (vendor >> shift), vendor) & 0x0f
  return kaseikyoCode(vendor, [
    (address & 0xf0) | parity,
    ((command & 0x0f) << 4) | (address & 0x0f),
    (((address >> 24) & 3) << 6) | ((command >> 4) & 0x3f),
  ])
}

function necExtended(address: number, command: number): RemoteCode {
  if (((command >> 8) ^ (command & 0xff)) !== 0xff)
    throw new RangeError(`the set does not know the protocol "NECext" with a 16-bit command`)
  return makeCode("necx", address, command & 0xff)
}

const plain = (name: string) => (address: number, command: number) =>
  makeCode(name, address, command)

const PROTOCOLS = new Map<string, (address: number, command: number) => RemoteCode>([
  ["nec", plain("nec")],
  ["necext", necExtended],
  ["pioneer", plain("nec")],
  [
    "samsung32",
    (address, command) => makeCode("samsung", 0x101 * requireByte("address", address), command),
  ],
  ["rc5", plain("rc5")],
  ["rc5x", (address, command) => makeCode("rc5", address, command | 64)],
  ["rc6", plain("rc6")],
  ["sirc", plain("sirc12")],
  ["sirc15", plain("sirc15")],
  ["sirc20", plain("sirc20")],
  ["rca", (address, command) => makeCode("rca", reverseBits(address, 4), reverseBits(command, 8))],
  ["kaseikyo", kaseikyo],
])

function valueOf(block: Block, key: string): string {
  const value = block.get(key)
  if (!value) throw new RangeError(`it has no ${key}`)
  return value
}

/** Up to four bytes in hexadecimal, the lowest first. */
function numberOf(block: Block, key: string): number {
  const value = valueOf(block, key)
  const bytes = value.split(/[\s,]+/)
  if (bytes.length > 4 || !bytes.every(byte => /^(0x)?[\da-f]{1,2}$/i.test(byte)))
    throw new RangeError(`its ${key} is ${quote(value)}, and not bytes as in "07 00 00 00"`)
  return bytes.reduceRight((sum, byte) => 256 * sum + parseInt(byte, 16), 0)
}

function codeOf(block: Block): RemoteCode {
  if (block.has("data")) {
    const times = valueOf(block, "data").split(/[\s,]+/)
    const bad = times.find(time => !/^\d+$/.test(time))
    if (bad !== undefined) throw new RangeError(`its data has ${quote(bad)}, which is no time`)
    return codeOfTimes(times.map(Number))
  }
  const name = valueOf(block, "protocol")
  const read = PROTOCOLS.get(plainName(name)) ?? unknownProtocol(name)
  return read(numberOf(block, "address"), numberOf(block, "command"))
}

export const isFlipperFile = (text: string): boolean =>
  /^[^\S\n]*(filetype[^\S\n]*:[^\S\n]*ir\b|type[^\S\n]*:[^\S\n]*(parsed|raw)\b)/im.test(text)

export function readFlipperFile(text: string): Button[] {
  const blocks: { line: number; block: Block }[] = []
  text.split("\n").forEach((line, i) => {
    const colon = line.indexOf(":")
    if (colon < 0) return
    const key = line.slice(0, colon).trim().toLowerCase()
    if (key === "name") blocks.push({ line: i + 1, block: new Map() })
    const block = blocks.at(-1)?.block
    // A name may hold a "#". Long data may go on in another line.
    const rest = line.slice(colon + 1)
    const value = key === "name" ? rest : rest.split("#")[0]
    const before = key === "data" ? (block?.get(key) ?? "") : ""
    block?.set(key, `${before} ${value.trim()}`.trim())
  })
  return blocks.map(({ line, block }) => readButton(block.get("name")!, line, () => codeOf(block)))
}
