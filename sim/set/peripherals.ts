import type { Report } from "../chips/violation.ts"
import type { SoundChip } from "../devices/device.ts"
import type { Transfer } from "../harness.ts"
import type { TraceSink } from "../trace.ts"
import { hasSound, type SetDescription } from "./description.ts"
import type { Fittings } from "./fittings.ts"
import { Loudspeakers } from "./loudspeakers.ts"
import { PartReferee } from "./part-referee.ts"
import { ProtectionReferee } from "./protection-referee.ts"
import { RolePins } from "./role-pins.ts"
import { Readout } from "./readout.ts"
import type { Situation } from "./situation.ts"
import { SourceReferee } from "./source-referee.ts"

/** A controller that leaves the bus alone for longer is writing flash, waiting or hung. */
const STALL_MS = 30

/** What is heard and read, the parts, and the pins with roles, with the rules that concern them. */
export class Peripherals {
  readonly pins: RolePins
  readonly loudspeakers: Loudspeakers | undefined
  readonly readout: Readout | undefined
  /** When `update` must be called next. */
  nextEvent = Infinity

  private readonly sound: SoundChip | undefined
  private readonly protection: ProtectionReferee | undefined
  private readonly sources: SourceReferee | undefined
  private readonly parts: PartReferee
  private triedAt = -Infinity
  /** Since when nothing has kept the controller from acting; Infinity while something does. */
  private ableSince = Infinity

  constructor(
    private readonly description: SetDescription,
    private readonly set: Situation,
    { sound, display, tuner, parts }: Fittings,
    bounceMs: number,
    trace: TraceSink,
  ) {
    const report: Report = ({ t, rule, text }) => trace({ t, type: "violation", rule, text })
    const { sourceWrites } = description
    const pins = (this.pins = new RolePins(description.pins ?? {}, set, bounceMs))
    this.sound = sound
    this.parts = new PartReferee(parts, set, description.quietMs ?? 0, report)
    if (hasSound(description)) {
      const fitted = { sound, tuner, pins, parts: this.parts }
      this.loudspeakers = new Loudspeakers(description, set, fitted, trace, report)
    }
    if (display) this.readout = new Readout(display, set, trace, report)
    if (pins.has("protection")) this.protection = new ProtectionReferee(set.chip, pins, report)
    if (sourceWrites?.length)
      this.sources = new SourceReferee(sourceWrites, set, this.loudspeakers, this.parts, report)
  }

  /** Every transfer that the controller begins, to any address. */
  noteActivity(t: number): void {
    if (t - this.triedAt > STALL_MS) this.ableSince = Infinity
    this.triedAt = t
  }

  /** A transfer to another device is over, or has found the bus held. */
  noteAttempt(t: number, { address, write }: Transfer, reached: boolean): void {
    const { sound, display } = this.description
    if (address === sound?.address) this.loudspeakers?.noteAttempt(t, reached)
    if (address === display?.address) this.readout?.noteAttempt(reached)
    this.parts.noteAttempt(t, address, reached)
    this.sources?.noteAttempt(t, address, write, reached)
  }

  update(t: number): void {
    const { set, loudspeakers, readout } = this
    const hasParts = this.description.parts?.length
    if (!loudspeakers && !readout && !this.protection && !this.sources && !hasParts) return
    const able = t - this.triedAt <= STALL_MS && set.drives().SUPPLY === 1 && !set.excused()
    this.ableSince = able ? Math.min(this.ableSince, t) : Infinity
    if (hasParts) this.parts.update(t, this.ableSince)
    loudspeakers?.update(t, this.ableSince)
    readout?.update(t, this.ableSince)
    this.protection?.update(t, this.ableSince)
    this.sources?.update()
    this.nextEvent = Math.min(this.sound?.nextEvent(t) ?? Infinity, readout?.nextEvent ?? Infinity)
  }
}
