/**
 * The RP2040's I2C0 as a master (data sheet, 4.3).
 *
 * The set takes a transfer whole, at its start. The driver gives one byte at a time, and waits for
 * each. So at the first byte the driver is rehearsed: it runs against a block that answers at once,
 * until it has given its last byte, and the processor is then put back. In the real run its first
 * byte lasts as long as the transfer does on the wire.
 */
import type { Blocking } from "../../sim/mcu/timeline.ts"
import { Registers, type Wiring } from "./wiring.ts"

const I2C0 = 0x40044
const REGISTER = {
  target: 0x04,
  data: 0x10,
  flags: 0x34,
  clearAbort: 0x54,
  receivedCount: 0x78,
  abortSource: 0x80,
}
const COMMAND = { read: 1 << 8, stop: 1 << 9 }
const FLAG = { hasSent: 1 << 4, hasStopped: 1 << 9 }
const ADDRESS_UNANSWERED = 1
/** Far more than the driver takes over the longest transfer. */
const MAX_REHEARSED_INSTRUCTIONS = 100_000

export class I2cBlock {
  private phase: "idle" | "begun" | "rehearsal" | "on the wire" | "answered" = "idle"
  private commands: number[] = []
  private received: number[] = []
  private isAborted = false
  private readonly registers: Registers

  constructor(private readonly wiring: Wiring) {
    const onceAnswered = (read: () => number) => (): number => {
      if (this.phase !== "on the wire") return read()
      wiring.skipPolls()
      return 0
    }
    this.registers = new Registers(wiring.chip, I2C0, {
      read: {
        [REGISTER.data]: () => this.received.shift() ?? 0,
        [REGISTER.flags]: onceAnswered(() => FLAG.hasSent | FLAG.hasStopped),
        [REGISTER.receivedCount]: onceAnswered(() =>
          this.phase === "rehearsal" ? 1 : this.received.length,
        ),
        [REGISTER.abortSource]: () => (this.isAborted ? ADDRESS_UNANSWERED : 0),
        [REGISTER.clearAbort]: () => this.clearAbort(),
      },
      write: { [REGISTER.data]: command => this.take(command) },
    })
  }

  /** Call it between instructions. */
  startIfBegun(): void {
    if (this.phase !== "begun") return
    const isLast = this.hasStop
    this.rehearse()
    if (!this.hasStop) return this.wiring.crash("It began an I²C transfer that has no end")
    this.phase = "on the wire"
    this.wiring.begin(this.transfer(isLast))
  }

  private get hasStop(): boolean {
    return (this.commands.at(-1)! & COMMAND.stop) !== 0
  }

  private take(command: number): void {
    if (this.phase === "rehearsal") this.commands.push(command)
    else if (this.phase === "idle") [this.phase, this.commands] = ["begun", [command]]
    else if (command & COMMAND.stop) this.phase = "idle"
  }

  private clearAbort(): number {
    const wasAborted = this.isAborted
    this.isAborted = false
    return Number(wasAborted)
  }

  /** The clock stands still and interrupts are off, so only registers and RAM can change. */
  private rehearse(): void {
    const { core, sram } = this.wiring.chip
    const { APSR, PM } = core
    const before = { registers: core.registers.slice(), sram: sram.slice() }
    this.phase = "rehearsal"
    core.PM = true
    for (let i = 0; i < MAX_REHEARSED_INSTRUCTIONS && !this.hasStop; i++) core.executeInstruction()
    Object.assign(core, { APSR, PM, interruptsUpdated: true })
    core.registers.set(before.registers)
    sram.set(before.sram)
  }

  private *transfer(isOneByte: boolean): Blocking {
    const address = this.registers.readUint32(REGISTER.target)
    const write = Uint8Array.from(this.commands.filter(command => !(command & COMMAND.read)))
    const readLength = this.commands.length - write.length
    const read = yield* this.wiring.board.i2c.transfer(address, write, readLength)
    this.received = [...(read ?? [])]
    this.isAborted = !read
    this.phase = read && !isOneByte ? "answered" : "idle"
  }
}
