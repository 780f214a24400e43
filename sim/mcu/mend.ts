/**
 * Runs the guard's mend, the very bytes that a Pico is given, on an emulated processor. Only the
 * boot ROM is ours: a stand-in that notes each page to program, and holds the caller to its rules.
 */
import { ConsoleLogger, LogLevel, RP2040 } from "rp2040js"
import { offsetIn, readGuardCode } from "../../platform/guard.ts"

/** One program operation. The offset is from the start of the store. */
export interface PageWrite {
  offset: number
  data: Uint8Array
}

const FLASH = 0x10000000
const PAGE_BYTES = 256
/** Offsets in flash. The mend runs at any address, and is told where the store is. */
const GUARD_AT = 0x1000
const STORE_AT = 0x10000
/** The mend reads only the store's two areas, which come before the program. */
const AREAS_BYTES = 16 * 1024
const STACK_TOP = 0x20042000
const THUMB = 1
/** Far more than the fullest store takes. */
const MAX_INSTRUCTIONS = 1_000_000

/** Addresses in the ROM. The data sheet (2.8.3) fixes the first; the others are ours. */
const ROM = { lookupPointer: 0x18, lookup: 0x100, functions: 0x200, caller: 0x300, end: 0x4000 }
/** What programming a page must call, in this order. The last is not the ROM's but the loader. */
const CALLS = ["IF", "EX", "RP", "FC", "loader"]
const addressOf = (call: string): number => ROM.functions + 4 * CALLS.indexOf(call)

/** A second-stage loader that only tells us that it ran: `ldr r0, [pc]; bx r0`, and the address. */
const LOADER = Uint32Array.of(0x47004800, addressOf("loader") + THUMB)

/** Stands in for the boot ROM's flash functions and the second-stage loader of `chip`. */
export class BootRomStandIn {
  /** By their offsets in flash. */
  readonly writes: PageWrite[] = []
  private callsMade = 0

  constructor(private readonly chip: RP2040) {
    chip.bootrom[ROM.lookupPointer / 4] = ROM.lookup + THUMB
    chip.flash.set(new Uint8Array(LOADER.buffer))
  }

  /** Runs one instruction, or one call of the ROM. Returns the cycles that it took. */
  step(): number {
    const { core } = this.chip
    if (core.PC >= ROM.end) {
      if (this.isFlashBusy && core.PC >>> 24 === FLASH >>> 24)
        throw new Error("the guard ran from flash while that could not be read")
      return core.executeInstruction()
    }
    if (core.PC === ROM.lookup) this.lookUp()
    else this.call(CALLS[(core.PC - ROM.functions) / 4])
    core.PC = core.LR & ~THUMB
    return 1
  }

  private get isFlashBusy(): boolean {
    return this.callsMade % CALLS.length !== 0
  }

  private lookUp(): void {
    const { registers } = this.chip.core
    const name = String.fromCharCode(registers[1] & 0xff, registers[1] >> 8)
    registers[0] = CALLS.includes(name) ? addressOf(name) + THUMB : 0
  }

  private call(name: string | undefined): void {
    const expected = CALLS[this.callsMade++ % CALLS.length]
    if (name !== expected) throw new Error(`the guard called ${name} where ${expected} was due`)
    if (name !== "RP") return
    const { chip } = this
    const [offset, source, length] = chip.core.registers
    if (offset % PAGE_BYTES !== 0 || length !== PAGE_BYTES)
      throw new Error(`the guard programmed ${length} bytes at ${offset}, which is not a page`)
    const data = Uint8Array.from({ length }, (_, i) => chip.readUint8(source + i))
    for (const [i, byte] of data.entries()) chip.flash[offset + i] &= byte
    this.writes.push({ offset, data })
  }
}

/** Making a processor takes longer than a mend, so one serves every simulation. */
let shared: { chip: RP2040; entry: number } | undefined

function makeProcessor(): { chip: RP2040; entry: number } {
  const chip = new RP2040()
  chip.logger = new ConsoleLogger(LogLevel.Warn, true)
  const code = readGuardCode()
  chip.flash.set(code, GUARD_AT)
  return { chip, entry: FLASH + GUARD_AT + offsetIn(code, "mend") }
}

/** What the mend programs, in order, at a reset with this store. `store` is left as it is. */
export function mendWrites(store: Uint8Array): PageWrite[] {
  const { chip, entry } = (shared ??= makeProcessor())
  const { core } = chip
  const rom = new BootRomStandIn(chip)
  chip.flash.set(store.subarray(0, AREAS_BYTES), STORE_AT)
  core.registers[0] = FLASH + STORE_AT
  core.SP = STACK_TOP
  core.LR = ROM.caller + THUMB
  core.PC = entry & ~THUMB
  for (let count = 0; core.PC !== ROM.caller; count++) {
    if (count > MAX_INSTRUCTIONS) throw new Error("the guard's mend does not end")
    rom.step()
  }
  return rom.writes.map(({ offset, data }) => ({ offset: offset - STORE_AT, data }))
}
