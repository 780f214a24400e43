/**
 * The one driver for all parts: the chips that a chassis describes as data (docs/parts.md). Each
 * part is a device of its own, so that one which fails holds up no other.
 *
 * A register is *due* while its part lacks the byte that it should hold. The part's fiber loads the
 * part, sends each change and retries failures. Another fiber's turn can last longer than rule S13
 * allows for a reload, so while line drive runs the supervisor *tends* a loaded part: it reads the
 * status, sends what is left due, and refreshes the registers. The refresh is spread evenly over
 * its period, so that a key never waits behind a burst.
 */
import { isBlanked } from "../drivers/blanking"
import {
  OverrideAt,
  OverrideWhen,
  PartAt,
  PartFieldAt,
  PartFieldFlags,
  PartFlags,
  StatusFlagAt,
} from "../generated/layouts"
import { Fault, MAX_PART_RUN, PART_STATUS_MS, State } from "../generated/numbers"
import {
  isQuiet,
  NOTHING,
  quietMsLeft,
  request,
  requestOnce,
  startRoutine,
  transfer,
} from "../hardware/bus"
import { lowestBit, ownerOf, Parts } from "../hardware/parts"
import { currentState, isRunning } from "../log/state"
import { sameBytes, u16At } from "../runtime/bytes"
import { now } from "../runtime/clock"
import { pause, Wakeup } from "../runtime/scheduler"
import { Cue, Device, Power, SLOW_RAIL_MS } from "./device"
import { DeviceTask, isSupplied, startDeviceTask } from "./device-task"
import { isMuted } from "./mute"

// All of these are our choices.
const RETRY_MS = 500
/** A refresh that has been delayed catches up by at most this much, to keep its average period. */
const CATCH_UP_MS = 100
/** Transfers are queued this many at a time, so that they go out while another fiber works. */
const BATCH = 16

let table: Parts
let fitted: Part[] = []
let nextToTend: Part | undefined
/** By field: the values that `wanted` was made from. */
let values: Buffer
/** By register: what the settings ask for, and 1 while it is due. */
let wanted: Buffer
let due: Buffer
/**
 * By register. `held` is the byte that the part should hold: `wanted` with blanking and muting
 * applied. `runEnds` is where the longest transfer that begins at this register ends.
 */
let held: Buffer
let runEnds: Buffer
let sixty = false
let signalLost = false

class Part implements Device {
  fault = Fault.Part
  idleMs = Infinity
  longestRetryMs = 2 * RETRY_MS
  power: Power
  awaited: number
  address: number
  task: DeviceTask
  wakeup = new Wakeup()
  /**
   * A property and not a method: the build matches methods by name, so it would take a method for
   * part of `DeviceTask`'s uninterrupted code, and put no checks in it.
   */
  update: (cues: number) => Promise<boolean>
  /** Whether the part failed to answer the last transfer. */
  silent?: boolean
  /** When the supervisor is next to `tend` the part. Infinity until the fiber hands it over. */
  tendAt: number
  private refreshAt: number
  private end: number
  private first: number
  private flags: number
  /** The time between two transfers of the refresh. */
  private stepMs: number
  /** What `held` was made from: the values, and the `OverrideWhen` bits in force. */
  private followed: Buffer
  private overridden = OverrideWhen.Blank | OverrideWhen.Mute
  /** Whether the due writes are urgent: they blank or mute, or load the part with line drive on. */
  private hurried: boolean
  private hasSeenStart?: boolean
  private statusAt: number
  private refreshFrom: number

  constructor(private row: Buffer) {
    const flags = (this.flags = row[PartAt.Flags])
    // A load has a deadline (rule S13), so a cue puts the part ahead of other fibers.
    this.wakeup.isUrgent = true
    this.address = row[PartAt.Address]
    this.stepMs = u16At(row, PartAt.StepMs) || Infinity
    this.first = row[PartAt.FirstRegister]
    this.end = row[PartAt.EndRegister]
    this.power = flags & PartFlags.AtStart ? Power.Drive : Power.Switched
    // Awaiting `Source` keeps the picture dark until the part has all its registers (rule S13).
    this.awaited =
      Cue.Source |
      (flags & PartFlags.AtStart ? 0 : Cue.Supply) |
      (flags & PartFlags.HasOverrides ? Cue.Picture | Cue.Sound : 0)
    const subaddresses = table.subaddresses
    for (let at = this.end - 1; at >= this.first; at--) {
      const hasNeighbour = at + 1 < this.end && subaddresses[at + 1] === subaddresses[at] + 1
      const joins = hasNeighbour && flags & PartFlags.AutoIncrement
      runEnds[at] = joins ? Math.min(runEnds[at + 1], at + MAX_PART_RUN) : at + 1
    }
    this.forget(false)
  }

