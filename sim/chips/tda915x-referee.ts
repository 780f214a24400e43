import { Referee, type Briefing, type Complaint } from "./referee.ts"
import { slopeLines, tda915xSheet, type Tda915xName } from "./tda915x.ts"

// The TDA9151's programming limits in constant-slope mode.
const MIN_LINES = 200
const MAX_LINES = 910
/** The slope word takes two transfers, and one may have to be repeated. Our choice. */
const SLOPE_WRITE_MS = 50

/** The clock, wiring and slope rules of the TDA9150B and TDA9151. */
export class Tda915xReferee extends Referee {
  constructor(name: Tda915xName, briefing: Briefing) {
    super(tda915xSheet(name), briefing)
  }

  /** TDA9150B Table 5, TDA9151 Table 4. */
  protected judgeStart(): void {
    const { clockMHz, prescaler } = this.briefing.wiring
    if ((clockMHz === 6.75 && prescaler === true) || (clockMHz === 27 && prescaler === false)) {
      const clock = `${clockMHz} MHz with the prescaler ${prescaler ? "on" : "off"}`
      this.violate("clock", `line drive started on ${clock}, which the sheet does not allow`)
    }
  }

  protected *complaints(): Iterable<Complaint> {
    if (this.drive !== "on") return
    const { ehtSense, flybackLevel } = this.briefing.wiring
    const BLDS = this.registers.get("BLDS")
    if (ehtSense && BLDS !== Number(ehtSense === "bleeder")) {
      yield { rule: "wiring", text: `BLDS is ${BLDS}, but EHT is sensed at the ${ehtSense}` }
    }
    const FBL = this.registers.get("FBL")
    if (flybackLevel && FBL !== Number(flybackLevel === "low")) {
      yield { rule: "wiring", text: `FBL is ${FBL}, but the flyback level is ${flybackLevel}` }
    }
    const lines = slopeLines(this.registers)
    if (lines === undefined || !this.registers.isSet("MS")) return
    if (lines < MIN_LINES || lines > MAX_LINES) {
      const text = `the slope word gives ${lines.toFixed(1)} lines with MS = 1`
      const limits = `the ${this.sheet.part} takes ${MIN_LINES} to ${MAX_LINES}`
      yield { rule: "slope", text: `${text}; ${limits}`, graceMs: SLOPE_WRITE_MS }
    }
  }

  /** One read clears PON, and the sheets ask for no second. */
  protected override mustReadUntilClear(): boolean {
    return false
  }
}
