import { Referee, type Briefing, type Complaint } from "./referee.ts"
import {
  CRYSTALS,
  CRYSTAL_BITS,
  DECODER_MODE_BITS,
  STANDARDS,
  tda83xxSheet,
  type Tda83xxName,
} from "./tda83xx.ts"

/** How long STB may wait for the rest of the registers. Our choice. */
const LOAD_MS = 100
const ECHO_BITS = ["SXA", "SXB"]

/** The start-up procedure and the crystal rules of the TDA8366, TDA8376 and TDA8376A. */
export class Tda83xxReferee extends Referee {
  private readonly name: Tda83xxName
  /** SXA and SXB, if they have been read since XA and XB last changed. */
  private echo: number | undefined

  constructor(name: Tda83xxName, briefing: Briefing) {
    super(tda83xxSheet(name), briefing)
    this.name = name
  }

  protected judgeStart(): void {
    if (this.name === "tda8366") return
    const otherVersion = this.name === "tda8376a" ? 0 : 1
    if (this.statusShows(status => status.get("AFA") === otherVersion)) {
      const text = `line drive started with AFA = ${otherVersion}, which is no ${this.sheet.part}`
      this.violate("identity", text)
    }
    const sent = this.registers.word(CRYSTAL_BITS)
    if (this.echo === undefined) {
      // Section 7.4 offers the echo but does not demand it, so a recording may do without.
      if (this.briefing.recording) return
      this.violate("crystals", "line drive started before XA and XB were read back in SXA and SXB")
    } else if (sent !== undefined && this.echo !== sent) {
      const text = `SXA and SXB showed ${CRYSTALS[this.echo]} MHz for ${CRYSTALS[sent]} MHz`
      this.violate("crystals", `line drive started although ${text}`)
    }
  }

  protected *complaints(): Iterable<Complaint> {
    const missing = this.missingRegisters()
    if (missing && this.registers.isSet("STB")) {
      const text = `STB is set with ${missing} not loaded since reset, so the drive cannot start`
      yield { rule: "S1", text, graceMs: LOAD_MS }
    }
    if (this.registers.isSet("STB") && this.registers.get("SFM") === 0) {
      yield { rule: "start-frequency", text: "SFM = 0 lets line drive start before calibration" }
    }
    if (this.drive === "on") yield* this.crystalComplaints()
  }

  protected override noteStatus(t: number, bytes: ArrayLike<number>): void {
    super.noteStatus(t, bytes)
    this.echo = this.status.word(ECHO_BITS) ?? this.echo
  }

  protected override noteByte(t: number, subaddress: number, value: number): void {
    const before = this.registers.word(CRYSTAL_BITS)
    super.noteByte(t, subaddress, value)
    if (this.registers.word(CRYSTAL_BITS) !== before) this.echo = undefined
  }

  private *crystalComplaints(): Iterable<Complaint> {
    const bits = this.registers.word(CRYSTAL_BITS)
    const declared = bits === undefined ? undefined : CRYSTALS[bits]
    const fitted = this.briefing.wiring.crystals ?? declared
    if (declared && declared !== fitted) {
      const text = `XA and XB say ${declared} MHz with ${fitted} MHz fitted`
      yield { rule: "crystals", text: `${text}, which gives a wrong line frequency` }
    }
    const mode = this.registers.word(DECODER_MODE_BITS)
    if (!mode) return
    const forced = STANDARDS.find(({ code }) => code === mode)
    if (!forced) yield { rule: "colour-standard", text: "CM2 to CM0 = 111 has no function" }
    else if (fitted && !forced.needs.includes(fitted)) {
      const text = `${forced.name.toUpperCase()} is forced, which ${fitted} MHz cannot decode`
      yield { rule: "colour-standard", text }
    }
  }
}
