import { describeValue, readField, readStatusField } from "../definitions/registers/catalogue.ts"
import type { Chip, Field } from "../definitions/registers/field.ts"
import { hex } from "./chips/sheet.ts"
import { showsReset } from "./start-timer.ts"

/** Puts what is news in the chip's transfers into the catalogue's words. */
export class ChipNarrator {
  /** By subaddress; empty where nothing has been written since the chip's reset. */
  private registers: number[] = []
  private status?: Buffer

  constructor(private readonly chip: Chip) {}

  /** The next status is told in full. */
  supplyChanged(): void {
    this.status = undefined
  }

  /** The status fields that changed; nothing for a poll that found no change. */
  read(status: Buffer): string | undefined {
    const { chip, status: before } = this
    if (before?.equals(status)) return undefined
    this.status = status
    if (showsReset(chip, status)) this.registers = []
    const changes = chip.status
      .filter(field => field.byte < status.length)
      .map(field => ({ field, value: readStatusField(status, field) }))
      .filter(({ field, value }) => value !== (before ? readStatusField(before, field) : 0))
      .map(({ field, value }) => `${field.name} ${field.meanings?.[value] ?? value}`)
    return `status ${[...status].map(hex).join(" ")}  ${changes.join(", ")}`.trimEnd()
  }

  /** The registers that were loaded and the fields that changed; nothing for a refresh. */
  write([first, ...data]: Buffer): string | undefined {
    const before = this.registers
    if (data.every((byte, i) => before[first + i] === byte)) return undefined
    const after = (this.registers = [...before])
    data.forEach((byte, i) => (after[first + i] = byte))

    const last = first + data.length - 1
    const isNews = (field: Field): boolean =>
      before[field.subaddress] === undefined
        ? (field.class === "drive" || field.class === "service") && readField(after, field) === 1
        : readField(before, field) !== readField(after, field)
    const news = this.chip.fields
      .filter(field => field.subaddress >= first && field.subaddress <= last && isNews(field))
      .map(field => {
        const value = readField(after, field)
        const effect = describeValue(field, value)
        return `${field.name} ${value} (${field.label}${effect && `: ${effect}`})`
      })
    const verb = before[first] === undefined ? "load" : "write"
    const span = last > first ? `${hex(first)}-${hex(last)}` : hex(first)
    return `${verb} ${span}  ${news.join(", ")}`.trimEnd()
  }
}
