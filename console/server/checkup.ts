/** One run of `doctor`, whose question about the supply a page answers. */
import { diagnose, SUPPLY_QUESTION } from "../../host/doctor/doctor.ts"
import { reportToPaste, summary } from "../../host/doctor/report.ts"
import type { Controller } from "../../host/link/controller.ts"
import type { Status } from "../../definitions/protocol/reports.ts"
import type { CheckupView } from "../view.ts"

export class Checkup {
  readonly view: CheckupView

  private abandoned = false
  private statusAtEnd?: Status
  private reply?: (agreed: boolean) => void

  constructor(page: string) {
    this.view = { page, running: true, findings: [] }
  }

  async run(controller: Controller): Promise<void> {
    const { view } = this
    try {
      await diagnose(controller, {
        mayRaiseSupply: () => !this.abandoned && this.askPage(),
        onFinding: finding => view.findings.push(finding),
      })
      const { findings } = view
      view.outcome = { summary: summary(findings), report: reportToPaste(findings), at: Date.now() }
    } finally {
      view.running = false
    }
  }

  /** Call it with each status. A report is out of date once the faults are no longer as it found them. */
  follow(status: Status): void {
    if (!this.view.outcome) return
    const { fault, faultCount } = (this.statusAtEnd ??= status)
    if (status.fault && status.fault.code !== fault?.code)
      this.outdate(`the fault ${status.fault.name} has latched`)
    else if (status.faultCount !== faultCount) this.outdate("the fault log has changed")
  }

  /** `event` completes "since then …". */
  outdate(event: string): void {
    if (this.view.outcome) this.view.outdated ??= event
  }

  /** An answer counts only while the question stands. */
  answer(agreed: boolean): void {
    this.reply?.(agreed)
    this.reply = this.view.question = undefined
  }

  /** Nobody is there to agree, so the supply stays off. */
  abandon(): void {
    this.abandoned = true
    this.answer(false)
  }

  private askPage(): Promise<boolean> {
    this.view.question = SUPPLY_QUESTION
    return new Promise(resolve => (this.reply = resolve))
  }
}
