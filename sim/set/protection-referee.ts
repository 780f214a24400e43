import type { Chip } from "../chips/chip.ts"
import type { Report } from "../chips/violation.ts"
import type { PinLabel } from "../harness.ts"
import type { RolePins } from "./role-pins.ts"
import { TimeLimit } from "./time-limit.ts"

const DEFAULT_FILTER_MS = 35
/** What a controller may take beyond an input's filter, to notice it and to write the stop. */
const REACTION_MS = 65
/** A controller cannot see every chip's slow start end, so it may wait for the longest. */
const SLOW_START_MS = 200
const EXTENDED_SLOW_START_MS = 1200

/** An active protection input must stop a set that is past its slow start. */
export class ProtectionReferee {
  private readonly inputs: { label: PinLabel; limitMs: number; limit: TimeLimit }[]
  private startedAt = Infinity

  constructor(
    private readonly chip: Chip,
    private readonly pins: RolePins,
    private readonly report: Report,
  ) {
    this.inputs = pins.protections().map(({ label, filterMs = DEFAULT_FILTER_MS }) => {
      const limitMs = filterMs + REACTION_MS
      return { label, limitMs, limit: new TimeLimit(limitMs) }
    })
  }

  update(t: number, ableSince: number): void {
    const { chip } = this
    this.startedAt = chip.driving ? Math.min(this.startedAt, t) : Infinity
    const slowStartMs = chip.registers.isSet("ESS") ? EXTENDED_SLOW_START_MS : SLOW_START_MS
    const watchedSince = Math.max(ableSince, this.startedAt + slowStartMs)
    for (const { label, limitMs, limit } of this.inputs) {
      const lasts = chip.phase === "on" && this.pins.isActive(t, label)
      if (!limit.isNews(limit.overdue(t, lasts, watchedSince))) continue
      const text = `line drive is still on ${limitMs} ms after ${label} went active`
      this.report({ t, rule: "protection-input", text })
    }
  }
}
