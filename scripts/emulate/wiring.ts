/** What the emulated peripherals have in common. */
import { BasePeripheral, type RP2040 } from "rp2040js"
import type { Board } from "../../sim/mcu/runtime.ts"
import type { Blocking } from "../../sim/mcu/timeline.ts"

/** Joins a peripheral of the emulated chip to the simulated board. */
export interface Wiring {
  readonly chip: RP2040
  readonly board: Board
  /** The chip's clock, in the simulation's milliseconds. */
  readonly now: number
  /** Brings the set up to the chip's time. Call it before touching a wire. */
  catchUp(): void
  /** Starts something that takes time on the board, while the chip runs on. */
  begin(task: Blocking): void
  /** The code is polling for something slow. Lets a little time pass, to save emulating the loop. */
  skipPolls(): void
  crash(text: string): void
}

interface Behaviour {
  read?: Record<number, () => number>
  write?: Record<number, (value: number) => unknown>
}

/** Takes the place of one of the chip's blocks. A register with no behaviour keeps what is written. */
export class Registers extends BasePeripheral {
  private readonly values = new Map<number, number>()

  /** `block` is the address without its last three hex digits. */
  constructor(
    chip: RP2040,
    block: number,
    private readonly behaviour: Behaviour,
  ) {
    super(chip, block.toString(16))
    chip.peripherals[block] = this
  }

  override readUint32(offset: number): number {
    return this.behaviour.read?.[offset]?.() ?? this.values.get(offset) ?? 0
  }

  override writeUint32(offset: number, value: number): void {
    this.values.set(offset, value)
    this.behaviour.write?.[offset]?.(value)
  }
}
