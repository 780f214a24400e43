/**
 * TDA9150B and TDA9151. They drive only the deflection: they cannot blank the picture, and report
 * nothing but a reset and an overvoltage.
 */
import { PRESCALER_MODES, Tda915x, Tda915xStatus } from "../generated/chips"
import { Fault, IMAGE_BYTES } from "../generated/numbers"
import { transfer, writeSingly } from "../hardware/bus"
import { Chassis } from "../hardware/chassis"
import { Driver } from "./driver"
import { driveBit, registers } from "./shadow"

/**
 * The TDA9150B's soft start takes 2000 lines or more, 128 ms at 1fH; we allow half as much again.
 */
const SLOW_START_MS = 200
/** Our choice: the drive stops at once, and this lets the scan collapse. */
const SLOW_STOP_MS = 60

/** These always read 0. That does not prove the chip, but it rules many out. */
const UNUSED_STATUS = 0xff & ~(Tda915xStatus.PON | Tda915xStatus.PROT)
const CONTROL = Tda915x.LFSS >> 8

function identify(status: number): Fault {
  return status & UNUSED_STATUS ? Fault.WrongChip : Fault.None
}

/** Undefined if the data sheet forbids the declared clock and prescaler. */
export function tda915x(chassis: Chassis): Driver | undefined {
  if (!(PRESCALER_MODES[chassis.clock] & (chassis.prescaler ? 0b10 : 0b01))) return undefined
  const address = chassis.chip.address
  // The TDA9150B takes 00 to 0B in one write, and has a gap before 0F. The TDA9151 takes 00 to 0E
  // one at a time. The buffers are made ready here, since allocating would slow the start.
  const run = chassis.chip.autoIncrement ? Buffer.alloc(2 + CONTROL) : undefined
  const image = Buffer.alloc(0x10)
  return {
    reset: Tda915xStatus.PON,
    overvoltage: Tda915xStatus.PROT,
    // One read clears PON, and `confirm` would see it set again.
    readUntilClear: 0,
    identityBits: UNUSED_STATUS,
    identity: 0,
    identify,
    confirm: identify,
    load: async () => {
      image.blitAt(0, registers, 0, IMAGE_BYTES)
      image[CONTROL] &= ~Tda915x.LFSS
      if (!run) return await writeSingly(address, image, 0x00, 0x0f)
      run.blitAt(1, image, 0, IMAGE_BYTES)
      return !!(await transfer(address, run, 0)) && (await writeSingly(address, image, 0x0f, 0x10))
    },
    drive: driveBit(Tda915x.LFSS),
    slowStartMs: SLOW_START_MS,
    slowStopMs: SLOW_STOP_MS,
  }
}
