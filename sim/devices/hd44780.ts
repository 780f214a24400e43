import { hex } from "../chips/sheet.ts"
import type { Report } from "../chips/violation.ts"
import {
  explainDisplay,
  NO_LINES,
  released,
  StrictDevice,
  trimmed,
  type Display,
  type Exchange,
} from "./device.ts"

// The PCF8574's pins. P3 is the backlight.
const RS = 0x01
const RW = 0x02
const E = 0x04
const DATA = 0xf0

/** The waits before each of the three nibbles that wake it ("Initializing by Instruction"). */
const WAKE_MS = [40, 4.1, 0.1]
const WAKE_NIBBLE = 3
const HOME_MS = 1.64
const COMMAND_MS = 0.04
const SECOND_LINE = 0x40
const LINE_LENGTH = 40
const BLANK = 0x20

/** Where character ROM A00 is not ASCII. */
const GLYPHS: Record<number, string> = { 0x5c: "¥", 0x7e: "→", 0x7f: "←", 0xdf: "°", 0xff: "█" }

function glyph(code: number): string {
  return GLYPHS[code] ?? (code >= BLANK && code < 0x80 ? String.fromCharCode(code) : "▒")
}

/** A character LCD with an HD44780, behind a PCF8574. Its own power-on reset is not relied on. */
export class Hd44780 extends StrictDevice implements Display {
  readonly fault = "display"
  readonly explain = explainDisplay
  readonly part = "HD44780"
  override readonly supply = "standby"
  readonly onTube = false
  /** Liquid crystals are slow. Our choice. */
  readonly responseMs = 30

  private readonly memory = new Uint8Array(0x80)
  /** Undefined until it has been written; its pins are all high until then. */
  private port: number | undefined
  private wakeNibbles = 0
  private readyAt = 0
  /** It has been reset unseen, so nothing is the controller's fault until it is awake again. */
  private glitched = false
  private fourBits = false
  private highNibble: number | undefined
  private twoLines = false
  private on = false
  private step = 1
  /** Undefined while data goes to the character generator. */
  private cursor: number | undefined
  private drawn: readonly string[] | undefined

  constructor(
    address: number,
    report: Report,
    private readonly size: { columns: number; rows: number },
  ) {
    super(address, report)
    this.reset(0, false)
  }

  reset(t: number, glitch: boolean): void {
    this.memory.fill(0xff)
    this.port = this.highNibble = this.drawn = undefined
    this.wakeNibbles = this.cursor = 0
    this.readyAt = t + WAKE_MS[0]
    this.glitched = glitch
    this.fourBits = this.twoLines = this.on = false
  }

  protected take({ t, write, readLength, byteMs }: Exchange): Uint8Array {
    write.forEach((byte, i) => this.setPort(t - (write.length - 1 - i) * byteMs, byte))
    return released(readLength).fill(this.port ?? 0xff)
  }

  lines(): readonly string[] {
    if (!this.on) return NO_LINES
    const { columns, rows } = this.size
    // Most displays of 16 by 1 are wired as 8 by 2, with the two rows side by side.
    if (columns === 16 && rows === 1)
      return (this.drawn ??= trimmed([this.rowText(0, 8) + this.rowText(1, 8)]))
    return (this.drawn ??= trimmed(
      Array.from({ length: rows }, (_, row) => this.rowText(row, columns)),
    ))
  }

  private rowText(row: number, columns: number): string {
    if (row % 2 === 1 && !this.twoLines) return ""
    const start = (row % 2) * SECOND_LINE + (row >> 1) * columns
    return Array.from(this.memory.subarray(start, start + columns), glyph).join("")
  }

  nextEvent(): number {
    return Infinity
  }

  private blame(t: number, what: string): void {
    if (!this.glitched) this.complain(t, what)
  }

  /** A nibble is taken when E falls. */
  private setPort(t: number, byte: number): void {
    const before = this.port
    this.port = byte
    if (before === undefined) {
      if (byte & E && ~byte & (RS | RW)) this.blame(t, "had RS or R/W changed with E still high")
      return
    }
    const changed = before ^ byte
    if (changed & (RS | RW) && (before | byte) & E)
      this.blame(t, "had RS or R/W changed while E was high or changing")
    if (!(before & E) || byte & E) return
    if (before & RW) {
      if (this.fourBits) this.highNibble = this.highNibble === undefined ? 0 : undefined
      return
    }
    if (changed & DATA) this.blame(t, "had its data changed as E fell")
    if (this.wakeNibbles < WAKE_MS.length) this.wake(t, before)
    else if (t < this.readyAt) this.blame(t, "was written while it was busy")
    else this.takeNibble(t, before >> 4, (before & RS) !== 0)
  }

  private wake(t: number, port: number): void {
    if (port >> 4 !== WAKE_NIBBLE || port & RS) {
      this.blame(t, "was written before its start sequence of three nibbles 3")
      this.wakeNibbles = 0
    } else if (t < this.readyAt) {
      const wait = `${WAKE_MS[this.wakeNibbles]} ms`
      this.blame(t, `got nibble ${this.wakeNibbles + 1} of its start before ${wait} had passed`)
    } else {
      this.readyAt = t + (WAKE_MS[++this.wakeNibbles] ?? COMMAND_MS)
    }
  }

  private takeNibble(t: number, nibble: number, isData: boolean): void {
    if (this.fourBits && this.highNibble === undefined) return void (this.highNibble = nibble)
    // In eight-bit mode the four lines that are not wired read high.
    const byte = this.fourBits ? (this.highNibble! << 4) | nibble : (nibble << 4) | 0x0f
    this.highNibble = this.drawn = undefined
    this.readyAt = t + COMMAND_MS
    if (isData) this.store(t, byte)
    else this.obey(t, byte)
  }

  private store(t: number, byte: number): void {
    const { cursor } = this
    if (!this.fourBits) return this.blame(t, "got a character before it was set to four bits")
    if (cursor === undefined) return
    const column = cursor % SECOND_LINE
    if (column >= LINE_LENGTH) return this.blame(t, `has no address ${hex(cursor)}`)
    this.memory[cursor] = byte
    const next = (column + this.step + LINE_LENGTH) % LINE_LENGTH
    const wraps = next !== column + this.step
    this.cursor = ((cursor & SECOND_LINE) ^ (wraps ? SECOND_LINE : 0)) + next
  }

  /** The highest bit that is set names the instruction. */
  private obey(t: number, byte: number): void {
    if (byte & 0x80) this.cursor = byte & 0x7f
    else if (byte & 0x40) this.cursor = undefined
    else if (byte & 0x20) {
      this.fourBits = (byte & 0x10) === 0
      this.twoLines = (byte & 0x08) !== 0
    } else if (byte & 0x10) {
      if (byte & 0x08) this.blame(t, "was told to shift its text, which is not modelled")
      else if (this.cursor !== undefined) this.cursor = (this.cursor + (byte & 4 ? 1 : -1)) & 0x7f
    } else if (byte & 0x08) this.on = (byte & 0x04) !== 0
    else if (byte & 0x04) {
      this.step = byte & 0x02 ? 1 : -1
      if (byte & 0x01) this.blame(t, "was told to shift its text, which is not modelled")
    } else if (byte !== 0) {
      if (byte === 0x01) this.clear()
      this.cursor = 0
      this.readyAt = t + HOME_MS
    }
  }

  private clear(): void {
    this.memory.fill(BLANK)
    this.step = 1
    this.glitched = false
  }
}
