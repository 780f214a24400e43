import { hex } from "../chips/sheet.ts"
import type { Report } from "../chips/violation.ts"
import { Random } from "../random.ts"
import type { BroadcastAt } from "./broadcast-sound.ts"
import { released, StrictDevice, type Exchange, type Explain, type SoundChip } from "./device.ts"
import { AUTODETECT, MspDemodulator, standardInWords, STANDARDS } from "./msp-demodulator.ts"
import type { MspDemodulatorSpecimen, MspRevision } from "./msp-demodulator.ts"

export interface MspSpecimen extends MspDemodulatorSpecimen {
  /** A factor on the typical time for which it holds the clock. */
  stretch: number
}

/** A revision C cannot detect a standard, so a healthy set has one only where none is needed. */
export function drawMsp(spread: number | undefined, mustDetect: boolean): MspSpecimen {
  if (spread === undefined) return { revision: "G", detectMs: 500, stretch: 1 }
  const random = new Random(`sound ${spread}`)
  const revision = random.pick<MspRevision>(mustDetect ? ["D", "G"] : ["C", "D", "G"])
  // The longest stretch, 2 ms, lies beyond the unconfirmed maximum of 1.8 ms.
  return { revision, detectMs: random.integer(100, 900), stretch: 1 + random.fraction() }
}

// Subaddresses.
const CONTROL = 0x00
const WRITE_DEMODULATOR = 0x10
const READ_DEMODULATOR = 0x11
const WRITE_DSP = 0x12
const READ_DSP = 0x13
// Demodulator registers.
const STANDARD_SELECT = 0x20
const NICAM_STATUS = 0x23
const MODUS = 0x30
const STANDARD_RESULT = 0x7e
const AD_CV = 0xbb
// DSP registers.
const VOLUME = 0x00
const HEADPHONE_VOLUME = 0x06
const SCART1_VOLUME = 0x07
const SOURCE = 0x08
const HEADPHONE_SOURCE = 0x09
const SCART1_SOURCE = 0x0a
const SCART_PRESCALE = 0x0d
const FM_PRESCALE = 0x0e
const NICAM_PRESCALE = 0x10
const ACB = 0x13
const STEREO_DETECTION = 0x18
const VERSION = 0x1e
const PRODUCT = 0x1f

const RESET = 0x8000
const FAST_MUTE = 0xff
const FAST_MUTE_MS = 75
const ZERO_DB = 0x73
const STRETCH_MS = 0.3
const NICAM_STRETCH_MS = 1
const REVISION_CODES = { C: 3, D: 4, G: 7 }
/** A 3410 has NICAM, four SCART inputs, tone and balance. */
const MSP3410 = 0x0a00
const MSP3430 = 0x1e00

const SOURCES = ["FM/AM", "NICAM", "SCART", "stereo or A", "stereo or B"]
const FROM_FM = 0
const FROM_SCART = 2
const NICAM_AS_STEREO = 0x0120
const MATRICES: Record<number, string> = { 0x00: "A", 0x10: "B", 0x20: "stereo", 0x30: "mono" }
const ACB_INPUT = 0x0320
const ACB_OUTPUTS = 0x3cc0
const ACB_SCART1_OUTPUT = 0x0c40
const SCART1_FROM_DSP = 0x0c00
const SCART_INPUTS: Record<number, string> = {
  0x0000: "scart1",
  0x0200: "scart2",
  0x0300: "scart3",
  0x0020: "scart4",
  0x0100: "mono",
  0x0320: "mute",
}

const signed = (byte: number): number => (byte << 24) >> 24
const wordAt = (bytes: Uint8Array, i: number): number => (bytes[i] << 8) | bytes[i + 1]
const hexWord = (word: number): string => hex(word >> 8) + hex(word & 0xff)

/** Gives a register's value in words, or nothing if the chip does not take it. */
type Reading = (high: number, low: number) => string | false | undefined

const tone: Reading = (high, low) =>
  low === 0 && Math.abs(signed(high)) <= 0x60 && `${signed(high) / 8} dB`