  async actOnCues(cues: number): Promise<boolean> {
    let patientUntil = 0
    if (cues & Cue.Supply) {
      const isLate = this.power === Power.Drive
      if (!isLate) patientUntil = now + SLOW_RAIL_MS
      // Only a load that blanks or mutes goes out in the quiet time after the start.
      while (isLate && isQuiet() && !(this.flags & PartFlags.HasOverrides))
        await pause(quietMsLeft(), true)
      this.forget(isLate)
      this.hasSeenStart = false
    }
    if (cues & Cue.Start) {
      // A second start follows a flash-over, which may have reset the parts too.
      if (this.hasSeenStart) this.forget(true)
      this.hasSeenStart = true
    }
    this.idleMs = Infinity
    while (isSupplied()) {
      const isLastTry = now >= patientUntil
      this.silent = !(await this.catchUp())
      if (!this.silent) break
      this.forget(true)
      if (this.flags & PartFlags.TellsSignal) signalLost = false
      if (!isLastTry) continue
      this.idleMs = RETRY_MS
      // With low-power start-up, the part's rail sinks as soon as line drive stops.
      return currentState() === State.Stopping
    }
    return true
  }

  /**
   * Marks every register due, since the part may hold anything. Its status will be read first,
   * which clears a power-on flag.
   */
  private forget(hurried: boolean): void {
    due.fillAt(this.first, this.end - this.first, 1)
    this.hurried = hurried
    this.statusAt = 0
    this.tendAt = this.refreshAt = Infinity
  }

  /** Returns false at the first transfer that fails. */
  private async catchUp(): Promise<boolean> {
    if (now >= this.statusAt && this.tendAt === Infinity) {
      const length = this.row[PartAt.StatusBytes]
      if (!length) this.statusAt = Infinity
      else if (!this.noteStatus(await request(this.address, NOTHING, length, !this.silent)))
        return false
    }
    while (isSupplied()) {
      this.followValues()
      const writes = this.takeDue()
      if (!writes.length) break
      if (!(await this.send(writes))) return false
      this.silent = false
    }
    this.hurried = false
    // No cue tells of the blanking for a search or for the black current, so that is polled.
    if (this.flags & PartFlags.HasOverrides) this.idleMs = PART_STATUS_MS
    if (this.refreshAt === Infinity) {
      this.refreshFrom = this.first
      this.refreshAt = now + this.stepMs
    }
    if (this.tendAt === Infinity) {
      this.tendAt = Math.min(this.statusAt, this.refreshAt)
      startRoutine(tendParts)
    }
    return true
  }

  /** Returns false if the part did not answer. */
  private noteStatus(status: Buffer | undefined): boolean {
    if (!status) return false
    this.silent = false
    if (this.flags & PartFlags.TellsRate) sixty = this.shows(status, PartAt.Sixty)
    if (this.flags & PartFlags.TellsSignal) signalLost = !this.shows(status, PartAt.Signal)
    // The first read after `forget` only clears the flag.
    if (this.statusAt && this.shows(status, PartAt.Reset)) {
      this.forget(true)
      // Waking the task makes it count as busy, so that unblanking waits for the reload.
      this.task.wake()
    }
    this.statusAt = now + PART_STATUS_MS
    return true
  }

  private shows(status: Buffer, flagAt: PartAt): boolean {
    const row = this.row
    const bits = status[row[flagAt + StatusFlagAt.Byte]] & row[flagAt + StatusFlagAt.Mask]
    return !bits === !!row[flagAt + StatusFlagAt.Inverted]
  }

  /** A register falls due when a setting, the blanking or the muting changes its byte. */
  private followValues(): void {
    const isDark = currentState() !== State.On || isBlanked()
    const inForce = (isDark ? OverrideWhen.Blank : 0) | (isMuted() ? OverrideWhen.Mute : 0)
    if (inForce !== this.overridden && this.flags & PartFlags.HasOverrides) this.hurried = true
    else if (values === this.followed) return
    this.overridden = inForce
    this.followed = values
    const bytes = wanted.slice()
    const list = table.overrides
    for (let at = 0; at < list.length; at += OverrideAt.End) {
      const register = list[at + OverrideAt.Register]
      if (list[at + OverrideAt.When] & inForce)
        bytes[register] =
          (bytes[register] & ~list[at + OverrideAt.Mask]) | list[at + OverrideAt.Bits]
    }
    for (let at = this.first; at < this.end; at++) {
      if (held[at] === bytes[at]) continue
      // In this order, since the supervisor may send a due register at any moment.
      held[at] = bytes[at]
      due[at] = 1
    }
  }

