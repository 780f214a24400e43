/** An alignment under way: the set is held in its normal format, and every change can be taken back. */
import type { Values } from "../../definitions/registers/field.ts"
import type { ServiceMode } from "../../definitions/protocol/numbers.ts"
import type { Status } from "../../definitions/protocol/reports.ts"
import { diffConfigurations } from "../chassis/diff.ts"
import { FailedError } from "../errors.ts"
import type { Controller } from "../link/controller.ts"
import { placeInForce, visit } from "../link/place.ts"
import { readStoredData } from "../link/unsaved.ts"

/** Geometry is aligned at nominal zoom and scroll (TDA933xH note 44, TDA8376 note 18). */
export const NOMINAL_ZOOM: Values = { "v-zoom": 25, "v-scroll": 31 }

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

  /**
   * Call it before keeping new geometry. The service mode only overrides zoom and scroll, so a set
   * whose own are not nominal would otherwise jump to another height as the mode ends.
   */
  async keepNominalZoom(): Promise<void> {
    for (const { name } of (await this.controller.chip()).fields) {
      if (!(name in NOMINAL_ZOOM)) continue
      const { min, max } = await this.controller.get(name)
      await this.set(name, Math.min(max!, Math.max(min!, NOMINAL_ZOOM[name])))
    }
  }

  /** Ends it with the changes in force, but not saved. */
  keep(): Promise<void> {
    return this.controller.setServiceModes([])
  }

  /**
   * Ends it with the set as it was. After a lost link it can be called again with the new
   * `controller`.
   * @returns false, having done nothing, if that is another board or now drives another chip.
   */
  async putBack(controller = this.controller): Promise<boolean> {
    if (controller.link.runtime.deviceId !== this.controller.link.runtime.deviceId) return false
    if ((await controller.status()).chip !== this.atStart.chip) return false
    this.controller = controller
    await this.useAid()
    await visit(controller, { ...placeInForce(this.atStart), format: "normal" }, async () => {
      for (const [name, value] of Object.entries(this.originals)) await controller.set(name, value)
    })
    await controller.setServiceModes([])

    // The controller counts a value that was changed and changed back as unsaved.
    if (this.atStart.unsaved || !(await controller.status()).unsaved) return true
    const { live, saved } = await readStoredData(controller)
    if (diffConfigurations(saved, live).length === 0) await controller.discard()
    return true
  }
}