const prescale: Reading = (high, low) => high < 0x80 && low === 0 && hex(high)
const volume: Reading = (high, low) => {
  if (high === 0 || high === FAST_MUTE) return low === 0 && "muted"
  return low === 0 && high < 0x80 && `${high - ZERO_DB} dB`
}
const source: Reading = (high, low) =>
  SOURCES[high] && MATRICES[low] && `${SOURCES[high]} as ${MATRICES[low]}`

const DSP: Record<number, [name: string, read: Reading]> = {
  [VOLUME]: ["volume", volume],
  0x01: ["balance", (high, low) => low <= 1 && String(signed(high))],
  0x02: ["bass", tone],
  0x03: ["treble", tone],
  [SOURCE]: ["loudspeakers", source],
  [HEADPHONE_VOLUME]: ["headphone volume", volume],
  [HEADPHONE_SOURCE]: ["headphones", source],
  [SCART1_VOLUME]: ["SCART 1 level", (high, low) => low === 1 && volume(high, 0)],
  [SCART1_SOURCE]: ["SCART 1 output", source],
  [SCART_PRESCALE]: ["SCART prescale", prescale],
  [FM_PRESCALE]: [
    "FM prescale",
    (high, low) => high < 0x80 && low <= 1 && hex(high) + (low ? " with the stereo matrix" : ""),
  ],
  [NICAM_PRESCALE]: ["NICAM prescale", prescale],
  [ACB]: [
    "SCART input",
    (high, low) => {
      const bits = (high << 8) | low
      return (bits & ~(ACB_INPUT | ACB_OUTPUTS)) === 0 && SCART_INPUTS[bits & ACB_INPUT]
    },
  ],
}

const explain: Explain = (write, read) => {
  const [subaddress, register, value] = [write[0], wordAt(write, 1), wordAt(write, 3)]
  if (subaddress === CONTROL) return [["reset", register & RESET ? "on" : "off"]]
  if (subaddress === WRITE_DSP && DSP[register]) {
    const [name, reading] = DSP[register]
    return [[name, reading(write[3], write[4]) || hexWord(value)]]
  }
  if (subaddress === WRITE_DEMODULATOR && register === MODUS) return [["MODUS", hexWord(value)]]
  if (subaddress === WRITE_DEMODULATOR && register === STANDARD_SELECT)
    return [["standard", standardInWords(value === AUTODETECT ? Infinity : value)]]
  if (subaddress === READ_DEMODULATOR && register === STANDARD_RESULT && read.length === 2)
    return [["standard", standardInWords(wordAt(read, 0))]]
  if (subaddress === READ_DSP && register === VERSION && read.length === 2)
    return [["revision", String.fromCharCode(0x40 + (read[1] & 0x0f))]]
  return []
}

/**
 * A Micronas MSP 3410 or 3430 sound processor. What the makers' sheets leave unconfirmed goes
 * against the controller: no setting reads back, the chip holds the clock in every transfer, and
 * broadcast sound is silent until the standard fits the station.
 */
export class Msp34xx extends StrictDevice implements SoundChip {
  readonly fault = "sound"
  readonly explain = explain
  readonly part: string

  private readonly dsp = new Map<number, number>()
  private demodulator!: MspDemodulator
  private heldInReset = false
  private resetPinIsActive = false
  private fadesUntil = -Infinity
  /** It has been reset unseen, so the controller may take MODUS for written. */
  private glitched = false

  constructor(
    address: number,
    report: Report,
    private readonly specimen: MspSpecimen,
    private readonly broadcastAt: BroadcastAt,
  ) {
    super(address, report)
    this.part = `MSP ${specimen.btscOnly ? 3430 : 3410}${specimen.revision}`
    this.reset(0, false)
  }

  get input(): string | undefined {
    const told = this.dsp.has(SOURCE) && (this.source !== FROM_SCART || this.dsp.has(ACB))
    return told ? this.routed : undefined
  }

