/** A recording in the data sheet's words, with what changes nothing folded away. */
import type { Chip, StatusField } from "../../definitions/registers/field.ts"
import type { Part } from "../records/parts.ts"
import { PartTimeline } from "./part-timeline.ts"
import { Shadow, usedBits } from "./shadow.ts"
import { acceptedBytes, answeredBytes, type Transfer } from "./transfer.ts"
import { hex } from "../wording.ts"
import { counted, digits, hexBytes, hexRanges, seconds, type Moment } from "./notation.ts"

/** `from` is null the first time that a field is seen, and again after a reset. */
export interface Change {
  name: string
  /** The subaddress, if this is a whole register of a part and not a field. */
  register?: number
  from: number | null
  to: number
}

/** `t` is in milliseconds. */
export type Entry = { t: number } & (
  | { type: "write" | "status"; part?: string; changes: Change[] }
  | { type: "unchanged"; end: number; writes: number; reads: number }
  | { type: "no-answer"; end: number; transfers: number }
  | { type: "remark"; text: string }
  | ({ type: "i2c"; write: string; read: string } & Omit<Transfer, "write" | "read">)
)

type Fold = Extract<Entry, { type: "unchanged" | "no-answer" }>

const RESET_FLAGS = ["POR", "PON"]

function lostBytes({ bytes, reading }: NonNullable<Transfer["lost"]>): string {
  return `${counted(bytes, "byte")} of a ${reading ? "read" : "write"} left out`
}

/** A transfer as it is, in the shape of a trace's event. */
export function rawEntry({ t, ...transfer }: Transfer): Entry {
  const [write, read] = [transfer.write, transfer.read].map(b => Buffer.from(b).toString("hex"))
  return { t, type: "i2c", ...transfer, write, read }
}

/** Follows one chip, and any parts, through a recording. */
export class Timeline {
  private readonly shadow: Shadow
  private readonly emit: (entry: Entry) => void
  /** What was last shown of each control field and status field. */
  private readonly shown = { write: new Map<string, number>(), status: new Map<string, number>() }
  /** The last value written to each subaddress that no field accounts for. */
  private readonly unnamed = new Map<number, number>()
  private readonly spareBits: number[]
  private readonly parts: PartTimeline[]
  private fold: Fold | undefined

  constructor(chip: Chip, emit: (entry: Entry) => void, parts: Part[] = []) {
    this.parts = parts.map(part => new PartTimeline(part))
    this.shadow = new Shadow(chip)
    this.emit = emit
    this.spareBits = Array.from({ length: 256 }, (_, at) => 0xff & ~usedBits(chip, at))
  }

  add(transfer: Transfer): void {
    const { t, end, refusedAt } = transfer
    const part = this.parts.find(one => one.part.address === transfer.address)
    if (part) return this.report(transfer, part.entriesFor(transfer))
    if (transfer.address !== this.shadow.chip.address) return
    if (transfer.garbled) return this.show({ t, type: "remark", text: "broken off inside a byte" })
    if (!transfer.ack) {
      this.folded({ t, type: "no-answer", end, transfers: 0 }).transfers++
      return
    }
    const entries: Entry[] = []
    this.noteWrite(transfer, entries)
    this.noteRead(transfer, entries)
    if (refusedAt !== undefined) {
      const text = `byte ${refusedAt + 1} of ${hexBytes(transfer.write)} was not acknowledged`
      entries.push({ t, type: "remark", text })
    }
    if (transfer.lost) entries.push({ t, type: "remark", text: lostBytes(transfer.lost) })
    this.report(transfer, entries)
  }

  /** The recording has ended. */
  finish(): void {
    if (this.fold) this.emit(this.fold)
    this.fold = undefined
  }

  private report({ t, end, read }: Transfer, entries: Entry[]): void {
    for (const entry of entries) this.show(entry)
    if (entries.length > 0) return
    const fold = this.folded({ t, type: "unchanged", end, writes: 0, reads: 0 })
    if (read.length > 0) fold.reads++
    else fold.writes++
  }

  private show(entry: Entry): void {
    this.finish()
    this.emit(entry)
  }

  /** The open fold of this kind, extended to the transfer's end; or else the one given. */
  private folded<Kind extends Fold>(fresh: Kind): Kind {
    if (this.fold?.type !== fresh.type) this.finish()
    this.fold ??= fresh
    this.fold.end = fresh.end
    return this.fold as Kind
  }

