import { Chip, pack, type Discharge, type Range } from "./chip.ts"
import { layout, type Sheet, type Wiring } from "./sheet.ts"
import type { Surroundings } from "./surroundings.ts"

export type Tda933xName = "tda9330" | "tda9331" | "tda9332"

/** From the read of POR to the STB bits (note 2). */
export const START_WINDOW_MS = 24
/** BCF cannot fall sooner after a start (note 15). */
export const BCF_HOLD_MS = 500

// The switch-on and switch-off times in the characteristics of the horizontal output.
const SLOW_START_MS: Range = [155, 163]
const EXTENDED_SLOW_START_MS: Range = [1150, 1200]
const SLOW_STOP_MS: Range = [48, 52]

// Distances of the cut-off level from 2.5 V (notes 15 and 16).
const WBC_WINDOW_VOLTS = 0.1
const LOOP_RANGE_VOLTS = 1

/** ID2 to ID0 (Table 45). */
export const IDS: Record<Tda933xName, number> = { tda9330: 0b000, tda9331: 0b011, tda9332: 0b001 }

/** Tables 1 to 3. */
export function tda933xSheet(name: Tda933xName): Sheet {
  return {
    part: `${name.toUpperCase()}H`,
    address: 0x46,
    maxBusKHz: 400,
    autoIncrement: true,
    control: layout({
      0x00: "MAT EBB SBL RBL BLS BKS IE1 IE2",
      0x01: "MUS FBC OBL AKB CL3 CL2 CL1 CL0",
      0x02: "HBL TFBC GAI STB0 HB3 HB2 HB1 HB0",
      0x03: `HDTV VSR 0 STB1 POC PRD ${name === "tda9330" ? "0" : "VGA"} ESS`,
      0x04: "OPC VFF LBM DIP OSO SVF EVG DL",
      0x05: "0 0 brightness:6",
      0x06: "0 0 saturation:6",
      0x07: "0 0 contrast:6",
      0x08: "0 0 white-r:6",
      0x09: "0 0 white-g:6",
      0x0a: "0 0 white-b:6",
      0x0b: "0 0 SC1 SC0 peak-white:4",
      0x0c: "0 0 h-shift:6",
      0x0d: "0 0 0 0 h-parallelogram:4",
      0x0e: "0 0 ew-width:6",
      0x0f: "0 0 ew-parabola:6",
      0x10: "0 0 ew-upper-corner:6",
      0x11: "0 0 ew-trapezium:6",
      0x12: "0 0 eht-compensation:6",
      0x13: "0 0 v-slope:6",
      0x14: "0 0 v-amplitude:6",
      0x15: "0 0 s-correction:6",
      0x16: "0 0 v-shift:6",
      0x17: "0 0 v-zoom:6",
      0x18: "0 0 v-scroll:6",
      0x19: "0 0 0 v-wait:5",
      0x1a: "0 0 dac-output:6",
      0x1b: "0 0 0 0 black-r:4",
      0x1c: "0 0 0 0 black-g:4",
      0x1d: "0 0 0 HDCL LBL3 LBL2 LBL1 LBL0",
      0x1e: "0 0 ew-lower-corner:6",
      0x1f: "0 0 0 0 h-bow:4",
    }),
    status: layout({
      0: "POR FSI SL XPR NDF IN1 IN2 WBC",
      1: "N2 ID2 ID1 ID0 NHF BCF FLS NRF",
      2: "X X X X X HPOL VPOL HBC",
    }),
    derived: {
      "cathode-drive": registers => registers.word(["CL3", "CL2", "CL1", "CL0"]),
      "soft-clip": registers => registers.word(["SC1", "SC0"]),
    },
    driveBits: ["STB0", "STB1"],
    startsWhenLoaded: false,
    resetFlag: "POR",
    tripFlag: "XPR",
  }
}

/**
 * The TDA9330H, TDA9331H and TDA9332H display processors. Where the sheet is silent, we assume:
 * - NHF is 1 until the drive is past its slow start, so also for a while after a flash-over.
 * - FLS stays set until it is read. NRF is 0 as soon as the chip answers. The mask version is N1.
 * - BCF is 0 in standby, and always with AKB = 1. The chip blanks until BCF first falls; after
 *   that, a black-current failure only sets BCF.
 * - Vg2 is an offset of the cut-off level. Too low a Vg2 gives HBC = 1 (note 16).
 * - The low-power pulses end when the real drive starts, or else a start window and a slow stop
 *   after POR is read. A reset or a new edge on pin 22 brings them back.
 * - A VGA signal has negative syncs, and does not lock in a 1fH set.
 * - The wide-blanking code 1111 is allowed, since Table 20 leaves HB0 open in its last row.
 */
export class Tda933x extends Chip {
  readonly notices = [
    "xray",
    "vertical",
    "flyback",
    "black-current",
    "reference",
    "wrong-chip",
    "flashover",
  ] as const

  private readonly name: Tda933xName
  private flashFlag = false
  /** BCF has fallen since the start, which lifts the chip's own blanking for good (note 15). */
  private loopSettled = false
  private startUpPin = false
  private lowPowerEndsAt = Infinity

  constructor(name: Tda933xName, wiring: Wiring, around: Surroundings) {
    super(tda933xSheet(name), wiring, around)
    this.name = name
  }

