import { ByteBank } from "./byte-bank.ts"
import type { Sheet, Wiring } from "./sheet.ts"
import type { ChipFault, Surroundings } from "./surroundings.ts"

/** `inhibited` is a drive cut by a flash-over or a lost clock, which returns by itself. */
export type DrivePhase = "off" | "calibrating" | "starting" | "on" | "stopping" | "inhibited"

/** Where the beam goes that empties the tube in a slow stop. `unscanned` is a line or a spot. */
export type Discharge = "none" | "scanned" | "overscan" | "unscanned"

export type Range = readonly [least: number, most: number]

/** How long a flash-over holds the flash input. Our choice. */
const FLASH_MS = 1

/** Packs a status byte, D7 first. */
export function pack(...bits: (boolean | number)[]): number {
  let byte = 0
  for (const bit of bits) byte = (byte << 1) | (bit ? 1 : 0)
  return byte
}

/**
 * What a deflection chip does: registers, line drive and status. Whether the controller was right
 * to ask for it is the referee's business.
 *
 * Where the sheets are silent, every chip is assumed to behave as follows:
 * - Registers are unknown after a reset, and writes are lost until the reset flag has been read.
 *   The TDA933x's other start order (STB first, then the read) therefore starts nothing.
 * - XPR and PROT show whenever the chip has its supply, and stay set until they are read with the
 *   cause gone. Until then a tripped drive stays off. After that read, the drive bits restart it.
 * - After a flash-over the drive returns through the slow start, and the registers survive.
 * - Don't-care status bits read as 0. NDF shows only with the drive on, and SL only after the slow
 *   start.
 */
export abstract class Chip {
  readonly sheet: Sheet
  readonly registers: ByteBank
  /** The faults that this chip lets a controller notice. */
  abstract readonly notices: readonly (ChipFault | "flashover")[]
  phase: DrivePhase = "off"
  powered = false
  /** How many status reads in a row have shown a scan that has really failed. */
  scanFailureReads = 0

  protected readonly wiring: Wiring
  protected readonly around: Surroundings
  protected resetFlag = true
  protected tripFlag = false
  /** When the bus last started the drive. */
  protected startedAt = -Infinity
  private phaseEndsAt = Infinity

  constructor(sheet: Sheet, wiring: Wiring, around: Surroundings) {
    this.sheet = sheet
    this.wiring = wiring
    this.around = around
    this.registers = new ByteBank(sheet.control)
  }

  /** The status bytes at this moment, without the side effects of a read. */
  abstract status(t: number): number[]
  /** When the chip's blanking lifts, as things stand; Infinity if it does not. */
  abstract unblanksAt(): number
  abstract fieldRate(t: number): number
  protected abstract slowStartMs(): number
  protected abstract slowStopMs(t: number): number

  /** Whether pulses that the bus started are leaving the line output. */
  get driving(): boolean {
    return this.phase === "starting" || this.phase === "on" || this.phase === "stopping"
  }

  get answers(): boolean {
    return this.powered && !this.halted()
  }

  /** The next time after `t` at which the chip changes by itself. */
  nextEvent(t: number): number {
    return this.phaseEndsAt > t ? this.phaseEndsAt : Infinity
  }

  /** The supply crossed the power-on reset level. */
  power(on: boolean): void {
    this.powered = on
    this.reset()
  }

  reset(): void {
    this.registers.forget()
    this.resetFlag = true
    this.tripFlag = false
    this.enter("off")
  }

  /** Brings the chip up to date with the time and its surroundings. */
  react(t: number): void {
    if (!this.powered) return
    if (this.around.faults.has("xray")) this.tripFlag = true
    if (this.tripped()) this.trip(t)
    if (this.halted()) {
      if (this.phase !== "off") this.enter("inhibited", t)
    } else if (t >= this.phaseEndsAt) {
      if (this.phase === "stopping") this.enter("off")
      else if (this.phase === "starting") this.enter("on")
      else this.enter("starting", t + this.slowStartMs())
    }
  }

  /** Takes one data byte. Until the reset flag has been read, writes are lost. */
  write(t: number, subaddress: number, value: number): void {
    if (this.resetFlag || !this.registers.defines(subaddress)) return
    const waiting = this.waitsForLoad()
    this.registers.store(subaddress, value)
    const { driveBits, control } = this.sheet
    const addressed = driveBits.some(name => control.fields.get(name)?.byte === subaddress)
    if (!addressed && !waiting) return
    if (driveBits.every(name => this.registers.isSet(name))) this.start(t)
    else if (!driveBits.some(name => this.registers.isSet(name))) this.stop(t)
  }

  /** A status read. Bytes past the last read as a released bus does. */
  read(t: number, length: number): Uint8Array {
    const status = this.status(t)
    const bytes = new Uint8Array(length)
    for (let i = 0; i < length; i++) bytes[i] = i < status.length ? status[i] : 0xff
    this.resetFlag = false
    this.tripFlag = this.around.faults.has("xray")
    return bytes
  }

  flashover(t: number): void {
    if (!this.driving || !this.notices.includes("flashover")) return
    if (this.phase === "stopping") this.enter("off")
    else this.enter("inhibited", t + FLASH_MS)
  }

  /** Whether the status tells a cold tube from a warm one. */
  reportsWarmth(): boolean {
    return false
  }

  /** What a slow stop that begins now does with the beam. */
  discharge(): Discharge {
    return "none"
  }

  /** The position of the chip's own source switch, if it has one. */
  source(): number | undefined {
    return undefined
  }

  /** This specimen's value of something that the sheet gives as a range. */
  protected within([least, most]: Range): number {
    return least + (most - least) * this.around.tolerance
  }

  /** Whether the chip's logic stands still. */
  protected halted(): boolean {
    return false
  }

  private waitsForLoad(): boolean {
    return this.sheet.startsWhenLoaded && !this.registers.complete
  }

  protected calibrationMs(): number {
    return 0
  }

  /** A chip without a PRD bit always trips. */
  protected tripped(): boolean {
    return this.tripFlag && this.registers.get("PRD") !== 0
  }

  protected trip(t: number): void {
    this.stop(t)
  }

  protected start(t: number): void {
    if (this.phase !== "off" && this.phase !== "stopping") return
    if (this.tripped() || this.waitsForLoad()) return
    const calibrationMs = this.phase === "off" ? this.calibrationMs() : 0
    this.startedAt = t + calibrationMs
    if (calibrationMs > 0) this.enter("calibrating", this.startedAt)
    else this.enter("starting", t + this.slowStartMs())
  }

  private stop(t: number): void {
    if (this.phase === "stopping") return
    const stopMs = this.driving ? this.slowStopMs(t) : 0
    if (stopMs > 0) this.enter("stopping", t + stopMs)
    else this.enter("off")
  }

  private enter(phase: DrivePhase, until = Infinity): void {
    this.phase = phase
    this.phaseEndsAt = until
  }
}
