/**
 * TDA9330H, TDA9331H and TDA9332H.
 *
 * Note 2 of the data sheet gives 24 ms from the read that clears POR to the write that sets both
 * STB bits. It does not say what clear STB bits do inside that window, so 02 and 03 are written
 * once, last, with both bits set.
 */
import { ChipCode, Tda933x, Tda933xId, Tda933xStatus, VGA_SOURCE } from "../generated/chips"
import { Fault, IMAGE_BYTES } from "../generated/numbers"
import { transfer } from "../hardware/bus"
import { Chassis } from "../hardware/chassis"
import { Driver } from "./driver"
import { force, lastStatus, registers, RELEASE, SET, wanted } from "./shadow"

/**
 * Our choice: this leaves 6 ms of the 24 for the last write, and a garbage collection before it.
 */
const LATEST_START_MS = 18
/** The characteristics' longest switch-on times, without and with ESS. */
const SLOW_START_MS = 163
const EXTENDED_SLOW_START_MS = 1200
/** Note 35b: the rest of the field, 33 ms at the longest, then 52 ms. */
const SLOW_STOP_MS = 85

/** Subaddresses 00 to 03. Table 19: one STB bit alone does nothing, so they go in one write. */
const HEAD_REGISTERS = 4
const RBL = Tda933x.RBL & 0xff
const STB = Tda933x.STB0 & 0xff

/** Note 44. */
const NOMINAL_ZOOM = 25
const NOMINAL_SCROLL = 31
/** With 1-point black-current control the cathode drive has no effect, and must be nominal. */
const NOMINAL_CATHODE_DRIVE = 8

/** Table 45, as the ID bits lie in the status word. */
function identityOf(code: ChipCode): number {
  return (code === ChipCode.Tda9331 ? 0b011 : code === ChipCode.Tda9332 ? 0b001 : 0b000) << 12
}

export function tda933x(chassis: Chassis): Driver {
  const identity = identityOf(chassis.chip.code)
  const wired = (place: Tda933x): number => chassis.wiring[place >> 8] & place
  // Table 12: a stop either blanks, or discharges the tube with a beam that RBL might cut off.
  const blankedStop = !wired(Tda933x.FBC)
  // With AKB the loop is off, and its status bits say nothing of the tube.
  const loopBits = wired(Tda933x.AKB) ? 0 : -1
  const verticalFailed = chassis.verticalGuard ? Tda933xStatus.NDF : 0
  // The two writes of a start are made ready here, since allocating takes time from the window.
  const address = chassis.chip.address
  const head = Buffer.alloc(1 + HEAD_REGISTERS)
  const rest = Buffer.alloc(1 + IMAGE_BYTES - HEAD_REGISTERS)
  rest[0] = HEAD_REGISTERS
  return {
    reset: Tda933xStatus.POR,
    readUntilClear: Tda933xStatus.POR,
    overvoltage: Tda933xStatus.XPR,
    identityBits: Tda933xStatus.ID | Tda933xStatus.NRF,
    identity,
    identify: seen => {
      if ((seen & Tda933xStatus.ID) !== identity) return Fault.WrongChip
      return seen & Tda933xStatus.NRF ? Fault.Reference : Fault.None
    },
    load: async () => {
      rest.blitAt(1, registers, HEAD_REGISTERS, IMAGE_BYTES)
      return !!(await transfer(address, rest, 0))
    },
    drive: async on => {
      head.blitAt(1, registers, 0, HEAD_REGISTERS)
      if (on) {
        head[1] |= RBL
        head[3] |= STB
        head[4] |= STB
      } else {
        // Without a scan, the discharge would burn a line or a spot into the phosphor.
        if (blankedStop || lastStatus() & (verticalFailed | Tda933xStatus.NHF)) {
          head[1] |= RBL
          head[2] &= ~Tda933x.FBC
        }
        head[3] &= ~STB
        head[4] &= ~STB
      }
      const written = await transfer(address, head, 0)
      force(Tda933x.STB0, on ? SET : 0)
      force(Tda933x.STB1, on ? SET : 0)
      return !!written
    },
    // Note 3: the RGB-1 input is converted to YUV, and only the PAL matrix converts it back
    // correctly. So that matrix is forced while the input is enabled.
    followSettings: () => {
      const matrix = wanted[Tda933x.IE1 >> 8] & Tda933x.IE1 ? 0 : RELEASE
      force(Tda933x.MAT, matrix)
      force(Tda933x.MUS, matrix)
    },
    latestStartMs: LATEST_START_MS,
    slowStartMs: wired(Tda933x.ESS) ? EXTENDED_SLOW_START_MS : SLOW_START_MS,
    slowStopMs: SLOW_STOP_MS,
    verticalFailed,
    verticalGuard: Tda933x.EVG,
    noFlyback: Tda933xStatus.NHF,
    flashover: Tda933xStatus.FLS,
    blackCurrentFailed: Tda933xStatus.BCF & loopBits,
    locked: Tda933xStatus.SL,
    sixtyHertz: Tda933xStatus.FSI,
    fixed: wired(Tda933x.OPC)
      ? [Tda933xId.CATHODE_DRIVE, Tda933x.CATHODE_DRIVE, NOMINAL_CATHODE_DRIVE]
      : undefined,
    // Multi-sync reaches 50 kHz, which only a chassis that declares the VGA source can bear.
    guardedField: Tda933xId.VGA,
    guardedValues: chassis.sources & (1 << VGA_SOURCE) ? 0b11 : 0b01,
    blanking: Tda933x.RBL,
    serviceBlanking: Tda933x.SBL,
    osdInput: Tda933x.IE2,
    osdBlending: Tda933x.OBL,
    nominal: [Tda933x.V_ZOOM, NOMINAL_ZOOM, Tda933x.V_SCROLL, NOMINAL_SCROLL],
    vg2InWindow: Tda933xStatus.WBC & loopBits,
    vg2AboveWindow: Tda933xStatus.HBC,
  }
}
