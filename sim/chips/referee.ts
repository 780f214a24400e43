import { ByteBank } from "./byte-bank.ts"
import { hex, type Sheet, type Wiring } from "./sheet.ts"
import type { Report, Rule } from "./violation.ts"

/** How old the last status read may be at a write (rule S4). Our choice: a poll and a quarter. */
const STATUS_AGE_MS = 25
/** The same for a recording, which may be of a set's own controller polling every 200 ms. */
const RECORDED_STATUS_AGE_MS = 250
const TEST_SUBADDRESS = 0xfe

/** What a referee is told before the first transfer. */
export interface Briefing {
  wiring: Wiring
  /** The traffic may begin anywhere and be any controller's, and no pin can be seen. */
  recording: boolean
  report: Report
}

/** A transfer that the chip acknowledged. */
export interface Exchange {
  t: number
  end: number
  write: ArrayLike<number>
  read: ArrayLike<number>
  /** How long it had waited for a held bus before `t`. */
  heldMs?: number
}

/** Something wrong with the registers, which is a violation once it has stood for `graceMs`. */
export interface Complaint {
  rule: Rule
  text: string
  graceMs?: number
}

/**
 * Judges a controller by the bus alone. It never sees the chip, so it knows exactly what the
 * controller could know, and it serves a simulation and a recording alike.
 */
export abstract class Referee {
  readonly sheet: Sheet
  /** What has been written since the last reset that a read showed. */
  readonly registers: ByteBank

  protected readonly briefing: Briefing
  protected status: ByteBank
  /** The read before the last, if there were two since the drive last stopped. */
  protected earlierStatus: ByteBank
  /** What the controller last asked for. */
  protected drive: "unknown" | "off" | "on"
  /** Whether everything written since the chip's reset has been seen. */
  protected sawReset: boolean
  /** The end of the transfer being judged. */
  protected now = 0

  private resetFlag: "unread" | "set" | "clear"
  private readAt: number | undefined
  private staleReported = false
  private tripSeenAt: number | undefined
  /** A chip that is always fed keeps the flag of a trip, even a lifted one, until it is next read. */
  private tripFlagIsOld = false
  private changed = false
  /** By text. `due` is Infinity once reported. */
  private standing = new Map<string, { rule: Rule; due: number }>()
  private nextDue = Infinity

  constructor(sheet: Sheet, briefing: Briefing) {
    this.sheet = sheet
    this.briefing = briefing
    this.registers = new ByteBank(sheet.control)
    this.status = new ByteBank(sheet.status)
    this.earlierStatus = new ByteBank(sheet.status)
    this.drive = briefing.recording ? "unknown" : "off"
    this.resetFlag = briefing.recording ? "clear" : "unread"
    this.sawReset = !briefing.recording
  }

  /** Checks the byte, ending at `t`, that starts line drive. */
  protected abstract judgeStart(t: number): void
  /** What this family's sheet holds against the registers as they stand. */
  protected abstract complaints(): Iterable<Complaint>

  observe({ t, end, write, read, heldMs = 0 }: Exchange): void {
    this.now = end
    this.readAt ??= t
    this.reportDue(t)
    if (write.length === 1 && read.length > 0) {
      this.violate("status-read", `status was read with subaddress ${hex(write[0])}; it takes none`)
    }
    if (write.length > 1) {
      const wireBytes = 1 + write.length + (read.length > 0 ? 1 + read.length : 0)
      this.judgeWrite(t, (end - t) / wireBytes, write, heldMs)
    }
    if (read.length > 0) this.noteStatus(t, read)
    if (this.changed) this.review()
    this.reportDue(end)
  }

  /** The controller switched the supply on, so it knows that the chip may have been reset. */
  supplySwitchedOn(): void {
    this.resetFlag = "unread"
  }