  private changes<F extends { name: string }>(
    kind: "write" | "status",
    fields: readonly F[],
    valueOf: (field: F) => number | undefined,
  ): Change[] {
    const shown = this.shown[kind]
    const changes: Change[] = []
    for (const field of fields) {
      const from = shown.get(field.name) ?? null
      const to = valueOf(field)
      if (to === undefined || to === from) continue
      shown.set(field.name, to)
      changes.push({ name: field.name, from, to })
    }
    return changes
  }

  private noteWrite(transfer: Transfer, entries: Entry[]): void {
    const { shadow } = this
    const { t } = transfer
    if (shadow.write(transfer)) {
      const changes = this.changes("write", shadow.chip.fields, field => shadow.value(field))
      if (changes.length > 0) entries.push({ t, type: "write", changes })
    }
    const bytes = acceptedBytes(transfer)
    const missing: number[] = []
    for (let i = 1, at = bytes[0]; i < bytes.length && at < this.spareBits.length; i++, at++) {
      const exists = shadow.chip.subaddresses.includes(at)
      const spare = bytes[i] & this.spareBits[at]
      if (spare === (this.unnamed.get(at) ?? (exists ? 0 : undefined))) continue
      this.unnamed.set(at, spare)
      const text = `the spare bits of ${digits(at)} are ${digits(spare)}`
      if (exists) entries.push({ t, type: "remark", text })
      else missing.push(at)
    }
    if (missing.length > 0) {
      const text = `a write to ${hexRanges(missing)}, which the chip lacks`
      entries.push({ t, type: "remark", text })
    }
  }

  private noteRead(transfer: Transfer, entries: Entry[]): void {
    const { shadow } = this
    if (answeredBytes(transfer).length === 0) return
    const changed = shadow.read(transfer)
    if (RESET_FLAGS.some(name => shadow.flag(name) === 1)) {
      shadow.forget()
      this.shown.write.clear()
    }
    if (!changed) return
    const changes = this.changes("status", shadow.chip.status, ({ name }) => shadow.flag(name))
    if (changes.length > 0) entries.push({ t: transfer.t, type: "status", changes })
  }
}

function describeWrite({ name, register, from, to }: Change): string {
  const shown = register === undefined ? String : hex
  return from === null ? `${name} ${shown(to)}` : `${name} ${shown(from)} → ${shown(to)}`
}

/** A flag goes by its name alone when it rises, and is not mentioned until it has. */
function describeStatus({ name, from, to }: Change, field?: StatusField): string[] {
  const meaning = (value: number): string => field?.meanings?.[value] ?? String(value)
  if (field?.meanings)
    return [`${name} ${from === null ? "" : `${meaning(from)} → `}${meaning(to)}`]
  if (to !== 0) return [name]
  return from === null ? [] : [`${name} cleared`]
}

/** What an entry says, without its time and kind. */
export function describe(entry: Entry, chip?: Chip, moment: Moment = seconds): string {
  switch (entry.type) {
    case "write":
      return entry.changes.map(describeWrite).join(", ")
    case "status": {
      const field = (name: string): StatusField | undefined =>
        chip?.status.find(f => f.name === name)
      const words = entry.changes.flatMap(change => describeStatus(change, field(change.name)))
      return words.join(", ") || "no flag set"
    }
    case "unchanged":
      return `${counted(entry.writes, "write")} and ${counted(entry.reads, "read")} to ${moment(entry.end)}`
    case "no-answer":
      return `${counted(entry.transfers, "transfer")} to ${moment(entry.end)}`
    case "remark":
      return entry.text
    case "i2c":
      return [
        hex(entry.address),
        entry.write && `write ${hexBytes([...Buffer.from(entry.write, "hex")])}`,
        entry.read && `read ${hexBytes([...Buffer.from(entry.read, "hex")])}`,
        !entry.ack && "(not acknowledged)",
        entry.refusedAt !== undefined && `(byte ${entry.refusedAt + 1} not acknowledged)`,
        entry.garbled && "(broken off inside a byte)",
        entry.lost && `(${lostBytes(entry.lost)})`,
        entry.cut && "(cut short)",
      ]
        .filter(Boolean)
        .join(" ")
  }
}

/** One line of the printed timeline. */
export function formatEntry(entry: Entry, chip?: Chip, moment: Moment = seconds): string {
  const part = "part" in entry ? `${entry.part}: ` : ""
  return `${moment(entry.t).padStart(11)}  ${entry.type.padEnd(9)}  ${part}${describe(entry, chip, moment)}`
}
