/** A Pico in the rp2040js emulator, from one reset to the next, on the simulator's board. */
import { RP2040, Simulator } from "rp2040js"
import { hex } from "../../host/image/flash-layout.ts"
import { FLASH_START } from "../../host/image/uf2.ts"
import type { BoardImage } from "../../sim/mcu/boards.ts"
import type { Board, Processor } from "../../sim/mcu/runtime.ts"
import type { Blocking } from "../../sim/mcu/timeline.ts"
import { I2cBlock } from "./i2c-block.ts"
import type { ImageFile } from "./files.ts"
import { connectPins } from "./pins.ts"
import { SerialFlash } from "./serial-flash.ts"
import { UsbHost } from "./usb-host.ts"
import type { Wiring } from "./wiring.ts"

const NS_PER_MS = 1e6
/** The chip and the set take turns of at most this long. Our choice. */
const TURN_MS = 0.05
/** A loop that waits for the bus or the flash ends at most this much late. Our choice. */
const POLL_NS = 2000

/** Where the boot ROM copies the second-stage loader, and runs it (RP2040 data sheet, 2.8.1). */
const LOADER = { address: 0x20041f00, bytes: 256 }
const RAM_START = 0x20000000
/** A branch to itself, in the part of the emulator's flash that a Pico does not have. */
const ENDLESS_LOOP = { offset: 0xf00000, code: [0xfe, 0xe7] }
const WATCHDOG = { block: 0x40058, scratch: [0x0c, 0x10, 0x14, 0x18, 0x1c, 0x20, 0x24, 0x28] }

export interface Emulation {
  image: ImageFile
  bootRom: Uint32Array
  /** Without one there are no requests and no log, so the firmware's state is unknown. */
  hasUsbHost: boolean
}

const ignore = (): void => {}

class Pico implements Processor, Wiring {
  private readonly simulator = new Simulator()
  readonly chip: RP2040 = this.simulator.rp2040
  private readonly resetAt: number
  private readonly flash: SerialFlash
  private readonly i2c: I2cBlock
  private readonly usb?: UsbHost
  /** On the chip's clock, in nanoseconds. */
  private turnEnds = 0
  private isHalted = false
  private isHangWanted = false

  /** `before` is the chip before a warm reset, whose watchdog keeps its scratch registers. */
  constructor(
    readonly board: Board,
    { image, bootRom, hasUsbHost }: Emulation,
    before?: RP2040,
  ) {
    const { chip } = this
    this.resetAt = board.timeline.now
    // It would warn of each register that it lacks, such as those of the flash cache.
    chip.logger = { debug: ignore, info: ignore, warn: ignore, error: ignore }
    chip.loadBootrom(bootRom)
    chip.flash.set(image.flash)
    chip.flash.set(ENDLESS_LOOP.code, ENDLESS_LOOP.offset)
    chip.onBreak = () => this.crash(`It met a breakpoint or a trap before ${hex(chip.core.PC)}`)
    this.flash = new SerialFlash(this, image.storeAt)
    this.i2c = new I2cBlock(this)
    if (hasUsbHost) this.usb = new UsbHost(this)
    connectPins(this, image.boardFile)
    this.connectWatchdog(before)

    chip.sram.set(image.flash.subarray(0, LOADER.bytes), LOADER.address - RAM_START)
    chip.core.PC = LOADER.address
  }

  get now(): number {
    return this.resetAt + this.simulator.clock.nanos / NS_PER_MS
  }

  get nextStep(): number {
    return this.isHalted ? Infinity : this.now
  }

  step(limit: number): void {
    const { clock } = this.simulator
    const end = Math.min(this.now + TURN_MS, this.board.timeline.nextAction, limit)
    this.turnEnds = (end - this.resetAt) * NS_PER_MS
    if (this.usb) this.usb.deliver()
    else this.board.link.clear()
    if (this.isHangWanted) this.hang()
    const cycleNs = 1e9 / this.chip.clkSys
    do {
      if (this.isAsleep()) {
        const rest = Math.max(this.turnEnds - clock.nanos, cycleNs)
        clock.tick(Math.min(clock.nanosToNextAlarm || rest, rest))
      } else clock.tick(this.execute() * cycleNs)
    } while (clock.nanos < this.turnEnds)
  }

  restartProgram(): void {
    if (!this.usb) return this.crash("A restart of the program needs the USB host")
    this.board.restarting()
    this.usb.restartProgram()
  }

  /** As in the simulator, it hangs with interrupts on. So it waits for a moment when they are. */
  hang(): void {
    const { core } = this.chip
    this.isHangWanted = core.IPSR !== 0 || core.PM || !this.flash.isMapped
    if (this.isHangWanted) return
    core.waiting = false
    core.PC = FLASH_START + ENDLESS_LOOP.offset
  }

  catchUp(): void {
    // What is due on the board may cut the power, and so must wait until this turn is over.
    const { timeline } = this.board
    if (this.now < timeline.nextAction) timeline.advance(this.now)
    this.endTurn()
  }

  begin(task: Blocking): void {
    this.catchUp()
    this.board.timeline.carryOut(task)
  }

  skipPolls(): void {
    this.simulator.clock.tick(POLL_NS)
  }

  crash(text: string): void {
    this.halt(t => this.board.trace({ t, type: "crash", text }))
  }

  private halt(then: (t: number) => void): void {
    const t = this.now
    if (!this.isHalted) this.board.timeline.schedule(t, () => then(t))
    this.isHalted = true
    this.endTurn()
  }

  private endTurn(): void {
    this.turnEnds = 0
  }

  /** rp2040js does not wake a sleeping core for SysTick, as the chip does. */
  private isAsleep(): boolean {
    const { core } = this.chip
    if (core.waiting && core.checkForInterrupts()) core.waiting = false
    return core.waiting
  }

  /** Runs one instruction, and returns its cycles. */
  private execute(): number {
    const { core } = this.chip
    if (!this.flash.isMapped && core.PC >>> 24 === FLASH_START >>> 24)
      this.crash(`It ran from flash at ${hex(core.PC)} while that could not be read`)
    const cycles = core.executeInstruction()
    this.i2c.startIfBegun()
    return cycles
  }

  private connectWatchdog(before?: RP2040): void {
    const watchdog = this.chip.peripherals[WATCHDOG.block]
    for (const offset of WATCHDOG.scratch)
      watchdog.writeUint32(offset, before?.peripherals[WATCHDOG.block].readUint32(offset) ?? 0)
    const reset = (t: number): void => {
      this.board.trace({ t, type: "guard" })
      this.board.reset()
    }
    Object.assign(watchdog, { onWatchdogTrigger: () => this.halt(reset) })
  }
}

/** Makes the simulator's Pico run this file. */
export function emulatedImage(emulation: Emulation): BoardImage {
  const { image } = emulation
  let pico: Pico | undefined
  return {
    file: image.boardFile,
    compiled: new Uint8Array(),
    hasGuard: image.hasGuard,
    emulate: (board, isWarm) =>
      (pico = new Pico(board, emulation, isWarm ? pico?.chip : undefined)),
  }
}
