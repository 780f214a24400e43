import type { CommandName } from "../../definitions/protocol/numbers.ts"
import { fieldId, fieldsOf, readField } from "../../definitions/registers/catalogue.ts"
import type { Chip, Field } from "../../definitions/registers/field.ts"
import type { Eeprom } from "../devices/eeprom.ts"
import type { TraceEvent } from "../trace.ts"
import { readJournal, type Journal } from "./journal.ts"
import { writesEeprom, type Complain, type RunReferee } from "./referee.ts"

/** The requests that may change settings which they do not name. */
const SWEEPING: readonly CommandName[] = ["choose", "discard"]

/**
 * Rule S10 for the viewer's picture controls: the stored value changes only if someone changed it.
 * A choice, `discard` or any key but `power` counts as a change of every control, until the mains
 * goes.
 */
export class KeptSettings implements RunReferee {
  /** The single bits are left out, since the firmware moves some of them with the signal. */
  private readonly controls: Field[]
  /** The controls whose live value may differ from the stored one. */
  private touched = new Set<Field>()
  /** A save has put them into flash, where they outlive the mains, and the EEPROM is behind. */
  private inFlashOnly = false
  private written = false
  private stored: Journal["usage"]

  constructor(
    chip: Chip,
    private readonly eeprom: Eeprom,
    private readonly complain: Complain,
  ) {
    this.controls = fieldsOf(chip, "viewer").filter(({ name }) => name === name.toLowerCase())
  }

  observe(event: TraceEvent): void {
    if (event.type === "key" && event.name !== "power") this.touched = new Set(this.controls)
    else if (event.type === "flash") this.inFlashOnly = true
    else if (writesEeprom(event, this.eeprom.address)) this.judgeWrite()
  }

  requested(command: CommandName, args: Uint8Array): void {
    for (const field of this.controls)
      if (SWEEPING.includes(command) || (command === "set" && args[0] === fieldId(field)))
        this.touched.add(field)
  }

  /** The last write may have been torn, and then it was never stored. */
  powerLost(): void {
    const { stored } = this
    if (this.written) this.stored = readJournal(this.eeprom.bytes)?.usage
    this.written = false
    this.inFlashOnly ||= this.stored?.bundle !== stored?.bundle
    if (!this.inFlashOnly) this.touched.clear()
  }

  private judgeWrite(): void {
    const before = this.stored
    const after = (this.stored = readJournal(this.eeprom.bytes)?.usage)
    this.written = true
    if (!before) return
    if (!after) return this.complain("the viewer's stored settings were overwritten")
    if (after.bundle !== before.bundle) this.inFlashOnly = false
    for (const field of this.controls) {
      const [was, is] = [before, after].map(({ viewer }) => readField(viewer, field))
      if (was !== is && !this.touched.has(field))
        return this.complain(`the stored ${field.name} went from ${was} to ${is} unasked`)
    }
  }
}