  /** The fault was cleared in service, or the controller restarted (rule S8). */
  liftTrip(): void {
    this.tripFlagIsOld ||= this.briefing.wiring.supply === "always" && this.tripSeenAt !== undefined
    this.tripSeenAt = undefined
  }

  protected violate(rule: Rule, text: string): void {
    this.briefing.report({ t: this.now, rule, text })
  }

  /** Whether the last two reads agree on something, or the only one shows it. */
  protected statusShows(condition: (status: ByteBank) => boolean): boolean {
    const single = this.earlierStatus.get(this.sheet.resetFlag) === undefined
    return condition(this.status) && (single || condition(this.earlierStatus))
  }

  protected missingRegisters(): string {
    return this.sawReset ? this.registers.missing().map(hex).join(" ") : ""
  }

  /** Whether the reset flag must be read back as 0 before loading. */
  protected mustReadUntilClear(): boolean {
    return true
  }

  protected judgeUnreadWrite(): void {
    this.violate("S4", `registers were written before ${this.sheet.resetFlag} had been read`)
  }

  protected noteReset(): void {
    this.registers.forget()
    this.drive = "off"
    this.sawReset = true
    this.changed = true
    // The controller may have lost power with the chip, and a recording cannot tell.
    if (this.briefing.recording) this.liftTrip()
  }

  protected noteStatus(t: number, bytes: ArrayLike<number>): void {
    const spare = this.earlierStatus
    this.earlierStatus = this.status
    this.status = spare
    this.status.load(bytes)
    this.readAt = t
    this.staleReported = false
    this.resetFlag = this.status.isSet(this.sheet.resetFlag) ? "set" : "clear"
    if (this.resetFlag === "set") this.noteReset()
    if (this.status.isSet(this.sheet.tripFlag) && !this.tripFlagIsOld) this.tripSeenAt ??= t
    this.tripFlagIsOld = false
  }

  /** Follows the drive bits through one byte, which ends at `t`. */
  protected noteByte(t: number, subaddress: number, value: number): void {
    const { driveBits, startsWhenLoaded } = this.sheet
    const waiting = startsWhenLoaded && this.sawReset && !this.registers.complete
    if (this.registers.store(subaddress, value)) this.changed = true
    if (!waiting && this.driveMask(subaddress) === 0) return
    if (driveBits.every(name => this.registers.get(name) === 0)) this.noteDrive("off")
    if (!driveBits.every(name => this.registers.isSet(name))) return
    if (waiting && !this.registers.complete) return
    if (this.tripSeenAt !== undefined) {
      const { tripFlag } = this.sheet
      const when = `${(t - this.tripSeenAt).toFixed(1)} ms after a read showed ${tripFlag} = 1`
      this.violate("S8", `line drive was asked for ${when}`)
      this.liftTrip()
    }
    if (this.drive === "off") {
      const missing = this.missingRegisters()
      if (missing) this.violate("S1", `line drive started with ${missing} not loaded since reset`)
      this.judgeStart(t)
    }
    this.noteDrive("on")
  }

  private noteDrive(drive: "off" | "on"): void {
    if (this.drive === drive) return
    this.drive = drive
    this.changed = true
    if (drive === "off") this.status.forget()
  }

  private judgeWrite(t: number, byteMs: number, bytes: ArrayLike<number>, heldMs: number): void {
    const { part, autoIncrement, resetFlag } = this.sheet
    const first = bytes[0]
    const stops = this.onlyStops(bytes)
    const wasOn = this.drive === "on"
    if (!stops && this.resetFlag === "unread") this.judgeUnreadWrite()
    else if (!stops && this.resetFlag === "set" && this.mustReadUntilClear()) {
      this.violate("S4", `registers were written while the last read showed ${resetFlag} = 1`)
    }
    if (!autoIncrement && bytes.length > 2) {
      const count = `${bytes.length - 1} data bytes in one transfer`
      this.violate("auto-increment", `${count}; the ${part} takes one register at a time`)
    }

    let undefinedAt: number | undefined
    for (let i = 1; i < (autoIncrement ? bytes.length : 2); i++) {
      const subaddress = first + i - 1
      if (this.registers.defines(subaddress)) {
        this.noteByte(t + (i + 2) * byteMs, subaddress, bytes[i])
      } else undefinedAt ??= subaddress
    }
    if (undefinedAt !== undefined) {
      const what = undefinedAt === TEST_SUBADDRESS ? "the factory test mode" : "undefined"
      const how = undefinedAt === first ? "a write went to" : "auto-increment ran on to"
      this.violate("S3", `${how} subaddress ${hex(undefinedAt)}, which is ${what} on the ${part}`)
    }
    if (!stops && this.drive === "on") this.judgeStatusAge(t - heldMs, wasOn)
  }

