/** The one alignment that may be under way. It belongs to a page, and never outlives it. */
import { Alignment } from "../../host/align/alignment.ts"
import type { Readings, Target } from "../../host/align/marks.ts"
import { checkGlass } from "../../host/align/plausibility.ts"
import { proceduresFor, type Step } from "../../host/align/procedures.ts"
import { MAX_ROUNDS } from "../../host/align/readings-file.ts"
import { applyRound, planRound } from "../../host/align/ruler.ts"
import { BadInputError, FailedError } from "../../host/errors.ts"
import type { Controller } from "../../host/link/controller.ts"
import { LinkError } from "../../host/link/link.ts"
import type { Status } from "../../definitions/protocol/reports.ts"
import type { AlignmentView } from "../view.ts"

export class Aligner {
  /** What became of the last alignment, if nobody asked it to end. */
  interruption?: string

  private current?: { alignment: Alignment; view: AlignmentView; steps: Step[] }
  /** One that has ended, but whose changes the set still has. */
  private owed?: { alignment: Alignment; cause?: string }

  get view(): AlignmentView | undefined {
    return this.current?.view
  }

  get alignment(): Alignment | undefined {
    return this.current?.alignment
  }

  get owesPutBack(): boolean {
    return this.owed !== undefined
  }

  async beginGuided(controller: Controller, page: string, name: string): Promise<void> {
    const procedures = proceduresFor(await controller.chip(), await controller.settings())
    const procedure = procedures.find(known => known.name === name)
    if (!procedure) throw new BadInputError("this chip has no such procedure")
    await this.begin(
      controller,
      { page, kind: "guided", procedure: name, step: 0 },
      procedure.steps,
    )
    await this.goTo(0)
  }

  beginRuler(controller: Controller, page: string, target: Target): Promise<void> {
    checkGlass(target)
    return this.begin(controller, { page, kind: "ruler", target, outcomes: [] }, [])
  }

  async goTo(step: number): Promise<void> {
    const { alignment, view, steps } = this.underWay()
    if (view.kind !== "guided" || !steps[step]) throw new BadInputError("there is no such step")
    await alignment.useAid(steps[step].aid)
    view.step = step
  }

  async takeRound(controller: Controller, read: (target: Target) => Readings): Promise<void> {
    const { alignment, view } = this.underWay()
    if (view.kind !== "ruler") throw new FailedError("this alignment is not by ruler")
    if (view.outcomes.length === MAX_ROUNDS)
      throw new FailedError(`${MAX_ROUNDS} rounds are the most; keep the result or leave`)
    const earlier = view.outcomes.map(({ round }) => round)
    const outcome = await planRound(controller, view.target, earlier, {
      readings: read(view.target),
    })
    await applyRound(alignment, outcome)
    view.outcomes.push(outcome)
  }

  /** `note` is called while the alignment still holds the normal format. */
  async keep(note: (alignment: Alignment) => Promise<void>): Promise<void> {
    const { alignment, view } = this.underWay()
    const isGeometry = view.kind === "ruler" ? view.outcomes.length > 0 : view.procedure !== "vg2"
    if (isGeometry) await alignment.keepNominalZoom()
    await note(alignment)
    await alignment.keep()
    this.current = undefined
  }

  /** Ends it at once; `settle` then puts the set back. `cause` is for one that nobody asked to end. */
  end(cause?: string): void {
    if (!this.current) return
    this.owed = { alignment: this.current.alignment, cause }
    this.current = undefined
    this.interruption =
      cause &&
      `The alignment has ended, because ${cause}. The set still has its changes, until it can be told to drop them.`
  }

  /** After a restart, putting back would bring in unsaved values that the set has lost. */
  abandon(): void {
    if (!this.current && !this.owed) return
    this.current = this.owed = undefined
    this.interruption =
      "The alignment has ended, because the controller restarted. All that was not saved is gone."
  }

  /**
   * Call it before anything else is sent. If the link fails meanwhile, the next call carries on.
   * @returns whether it has changed the set.
   */
  async settle(controller: Controller, status?: Status): Promise<boolean> {
    const disturbance = this.alignment?.disturbance(status ?? (await controller.status()))
    if (disturbance) this.end(disturbance)
    if (!this.owed) return false
    const { alignment, cause } = this.owed
    try {
      const isBack = await alignment.putBack(controller)
      this.interruption = isBack
        ? cause && `The last alignment was taken back, because ${cause}.`
        : "The last alignment was not taken back, because this is another set."
    } catch (error) {
      if (error instanceof LinkError) throw error
      this.interruption = "The last alignment could not be taken back. Discard drops its changes."
      this.owed = undefined
      throw error
    }
    this.owed = undefined
    return true
  }

  private async begin(controller: Controller, view: AlignmentView, steps: Step[]): Promise<void> {
    if (this.current) throw new FailedError("an alignment is already under way")
    this.current = { alignment: await Alignment.begin(controller), view, steps }
    this.interruption = undefined
  }

  private underWay(): NonNullable<Aligner["current"]> {
    if (!this.current) throw new FailedError("no alignment is under way")
    return this.current
  }
}
