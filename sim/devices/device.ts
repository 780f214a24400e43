/** What every device on the bus, other than the deflection chip, is to the set. */
import type { Report, Rule } from "../chips/violation.ts"

export type DeviceKind = "eeprom" | "tuner" | "sound" | "switch" | "display" | "part"

export interface BusDevice {
  /** The standby supply, or the switched rail. */
  readonly supply: "standby" | "rail"
  /** The injected fault that silences it, which is also its name in the timeline. */
  readonly fault?: DeviceKind
  acknowledges(t: number, address: number): boolean
  /** How long it holds the clock low in one transfer. */
  stretchMs?(t: number): number
  /**
   * A transfer to one of its addresses that ends at `t`. Returns the bytes read, or nothing if it
   * did not acknowledge a data byte.
   */
  exchange(
    t: number,
    address: number,
    write: Uint8Array,
    readLength: number,
    byteMs: number,
  ): Uint8Array | undefined
  /** Its supply has come or gone. */
  power?(t: number, on: boolean): void
}

/** A transfer that ends at `t`. `byteMs` is the time of one byte with its acknowledge. */
export interface Exchange {
  t: number
  write: Uint8Array
  readLength: number
  byteMs: number
}

export interface SoundChip extends StrictDevice {
  /** The input that it has been told to play, by its name in a chassis file. */
  readonly input: string | undefined
  /** Whether a click would get through; "perhaps" while its state after a reset is unconfirmed. */
  open(t: number): boolean | "perhaps"
  /** What it plays, in words. */
  plays(t: number): string | undefined
  /** Whether it is trying one sound carrier after another. */
  detecting(t: number): boolean
  /** The next time after `t` at which one of the above changes by itself. */
  nextEvent(t: number): number
}

export interface Display extends StrictDevice {
  /** Whether it is seen on the tube, and not beside it. */
  readonly onTube: boolean
  /** How long its text must stand before it can be read. */
  readonly responseMs: number
  /** What it shows. */
  lines(t: number): readonly string[]
  /** When that changes by itself. */
  nextEvent(): number
}

/** What a write says, for the timeline: each thing that it sets, and that thing's value in words. */
export type Explain = (write: Uint8Array, read: Uint8Array) => [thing: string, value: string][]

/** The timeline shows the screen, not the bytes that draw it. */
export const explainDisplay: Explain = () => []

export const NO_LINES: readonly string[] = []

/** Drops the blanks at the end of each line, and the empty lines at the end. */
export function trimmed(rows: string[]): string[] {
  const lines = rows.map(row => row.trimEnd())
  return lines.slice(0, lines.findLastIndex(Boolean) + 1)
}

/** What a read gets from a device that leaves SDA alone. */
export function released(length: number): Uint8Array {
  return new Uint8Array(length).fill(0xff)
}

/** A device with one address, which reports each of its complaints once. */
export abstract class StrictDevice implements BusDevice {
  abstract readonly fault: DeviceKind & Rule
  /** As printed on the package. */
  abstract readonly part: string
  readonly supply: BusDevice["supply"] = "rail"
  abstract readonly explain: Explain
  private readonly reported = new Set<string>()

  constructor(
    readonly address: number,
    private readonly report: Report,
  ) {}

  protected abstract take(exchange: Exchange): Uint8Array | undefined
  /** A `glitch` is a reset that the controller cannot know of. */
  abstract reset(t: number, glitch: boolean): void

  acknowledges(_t: number, address: number): boolean {
    return address === this.address
  }

  exchange(
    t: number,
    _address: number,
    write: Uint8Array,
    readLength: number,
    byteMs: number,
  ): Uint8Array | undefined {
    return this.take({ t, write, readLength, byteMs })
  }

  power(t: number): void {
    this.reset(t, false)
  }

  /** `what` continues a sentence that begins with the part's name. */
  protected complain(t: number, what: string): undefined {
    if (this.reported.has(what)) return
    this.reported.add(what)
    this.report({ t, rule: this.fault, text: `the ${this.part} ${what}` })
  }
}
