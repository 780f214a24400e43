import type { Chip, Field, Values } from "../../../definitions/registers/field.ts"
import { objectionTo } from "../../chassis/read-values.ts"
import { nominalConfiguration, type Configuration } from "../../records/configuration.ts"
import type { Held } from "./held.ts"

/** A chassis being put together from a recording, with all that must be said about it. */
export class Draft {
  readonly configuration: Configuration
  /** What the user is told, which also heads the file. */
  readonly findings: string[] = []
  /** The file's remarks, by field name or top-level key. */
  readonly notes: Record<string, string> = {}
  /** The traffic that nothing in the file accounts for, by address. */
  readonly unexplained = new Map<number, string>()

  constructor(chip: Chip) {
    this.configuration = nominalConfiguration(chip)
  }

  /** Says a thing once, however many field rates and formats bring it up. */
  tell(finding: string): void {
    if (!this.findings.includes(finding)) this.findings.push(finding)
  }

  mark(name: string, note: string): void {
    const notes = this.notes[name]
    if (!notes?.includes(note)) this.notes[name] = notes ? `${notes} ${note}` : note
  }

  /** The values that the picture had, or marked defaults where it had none that we can use. */
  take(fields: Field[], held: Held): Values {
    return Object.fromEntries(fields.map(field => [field.name, this.takeField(field, held)]))
  }

  private takeField(field: Field, held: Held): number {
    const { name, min, max } = field
    const value = held.value(field)
    if (value === undefined) {
      this.mark(name, "DEFAULT: the recording never wrote it.")
      return field.default
    }
    const outside = value < min || value > max ? `it takes ${min} to ${max}` : undefined
    const objection = outside ?? objectionTo(this.configuration, name, value)
    if (objection) {
      this.mark(name, `DEFAULT: the recorded ${value} cannot be used.`)
      this.tell(`${name} was ${value}, but ${objection}. The file has ${field.default}.`)
      return field.default
    }
    const others = held.others(field)
    if (others.length > 0) this.mark(name, `It was also ${others.join(", ")} for a time.`)
    return value
  }
}
