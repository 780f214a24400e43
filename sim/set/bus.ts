import type { Chip } from "../chips/chip.ts"
import type { Referee } from "../chips/referee.ts"
import type { BusDevice } from "../devices/device.ts"
import type { Transfer, TransferResult } from "../harness.ts"
import { BusLines } from "./bus-lines.ts"
import type { Miswiring } from "./miswiring.ts"
import type { Peripherals } from "./peripherals.ts"
import type { SetReferee } from "./set-referee.ts"

const NO_BYTES = new Uint8Array(0)

/** The rest of the set, as the bus needs it. */
export interface BusSetting {
  chip: Chip
  devices: readonly BusDevice[]
  faults: ReadonlySet<string>
  miswirings: ReadonlySet<Miswiring>
  busReferee: Referee
  setReferee: SetReferee
  peripherals: Peripherals
  hasSupply(supply: BusDevice["supply"]): boolean
  /** Lets the set run until `t`, and returns its time, which may be later. */
  advance(t: number): number
  /** A device has taken a byte or been read. */
  changed(): void
}

/** The I²C bus: who answers a transfer, and when each of its bytes takes effect. */
export class Bus {
  readonly lines: BusLines
  /** The transfer that has been waiting for a held bus, known by its bytes, and since when. */
  private waiting?: { write: Uint8Array; since: number }

  constructor(private readonly set: BusSetting) {
    this.lines = new BusLines(set.miswirings)
  }

  get chipAnswers(): boolean {
    return this.set.chip.answers && !this.set.faults.has("nack")
  }

  transfer(transfer: Transfer): TransferResult | "held" {
    const { start, bitMs, address, write, readLength } = transfer
    const { set, lines } = this
    set.advance(start)
    set.peripherals.noteActivity(start)
    if (lines.held) {
      if (this.waiting?.write !== write) this.waiting = { write, since: start }
      set.setReferee.noteAttempt(false)
      set.peripherals.noteAttempt(start, transfer, false)
      return "held"
    }
    // A start condition, nine clocks to a byte, and a stop condition.
    const addressed = start + 10 * bitMs
    const repeatedStart = write.length > 0 && readLength > 0 ? 10 : 0
    const end = addressed + (9 * (write.length + readLength) + repeatedStart + 1) * bitMs
    const now = set.advance(addressed)
    // The pull-ups are on the standby supply.
    const heard = !lines.losesNext() && !lines.collides(start) && set.hasSupply("standby")
    if (address === set.chip.sheet.address) {
      const ack = heard && this.chipAnswers
      set.setReferee.noteAttempt(ack)
      if (ack) return { ack, read: this.withChip(transfer, addressed, end), end }
    } else {
      const device = heard ? this.answering(now, address) : undefined
      if (device) return this.withDevice(device, transfer, end + (device.stretchMs?.(now) ?? 0))
      set.peripherals.noteAttempt(now, transfer, false)
    }
    return { ack: false, read: NO_BYTES, end: addressed + bitMs }
  }

  private answering(t: number, address: number): BusDevice | undefined {
    const { set } = this
    const device = set.devices.find(device => device.acknowledges(t, address))
    const silenced = device?.fault !== undefined && set.faults.has(device.fault)
    return device && !silenced && set.hasSupply(device.supply) ? device : undefined
  }

  /** The whole transfer takes effect at its end, unless the device has lost its supply by then. */
  private withDevice(device: BusDevice, transfer: Transfer, end: number): TransferResult {
    const { bitMs, address, write, readLength } = transfer
    const { set } = this
    const now = set.advance(end)
    const read = set.hasSupply(device.supply)
      ? device.exchange(end, address, write, readLength, 9 * bitMs)
      : undefined
    set.peripherals.noteAttempt(now, transfer, read !== undefined)
    set.changed()
    return { ack: read !== undefined, read: read ?? NO_BYTES, end }
  }

  /** Each data byte takes effect at its acknowledge. */
  private withChip(transfer: Transfer, addressed: number, end: number): Uint8Array {
    const { start, bitMs, write, readLength } = transfer
    const { set } = this
    const { chip } = set
    const taken = chip.sheet.autoIncrement ? write.length : Math.min(write.length, 2)
    let now = set.advance(addressed)
    for (let i = 1; i < taken; i++) {
      now = set.advance(addressed + 9 * (i + 1) * bitMs)
      const wasStopping = chip.phase === "stopping"
      chip.write(now, write[0] + i - 1, write[i])
      if (chip.phase === "stopping" && !wasStopping) set.setReferee.judgeStop(now)
      set.changed()
    }
    const read = readLength > 0 ? chip.read(now, readLength) : NO_BYTES
    set.changed()
    set.advance(end)
    set.setReferee.judgeBusSpeed(end, bitMs)
    const heldMs = this.waiting?.write === write ? start - this.waiting.since : 0
    set.busReferee.observe({ t: start, end, write, read, heldMs })
    return read
  }
}
