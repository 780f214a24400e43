/** UF2 files for the RP2040, as its boot ROM takes them (RP2040 data sheet, 2.8.4). */
import { BadInputError } from "../errors.ts"
import { ERASED, hex, type FlashLayout, type Region } from "./flash-layout.ts"
import { damaged, formatOf, truncated, wrongMcu, type RuntimeFile } from "./runtime-file.ts"

const BLOCK_SIZE = 512
const PAYLOAD_AT = 32
const PAYLOAD_SIZE = 256
const MAGIC = { first: 0x0a324655, second: 0x9e5d5157, last: 0x0ab16f30 }
const NOT_FLASH = 0x0001
const HAS_FAMILY = 0x2000
const RP2040_FAMILY = 0xe48bff56

export const FLASH_START = 0x10000000
const SECTOR_SIZE = 4096

/** Returns a block's payload, or nothing if the block is not for the flash. */
function readBlock(file: RuntimeFile, index: number, layout: FlashLayout): Region | undefined {
  const block = file.bytes.subarray(index * BLOCK_SIZE, (index + 1) * BLOCK_SIZE)
  const words = Array.from({ length: 8 }, (_, i) => block.readUInt32LE(4 * i))
  const [first, second, flags, address, size, number, count, family] = words
  const last = block.readUInt32LE(BLOCK_SIZE - 4)
  if (first !== MAGIC.first || second !== MAGIC.second || last !== MAGIC.last)
    throw damaged(file, `block ${index} is not a UF2 block`)
  if (!(flags & HAS_FAMILY)) throw wrongMcu(file, "a UF2 file that names no MCU", layout)
  if (family !== RP2040_FAMILY)
    throw wrongMcu(file, `for another MCU (UF2 family ${hex(family)})`, layout)

  const present = file.bytes.length / BLOCK_SIZE
  if (count > present) throw truncated(file, `it has ${present} of ${count} blocks`)
  if (number !== index || count !== present)
    throw damaged(file, `block ${index} of ${present} calls itself ${number} of ${count}`)
  if (flags & NOT_FLASH) return undefined
  if (size !== PAYLOAD_SIZE || address % PAYLOAD_SIZE !== 0 || address < FLASH_START)
    throw damaged(file, `block ${index} has ${size} bytes for ${hex(address)}, not a page of flash`)
  return { address, bytes: block.subarray(PAYLOAD_AT, PAYLOAD_AT + PAYLOAD_SIZE) }
}

/** The pages that the file puts into flash. @throws BadInputError unless it is whole and can boot. */
export function readUf2Pages(file: RuntimeFile, layout: FlashLayout): Region[] {
  const format = formatOf(file)
  if (format !== "uf2") throw wrongMcu(file, format ? "an ESP32 image" : "not a UF2 file", layout)
  if (file.bytes.length % BLOCK_SIZE !== 0)
    throw truncated(file, `its ${file.bytes.length} bytes end inside a block`)

  const pages = Array.from({ length: file.bytes.length / BLOCK_SIZE }, (_, index) =>
    readBlock(file, index, layout),
  ).filter(page => page !== undefined)
  if (!pages.some(page => page.address === FLASH_START))
    throw new BadInputError(`${file.name} is not a runtime: it has no code at ${hex(FLASH_START)}`)
  return pages
}

/** The runtime's code, without any board file or store that the file also holds. */
export function readUf2Runtime(file: RuntimeFile, layout: FlashLayout): Region {
  const pages = readUf2Pages(file, layout)
  const atBoardFile = pages.find(page => page.address === layout.boardFileAddress)
  if (atBoardFile && Buffer.from(atBoardFile.bytes).toString("latin1", 0, 4) !== "DCFG")
    throw new BadInputError(
      `${file.name} is not a DeviceScript runtime: it has code at ` +
        `${hex(layout.boardFileAddress)}, where the board file belongs`,
    )

  const code = pages.filter(page => page.address < layout.boardFileAddress)
  const end = Math.max(...code.map(page => page.address)) + PAYLOAD_SIZE
  const bytes = new Uint8Array(end - FLASH_START).fill(ERASED)
  for (const page of code) bytes.set(page.bytes, page.address - FLASH_START)
  return { address: FLASH_START, bytes }
}

/** The boot ROM can fail on a sector that is only partly written (erratum RP2040-E14). */
function pagesOf({ address, bytes }: Region): Region[] {
  const padded = new Uint8Array(Math.ceil(bytes.length / SECTOR_SIZE) * SECTOR_SIZE).fill(ERASED)
  padded.set(bytes)
  return Array.from({ length: padded.length / PAYLOAD_SIZE }, (_, i) => ({
    address: address + i * PAYLOAD_SIZE,
    bytes: padded.subarray(i * PAYLOAD_SIZE, (i + 1) * PAYLOAD_SIZE),
  }))
}

/** Each region must begin a sector. */
export function writeUf2(regions: Region[]): Buffer {
  const pages = regions.flatMap(pagesOf)
  const blocks = pages.map(({ address, bytes }, index) => {
    const block = Buffer.alloc(BLOCK_SIZE)
    const place = [address, PAYLOAD_SIZE, index, pages.length]
    const words = [MAGIC.first, MAGIC.second, HAS_FAMILY, ...place, RP2040_FAMILY]
    words.forEach((word, i) => block.writeUInt32LE(word, 4 * i))
    block.set(bytes, PAYLOAD_AT)
    block.writeUInt32LE(MAGIC.last, BLOCK_SIZE - 4)
    return block
  })
  return Buffer.concat(blocks)
}