  private get routed(): string {
    return this.source === FROM_SCART ? this.scartInput : "tuner"
  }

  private get scartInput(): string {
    return SCART_INPUTS[(this.dsp.get(ACB) ?? 0) & ACB_INPUT]
  }

  private get source(): number {
    return (this.dsp.get(SOURCE) ?? 0) >> 8
  }

  reset(_t: number, glitch: boolean): void {
    this.demodulator = new MspDemodulator(this.specimen, this.broadcastAt)
    this.dsp.clear()
    this.heldInReset = false
    this.fadesUntil = -Infinity
    this.glitched = glitch
  }

  followResetPin(t: number, active: boolean): void {
    if (active && !this.resetPinIsActive) this.reset(t, false)
    this.resetPinIsActive = active
  }

  override acknowledges(t: number, address: number): boolean {
    return !this.resetPinIsActive && super.acknowledges(t, address)
  }

  stretchMs(t: number): number {
    return (this.demodulator.nicamLocked(t) ? NICAM_STRETCH_MS : STRETCH_MS) * this.specimen.stretch
  }

  protected take({ t, write, readLength }: Exchange): Uint8Array | undefined {
    const none = released(readLength)
    const shape = `${write.length}+${readLength}`
    const subaddress = write[0]
    if (shape === "0+0") return none
    if (shape === "3+0" && subaddress === CONTROL) return this.control(t, wordAt(write, 1))
    if (this.heldInReset) return undefined
    if (shape === "5+0" && subaddress === WRITE_DSP) {
      this.writeDsp(t, wordAt(write, 1), wordAt(write, 3))
    } else if (shape === "5+0" && subaddress === WRITE_DEMODULATOR) {
      this.writeDemodulator(t, wordAt(write, 1), wordAt(write, 3))
    } else if (shape === "3+2" && (subaddress === READ_DEMODULATOR || subaddress === READ_DSP)) {
      const value = this.read(t, subaddress, wordAt(write, 1)) ?? 0
      return Uint8Array.of(value >> 8, value)
    } else {
      const where = write.length > 0 ? `subaddress ${hex(subaddress)}` : "no subaddress"
      this.complain(t, `got a write of ${write.length} and a read of ${readLength} with ${where}`)
    }
    return none
  }

  /** A click in the headphones counts like one in the loudspeakers. */
  open(t: number): boolean {
    return this.loudspeakersOpen(t) || this.passes(HEADPHONE_VOLUME)
  }

  private passes(register: number): boolean {
    return (this.dsp.get(register) ?? 0) >> 8 > 0
  }

  private loudspeakersOpen(t: number): boolean {
    const volume = (this.dsp.get(VOLUME) ?? 0) >> 8
    return volume === FAST_MUTE ? t < this.fadesUntil : volume > 0
  }

  detecting(t: number): boolean {
    // Asking for the result fixes it at the moment when the detection ends.
    this.demodulator.result(t)
    return this.routed === "tuner" && t < this.demodulator.detectsUntil
  }

  plays(t: number): string | undefined {
    return this.loudspeakersOpen(t) ? this.soundOf(t, SOURCE) : undefined
  }

  /** What one of its other outputs carries, in words. */
  carries(t: number, output: "scart1" | "headphones"): string | undefined {
    if (output === "headphones")
      return this.passes(HEADPHONE_VOLUME) ? this.soundOf(t, HEADPHONE_SOURCE) : undefined
    const fromDsp = ((this.dsp.get(ACB) ?? 0) & ACB_SCART1_OUTPUT) === SCART1_FROM_DSP
    return fromDsp && this.passes(SCART1_VOLUME) ? this.soundOf(t, SCART1_SOURCE) : undefined
  }

