import { Chip, pack, type Discharge } from "./chip.ts"
import { layout, type Crystals, type Sheet, type Wiring } from "./sheet.ts"
import type { ColourStandard, Reception, Surroundings } from "./surroundings.ts"

export type Tda83xxName = "tda8366" | "tda8376" | "tda8376a"

/** Neither sheet says how long the line oscillator takes to calibrate. Our choice. */
const CALIBRATION_MS = 10
/** 100 lines (TDA8366 note 20). The sheet describes no slow stop. */
const TDA8366_SOFT_START_MS = 6.4
// TDA8376 note 14.
const TDA8376_SLOW_START_MS = 50
const TDA8376_SLOW_STOP_MS = 150
// The black-current circuit's two waits at switch-on (both sheets, "RGB output circuit").
const MEASURING_DELAY_MS = 500
const RELEASE_DELAY_MS = 800
// The whole width of the AFC window (TDA8366 note 11).
const AFC_WINDOW_KHZ = 80
const WIDE_AFC_WINDOW_KHZ = 240

/** By the value of XA and XB (Table 6). */
export const CRYSTALS: readonly Crystals[] = ["3.6+3.6", "3.6", "4.4", "3.6+4.4"]
export const CRYSTAL_BITS = ["XA", "XB"]
const SOURCE_BITS = ["INA", "INB"]
export const DECODER_MODE_BITS = ["CM2", "CM1", "CM0"]

const WITH_3_6: Crystals[] = ["3.6+3.6", "3.6", "3.6+4.4"]
const WITH_4_4: Crystals[] = ["4.4", "3.6+4.4"]

/** The codes of CM2 to CM0 and of CD2 to CD0 (Table 11), and the crystals that decode each. */
export const STANDARDS: readonly { code: number; name: ColourStandard; needs: Crystals[] }[] = [
  { code: 1, name: "ntsc", needs: WITH_3_6 },
  { code: 2, name: "pal", needs: WITH_4_4 },
  { code: 3, name: "secam", needs: WITH_4_4 },
  { code: 4, name: "ntsc-4.4", needs: WITH_4_4 },
  { code: 5, name: "pal-m", needs: WITH_3_6 },
  { code: 6, name: "pal-n", needs: ["3.6+3.6"] },
]

const SHARED_ROWS = {
  0x00: "INA INB INC IND FOA FOB XA XB",
  0x01: "FORF FORS DL STB POC CM2 CM1 CM0",
  0x09: "VID LBM v-amplitude:6",
  0x0a: "HCO EVG s-correction:6",
  0x0b: "SBL PRD v-shift:6",
  0x0c: "EXP CL white-r:6",
  0x0f: "YD3 YD2 YD1 YD0 peaking:4",
  0x10: "RBL COR brightness:6",
}

const TDA8366_ROWS = {
  ...SHARED_ROWS,
  0x02: "X X hue:6",
  0x03: "X X h-shift:6",
  0x04: "X X ew-width:6",
  0x05: "X X ew-parabola:6",
  0x06: "X X ew-corner:6",
  0x07: "X X ew-trapezium:6",
  0x08: "NCIN X v-slope:6",
  0x0d: "SFM CVS white-g:6",
  0x0e: "MAT PHL white-b:6",
  0x11: "IE1 X saturation:6",
  0x12: "AFW IFS contrast:6",
  0x13: "MOD VSW agc-takeover:6",
}

const TDA8376_ROWS = {
  ...SHARED_ROWS,
  0x02: "0 0 hue:6",
  0x03: "0 0 h-shift:6",
  0x04: "0 0 ew-width:6",
  0x05: "0 0 ew-parabola:6",
  0x06: "0 0 ew-corner:6",
  0x07: "0 0 ew-trapezium:6",
  0x08: "NCIN 0 v-slope:6",
  0x0d: "0 CVS white-g:6",
  0x0e: "MAT 0 white-b:6",
  0x11: "IE1 IE2 saturation:6",
  0x12: "0 0 contrast:6",
  0x13: "0:8",
}

const TDA8376A_ROWS = {
  ...TDA8376_ROWS,
  0x0c: "0 0 white-r:6",
  0x14: "0:8",
  0x15: "0:8",
  0x16: "0 0 v-zoom:6",
}

/** Tables 1 and 2 of each sheet. */
export function tda83xxSheet(name: Tda83xxName): Sheet {
  const rows = { tda8366: TDA8366_ROWS, tda8376: TDA8376_ROWS, tda8376a: TDA8376A_ROWS }
  return {
    part: name.toUpperCase(),
    address: 0x45,
    maxBusKHz: 100,
    autoIncrement: true,
    control: layout(rows[name]),
    status: layout({
      0: "POR FSI STS SL XPR CD2 CD1 CD0",
      1: name === "tda8366" ? "NDF IN1 X IFI AFA AFB X X" : "NDF IN1 IN2 IFI AFA X SXA SXB",
    }),
    derived: { "y-delay": registers => registers.word(["YD3", "YD2", "YD1", "YD0"]) },
    driveBits: ["STB"],
    startsWhenLoaded: true,
    resetFlag: "POR",
    tripFlag: "XPR",
  }
}

/**
 * What the TDA8366 and TDA8376 share: source switch, colour decoder, sync and blanking. Both CVBS
 * inputs carry the applied signal, and the S-Video input does only when the signal says so. A SECAM
 * decoder is taken to be fitted.
 */
abstract class Tda83xx extends Chip {
  /** The colour standard on the internal CVBS input; undefined without video. */
  protected abstract internalVideo(t: number): ColourStandard | undefined
  /** Status byte 01 without NDF and IN1. */
  protected abstract ownStatusBits(t: number): number

