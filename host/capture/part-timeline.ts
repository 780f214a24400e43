/** Follows one part through a recording, and says what changed in the words of its description. */
import { PART_FLAGS, valueIn, type Part } from "../records/parts.ts"
import { isRaised } from "./described-parts.ts"
import { digits } from "./notation.ts"
import type { Change, Entry } from "./timeline.ts"
import { acceptedBytes, answeredBytes, type Transfer } from "./transfer.ts"

export class PartTimeline {
  private readonly registers = new Map<number, number>()
  private readonly flags = new Map<string, number>()
  private isAnswering = true

  constructor(readonly part: Part) {}

  /** Empty if the transfer changed nothing. */
  entriesFor(transfer: Transfer): Entry[] {
    const { t } = transfer
    const part = this.part.name
    const wasAnswering = this.isAnswering
    this.isAnswering = transfer.ack
    if (wasAnswering && !transfer.ack)
      return [{ t, type: "remark", text: `${part} does not answer` }]
    const written = this.written(acceptedBytes(transfer))
    const read = this.read(answeredBytes(transfer))
    return [
      { t, type: "write" as const, part, changes: written },
      { t, type: "status" as const, part, changes: read },
    ].filter(entry => entry.changes.length > 0)
  }

  private written(bytes: number[]): Change[] {
    if (!this.part.subaddress) return bytes.flatMap(byte => this.store(0, byte))
    return bytes.slice(1).flatMap((byte, i) => this.store(bytes[0] + i, byte))
  }

  /** A change in bits that no field has is shown as one of the whole register. */
  private store(register: number, byte: number): Change[] {
    const before = this.registers.get(register)
    this.registers.set(register, byte)
    const fields = this.part.fields.filter(field => field.register === register)
    const changes: Change[] = fields.map(field => ({
      name: field.name,
      from: before === undefined ? null : valueIn(field, before),
      to: valueIn(field, byte),
    }))
    const unnamed = fields.reduce((bits, field) => bits & ~field.mask, byte ^ (before ?? 0))
    if (unnamed || fields.length === 0)
      changes.push({
        name: `register ${digits(register)}`,
        register,
        from: before ?? null,
        to: byte,
      })
    return changes.filter(({ from, to }) => from !== to)
  }

  private read(bytes: number[]): Change[] {
    return PART_FLAGS.flatMap(name => {
      const flag = this.part.status?.[name]
      if (!flag || flag.byte >= bytes.length) return []
      const from = this.flags.get(name) ?? null
      const to = Number(isRaised(flag, bytes))
      this.flags.set(name, to)
      if (name === "reset" && to && !from) this.registers.clear()
      return from === to ? [] : [{ name, from, to }]
    })
  }
}