  /** What an output gets, given the register that selects its source. */
  private soundOf(t: number, selector: number): string | undefined {
    const { demodulator } = this
    const source = (this.dsp.get(selector) ?? 0) >> 8
    if (source === FROM_SCART)
      return this.scartInput !== "mute" && this.passes(SCART_PRESCALE) ? this.scartInput : undefined
    if (this.detecting(t)) return "noise"
    const broadcast = demodulator.received(t)
    if (!broadcast) return undefined
    const fallsBack = ((demodulator.modus ?? 0) & 1) === 1
    if (source !== FROM_FM && demodulator.nicamLocked(t))
      return this.passes(NICAM_PRESCALE) ? `tuner, ${broadcast.system} NICAM` : undefined
    if (source !== FROM_FM && !fallsBack) return undefined
    return this.passes(FM_PRESCALE) ? `tuner, ${broadcast.system}` : undefined
  }

  nextEvent(t: number): number {
    const after = (due: number): number => (due > t ? due : Infinity)
    return Math.min(after(this.fadesUntil), after(this.demodulator.detectsUntil))
  }

  /** The older revisions go into reset before they have acknowledged it. */
  private control(t: number, value: number): Uint8Array | undefined {
    if (value !== RESET && value !== 0) this.complain(t, `got the control word ${hexWord(value)}`)
    if (value & RESET) this.reset(t, false)
    this.heldInReset = (value & RESET) !== 0
    return this.heldInReset && this.specimen.revision !== "G" ? undefined : released(0)
  }

  private writeDsp(t: number, register: number, value: number): void {
    if (!DSP[register]) return this.complain(t, `has no DSP register ${hexWord(register)} to write`)
    const [name, reading] = DSP[register]
    const high = value >> 8
    const needsG = reading === source && high > FROM_SCART && this.specimen.revision !== "G"
    if (needsG || !reading(high, value & 0xff))
      return this.complain(t, `does not take ${hexWord(value)} for its ${name}`)
    if (register === VOLUME && high !== FAST_MUTE) this.fadesUntil = -Infinity
    else if (register === VOLUME && this.loudspeakersOpen(t) && t >= this.fadesUntil)
      this.fadesUntil = t + FAST_MUTE_MS
    this.dsp.set(register, value)
    if (register === VOLUME && this.playsTwoLanguages(t))
      this.complain(t, "plays both languages of a bilingual NICAM broadcast at once")
  }

  private playsTwoLanguages(t: number): boolean {
    if (this.dsp.get(SOURCE) !== NICAM_AS_STEREO || !this.plays(t)) return false
    return this.demodulator.received(t)?.nicam === "bilingual"
  }

  private writeDemodulator(t: number, register: number, value: number): void {
    const { revision } = this.specimen
    if (register === MODUS && revision === "G") return void (this.demodulator.modus = value)
    if (register === AD_CV && revision !== "G") {
      // A detection that has ended by now must not undo this write.
      this.demodulator.result(t)
      return void (this.demodulator.adCv = value)
    }
    if (register !== STANDARD_SELECT || revision === "C")
      return this.complain(t, `has no demodulator register ${hexWord(register)} to write`)
    if (value !== AUTODETECT && !STANDARDS[value])
      return this.complain(t, `has no standard ${hexWord(value)}`)
    if (revision === "G" && this.demodulator.modus === undefined && !this.glitched)
      this.complain(t, "was given a standard before MODUS")
    this.demodulator.select(t, value)
  }

  private read(t: number, subaddress: number, register: number): number | undefined {
    const { demodulator } = this
    const { revision } = this.specimen
    if (subaddress === READ_DEMODULATOR) {
      if (register === STANDARD_RESULT && revision !== "C") return demodulator.result(t)
      if (register === NICAM_STATUS) return demodulator.nicamStatus(t)
      return this.complain(t, `has no demodulator register ${hexWord(register)} to read`)
    }
    if (register === VERSION) return 0x0100 | REVISION_CODES[revision]
    if (register === PRODUCT) return this.specimen.btscOnly ? MSP3430 : MSP3410
    if (register !== STEREO_DETECTION)
      return this.complain(t, `is not known to read back DSP register ${hexWord(register)}`)
    const second = demodulator.received(t)?.second
    return second === "stereo" ? 0x3000 : second === "bilingual" ? 0xd000 : 0
  }
}