  private judgeStatusAge(t: number, wasOn: boolean): void {
    const limit = this.briefing.recording ? RECORDED_STATUS_AGE_MS : STATUS_AGE_MS
    const age = t - (this.readAt ?? t)
    if (age <= limit || this.staleReported) return
    this.staleReported = true
    const what = wasOn ? "a write with line drive on" : "the start"
    this.violate("S4", `${what} came ${age.toFixed(1)} ms after a status read; at most ${limit} ms`)
  }

  /** Whether a write does no more than blank the picture or clear the drive bits. */
  private onlyStops(bytes: ArrayLike<number>): boolean {
    const { fields } = this.sheet.control
    const rbl = fields.get("RBL")
    if (rbl && bytes.length === 2 && bytes[0] === rbl.byte) return (bytes[1] & rbl.mask) !== 0
    let clears = false
    for (let i = 1; i < bytes.length; i++) {
      const mask = this.driveMask(bytes[0] + i - 1)
      if (bytes[i] & mask) return false
      if (mask) clears = true
    }
    const last = bytes[0] + bytes.length - 2
    return clears && (this.drive === "on" || last === rbl?.byte || this.driveMask(last) !== 0)
  }

  private driveMask(subaddress: number): number {
    for (const name of this.sheet.driveBits) {
      const field = this.sheet.control.fields.get(name)
      if (field?.byte === subaddress) return field.mask
    }
    return 0
  }

  private *sharedComplaints(): Iterable<Complaint> {
    const bytes = this.registers.toArray()
    for (const [subaddress, zeroBits] of this.sheet.control.zeroBits) {
      const bits = (bytes[subaddress] ?? 0) & zeroBits
      if (bits === 0) continue
      const text = `bits ${hex(bits)} of subaddress ${hex(subaddress)} are set`
      yield { rule: "S3", text: `${text}; on the ${this.sheet.part} they must be 0` }
    }
    if (this.drive !== "on") return
    const guardWired = this.briefing.wiring.verticalGuard !== false
    for (const name of guardWired ? ["PRD", "EVG"] : ["PRD"]) {
      if (this.registers.get(name) === 0)
        yield { rule: "S6", text: `line drive is on with ${name} = 0` }
    }
  }

  /** Keeps one entry for each complaint, so that a refresh does not repeat a violation. */
  private review(): void {
    const before = this.standing
    this.changed = false
    this.standing = new Map()
    for (const { rule, text, graceMs = 0 } of [...this.sharedComplaints(), ...this.complaints()]) {
      this.standing.set(text, before.get(text) ?? { rule, due: this.now + graceMs })
    }
    this.nextDue = -Infinity
  }

  private reportDue(t: number): void {
    if (t < this.nextDue) return
    this.nextDue = Infinity
    for (const [text, complaint] of this.standing) {
      if (complaint.due <= t) {
        complaint.due = Infinity
        this.violate(complaint.rule, text)
      }
      this.nextDue = Math.min(this.nextDue, complaint.due)
    }
  }

  /** The traffic has ended: what is still wrong was never put right. */
  finish(): void {
    this.reportDue(Number.MAX_VALUE)
  }
}
