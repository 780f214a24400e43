/** Any chip that a chassis file describes under "parts": a file of registers, and perhaps a status. */
import { hex } from "../chips/sheet.ts"
import type { Signal } from "../chips/surroundings.ts"
import type { Report } from "../chips/violation.ts"
import { released, StrictDevice, type Exchange, type Explain } from "./device.ts"

export interface PartField {
  name: string
  register: number
  mask: number
  /** The bits hold the highest value less the field's value. */
  inverted?: boolean
  /** Names for some of its values. */
  values?: Record<string, number>
}

const STATUS_FLAGS = ["reset", "sixty", "signal"] as const

/** A flag is raised while its bits are set, or if it is `inverted` while they are clear. */
export type PartStatus = { bytes: number } & {
  [Flag in (typeof STATUS_FLAGS)[number]]?: { byte: number; mask: number; inverted?: boolean }
}

export interface PartDescription {
  name: string
  address: number
  /** The subaddresses that it must be given, in rising order. The model does not know their bytes. */
  registers: number[]
  /** False for a port such as the PCF8574, whose one register is written as a lone byte. */
  subaddress?: boolean
  autoIncrement?: boolean
  /** 0 for never. */
  refreshMs: number
  fields?: PartField[]
  /** The values of fields that, all together, make the picture dark. */
  blank?: Record<string, number>
  /** The same for silence. */
  mute?: Record<string, number>
  status?: PartStatus
}

/** A part at one moment. A register that is missing here has not been written since its reset. */
export interface PartSnapshot {
  /** By subaddress. */
  registers: Record<number, number>
  /** The value of each field whose register has been written. */
  fields: Record<string, number>
  /** The same from 0 to 1, as a share of each field's range. */
  levels: Record<string, number>
  /** Whether it has all its registers. */
  loaded: boolean
  silent: boolean
}

const lowestBit = (mask: number): number => mask & -mask

const highestValue = ({ mask }: PartField): number => mask / lowestBit(mask)

function valueIn(byte: number, field: PartField): number {
  const bits = (byte & field.mask) / lowestBit(field.mask)
  return field.inverted ? highestValue(field) - bits : bits
}

/**
 * Takes only the registers that its description lists, and holds nothing after a reset. Its status
 * follows the set's signal. The tube shows no video until every part has all its registers.
 */
export class Part extends StrictDevice {
  readonly fault = "part"
  readonly part: string
  readonly explain: Explain = (write, read) => [
    ...this.registersIn(write).flatMap(([register, byte]) => this.inWords(register, byte)),
    ...this.statusInWords(read),
  ]
  /** It does not answer, but keeps its registers. */
  silent = false
  /** Whether its last reset came in a glitch, and not with its supply. */
  glitched = false
  resetAt = 0
  /** When a read last showed its reset flag, since its last reset. */
  resetShownAt: number | undefined

  private readonly registers = new Map<number, number>()
  private resetFlag = true

  constructor(
    readonly description: PartDescription,
    report: Report,
    private readonly signal: () => Signal["rate"],
  ) {
    super(description.address, report)
    this.part = description.name
  }

  /** The subaddresses that have not been written since its last reset. */
  get missing(): number[] {
    return this.description.registers.filter(register => !this.registers.has(register))
  }

  get loaded(): boolean {
    return this.registers.size === this.description.registers.length
  }

  /** How many transfers it takes to load it. */
  get transfers(): number {
    const { registers, autoIncrement } = this.description
    return registers.filter((register, i) => !autoIncrement || registers[i - 1] !== register - 1)
      .length
  }

  /** Whether it has been told to blank or to mute. "unknown" while that depends on lost registers. */
  holds(what: "blank" | "mute"): boolean | "unknown" {
    const wanted = Object.entries(this.description[what] ?? {})
    const found = wanted.map(([name]) => this.fieldValue(name))
    if (found.includes(undefined)) return "unknown"
    return wanted.length > 0 && wanted.every(([, value], i) => found[i] === value)
  }

