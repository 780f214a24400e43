/** Reads the two files that a user brings to `npm run emulate`. */
import { BadInputError } from "../../host/errors.ts"
import { ERASED, hex, readFlashLayout } from "../../host/image/flash-layout.ts"
import { hasGuard } from "../../host/image/guard.ts"
import { formatOf, readRuntimeFile } from "../../host/image/runtime-file.ts"
import { FLASH_START, readUf2Pages } from "../../host/image/uf2.ts"
import { decodeText, readLimited } from "../../host/text-file.ts"
import { readStore } from "../../platform/store.ts"
import { readBoardFile, type BoardFile } from "../../sim/mcu/boards.ts"

const FLASH_BYTES = 2 * 1024 * 1024
const BOARD_FILE_BYTES = 4096

/** RP2040 data sheet, 2.8.3. */
const ROM = { bytes: 16 * 1024, magicAt: 0x10, magic: "Mu\x01" }
/** Five times the size of the ROM as a listing. */
const MAX_ROM_FILE_BYTES = 256 * 1024

export interface ImageFile {
  /** All of a Pico's flash, once it has taken the file. */
  flash: Buffer
  storeAt: number
  store: Uint8Array
  settings: Map<string, Uint8Array>
  /** Says which wire of the set goes to which GPIO. The runtime reads the image's own. */
  boardFile: BoardFile
  hasGuard: boolean
}

/** @throws BadInputError unless it is what `sandcastle image` makes for a Pico. */
export function readImageFile(path: string): ImageFile {
  const layout = readFlashLayout("pico")
  const file = readRuntimeFile(path)
  if (formatOf(file) !== "uf2")
    throw new BadInputError(`${path} is not a UF2 file; only a Pico's image can be emulated`)
  const flash = Buffer.alloc(FLASH_BYTES, ERASED)
  for (const { address, bytes } of readUf2Pages(file, layout)) {
    if (address >= FLASH_START + FLASH_BYTES)
      throw new BadInputError(`${path} has bytes for ${hex(address)}, beyond a Pico's flash`)
    flash.set(bytes, address - FLASH_START)
  }
  const region = (address: number, length: number): Buffer =>
    flash.subarray(address - FLASH_START).subarray(0, length)

  const store = region(layout.storeAddress, layout.store.totalSize)
  const contents = readStore(store)
  if (!contents?.program)
    throw new BadInputError(
      `${path} has no firmware in it; if it is a runtime, give it to \`sandcastle image --runtime\``,
    )
  const boardFile = readBoardFile("pico")
  if (!region(layout.boardFileAddress, BOARD_FILE_BYTES).includes("guardMends"))
    delete boardFile.guardMends
  const storeAt = layout.storeAddress - FLASH_START
  const { settings } = contents
  return { flash, storeAt, store, settings, boardFile, hasGuard: hasGuard(flash) }
}

const isRom = (bytes: Buffer): boolean =>
  bytes.length === ROM.bytes && bytes.indexOf(ROM.magic, 0, "latin1") === ROM.magicAt

/** The words of a source file such as rp2040js's `demo/bootrom.ts`. It is read, and never run. */
function wordsIn(bytes: Buffer, path: string): Buffer {
  try {
    const code = decodeText(bytes, path).replace(/\/\/.*|\/\*[^]*?\*\//g, "")
    return Buffer.from(Uint32Array.from(code.match(/\b0x[\da-f]{8}\b/gi) ?? [], Number).buffer)
  } catch {
    return Buffer.alloc(0)
  }
}

/** @throws BadInputError unless it is the whole ROM, as bytes or as a list of words in hex. */
export function readBootRom(path: string): Uint32Array {
  const file = readLimited(path, MAX_ROM_FILE_BYTES)
  const bytes = isRom(file) ? file : wordsIn(file, path)
  if (!isRom(bytes))
    throw new BadInputError(
      `${path} is not the RP2040's boot ROM. Give its ${ROM.bytes} bytes, ` +
        "or the file demo/bootrom.ts from the repository of rp2040js",
    )
  return new Uint32Array(Uint8Array.from(bytes).buffer)
}
