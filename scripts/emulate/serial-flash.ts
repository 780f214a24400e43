/** The Pico's flash chip, as the boot ROM sees it through the SSI (RP2040 data sheet, 4.10). */
import { hex } from "../../host/image/flash-layout.ts"
import { FLASH_START } from "../../host/image/uf2.ts"
import type { Blocking } from "../../sim/mcu/timeline.ts"
import { Registers, type Wiring } from "./wiring.ts"

const SSI = {
  block: 0x18000,
  control: 0x00,
  enable: 0x08,
  received: 0x24,
  status: 0x28,
  data: 0x60,
}
const STATUS = { canSend: 0x02, hasSent: 0x04, hasReceived: 0x08 }
/** The transfer mode in which the flash appears in memory. */
const READ_MODE = 3 << 8
/** The ROM drives the chip select itself, by overriding the pin's output (2.19.6.2). */
const QSPI_PINS = { block: 0x40018, chipSelect: 0x0c }
const OVERRIDE = { mask: 3 << 8, low: 2 << 8 }

/** Those commands of a W25Q16 that the ROM and the runtime use. */
const COMMAND = { program: 0x02, status: 0x05, writeEnable: 0x06, erase: 0x20, uniqueId: 0x4b }
const BUSY = 0x01
const ADDRESS_BYTES = 3
/** The command and four bytes without meaning. */
const UNIQUE_ID_AT = 5
const SECTOR_BYTES = 4096

export class SerialFlash {
  /** Whether the processor can fetch code from it. */
  isMapped = false
  /** What has been sent since the chip was selected; absent while it is not. */
  private sent?: number[]
  private readonly received: number[] = []
  private isWriteEnabled = false
  private isBusy = false

  /** `storeAt` is an offset in flash. Only the store may be written, and it outlives this object. */
  constructor(
    private readonly wiring: Wiring,
    private readonly storeAt: number,
  ) {
    const { chip, board } = wiring
    chip.flash.set(board.flash.bytes, storeAt)
    const ssi: Registers = new Registers(chip, SSI.block, {
      read: {
        [SSI.received]: () => this.received.length,
        [SSI.status]: () =>
          STATUS.canSend | STATUS.hasSent | (this.received.length > 0 ? STATUS.hasReceived : 0),
        [SSI.data]: () => this.received.shift() ?? 0,
      },
      write: {
        [SSI.data]: value => this.received.push(this.exchange(value & 0xff)),
        [SSI.enable]: enable => {
          this.received.length = 0
          this.isMapped = enable !== 0 && (ssi.readUint32(SSI.control) & READ_MODE) === READ_MODE
        },
      },
    })
    new Registers(chip, QSPI_PINS.block, {
      write: { [QSPI_PINS.chipSelect]: pin => this.select((pin & OVERRIDE.mask) === OVERRIDE.low) },
    })
  }

  /** The second-stage loader leaves the chip select to the SSI, and is content with zeros. */
  private exchange(byte: number): number {
    const { sent, wiring } = this
    if (!sent) return 0
    const position = sent.push(byte) - 1
    if (sent[0] === COMMAND.uniqueId)
      return Buffer.from(wiring.board.deviceId, "hex")[position - UNIQUE_ID_AT] ?? 0
    if (sent[0] !== COMMAND.status || !this.isBusy) return 0
    wiring.skipPolls()
    return BUSY
  }

  /** A write begins when the chip select rises. */
  private select(isSelected: boolean): void {
    const [command, ...rest] = this.sent ?? []
    this.sent = isSelected ? (this.sent ?? []) : undefined
    if (isSelected) return
    if (command === COMMAND.writeEnable) this.isWriteEnabled = true
    if (command !== COMMAND.program && command !== COMMAND.erase) return
    const bytes = Buffer.from(rest)
    const data = command === COMMAND.program ? bytes.subarray(ADDRESS_BYTES) : undefined
    if (this.isWriteEnabled) this.wiring.begin(this.write(bytes.readUIntBE(0, ADDRESS_BYTES), data))
    this.isWriteEnabled = false
  }

  /** Programs `data`, or without it erases the sector. */
  private *write(at: number, data?: Uint8Array): Blocking {
    const { chip, board } = this.wiring
    const offset = at - this.storeAt
    if (offset < 0 || offset >= board.flash.bytes.length)
      return this.wiring.crash(`It wrote to flash at ${hex(FLASH_START + at)}, outside the store`)
    this.isBusy = true
    yield* data
      ? board.flash.program(offset, data)
      : board.flash.erase(offset - (offset % SECTOR_BYTES))
    chip.flash.set(board.flash.bytes, this.storeAt)
    this.isBusy = false
  }
}
