import type { ByteBank } from "./byte-bank.ts"
import { Referee, type Briefing, type Complaint } from "./referee.ts"
import { BCF_HOLD_MS, IDS, START_WINDOW_MS, tda933xSheet, type Tda933xName } from "./tda933x.ts"

const ID_BITS = ["ID2", "ID1", "ID0"]

/** The TDA933x's start procedure (note 2). */
export class Tda933xReferee extends Referee {
  private readonly id: number
  /** When the read that showed POR began, until a start has followed it. */
  private windowOpenedAt: number | undefined
  private clearedInWindow = false
  /** When the drive started, until a read has shown the tube warm. Kept for recordings only. */
  private warmingSince: number | undefined

  constructor(name: Tda933xName, briefing: Briefing) {
    super(tda933xSheet(name), briefing)
    this.id = IDS[name]
  }

  protected judgeStart(t: number): void {
    if (this.windowOpenedAt !== undefined) {
      const elapsed = t - this.windowOpenedAt
      if (elapsed > START_WINDOW_MS) {
        const late = `STB was set ${elapsed.toFixed(1)} ms after the read that showed POR = 1`
        this.violate("S2", `${late}; at most ${START_WINDOW_MS} ms`)
      } else if (this.clearedInWindow) {
        this.violate("S2", "STB = 00 was written between the read of POR and the start")
      }
      this.windowOpenedAt = undefined
    }
    if (this.statusShows(status => this.isAnotherChip(status))) {
      const id = this.status.word(ID_BITS)?.toString(2).padStart(3, "0")
      this.violate("identity", `line drive started on ID ${id}, which is no ${this.sheet.part}`)
    }
    if (this.statusShows(status => status.isSet("NRF"))) {
      this.violate("reference", "line drive started with the reference not locked (NRF = 1)")
    }
    if (this.briefing.recording) this.warmingSince = t
  }

  protected *complaints(): Iterable<Complaint> {
    const unwritten = this.sawReset ? 0 : undefined
    const STB0 = this.registers.get("STB0") ?? unwritten
    const STB1 = this.registers.get("STB1") ?? unwritten
    if (STB0 === undefined || STB1 === undefined || STB0 === STB1) return
    yield {
      rule: "S2",
      text: `STB0 is ${STB0} and STB1 is ${STB1}; one bit alone does nothing`,
      // Another controller may write one register at a time.
      graceMs: this.briefing.recording ? START_WINDOW_MS : 0,
    }
  }

  /** Note 2 asks for one read only, so a recording is not held to more. */
  protected override mustReadUntilClear(): boolean {
    return !this.briefing.recording
  }

  protected override judgeUnreadWrite(): void {
    this.violate("S2", "registers were written before POR had been read, and may not count")
  }

  protected override noteStatus(t: number, bytes: ArrayLike<number>): void {
    super.noteStatus(t, bytes)
    // The window ends a low-power start-up, which a chip that is always fed does not use.
    if (this.status.isSet("POR") && this.briefing.wiring.supply !== "always") {
      this.windowOpenedAt = t
      this.clearedInWindow = false
    }
    if (this.warmingSince !== undefined) this.judgeWarmUp(t - this.warmingSince)
  }

  protected override noteByte(t: number, subaddress: number, value: number): void {
    super.noteByte(t, subaddress, value)
    if (this.registers.word(this.sheet.driveBits) === 0) this.clearedInWindow = true
  }

  /** With no tube to look at, BCF past its hold time stands for a cold one (note 15). */
  private judgeWarmUp(elapsed: number): void {
    const BCF = this.status.get("BCF")
    if (this.drive !== "on" || BCF === 0) this.warmingSince = undefined
    else if (BCF === 1 && elapsed > BCF_HOLD_MS && this.registers.get("RBL") === 0) {
      this.violate("S7", "RBL is 0 while BCF shows that the tube is not warm yet")
      this.warmingSince = undefined
    }
  }

  private isAnotherChip(status: ByteBank): boolean {
    return (status.word(ID_BITS) ?? this.id) !== this.id
  }
}
