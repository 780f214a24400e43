import type { ChipName } from "../../sim/chips/sheet.ts"
import type { PinLabel } from "../../sim/harness.ts"
import { TvSet, type SetDescription } from "../../sim/set/tv-set.ts"
import type { TraceEvent } from "../../sim/trace.ts"

/** A subaddress and the bytes that follow it. */
export type Write = number[]

interface Procedure {
  address: number
  statusBytes: number
  /** Loads a legal, blanked picture with the protections on. */
  load: Write[]
  start: Write
  stop: Write
  unblank?: Write
  /** A harmless change of a DAC. */
  adjust: Write
  tripMask: number
  stopMs: number
}

const fill = (count: number, byte: number) => Array<number>(count).fill(byte)

const TDA933X: Procedure = {
  address: 0x46,
  statusBytes: 3,
  load: [[0x04, 0x02, ...fill(27, 0x07)]],
  start: [0x00, 0x10, 0x08, 0x17, 0x14],
  stop: [0x02, 0x07, 0x04],
  unblank: [0x00, 0x00],
  adjust: [0x07, 0x20],
  tripMask: 0x10,
  stopMs: 72,
}

const tda83xx = (whiteG: number, tail: number[], stopMs: number): Procedure => ({
  address: 0x45,
  statusBytes: 2,
  load: [
    [0x00, 0x03, 0xc0, ...fill(8, 0x1f), 0x5f, 0x5f, 0x20, whiteG, 0x20, 0x88, 0xa0, 0x20, 0x20],
    [0x13, ...tail],
  ],
  start: [0x01, 0xd0],
  stop: [0x01, 0xc0],
  unblank: [0x10, 0x20],
  adjust: [0x12, 0x21],
  tripMask: 0x08,
  stopMs,
})

const tda915x = (load: Write[]): Procedure => ({
  address: 0x46,
  statusBytes: 1,
  load,
  start: [0x0b, 0x06],
  stop: [0x0b, 0x02],
  adjust: [0x00, 0x21],
  tripMask: 0x40,
  stopMs: 0,
})

/** Bytes written out from each sheet's table of input bits. */
export const PROCEDURES: Record<ChipName, Procedure> = {
  tda9330: TDA933X,
  tda9331: TDA933X,
  tda9332: TDA933X,
  tda8366: tda83xx(0xa0, [0x1f], 0),
  tda8376: tda83xx(0x20, [0x00], 150),
  tda8376a: tda83xx(0x20, [0x00, 0x00, 0x00, 0x19], 150),
  tda9150b: tda915x([
    [0x00, ...fill(11, 0x03), 0x02],
    [0x0f, 0x02],
  ]),
  tda9151: tda915x([...fill(11, 0x03), 0x02, 0x57, 0xe4, 0x00].map((byte, i) => [i, byte])),
}

/** A set on the bench, with a controller worked by hand. */
export class Bench {
  readonly set: TvSet
  readonly procedure: Procedure
  readonly events: TraceEvent[] = []
  t = 0
  bitMs = 0.01

  constructor(chip: ChipName, description: Partial<SetDescription> = {}) {
    this.set = new TvSet({ chip, ...description }, event => this.events.push(event))
    this.procedure = PROCEDURES[chip]
  }

  get rules() {
    return this.events.filter(event => event.type === "violation").map(event => event.rule)
  }

  get driveEvents() {
    return this.events.filter(event => event.type === "drive")
  }

  get state() {
    return this.set.snapshot()
  }

  wait(ms: number) {
    this.t += ms
    this.set.advance(this.t)
    return this
  }

  pin(label: PinLabel, drive: 0 | 1 | "float") {
    this.set.drivePin(this.t, label, drive)
    return this
  }

  /** Returns the bytes read, or why there are none. */
  transfer(address: number, write: Write, readLength = 0) {
    const { t: start, bitMs } = this
    const bytes = Uint8Array.from(write)
    const result = this.set.transfer({ start, bitMs, address, write: bytes, readLength })
    if (result === "held") return result
    this.t = result.end
    return result.ack ? [...result.read] : "nack"
  }

  tryRead() {
    return this.transfer(this.procedure.address, [], this.procedure.statusBytes)
  }

  read() {
    const status = this.tryRead()
    if (typeof status === "string") throw new Error(`the status read ended in "${status}"`)
    return status
  }

  poll() {
    this.read()
    return this
  }

  write(...writes: Write[]) {
    for (const write of writes) this.transfer(this.procedure.address, write)
    return this
  }

  /** Supply on, and status read until the reset flag is 0. */
  powerUp() {
    return this.pin("SUPPLY", 1).wait(120).poll().poll()
  }

  load() {
    return this.write(...this.procedure.load)
  }

  start() {
    return this.poll().write(this.procedure.start)
  }

  stop() {
    return this.write(this.procedure.stop)
  }

  /** From mains to a drive that is past its slow start. */
  run() {
    return this.powerUp().load().start().wait(250).poll()
  }

  /** From mains to a picture. */
  show() {
    const { unblank } = this.procedure
    this.run().wait(7000).poll()
    return unblank ? this.write(unblank) : this
  }
}
