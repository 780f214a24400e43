import type { Report } from "../chips/violation.ts"
import type { SoundChip } from "../devices/device.ts"
import type { Tuner } from "../devices/tuner.ts"
import type { TraceSink } from "../trace.ts"
import type { SetDescription } from "./description.ts"
import type { PartReferee } from "./part-referee.ts"
import type { RolePins } from "./role-pins.ts"
import { TRIES } from "./set-referee.ts"
import type { Situation } from "./situation.ts"
import { TimeLimit } from "./time-limit.ts"

// Both are our choices.
/** For muting a chip that has just come up, or a set whose drive has just stopped. */
const MUTE_WITHIN_MS = 500
/** More than an AFC ever pulls, and less than the spacing of channels. */
const OTHER_PROGRAMME_MHZ = 3

/** What is heard through the sound chip, the parts and the mute line, and rule S11. */
export class Loudspeakers {
  /** In words; undefined for silence. */
  heard: string | undefined

  private readonly dark = new TimeLimit(MUTE_WITHIN_MS)
  /** Whether the picture has been on since line drive started. */
  private pictureBegun = false
  /** The first one. Not every chip tells of the further one that follows a flash-over. */
  private slowStartOver = false
  private failedTries = 0
  private reachedAt = -Infinity
  /** As of the last update. */
  private live = false
  private detecting = false
  private route: (string | number | undefined)[] = []
  /** The tuning when the loudspeakers came live. */
  private mhz: number | undefined
  /** The program has restarted, and has yet to stop the line drive that it found running. */
  private owesStop = false

  constructor(
    private readonly description: SetDescription,
    private readonly set: Situation,
    private readonly fitted: {
      sound?: SoundChip
      tuner?: Tuner
      pins: RolePins
      parts: PartReferee
    },
    private readonly trace: TraceSink,
    private readonly report: Report,
  ) {}

  /** The controller tried the sound chip. */
  noteAttempt(t: number, reached: boolean): void {
    if (reached && this.failedTries >= TRIES) this.reachedAt = t
    this.failedTries = reached ? 0 : this.failedTries + 1
  }

  controllerRestarted(): void {
    this.owesStop = true
  }

  update(t: number, ableSince: number): void {
    const { set } = this
    const { sound, pins } = this.fitted
    const passes = set.railUp() && !pins.mutes(set.drives()) && this.partsOpen()
    const chipOpen = sound?.open(t) ?? true
    const open = passes === true ? chipOpen : chipOpen && passes
    const detecting = sound?.detecting(t) === true && open === true
    const heard = passes !== true ? undefined : sound ? sound.plays(t) : "sound"
    if (!heard !== !this.heard) this.trace({ t, type: "sound", audible: !!heard })
    this.heard = heard

    this.live &&= open === true
    this.judgeRoute(t)
    this.live = open === true
    if (detecting && !this.detecting) this.judge(t, "the standard was being detected")
    this.detecting = detecting
    this.judgeDarkness(t, open, ableSince)
  }

  /** `what` must not happen while the loudspeakers are live. */
  judge(t: number, what: string): void {
    if (this.live && !this.excused()) this.violate(t, what)
  }

  private violate(t: number, what: string): void {
    this.report({ t, rule: "S11", text: `${what} with the sound not muted` })
  }

  /** As `SoundChip.open`. A part that was reset unseen is silent, so that nobody is blamed for it. */
  private partsOpen(): boolean | "perhaps" {
    let open: boolean | "perhaps" = true
    for (const part of this.fitted.parts.muters) {
      const muted = part.holds("mute")
      if (muted === true || (muted === "unknown" && part.glitched)) return false
      if (muted === "unknown") open = "perhaps"
    }
    return open
  }

  /** Any one means of muting will do, and a mute line works even when nothing answers. */
  private excused(): boolean {
    const { sound, pins, parts } = this.fitted
    const canMute =
      pins.has("mute") ||
      (sound !== undefined && !this.set.faults.has("sound") && this.failedTries < TRIES) ||
      parts.muters.some(part => !parts.unreachable(part))
    return this.set.excused() || !canMute
  }

  private judgeRoute(t: number): void {
    const { chip } = this.set
    const { sound, tuner } = this.fitted
    const { display, chip: name } = this.description
    // The TDA8366 has one RGB input, which an on-screen display then uses too.
    const insertsOsd = name === "tda8366" && display?.type === "ff-osd"
    const before = this.route
    this.route = [chip.source(), insertsOsd ? undefined : chip.registers.get("IE1"), sound?.input]
    const moved = (now: unknown, i: number): boolean =>
      now !== undefined && before[i] !== undefined && now !== before[i]
    // That stop may not wait for the mute, and rewrites input bits that cannot be read back.
    if (this.owesStop && chip.registers.isSet("RBL")) before.fill(undefined, 0, 2)
    if (chip.phase === "stopping" || chip.phase === "off") this.owesStop = false
    if (this.route.some(moved)) this.judge(t, "the source was changed")

    const mhz = tuner?.mhz
    const listens = sound
      ? sound.input !== undefined && sound.input === this.description.sound?.tunerInput
      : name === "tda8366" && chip.source() === 0
    const jumped = Math.abs((mhz ?? NaN) - (this.mhz ?? NaN)) > OTHER_PROGRAMME_MHZ
    if (jumped && listens) this.judge(t, "the programme was changed")
    if (jumped || !this.live || this.mhz === undefined) this.mhz = mhz
  }

  /** The picture counts as on once the controller has done its part, and the tube may be warm. */
  private judgeDarkness(t: number, open: boolean | "perhaps", ableSince: number): void {
    const { chip } = this.set
    if (chip.phase === "off") this.pictureBegun = this.slowStartOver = false
    else if (chip.phase === "on") this.slowStartOver = true
    if (
      this.slowStartOver &&
      chip.driving &&
      t >= this.set.warmAt() &&
      !chip.registers.isSet("RBL")
    )
      this.pictureBegun = true
    // A chip whose power-on state is unconfirmed gets its time from the start of line drive.
    const dark = !this.pictureBegun && (open !== "perhaps" || chip.driving) && !this.excused()
    const { parts } = this.fitted
    const reachedAt = Math.max(this.reachedAt, parts.backAt(parts.muters))
    const late = this.dark.overdue(t, dark, Math.max(ableSince, reachedAt))
    if (this.dark.isNews(late && open !== false)) this.violate(t, "the set was without a picture")
  }
}