  /** Makes the supervisor's next transfer. After a failure, the part goes back to its fiber. */
  async tend(): Promise<void> {
    this.tendAt = Infinity
    // Until its fiber has seen a start, `held` may be from before the supply went.
    if (!isRunning() || this.task.cues & Cue.Start) {
      this.refreshAt = Infinity
      return
    }
    let from = due.indexOf(1, this.first, this.end)
    if (from < 0 && now >= this.statusAt) {
      const status = await transfer(this.address, NOTHING, this.row[PartAt.StatusBytes])
      if (!this.noteStatus(status)) return this.task.wake()
    } else {
      if (from < 0) {
        from = this.refreshFrom
        this.refreshFrom = runEnds[from] < this.end ? runEnds[from] : this.first
        this.refreshAt = Math.max(this.refreshAt, now - CATCH_UP_MS) + this.stepMs
      }
      const failed = !(await transfer(this.address, this.message(from, runEnds[from]), 0))
      due.fillAt(from, runEnds[from] - from, +failed)
      if (failed) return this.task.wake()
    }
    const isDue = due.indexOf(1, this.first, this.end) >= 0
    this.tendAt = isDue ? 0 : Math.min(this.statusAt, this.refreshAt)
  }

  private message(from: number, to: number): Buffer {
    const bytes = held.slice(from, to)
    if (this.flags & PartFlags.NoSubaddress) return bytes
    return table.subaddresses.slice(from, from + 1).concat(bytes)
  }

  /** The next transfers. Their registers stop being due now, so that a later change is not lost. */
  private takeDue(): Buffer[] {
    const writes: Buffer[] = []
    // A silent part's writes wait behind all others. Once one has gone through, the rest need not.
    const most = this.silent ? 1 : BATCH
    let from = due.indexOf(1, this.first, this.end)
    while (from >= 0 && writes.length < most) {
      let to = from + 1
      while (to < runEnds[from] && due[to]) to++
      due.fillAt(from, to - from, 0)
      writes.push(this.message(from, to))
      from = due.indexOf(1, to, this.end)
    }
    return writes
  }

  /** Sends the writes in order. One that fails is retried for a while, and then the rest follow. */
  private async send(writes: Buffer[]): Promise<boolean> {
    const urgent = this.hurried && !this.silent
    while (writes.length) {
      const following = writes.slice(1)
      if (await requestOnce(this.address, writes[0], 0, urgent, following)) break
      const failed = writes[writes.length - 1 - following.length]
      if (!(await request(this.address, failed, 0, urgent))) return false
      writes = following
    }
    return true
  }
}

/** Tends the part whose time has come, and returns the time of the next. */
async function tendParts(): Promise<number> {
  if (now >= nextToTend?.tendAt) await nextToTend.tend()
  let nextAt = Infinity
  for (const part of fitted) {
    if (part.tendAt >= nextAt) continue
    nextAt = part.tendAt
    nextToTend = part
  }
  return nextAt
}

function fitPart(part: Part): void {
  part.update = async cues => await part.actOnCues(cues)
  part.task = startDeviceTask(part)
  fitted.push(part)
}

/** Call `wantPartValues` next. */
export function fitParts(parts: Parts | undefined): void {
  table = parts
  fitted = []
  nextToTend = undefined
  values = NOTHING
  sixty = signalLost = false
  if (!parts) return
  wanted = parts.declaredBytes.slice()
  held = wanted.slice()
  runEnds = Buffer.alloc(wanted.length)
  due = Buffer.alloc(wanted.length)
  for (let at = 0; at < parts.rows.length; at += PartAt.End)
    fitPart(new Part(parts.rows.slice(at, at + PartAt.End)))
}

/** Takes every field's value, a byte each, and has the registers sent that this changes. */
export function wantPartValues(parts: Parts, next: Buffer): void {
  if (parts !== table || sameBytes(next, values)) return
  for (let field = 0; field < next.length; field++) {
    if (next[field] === values[field]) continue
    const at = field * PartFieldAt.End
    const register = parts.fields[at + PartFieldAt.Register]
    const mask = parts.fields[at + PartFieldAt.Mask]
    let bits = next[field] * lowestBit(mask)
    if (parts.fields[at + PartFieldAt.Flags] & PartFieldFlags.Inverted) bits = ~bits
    wanted[register] = (wanted[register] & ~mask) | (bits & mask)
    fitted[ownerOf(parts, field)].task.wakeNow()
  }
  values = next
}

/** What the parts say of the signal, for a deflection chip that cannot tell. */
export function partsSeeSixty(): boolean {
  return sixty
}

export function partsSeeSignal(): boolean {
  return !signalLost
}

/** A bit for each part that did not answer its last transfer. */
export function silentParts(): number {
  let bits = 0
  for (let i = 0; i < fitted.length; i++) if (fitted[i].silent) bits |= 1 << i
  return bits
}
