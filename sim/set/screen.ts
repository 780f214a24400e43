import type { Chip, Discharge } from "../chips/chip.ts"
import type { Surroundings } from "../chips/surroundings.ts"
import type { Part } from "../devices/part.ts"
import type { TraceSink } from "../trace.ts"
import { NOMINAL, type Tolerances } from "./tolerances.ts"
import { Tube } from "./tube.ts"
import { VerticalStage } from "./vertical-stage.ts"

/** What the line drive brings to life: the vertical stage, the tube, and the picture on it. */
export class Screen {
  readonly tube: Tube
  /** The tube as it would be without a spread. */
  readonly describedTube: Tube
  readonly vertical: VerticalStage
  driving = false
  picture = false
  /** Where the beam went in the last slow stop. */
  discharge: Discharge = "none"
  /** When `update` must be called next. */
  nextEvent = Infinity

  private stopping = false

  constructor(
    private readonly chip: Chip,
    private readonly around: Surroundings,
    tolerances: Tolerances,
    warmUpMs: number | undefined,
    private readonly trace: TraceSink,
    private readonly guardWired: boolean,
    private readonly parts: readonly Part[],
  ) {
    this.tube = new Tube(warmUpMs ?? tolerances.warmUpMs)
    this.describedTube = new Tube(warmUpMs ?? NOMINAL.warmUpMs)
    this.vertical = new VerticalStage(tolerances.vertical)
  }

  /** A part that can blank the picture passes none until it has been told to. */
  get unblanksAt(): number {
    if (this.parts.some(part => part.can("blank") && part.holds("blank") !== false)) return Infinity
    if (this.around.gateClosed) return Infinity
    const { phase } = this.chip
    return phase === "starting" || phase === "on" ? this.chip.unblanksAt() : Infinity
  }

  update(t: number): void {
    const { chip, around, tube, vertical } = this
    const { phase } = chip
    const driving = chip.driving && !around.gateClosed
    tube.heat(t, driving)
    this.describedTube.heat(t, driving)
    around.warmAt = tube.warmAt
    vertical.update(t, chip, around.faults.has("vertical") || !!around.gateClosed)
    // A TDA915x has no guard input: the vertical stage blanks it, or nothing does.
    around.guardMissing = this.guardWired
      ? vertical.guardMissing
      : chip.sheet.control.fields.has("EVG")
    if (phase === "stopping" && !this.stopping) this.discharge = chip.discharge()
    this.stopping = phase === "stopping"

    if (driving !== this.driving) {
      this.driving = driving
      this.trace({ t, type: "drive", on: driving })
    }
    const pictureAt = Math.max(this.unblanksAt, tube.warmAt)
    if (t >= pictureAt !== this.picture) {
      this.picture = !this.picture
      this.trace({ t, type: "picture", visible: this.picture })
    }
    this.nextEvent = Math.min(vertical.nextEvent, this.picture ? Infinity : pictureAt)
  }
}
