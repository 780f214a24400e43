import { hex } from "../chips/sheet.ts"
import type { Report } from "../chips/violation.ts"
import type { Part } from "../devices/part.ts"
import { TRIES } from "./set-referee.ts"
import type { Situation } from "./situation.ts"
import { TimeLimit } from "./time-limit.ts"

/** Rule S13 allows this long for a reload, and this much more for each of its transfers. */
const RELOAD_MS = 100
const TRANSFER_MS = 20
/** A reset flag must be found by then: the status is read every 200 ms, and a read may be late. */
const FLAG_FOUND_MS = 400
/** Our choice. A part is blanked through the bus queue, and so a moment after line drive restarts. */
const BLANK_WITHIN_MS = 100

/** What the referee remembers of one part. */
interface Account {
  part: Part
  failedTries: number
  /** The controller has found it dead, and has not loaded it since. */
  givenUp: boolean
  /** When it answered again after being found dead. */
  backAt: number
  /** Since when it has lacked a register, at most since its last reset; else Infinity. */
  lostAt: number
  /** The most transfers that were owed at once since then, to it and to other parts. */
  transfers: number
  reported: boolean
}

/** Rule S13, and rule S7 where only parts can blank the picture. */
export class PartReferee {
  /** The parts that can mute the sound. */
  readonly muters: Part[]

  private readonly accounts: Account[]
  private readonly cold = new TimeLimit(BLANK_WITHIN_MS)
  private readonly blankers: Part[]
  private drivingSince = Infinity
  private unblanked = false

  constructor(
    parts: readonly Part[],
    private readonly set: Situation,
    /** Routine writes may wait this long after line drive starts. */
    private readonly quietMs: number,
    private readonly report: Report,
  ) {
    this.blankers = parts.filter(part => part.can("blank"))
    this.muters = parts.filter(part => part.can("mute"))
    this.accounts = parts.map(part => ({
      part,
      failedTries: 0,
      givenUp: false,
      backAt: -Infinity,
      lostAt: 0,
      transfers: 0,
      reported: false,
    }))
  }

  /** The controller tried this address, or found the bus held. */
  noteAttempt(t: number, address: number, reached: boolean): void {
    const account = this.accounts.find(({ part }) => part.address === address)
    if (!account) return
    if (reached && account.failedTries >= TRIES) account.backAt = t
    account.failedTries = reached ? 0 : account.failedTries + 1
    account.givenUp ||= account.failedTries >= TRIES
  }

  /** Whether the controller may take the part for dead. */
  unreachable(part: Part): boolean {
    return part.silent || this.accounts.some(it => it.part === part && it.failedTries >= TRIES)
  }

  /** Whether the controller has some means of blanking the picture at this moment. */
  get canBlank(): boolean {
    return this.chipBlanks || this.blankers.some(part => !this.unreachable(part))
  }

  /** When the last of these parts that had been found dead answered again. */
  backAt(parts: readonly Part[]): number {
    return Math.max(...this.accounts.filter(it => parts.includes(it.part)).map(it => it.backAt))
  }

  /** `ableSince` is Infinity while the controller can do nothing. */
  update(t: number, ableSince: number): void {
    const { phase } = this.set.chip
    const running = phase === "starting" || phase === "on"
    this.drivingSince = running ? Math.min(this.drivingSince, t) : Infinity
    this.keepAccounts(t)

    const unblanked = running && this.toldToShowPicture()
    if (unblanked && !this.unblanked) this.judgeUnblanking(t)
    this.unblanked = unblanked
    if (!this.chipBlanks) this.judgeColdTube(t, ableSince)
    const from = Math.max(ableSince, this.drivingSince + this.quietMs)
    for (const account of this.accounts) this.judgeReload(t, account, from)
  }

  private get chipBlanks(): boolean {
    return this.set.chip.sheet.control.fields.has("RBL")
  }

  /** False in a set that has no means of blanking, since nothing is unblanked there. */
  private toldToShowPicture(): boolean {
    const { blankers } = this
    if (blankers.some(part => part.holds("blank") !== false)) return false
    return this.chipBlanks ? this.set.chip.registers.get("RBL") === 0 : blankers.length > 0
  }

  private keepAccounts(t: number): void {
    const owed = this.accounts.reduce(
      (sum, { part }) => sum + (part.loaded ? 0 : part.transfers),
      0,
    )
    for (const account of this.accounts) {
      if (account.part.loaded) {
        account.givenUp = account.failedTries >= TRIES
        account.lostAt = Infinity
        account.transfers = 0
        account.reported = false
      } else {
        account.lostAt = Math.max(Math.min(account.lostAt, t), account.part.resetAt)
        account.transfers = Math.max(account.transfers, owed)
      }
    }
  }

  /** A part that has lost its registers in a glitch is judged by `judgeReload` alone. */
  private judgeUnblanking(t: number): void {
    for (const { part, givenUp } of this.accounts) {
      if (part.loaded || part.silent || part.glitched || givenUp) continue
      const text = `the picture was unblanked before the ${part.part} part had ${lacking(part)}`
      this.report({ t, rule: "S13", text })
    }
  }

  private judgeReload(t: number, account: Account, from: number): void {
    const { part, lostAt, backAt, transfers } = account
    if (part.loaded || account.reported || this.unreachable(part)) return
    const allowedMs = RELOAD_MS + TRANSFER_MS * transfers
    if (t <= knownAt(part, Math.max(from, lostAt, backAt)) + allowedMs) return
    account.reported = true
    const since = `${Math.round(t - lostAt)} ms after its reset`
    const when = part.glitched ? since : "with line drive on"
    this.report({
      t,
      rule: "S13",
      text: `the ${part.part} part still lacks ${lacking(part)} ${when}`,
    })
  }

  private judgeColdTube(t: number, ableSince: number): void {
    const warmAt = this.set.warmAt()
    const wrong = this.unblanked && t < warmAt && this.canBlank
    if (!this.cold.isNews(this.cold.overdue(t, wrong, ableSince))) return
    const early = `${Math.ceil(warmAt - t)} ms before the tube is warm`
    this.report({ t, rule: "S7", text: `no part blanks the picture with line drive on, ${early}` })
  }
}

/** When the controller had reason to reload a part that it has been able to reach since `from`. */
function knownAt({ glitched, resetShownAt, description }: Part, from: number): number {
  if (!glitched) return from
  const { refreshMs, status } = description
  const refreshAt = refreshMs > 0 ? from + refreshMs : Infinity
  if (!status?.reset) return refreshAt
  return Math.min(refreshAt, Math.max(from, resetShownAt ?? from + FLAG_FOUND_MS))
}

function lacking({ missing }: Part): string {
  return `${missing.length > 1 ? "registers" : "register"} ${missing.map(hex).join(" ")}`
}
