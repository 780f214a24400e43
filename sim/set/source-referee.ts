import { hex } from "../chips/sheet.ts"
import type { Report } from "../chips/violation.ts"
import type { Loudspeakers } from "./loudspeakers.ts"
import type { PartReferee } from "./part-referee.ts"
import type { Situation } from "./situation.ts"

export interface SourceWrite {
  address: number
  bytes: number[]
}

/** A source's writes belong where the picture is blanked and the sound muted. */
export class SourceReferee {
  /** A write has failed, and may be made up for while the picture goes on. */
  private behind = false
  private lastReached = true
  private picture = false

  constructor(
    private readonly writes: SourceWrite[],
    private readonly set: Situation,
    private readonly loudspeakers: Loudspeakers | undefined,
    private readonly parts: PartReferee,
    private readonly report: Report,
  ) {}

  update(): void {
    const picture = this.set.picture()
    if (this.picture && !picture && this.lastReached) this.behind = false
    this.picture = picture
    // A controller that sees the bus held does not even try.
    this.behind ||= this.set.faults.has("bus-stuck")
  }

  noteAttempt(t: number, address: number, write: Uint8Array, reached: boolean): void {
    const listed = (w: SourceWrite): boolean =>
      w.address === address && Buffer.from(w.bytes).equals(write)
    if (!this.writes.some(listed)) return
    this.lastReached = reached
    this.behind ||= !reached
    if (this.behind) return
    const what = `a source's write went to 0x${hex(address)}`
    this.loudspeakers?.judge(t, what)
    if (this.set.picture() && this.parts.canBlank)
      this.report({ t, rule: "source-write", text: `${what} with the picture on` })
  }
}