  can(what: "blank" | "mute"): boolean {
    return Object.keys(this.description[what] ?? {}).length > 0
  }

  snapshot(): PartSnapshot {
    const { loaded, silent } = this
    const fields: PartSnapshot["fields"] = {}
    const levels: PartSnapshot["levels"] = {}
    for (const field of this.description.fields ?? []) {
      const value = this.fieldValue(field.name)
      if (value === undefined) continue
      fields[field.name] = value
      levels[field.name] = value / highestValue(field)
    }
    return { registers: Object.fromEntries(this.registers), fields, levels, loaded, silent }
  }

  override acknowledges(t: number, address: number): boolean {
    return !this.silent && super.acknowledges(t, address)
  }

  reset(t: number, glitch: boolean): void {
    this.resetAt = t
    this.registers.clear()
    this.resetFlag = true
    this.resetShownAt = undefined
    this.glitched = glitch
  }

  protected take({ t, write, readLength }: Exchange): Uint8Array {
    const { registers, autoIncrement, subaddress = true } = this.description
    if (subaddress && write.length === 1) this.complain(t, "part got a subaddress without data")
    const written = this.registersIn(write)
    if (written.length > 1 && !autoIncrement) {
      this.complain(t, `part got ${written.length} registers in one transfer; it takes one`)
      written.length = 1
    }
    for (const [register, byte] of written) {
      if (registers.includes(register)) this.registers.set(register, byte)
      else this.complain(t, `part got register ${hex(register)}, which its description lacks`)
    }
    return readLength > 0 ? this.read(t, readLength) : released(0)
  }

  /** Every status bit that the description does not name reads as 0. Reading clears the reset flag. */
  private read(t: number, length: number): Uint8Array {
    const { status, subaddress = true } = this.description
    const bytes = released(length)
    if (!status) {
      if (subaddress) this.complain(t, "part was read, but has no status")
      return bytes
    }
    const rate = this.signal()
    const flags = { reset: this.resetFlag, sixty: rate === 60, signal: rate !== "none" }
    bytes.fill(0, 0, status.bytes)
    for (const name of STATUS_FLAGS) {
      const place = status[name]
      if (!place || place.byte >= length) continue
      if (flags[name] !== !!place.inverted) bytes[place.byte] |= place.mask
    }
    if (status.reset && status.reset.byte < length) {
      if (this.resetFlag) this.resetShownAt = t
      this.resetFlag = false
    }
    return bytes
  }

  private fieldValue(name: string): number | undefined {
    const field = this.description.fields?.find(field => field.name === name)
    const byte = field && this.registers.get(field.register)
    return byte === undefined ? undefined : valueIn(byte, field!)
  }

  private registersIn(write: Uint8Array): [register: number, byte: number][] {
    const { subaddress = true, registers } = this.description
    if (!subaddress) return Array.from(write, byte => [registers[0], byte])
    return Array.from(write.subarray(1), (byte, i) => [write[0] + i, byte])
  }

  /** Each field of the register, and then the bits that belong to no field. */
  private inWords(register: number, byte: number): [string, string][] {
    const fields = (this.description.fields ?? []).filter(field => field.register === register)
    const words = fields.map((field): [string, string] => {
      const value = valueIn(byte, field)
      const named = Object.entries(field.values ?? {}).find(([, known]) => known === value)
      return [field.name, named?.[0] ?? String(value)]
    })
    const rest = fields.reduce((bits, field) => bits & ~field.mask, byte)
    if (fields.length === 0) words.push([`register ${hex(register)}`, `= ${hex(byte)}`])
    else if (rest !== 0) words.push([`other bits of ${hex(register)}`, `= ${hex(rest)}`])
    return words
  }

  private statusInWords(read: Uint8Array): [string, string][] {
    return STATUS_FLAGS.flatMap((name): [string, string][] => {
      const place = this.description.status?.[name]
      if (!place || place.byte >= read.length) return []
      const isSet = (read[place.byte] & place.mask) !== 0
      return [[name, isSet !== !!place.inverted ? "on" : "off"]]
    })
  }
}
