/** A stand-in clock for a log with no times, so that values can be judged by how long they stood. */
import type { Transfer } from "../transfer.ts"

/** A controller goes round its polls and refreshes about once a field. Our choice. */
const ROUND_MS = 20
/** Small enough that loading every register is brief beside a round. */
const TRANSFER_MS = 0.05
/** Stands for the subaddress of a read. */
const READ = 0x100

/** A round has passed when the chip is asked or told something that it has been in this round. */
export class Pace {
  now = 0
  private readonly address: number
  private round = 1
  /** By subaddress: the last round in which it was written, and its last value and step. */
  private readonly rounds = new Uint32Array(READ + 1)
  private readonly values = new Array<number | undefined>(READ).fill(undefined)
  private readonly directions = new Int8Array(READ)

  constructor(chipAddress: number) {
    this.address = chipAddress
  }

  /** Gives the transfer times in place of its line numbers. */
  stamp(transfer: Transfer): void {
    if (transfer.address === this.address) {
      const subaddress = transfer.write.length > 0 ? transfer.write[0] : READ
      if (!this.fades(transfer) && this.rounds[subaddress] === this.round) {
        this.now += ROUND_MS
        this.round++
      }
      this.rounds[subaddress] = this.round
    }
    // Other devices' transfers keep their order, but however many there are, they take no time.
    this.now += transfer.address === this.address ? TRANSFER_MS : TRANSFER_MS / 1000
    transfer.t = transfer.end = this.now
  }

  /** A register that moves on the same way is fading, which says nothing of time. */
  private fades({ write }: Transfer): boolean {
    if (write.length !== 2) return false
    const [subaddress, value] = write
    const before = this.directions[subaddress]
    const direction = Math.sign(value - (this.values[subaddress] ?? value))
    this.values[subaddress] = value
    this.directions[subaddress] = direction
    return direction !== 0 && direction === before
  }
}
