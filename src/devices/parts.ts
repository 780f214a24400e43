/**
 * The one interpreter of every part. Each part is a device of its own, so that one which fails
 * holds up no other.
 *
 * A register is *due* while its part lacks the byte that it should hold, and those go first. The
 * refresh is spread evenly over its period, so that a key never waits behind a burst.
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
import { isQuiet, NOTHING, request, requestOnce } from "../hardware/bus"
import { lowestBit, ownerOf, Parts } from "../hardware/parts"
import { currentState } from "../log/state"
import { sameBytes, u16At } from "../runtime/bytes"
import { now } from "../runtime/clock"
import { Cue, Device, Power, SLOW_RAIL_MS } from "./device"
import { DeviceTask, isSupplied, startDeviceTask } from "./device-task"
import { isMuted } from "./mute"

// All of these are our choices.
const RETRY_MS = 500
/** A refresh that has been held up makes good this much, so that its period stays true. */
const CATCH_UP_MS = 200
/** Lone registers are queued this many at a time, so that they go out while another fiber works. */
const BATCH = 4

let table: Parts
let fitted: Part[] = []
/** By field: the values that `wanted` was made from. */
let values: Buffer
/** By register: what the settings ask for, and 1 while it is due. */
let wanted: Buffer
let due: Buffer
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
  /** It did not answer the last transfer. */
  silent = false
  private end: number
  private first: number
  private flags: number
  /** Neighbouring registers share a transfer. */
  private joins: boolean
  /** The `OverrideWhen` bits in force. */
  private overridden = OverrideWhen.Blank | OverrideWhen.Mute
  /** What is due jumps the queue: the picture or the sound must change, or it has lost its registers. */
  private hurried = false
  private hasSeenStart = false
  private statusAt = 0
  private refreshAt = 0
  private refreshFrom = 0

  constructor(private row: Buffer) {
    const flags = (this.flags = row[PartAt.Flags])
    this.joins = !!(flags & PartFlags.AutoIncrement)
    this.address = row[PartAt.Address]
    this.first = row[PartAt.FirstRegister]
    this.end = row[PartAt.EndRegister]
    this.power = flags & PartFlags.AtStart ? Power.Drive : Power.Switched
    // Awaiting `Source` keeps the picture dark until it has all its registers (rule S13).
    this.awaited =
      Cue.Source |
      (flags & PartFlags.AtStart ? 0 : Cue.Supply) |
      (flags & PartFlags.HasOverrides ? Cue.Picture | Cue.Sound : 0)
  }

  async update(cues: number): Promise<boolean> {
    let patientUntil = 0
    if (cues & Cue.Supply) {
      // A load that blanks or mutes must not wait out the quiet time after the start.
      this.forget(isQuiet() && !!(this.flags & PartFlags.HasOverrides))
      this.hasSeenStart = false
      if (this.power === Power.Switched) patientUntil = now + SLOW_RAIL_MS
    }
    if (cues & Cue.Start) {
      // A second start follows a flash-over, which may have reset the parts too.
      if (this.hasSeenStart) this.forget(true)
      this.hasSeenStart = true
    }
    this.idleMs = Infinity
    while (isSupplied()) {
      this.silent = !(await this.catchUp())
      if (!this.silent) break
      this.forget(true)
      if (this.flags & PartFlags.TellsSignal) signalLost = false
      if (now < patientUntil) continue
      this.idleMs = RETRY_MS
      // With low-power start-up, the part's rail sinks as soon as line drive stops.
      return currentState() === State.Stopping
    }
    return true
  }

  /** Its registers may hold anything. The status is read first, which clears a power-on flag. */
  private forget(hurried: boolean): void {
    due.fillAt(this.first, this.end - this.first, 1)
    this.hurried = hurried
    this.statusAt = this.refreshAt = 0
  }

  /** Returns false at the first transfer that fails. */
  private async catchUp(): Promise<boolean> {
    if (now >= this.statusAt && !(await this.readStatus())) return false
    while (isSupplied()) {
      this.followOverrides()
      const register = due.indexOf(1, this.first)
      if (register < 0 || register >= this.end) break
      if (!(await this.send(register, this.runEnd(register, BATCH, true)))) return false
      this.silent = false
    }
    this.hurried = false
    if (now >= this.refreshAt && !(await this.refreshNext())) return false
    this.idleMs = Math.min(this.statusAt, this.refreshAt) - now
    return true
  }

  private async readStatus(): Promise<boolean> {
    const length = this.row[PartAt.StatusBytes]
    const isFirst = !this.statusAt
    // No cue tells of the blanking for a search or for the black current, so that is polled too.
    const isPolled = length || this.flags & PartFlags.HasOverrides
    this.statusAt = isPolled ? now + PART_STATUS_MS : Infinity
    if (!length) return true
    const status = await request(this.address, NOTHING, length)
    if (!status) return false
    this.silent = false
    if (this.flags & PartFlags.TellsRate) sixty = this.shows(status, PartAt.Sixty)
    if (this.flags & PartFlags.TellsSignal) signalLost = !this.shows(status, PartAt.Signal)
    if (isFirst || !this.shows(status, PartAt.Reset)) return true
    due.fillAt(this.first, this.end - this.first, 1)
    this.hurried = true
    // A picture that is about to be shown must wait for it.
    this.task.wake()
    return true
  }

  private shows(status: Buffer, flagAt: PartAt): boolean {
    const row = this.row
    const bits = status[row[flagAt + StatusFlagAt.Byte]] & row[flagAt + StatusFlagAt.Mask]
    return !bits === !!row[flagAt + StatusFlagAt.Inverted]
  }

  /** When blanking or muting begins or ends, the registers that it concerns fall due. */
  private followOverrides(): void {
    if (!(this.flags & PartFlags.HasOverrides)) return
    const isDark = currentState() !== State.On || isBlanked()
    const inForce = (isDark ? OverrideWhen.Blank : 0) | (isMuted() ? OverrideWhen.Mute : 0)
    const changed = inForce ^ this.overridden
    const list = table.overrides
    this.overridden = inForce
    for (let at = 0; changed && at < list.length; at += OverrideAt.End) {
      const register = list[at + OverrideAt.Register]
      if (!(list[at + OverrideAt.When] & changed) || register < this.first || register >= this.end)
        continue
      due[register] = 1
      this.hurried = true
    }
  }

  private async refreshNext(): Promise<boolean> {
    const stepMs = u16At(this.row, PartAt.StepMs)
    if (!this.refreshAt || !isSupplied()) {
      // It has just been loaded, so the first round begins a step from now.
      this.refreshAt = now + (stepMs || Infinity)
      this.refreshFrom = this.first
      return true
    }
    const from = this.refreshFrom < this.end ? this.refreshFrom : this.first
    const dueAt = Math.max(this.refreshAt, now - CATCH_UP_MS)
    const owed = 1 + Math.idiv(now - dueAt, stepMs)
    this.refreshFrom = this.runEnd(from, Math.min(owed, BATCH), false)
    this.refreshAt = dueAt + stepMs * (this.joins ? 1 : this.refreshFrom - from)
    return await this.send(from, this.refreshFrom)
  }

  /** Where a run of neighbours ends, or on a part that takes them singly, a batch of up to `most`. */
  private runEnd(from: number, most: number, onlyDue: boolean): number {
    const subaddresses = table.subaddresses
    const last = Math.min(this.end, from + (this.joins ? MAX_PART_RUN : most))
    let to = from + 1
    while (to < last && (due[to] || !onlyDue)) {
      if (this.joins && subaddresses[to] !== subaddresses[to - 1] + 1) break
      to++
    }
    return to
  }

  private async send(from: number, to: number): Promise<boolean> {
    const bytes = wanted.slice(from, to)
    const list = table.overrides
    for (let at = 0; this.overridden && at < list.length; at += OverrideAt.End) {
      const i = list[at + OverrideAt.Register] - from
      if (list[at + OverrideAt.When] & this.overridden && i >= 0 && i < bytes.length)
        bytes[i] = (bytes[i] & ~list[at + OverrideAt.Mask]) | list[at + OverrideAt.Bits]
    }
    // Cleared before the wait, so that a change in the meantime is not lost.
    due.fillAt(from, to - from, 0)
    if (this.flags & PartFlags.NoSubaddress) return await this.write([bytes])
    if (this.joins)
      return await this.write([table.subaddresses.slice(from, from + 1).concat(bytes)])
    const pairs: Buffer[] = []
    for (let at = from; at < to; at++)
      pairs.push(Buffer.from([table.subaddresses[at], bytes[at - from]]))
    return await this.write(pairs)
  }

  /** After a failure, each is tried again with patience. */
  private async write(writes: Buffer[]): Promise<boolean> {
    const urgent = this.hurried && !this.silent
    if (await requestOnce(this.address, writes[0], 0, urgent, writes.slice(1))) return true
    for (const bytes of writes) if (!(await request(this.address, bytes, 0, urgent))) return false
    return true
  }
}

/** Call `wantPartValues` next. */
export function fitParts(parts: Parts | undefined): void {
  table = parts
  fitted = []
  values = NOTHING
  sixty = signalLost = false
  if (!parts) return
  wanted = parts.declaredBytes.slice()
  due = Buffer.alloc(wanted.length)
  due.fillAt(0, due.length, 1)
  for (let at = 0; at < parts.rows.length; at += PartAt.End) {
    const part = new Part(parts.rows.slice(at, at + PartAt.End))
    part.task = startDeviceTask(part)
    fitted.push(part)
  }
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
    due[register] = 1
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
