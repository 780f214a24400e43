/** Adds the guard of `platform/guard/` to an RP2040 runtime, through its vector table alone. */
import { offsetIn, readGuardCode } from "../../platform/guard.ts"
import { BadInputError } from "../errors.ts"
import { hex, type FlashLayout, type Region } from "./flash-layout.ts"
import { FLASH_START } from "./uf2.ts"

const SECTOR_SIZE = 4096
/** The table follows the second-stage boot loader, whose checksum does not cover it. */
const VECTORS = { stack: 0x100, reset: 0x104, sysTick: 0x13c, end: 0x140 }
const RAM = { start: 0x20000000, end: 0x20042000 }
const THUMB = 1
/** What a handler that is never meant to run begins with: `bkpt`, or a branch to itself. */
const STUBS = [0xbe00, 0xe7fe]

/** RP2040 data sheet, 2.19.6.1, through the alias that sets bits. */
const pinControl = (gpio: number): number => 0x40016004 + 8 * gpio

/** Why the guard cannot go at `address`, if it cannot. */
function obstacle(code: Buffer, codeAddress: number, address: number): string | undefined {
  if (code.length < VECTORS.end) return "it ends before its vector table does"
  const [stack, reset, sysTick] = [VECTORS.stack, VECTORS.reset, VECTORS.sysTick].map(at =>
    code.readUInt32LE(at),
  )
  const isHandler = (vector: number): boolean =>
    (vector & THUMB) !== 0 && vector > codeAddress && vector < codeAddress + code.length
  if (isHandler(reset) && reset > address) return "it is an image that has a guard already"
  if (codeAddress + code.length > address)
    return `it has code at or above ${hex(address)}, where the guard belongs`
  if (stack <= RAM.start || stack > RAM.end || !isHandler(reset))
    return (
      `it has no vector table at ${hex(codeAddress + VECTORS.stack)} ` +
      `(the stack would be at ${hex(stack)} and the start at ${hex(reset)})`
    )
  const isStub =
    isHandler(sysTick) && STUBS.includes(code.readUInt16LE(sysTick - THUMB - codeAddress))
  if (sysTick !== 0 && !isStub)
    return `it has a SysTick handler of its own at ${hex(sysTick - THUMB)}`
  return undefined
}

/** Whether the reset vector leads to a sector that begins as the guard of any release does. */
export function hasGuard(flash: Buffer): boolean {
  const reset = flash.readUInt32LE(VECTORS.reset) - THUMB - FLASH_START
  const sector = reset - (reset % SECTOR_SIZE)
  const isInFlash = sector > 0 && sector < flash.length
  return isInFlash && sector + offsetIn(flash.subarray(sector), "start") === reset
}

/** In the order of guard.s. */
function settingsFor({ gpio, storeAddress }: FlashLayout, runtimeStart: number): number[] {
  const pin = (label: string): number => {
    if (label in gpio) return gpio[label]
    throw new BadInputError(`the board file has no pin ${label}, which the guard needs`)
  }
  const mask = (label: string): number => 2 ** pin(label)
  return [
    runtimeStart,
    mask("SUPPLY"),
    mask("HEARTBEAT"),
    pinControl(pin("GUARD")),
    pinControl(pin("HUNG")),
    storeAddress,
  ]
}

/**
 * Changes two vectors in `runtime`, and returns the guard, in the sector below the board file.
 * @throws BadInputError if the runtime cannot take it.
 */
export function addGuard(name: string, runtime: Region, layout: FlashLayout): Region {
  const code = Buffer.from(runtime.bytes.buffer, runtime.bytes.byteOffset, runtime.bytes.length)
  const address = layout.boardFileAddress - SECTOR_SIZE
  const reason = obstacle(code, runtime.address, address)
  if (reason)
    throw new BadInputError(
      `the guard cannot be added to ${name}: ${reason}. Use a runtime as it was released, ` +
        "or add --without-idle-fix to go without the guard",
    )

  const bytes = readGuardCode()
  for (const [index, word] of settingsFor(layout, code.readUInt32LE(VECTORS.reset)).entries())
    bytes.writeUInt32LE(word, offsetIn(bytes, "settings") + 4 * index)
  code.writeUInt32LE(address + offsetIn(bytes, "start") + THUMB, VECTORS.reset)
  code.writeUInt32LE(address + offsetIn(bytes, "tick") + THUMB, VECTORS.sysTick)
  return { address, bytes }
}