  status(t: number): number[] {
    const { guardMissing, signal } = this.around
    const STS = signal.rate !== "none" && !!signal.sVideo
    const SL = this.locked(t)
    const first = pack(this.resetFlag, this.fieldRate(t) === 60, STS, SL, this.tripFlag)
    const second = pack(this.driving && guardMissing, !!signal.rgb)
    return [
      (first << 3) | (SL ? this.decodedStandard(t) : 0),
      (second << 6) | this.ownStatusBits(t),
    ]
  }

  unblanksAt(): number {
    const { guardMissing, warmAt } = this.around
    const guarded = guardMissing && this.registers.isSet("EVG")
    if (guarded || this.registers.isSet("RBL")) return Infinity
    return Math.max(this.startedAt + MEASURING_DELAY_MS, warmAt) + RELEASE_DELAY_MS
  }

  /** FORF and FORS count only while the line oscillator is not synchronized (Table 7). */
  fieldRate(t: number): number {
    const { rate } = this.around.signal
    if (rate !== "none" && this.locked(t)) return rate
    return this.registers.isSet("FORF") ? 50 : 60
  }

  override source(): number | undefined {
    return this.registers.word(SOURCE_BITS)
  }

  protected override calibrationMs(): number {
    return CALIBRATION_MS
  }

  protected externalVideo(): ColourStandard | undefined {
    const { rate, standard, vga } = this.around.signal
    if (rate === "none" || vga) return undefined
    return standard ?? (rate === 50 ? "pal" : "ntsc")
  }

  /** Table 3. */
  protected selectedVideo(t: number): ColourStandard | undefined {
    if (this.registers.isSet("INB")) return this.externalVideo()
    if (!this.registers.isSet("INA")) return this.internalVideo(t)
    return this.around.signal.sVideo ? this.externalVideo() : undefined
  }

  private locked(t: number): boolean {
    if (this.phase !== "on" || this.registers.isSet("POC")) return false
    return this.selectedVideo(t) !== undefined
  }

  private decodedStandard(t: number): number {
    const video = this.selectedVideo(t)
    const standard = STANDARDS.find(({ name }) => name === video)
    const crystals = this.wiring.crystals ?? CRYSTALS[this.registers.word(CRYSTAL_BITS) ?? 0]
    if (!standard?.needs.includes(crystals)) return 0
    const forced = this.registers.word(DECODER_MODE_BITS)
    if (forced) return forced === standard.code ? forced : 0
    // The automatic search takes SECAM at 50 Hz only (TDA8376 section 7.4).
    return video === "secam" && this.around.signal.rate !== 50 ? 0 : standard.code
  }
}

/**
 * The TDA8366, whose internal source is its own vision IF. It has no flash input. In a set without
 * a tuner, the IF carries the applied signal, exactly on tune. AFB = 1 is taken to mean that the
 * tuning is too high.
 */
export class Tda8366 extends Tda83xx {
  readonly notices = ["xray", "vertical"] as const

  constructor(wiring: Wiring, around: Surroundings) {
    super(tda83xxSheet("tda8366"), wiring, around)
  }

  protected internalVideo(t: number): ColourStandard | undefined {
    const carrier = this.around.reception(t)
    if (!carrier || !this.identifies(carrier) || this.registers.isSet("VSW")) return undefined
    return carrier.standard ?? this.externalVideo()
  }

  /** The ident and the AFC sit in the IF, ahead of the source switch (Tables 40 and 41). */
  protected ownStatusBits(t: number): number {
    const carrier = this.around.reception(t)
    if (!carrier) return 0
    const windowKHz = this.registers.isSet("AFW") ? WIDE_AFC_WINDOW_KHZ : AFC_WINDOW_KHZ
    const AFA = Math.abs(carrier.offsetKHz) <= windowKHz / 2
    return pack(this.identifies(carrier), AFA, carrier.offsetKHz > 0, 0, 0)
  }

  protected slowStartMs(): number {
    return TDA8366_SOFT_START_MS
  }

  protected slowStopMs(): number {
    return 0
  }

  private identifies(carrier: Reception): boolean {
    return carrier.positive === this.registers.isSet("MOD")
  }
}

/**
 * The TDA8376 and TDA8376A. They have no status bit for a flash-over (note 13), so one can show
 * only as NDF during the slow start that follows.
 */
export class Tda8376 extends Tda83xx {
  readonly notices = ["xray", "vertical", "wrong-chip", "crystal-echo", "flashover"] as const
  private readonly isA: boolean

  constructor(name: "tda8376" | "tda8376a", wiring: Wiring, around: Surroundings) {
    super(tda83xxSheet(name), wiring, around)
    this.isA = name === "tda8376a"
  }

  /** Note 14: every slow stop drives RGB to the maximum. Blanking is taken as on the TDA933x. */
  override discharge(): Discharge {
    if (this.around.faults.has("vertical") || this.around.gateClosed) return "unscanned"
    return this.registers.isSet("RBL") ? "none" : "scanned"
  }

  protected internalVideo(): ColourStandard | undefined {
    return this.externalVideo()
  }

  /** Tables 35 to 38. */
  protected ownStatusBits(t: number): number {
    const { faults, signal } = this.around
    const IFI = this.selectedVideo(t) !== undefined
    const AFA = this.isA !== faults.has("wrong-chip")
    const SXB = this.registers.isSet("XB") !== faults.has("crystal-echo")
    return pack(!!signal.osd, IFI, AFA, 0, this.registers.isSet("XA"), SXB)
  }

  protected slowStartMs(): number {
    return TDA8376_SLOW_START_MS
  }

  protected slowStopMs(): number {
    return TDA8376_SLOW_STOP_MS
  }
}
