/** Turns the simulated bus's transfers into the page's timeline. */
import { hexBytes, hexRanges } from "../../host/capture/notation.ts"
import { describe, Timeline, type Entry } from "../../host/capture/timeline.ts"
import type { Transfer } from "../../host/capture/transfer.ts"
import { hex } from "../../host/wording.ts"
import { decodeStatusBytes, findField } from "../../definitions/registers/catalogue.ts"
import { span, type Chip } from "../../definitions/registers/field.ts"
import type { BusEvent, BusView } from "../view.ts"

/** TDA933xH note 2: from the read that returns POR to the setting of both STB bits. */
const START_WINDOW_MS = 24
const RECENT_MS = 200
const CHANGES_KEPT = 60
/** A start that has not brought line drive by then has failed. */
const LONGEST_START_MS = 500

export class BusLog {
  readonly view: BusView = { recent: [], changes: [] }

  private readonly timeline: Timeline
  private entries: Entry[] = []

  constructor(private readonly chip: Chip) {
    this.timeline = new Timeline(chip, entry => this.entries.push(entry))
  }

  /** `words` are another device's, where someone knows what its bytes mean. */
  transfer(transfer: Transfer, words?: Pick<BusEvent, "who" | "text">): void {
    const { chip, view } = this
    const event = { ...this.decode(transfer), ...words }
    view.recent = [...view.recent.filter(({ t }) => t > event.t - RECENT_MS), event]
    this.noteChange(event)

    const { start } = view
    const flags = event.kind === "read" ? decodeStatusBytes(chip, transfer.read) : {}
    if (start && start.driveAt === undefined && event.t < start.events[0].t + LONGEST_START_MS)
      start.events.push(event)
    else if (flags.POR || flags.PON)
      view.start = {
        events: [event],
        windowMs: chip.family === "tda933x" ? START_WINDOW_MS : undefined,
      }
  }

  driveStarted(t: number): void {
    const { start } = this.view
    if (start && t < start.events[0].t + LONGEST_START_MS) start.driveAt ??= t
  }

  /** A display's bytes say little, so what it then shows stands for them. */
  screenChanged(t: number, lines: string[]): void {
    const text = lines.map(line => line.trim()).join(" | ") || "(empty)"
    this.noteChange({ t, end: t, kind: "other", who: "display", bytes: "", text })
  }

  private noteChange(event: BusEvent): void {
    const { changes } = this.view
    if (event.text && (event.text !== changes[0]?.text || event.who !== changes[0].who))
      this.view.changes = [event, ...changes.slice(0, CHANGES_KEPT - 1)]
  }

  /** A load after a reset sets too many fields to list, so only line drive's are named. */
  private inWords(entry: Entry, [first, ...data]: number[]): string {
    const { chip } = this
    if (
      entry.type !== "write" ||
      data.length < 2 ||
      entry.changes.some(({ from }) => from !== null)
    )
      return describe(entry, chip)
    const changes = entry.changes.filter(({ name }) => findField(chip, name)?.class === "drive")
    const load = `load ${hexRanges(span(first, first + data.length - 1))}`
    return changes.length > 0 ? `${load} with ${describe({ ...entry, changes }, chip)}` : load
  }

  private decode(transfer: Transfer): BusEvent {
    const { t, end, address, write, read, ack } = transfer
    this.timeline.add(transfer)
    const told = this.entries
      .splice(0)
      .filter(({ type }) => type !== "unchanged" && type !== "no-answer")
    const ours = address === this.chip.address
    return {
      t,
      end,
      kind: !ours ? "other" : write.length > 0 ? "write" : "read",
      bytes: `${hex(address)} ${hexBytes([...write, ...read])}`,
      text: ack || !ours ? told.map(entry => this.inWords(entry, write)).join("; ") : "no answer",
    }
  }
}
