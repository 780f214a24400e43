/** An alignment under way: the set is held in its normal format, and every change can be taken back. */
import type { Values } from "../../definitions/registers/field.ts"
import type { ServiceMode } from "../../definitions/protocol/numbers.ts"
import type { Status } from "../../definitions/protocol/reports.ts"
import { diffConfigurations } from "../chassis/diff.ts"
import { FailedError } from "../errors.ts"
import type { Controller } from "../link/controller.ts"

/** The caller must keep polling the status, or the controller ends the service modes. */
export class Alignment {
  /** The value that each changed field had at the start. */
  readonly originals: Values = {}

  private constructor(
    private controller: Controller,
    private readonly atStart: Status,
  ) {}

  static async begin(controller: Controller): Promise<Alignment> {
    const status = await controller.status()
    if (status.state !== "on")
      throw new FailedError(`cannot align while the set is ${status.state}; switch it on first`)
    await controller.setServiceModes(["aligning"])
    return new Alignment(controller, status)
  }

  useAid(aid?: ServiceMode): Promise<void> {
    return this.controller.setServiceModes(aid ? ["aligning", aid] : ["aligning"])
  }

  async set(name: string, value: number): Promise<void> {
    const before = await this.controller.get(name)
    if (before.value === value) return
    // Noted first: the request may take effect though its report is lost.
    this.originals[before.name] ??= Number(before.value)
    await this.controller.set(name, value)
  }

  /** Why further changes would go to the wrong geometry, if they would. */
  disturbance({ serviceModes, signal, choices }: Status): string | undefined {
    if (!serviceModes.includes("aligning")) return "the controller left its service mode"
    if (signal.fieldRate !== this.atStart.signal.fieldRate) return "the field rate changed"
    if (choices.source !== this.atStart.choices.source) return "the source changed"
  }

  /** Ends it with the changes in force, but not saved. */
  keep(): Promise<void> {
    return this.controller.setServiceModes([])
  }

  /**
   * Ends it with the set as it was. After a lost link it can be called again with the new
   * `controller`, and does nothing if that is another board or now drives another chip.
   */
  async putBack(controller = this.controller): Promise<void> {
    if (controller.link.runtime.deviceId !== this.controller.link.runtime.deviceId) return
    const { chip, signal, choices } = await controller.status()
    if (chip !== this.atStart.chip) return
    this.controller = controller
    await this.useAid()
    const rate = this.atStart.signal.fieldRate
    // A source may have values of its own, which only it can be given back.
    const { source } = this.atStart.choices
    const elsewhere = source && choices.source && choices.source !== source
    if (elsewhere) await controller.set("source", source)
    const atOtherRate = elsewhere || signal.fieldRate !== rate
    if (atOtherRate) await controller.set("field-rate", rate)
    for (const [name, value] of Object.entries(this.originals)) await controller.set(name, value)
    if (atOtherRate) await controller.set("field-rate", choices["field-rate"]!)
    if (elsewhere) await controller.set("source", choices.source!)
    await controller.setServiceModes([])

    // The controller counts a value that was changed and changed back as unsaved.
    if (this.atStart.unsaved || !(await controller.status()).unsaved) return
    const live = await controller.readConfiguration("live")
    const saved = await controller.readConfiguration("saved")
    if (diffConfigurations(saved, live).length === 0) await controller.discard()
  }
}
