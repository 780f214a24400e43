/** What the parts of a recording that could not be used may have cost the import. */
import type { Chip } from "../../../definitions/registers/field.ts"
import { hex } from "../../wording.ts"
import { counted } from "../notation.ts"
import { registersOf } from "../shadow.ts"
import { acceptedBytes, type Transfer } from "../transfer.ts"
import type { Draft } from "./draft.ts"
import { SETTLED_MS } from "./held.ts"

export class Losses {
  private readonly chip: Chip
  private reads = 0
  private lostReads = 0
  private lostWrites = 0
  /** Lost transfers with the chip that do not show which registers they were for. */
  private unplaced = 0
  /** When a write to each register was lost, unless a refresh soon made up for it. */
  private readonly missed = new Map<number, number>()
  private readonly otherDevices = new Set<number>()

  constructor(chip: Chip) {
    this.chip = chip
  }

  add(transfer: Transfer): void {
    const { t, address, write, read, garbled, lost } = transfer
    if (address !== this.chip.address) {
      if (garbled || lost) this.otherDevices.add(address)
      return
    }
    const reading = lost?.reading ?? read.length > 0
    if (reading) this.reads++
    if (this.missed.size > 0) this.noteRefresh(t, acceptedBytes(transfer))
    if (!garbled && !lost) return
    if (reading) this.lostReads++
    else if (write.length === 0) this.unplaced++
    else {
      this.lostWrites++
      const first = write[0] + (garbled ? 0 : write.length - 1)
      const count = lost?.bytes ?? write.length - 1
      for (const at of this.chip.subaddresses) {
        if (at >= first && at < first + Math.max(count, 1) && !this.missed.has(at))
          this.missed.set(at, t)
      }
    }
  }

  /** `unaddressed` transfers may have been with any device. */
  tell(draft: Draft, unaddressed: number): void {
    const { chip, lostReads, lostWrites, reads, otherDevices } = this
    const writes = `${counted(lostWrites, "write")} to the ${chip.part}`
    const names = chip.fields
      .filter(field => registersOf(field).some(at => this.missed.has(at)))
      .map(field => field.name)
    for (const name of names) draft.mark(name, "DOUBT: a write to it was lost.")
    if (names.length > 0)
      draft.tell(`The loss of ${writes} may have left an earlier value in ${names.join(", ")}.`)
    else if (lostWrites > 0)
      draft.tell(
        `The loss of ${writes} seems to have cost nothing: the registers were soon written again.`,
      )
    if (lostReads > 0) {
      const cost =
        "A change of field rate may have been missed, and one rate's geometry taken for the other's."
      draft.tell(`${lostReads} of ${counted(reads, "status read")} went unused. ${cost}`)
    }
    const unknown = this.unplaced + unaddressed
    if (unknown > 0) {
      const cost =
        "so any value may be an earlier one. Compare with the import of a second recording"
      draft.tell(`What ${counted(unknown, "lost transfer")} held is unknown, ${cost}.`)
    }
    if (otherDevices.size > 0) {
      const addresses = [...otherDevices].map(hex).join(", ")
      draft.tell(
        `Transfers with ${addresses} were lost, so a register of a part or a companion write may be missing.`,
      )
    }
  }

  private noteRefresh(t: number, [first, ...bytes]: number[]): void {
    for (const [at, lostAt] of this.missed) {
      if (at >= first && at < first + bytes.length && t - lostAt < SETTLED_MS)
        this.missed.delete(at)
    }
  }
}
