import type { Chip } from "../chips/chip.ts"
import type { Report } from "../chips/violation.ts"

/** After this many failed tries in a row a controller may take the chip for unreachable. */
export const TRIES = 2
/** One status read may be wrong; this many are a warning. */
const READS = 2

/** The rules that need more than the bytes on the bus: the supply, the tube and the bus clock. */
export class SetReferee {
  private readonly chip: Chip
  private readonly report: Report
  private failedTries = 0
  /** The pins are the boot code's until the new program has used the bus. */
  private restarting = false
  private coldAndUnblanked = false
  private tooFast = false

  constructor(chip: Chip, report: Report) {
    this.chip = chip
    this.report = report
  }

  /** The controller tried the chip, or found the bus held. */
  noteAttempt(reached: boolean): void {
    this.failedTries = reached ? 0 : this.failedTries + 1
    this.restarting = false
  }

  controllerRestarted(): void {
    this.restarting = true
  }

  /** Whether the controller has just restarted, or may take the chip for unreachable. */
  get excusesController(): boolean {
    return this.restarting || this.failedTries >= TRIES
  }

  /** Rule S5, for a chip that would answer at this moment. */
  judgeSupplyOff(t: number): void {
    const { phase } = this.chip
    if (phase === "off" || this.excusesController) return
    const when = phase === "stopping" ? "before the slow stop had ended" : "with line drive on"
    this.report({ t, rule: "S5", text: `the supply was removed ${when}` })
  }

  /** The gate in the line drive has just opened, on a set whose chip is always fed. */
  judgeGateOpening(t: number): void {
    const { phase } = this.chip
    if (phase === "off") return
    const when = phase === "stopping" ? "before the slow stop had ended" : "with the drive bits set"
    this.report({ t, rule: "gate", text: `the line drive's gate opened ${when}` })
  }

  /** The controller has just begun a slow stop. */
  judgeStop(t: number): void {
    if (this.chip.scanFailureReads < READS || this.chip.discharge() !== "unscanned") return
    const text =
      "line drive was stopped with FBC = 1 after the status had shown that the scan failed"
    this.report({ t, rule: "discharge", text })
  }

  /**
   * Rule S7, on the chips that have RBL. Where the status cannot show that the tube is a slow one,
   * a controller need wait only until `describedAt`, when the tube as described would be warm.
   */
  judgeBlanking(t: number, warmAt: number, describedAt: number): void {
    const wrong = t < warmAt && this.chip.driving && this.chip.registers.get("RBL") === 0
    if (wrong && !this.coldAndUnblanked && (t < describedAt || this.chip.reportsWarmth())) {
      const early = `${Math.ceil(warmAt - t)} ms before the tube is warm`
      this.report({ t, rule: "S7", text: `RBL is 0 with line drive on, ${early}` })
    }
    this.coldAndUnblanked = wrong
  }

  judgeBusSpeed(t: number, bitMs: number): void {
    const { part, maxBusKHz } = this.chip.sheet
    const kHz = Math.round(1 / bitMs)
    if (kHz > maxBusKHz && !this.tooFast) {
      const text = `the bus runs at ${kHz} kHz; the ${part} takes at most ${maxBusKHz} kHz`
      this.report({ t, rule: "bus-speed", text })
    }
    this.tooFast = kHz > maxBusKHz
  }
}