  /** Applies or removes the 5 V on pin 22. */
  supplyStartUpPin(on: boolean): void {
    if (on && !this.startUpPin) this.lowPowerEndsAt = Infinity
    this.startUpPin = on
  }

  /** Whether the line output runs at its reduced start-up duty (note 2). */
  lowPowerDrive(t: number): boolean {
    return this.startUpPin && t < this.lowPowerEndsAt
  }

  override nextEvent(t: number): number {
    return Math.min(super.nextEvent(t), this.lowPowerEndsAt > t ? this.lowPowerEndsAt : Infinity)
  }

  override reset(): void {
    super.reset()
    this.flashFlag = false
    this.lowPowerEndsAt = Infinity
  }

  override react(t: number): void {
    super.react(t)
    if (this.phase === "off") this.loopSettled = false
    else if (t >= this.loopInRangeAt()) this.loopSettled = true
  }

  override read(t: number, length: number): Uint8Array {
    if (this.resetFlag) this.lowPowerEndsAt = t + START_WINDOW_MS + this.within(SLOW_STOP_MS)
    const bytes = super.read(t, length)
    if (length > 1) this.flashFlag = false
    const shown = this.around.guardMissing || (length > 1 && this.around.faults.has("flyback"))
    this.scanFailureReads =
      this.driving && shown && this.scanFails() ? this.scanFailureReads + 1 : 0
    return bytes
  }

  override flashover(t: number): void {
    if (this.driving) this.flashFlag = true
    super.flashover(t)
  }

  /**
   * Notes 23 and 24. They do not say whether blanking holds the fixed beam current back, so it does
   * when that leaves the tube charged, and does not when that burns it.
   */
  override discharge(): Discharge {
    if (!this.registers.isSet("FBC")) return "none"
    if (this.scanFails()) return "unscanned"
    if (this.registers.isSet("RBL")) return "none"
    return this.registers.isSet("OSO") ? "overscan" : "scanned"
  }

  override reportsWarmth(): boolean {
    return !this.registers.isSet("AKB")
  }

  status(t: number): number[] {
    const { faults, signal, vg2Volts, warmAt } = this.around
    const measuring = this.phase !== "off" && !this.registers.isSet("AKB")
    const emitting = t >= warmAt && !faults.has("black-current")
    const FSI = this.fieldRate() % 60 === 0
    const NDF = this.driving && this.around.guardMissing
    const WBC = measuring && emitting && Math.abs(vg2Volts) <= WBC_WINDOW_VOLTS
    const HBC = measuring && (!emitting || vg2Volts < -WBC_WINDOW_VOLTS)
    const NHF = this.phase !== "on" || faults.has("flyback") || !!this.around.gateClosed
    const BCF = measuring && t < this.loopInRangeAt()
    const id = IDS[faults.has("wrong-chip") ? this.otherVersion() : this.name]
    const negativeSyncs = signal.rate !== "none" && !!signal.vga
    return [
      pack(this.resetFlag, FSI, this.locked(), this.tripFlag, NDF, !!signal.rgb, !!signal.osd, WBC),
      (id << 4) | pack(NHF, BCF, this.flashFlag, faults.has("reference")),
      pack(negativeSyncs, negativeSyncs, HBC),
    ]
  }

  unblanksAt(): number {
    const guarded = this.around.guardMissing && this.registers.isSet("EVG")
    if (guarded || this.registers.isSet("RBL")) return Infinity
    return this.loopSettled ? -Infinity : this.loopInRangeAt()
  }

  /** Tables 28 and 31. */
  fieldRate(): number {
    const { rate } = this.around.signal
    const freeRunning = this.registers.isSet("VFF") ? 60 : 50
    const single = rate !== "none" && this.locked() ? rate : freeRunning
    return this.registers.isSet("SVF") ? 2 * single : single
  }

  protected override start(t: number): void {
    super.start(t)
    if (this.driving) this.lowPowerEndsAt = -Infinity
  }

  protected slowStartMs(): number {
    return this.within(this.registers.isSet("ESS") ? EXTENDED_SLOW_START_MS : SLOW_START_MS)
  }

  /** The slow stop begins with the next field (note 35). */
  protected slowStopMs(t: number): number {
    const fieldMs = 1000 / this.fieldRate()
    return fieldMs - (t % fieldMs) + this.within(SLOW_STOP_MS)
  }

  /** The first loop closes when the slow start is over (note 35). */
  private locked(): boolean {
    const { rate, vga } = this.around.signal
    if (this.phase !== "on" || rate === "none" || this.registers.isSet("POC")) return false
    return !vga || this.wiring.lineRate !== "1fH"
  }

  private scanFails(): boolean {
    const { faults, gateClosed } = this.around
    return faults.has("vertical") || faults.has("flyback") || !!gateClosed
  }

  private loopInRangeAt(): number {
    const { faults, vg2Volts, warmAt } = this.around
    if (this.registers.isSet("AKB")) return this.startedAt
    if (faults.has("black-current") || Math.abs(vg2Volts) > LOOP_RANGE_VOLTS) return Infinity
    return Math.max(this.startedAt + BCF_HOLD_MS, warmAt)
  }

  private otherVersion(): Tda933xName {
    return this.name === "tda9332" ? "tda9331" : "tda9332"
  }
}
