import { Chip, pack, type Range } from "./chip.ts"
import { layout, type Fields, type Sheet, type Wiring } from "./sheet.ts"
import type { Surroundings } from "./surroundings.ts"

export type Tda915xName = "tda9150b" | "tda9151"

/** The slope word counts 72 to a line (TDA9151, "constant slope mode"). */
export const SLOPE_PER_LINE = 72

/** The soft start in each sheet's characteristics. */
const SOFT_START_LINES: Record<Tda915xName, Range> = { tda9150b: [1500, 3000], tda9151: [250, 600] }
/** Without vertical sync a scan lasts this long (both sheets, "vertical place generator"). */
const FREE_RUNNING_LINES = 910.2
const CLOCKS_PER_LINE = 432

const SHARED_ROWS = {
  0x00: "X X v-amplitude:6",
  0x01: "X X s-correction:6",
  0x02: "X X v-start-scan:6",
  0x03: "X ew-trapezium:3 X v-shift:3",
  0x04: "X X ew-width:6",
  0x05: "X X ew-parabola:6",
  0x06: "X X ew-corner:6",
  0x07: "X X eht-compensation:6",
  0x08: "X X h-phase:6",
  0x09: "X X h-off-centre:6",
  0x0a: "X X X X X clamp-shift:3",
}

/** The sheet names MS and WS but does not describe them, so they count as bits that must be 0. */
const TDA9150B_ROWS = {
  ...SHARED_ROWS,
  0x0b: "0 0 FBL VAP BLDS LFSS DINT GBS",
  0x0f: "X X X VPR CPR DIP PRD CSU",
}

const TDA9151_ROWS = {
  ...SHARED_ROWS,
  0x0b: "MS WS FBL VAP BLDS LFSS DINT GBS",
  0x0c: "slope-msb:8",
  0x0d: "slope-lsb:8",
  0x0e: "v-wait:8",
}

/** The lines of a scan in constant-slope mode; not whole if the word is no multiple of 72. */
export function slopeLines(registers: Fields): number | undefined {
  const msb = registers.get("slope-msb")
  const lsb = registers.get("slope-lsb")
  return msb === undefined || lsb === undefined ? undefined : ((msb << 8) | lsb) / SLOPE_PER_LINE
}

/** Table 1 and "read mode" of each sheet. */
export function tda915xSheet(name: Tda915xName): Sheet {
  return {
    part: name.toUpperCase(),
    address: 0x46,
    maxBusKHz: 100,
    autoIncrement: name === "tda9150b",
    control: layout(name === "tda9150b" ? TDA9150B_ROWS : TDA9151_ROWS),
    status: layout({ 0: "PON PROT 0 0 0 0 0 0" }),
    derived: { "v-lines": slopeLines },
    driveBits: ["LFSS"],
    startsWhenLoaded: false,
    resetFlag: "PON",
    tripFlag: "PROT",
  }
}

/**
 * The TDA9150B and TDA9151 deflection controllers. Where the sheets are silent, we assume:
 * - Without its line-locked clock the chip does not acknowledge. It keeps its registers, and the
 *   drive returns with the clock.
 * - An overvoltage trip clears LFSS on both chips.
 */
export class Tda915x extends Chip {
  readonly notices = ["xray", "clock", "flashover"] as const
  private readonly name: Tda915xName

  constructor(name: Tda915xName, wiring: Wiring, around: Surroundings) {
    super(tda915xSheet(name), wiring, around)
    this.name = name
  }

  status(): number[] {
    return [pack(this.resetFlag, this.tripFlag) << 6]
  }

  /** A missing guard pulse keeps the sandcastle blanking, and nothing else does. */
  unblanksAt(): number {
    return this.around.guardMissing ? Infinity : -Infinity
  }

  fieldRate(): number {
    const { rate } = this.around.signal
    return rate === "none" ? 1000 / (FREE_RUNNING_LINES * this.lineMs()) : rate
  }

  /** The line-locked clock is the system clock. */
  protected override halted(): boolean {
    return this.around.faults.has("clock")
  }

  protected override trip(t: number): void {
    super.trip(t)
    this.registers.clear("LFSS")
  }

  protected slowStartMs(): number {
    return this.within(SOFT_START_LINES[this.name]) * this.lineMs()
  }

  protected slowStopMs(): number {
    return 0
  }

  /** TDA9150B Table 5. */
  private lineMs(): number {
    const { clockMHz = 13.5, prescaler = clockMHz !== 6.75 } = this.wiring
    return (CLOCKS_PER_LINE * (prescaler ? 2 : 1)) / (clockMHz * 1000)
  }
}
