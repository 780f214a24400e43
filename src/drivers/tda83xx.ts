/**
 * TDA8366, TDA8376 and TDA8376A.
 *
 * The line oscillator is calibrated against the colour crystal once every subaddress has been
 * sent, so wrong crystal bits give a wrong line frequency. The TDA8376 echoes them, and STB stays
 * clear until the echo has been checked.
 */
import { ChipCode, DECODABLE, Tda83xx, Tda83xxId, Tda83xxStatus } from "../generated/chips"
import { Fault, IMAGE_BYTES } from "../generated/numbers"
import { transfer } from "../hardware/bus"
import { Chassis } from "../hardware/chassis"
import { Driver } from "./driver"
import { driveBit, registers } from "./shadow"

/** Our choice: the sheets give no calibration time, and 50 ms at the most for the start itself. */
const SLOW_START_MS = 200
/** TDA8376 note 14 has about 150 ms; we add a fifth. The TDA8366's sheet is silent. */
const SLOW_STOP_MS = 180

/**
 * A flash-over makes a TDA8376 slow-start again, with no status bit to say so. That takes 50 ms, in
 * which the vertical guard may fail, and the guard is judged only once a field.
 */
const FLASHOVER_LAPSE_MS = 75

const ECHO = Tda83xxStatus.SXA | Tda83xxStatus.SXB

/** TDA8376 note 18. */
const NOMINAL_ZOOM = 25

export function tda83xx(chassis: Chassis): Driver {
  const code = chassis.chip.code
  const is8366 = code === ChipCode.Tda8366
  const is8376a = code === ChipCode.Tda8376a
  const crystals = chassis.wiring[0x00] & (Tda83xx.XA | Tda83xx.XB)
  const address = chassis.chip.address
  // Made ready here, since allocating would slow the start.
  const all = Buffer.alloc(1 + (is8376a ? 0x17 : 0x14))
  return {
    reset: Tda83xxStatus.POR,
    readUntilClear: Tda83xxStatus.POR,
    overvoltage: Tda83xxStatus.XPR,
    identityBits: is8366 ? 0 : Tda83xxStatus.AFA | ECHO,
    identity: (is8376a ? Tda83xxStatus.AFA : 0) | (crystals << 8),
    // On a TDA8376, AFA tells the A version from the plain one (Table 37). On a TDA8366 it is an
    // AFC bit, and no status bit identifies the chip.
    identify: status =>
      is8366 || !!(status & Tda83xxStatus.AFA) === is8376a ? Fault.None : Fault.WrongChip,
    load: async () => {
      all.blitAt(1, registers, 0, IMAGE_BYTES)
      all[1 + (Tda83xx.STB >> 8)] &= ~Tda83xx.STB
      all[1 + (Tda83xx.RBL >> 8)] |= Tda83xx.RBL
      return !!(await transfer(address, all, 0))
    },
    confirm: status =>
      is8366 || (status & ECHO) >> 8 === crystals ? Fault.None : Fault.CrystalEcho,
    drive: driveBit(Tda83xx.STB),
    slowStartMs: SLOW_START_MS,
    slowStopMs: SLOW_STOP_MS,
    scanLapseMs: is8366 ? undefined : FLASHOVER_LAPSE_MS,
    verticalFailed: chassis.verticalGuard ? Tda83xxStatus.NDF : 0,
    verticalGuard: Tda83xx.EVG,
    locked: Tda83xxStatus.SL,
    sixtyHertz: Tda83xxStatus.FSI,
    guardedField: Tda83xxId.CM,
    guardedValues: DECODABLE[crystals],
    blanking: Tda83xx.RBL,
    serviceBlanking: Tda83xx.SBL,
    osdInput: is8366 ? Tda83xx.IE1 : Tda83xx.IE2,
    fastDivider: Tda83xx.NCIN,
    nominal: is8376a ? [Tda83xx.V_ZOOM, NOMINAL_ZOOM] : undefined,
    videoIdent: Tda83xxStatus.IFI,
    // The TDA8366's ident is in its IF stage; the TDA8376's follows the source switch.
    identBypass: is8366 ? Tda83xx.INA | Tda83xx.INB : 0,
    // Table 41.
    afcInWindow: is8366 ? Tda83xxStatus.AFA : undefined,
    afcTooHigh: is8366 ? Tda83xxStatus.AFB : undefined,
    wideAfcWindow: is8366 ? Tda83xx.AFW : undefined,
    positiveModulation: is8366 ? Tda83xx.MOD : undefined,
  }
}
