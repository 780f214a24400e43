/** The half of an MSP34xx that finds and demodulates a station's sound. */
import type { Broadcast, BroadcastAt } from "./broadcast-sound.ts"

export type MspRevision = "C" | "D" | "G"

export interface MspDemodulatorSpecimen {
  revision: MspRevision
  detectMs: number
  /** An MSP 3430, made for BTSC. Unlike a 3410G, it cannot detect that standard. */
  btscOnly?: boolean
  /** The IF input that the tuner is wired to; 1 unless given. */
  ifInput?: number
}

export const AUTODETECT = 0x0001
const BUSY = 0x07ff

/** By the code that selects each, which is also what a detection gives. */
export const STANDARDS: Record<number, { system: Broadcast["system"]; nicam?: true }> = {
  0x03: { system: "B/G" },
  0x04: { system: "D/K" },
  0x08: { system: "B/G", nicam: true },
  0x09: { system: "L", nicam: true },
  0x0a: { system: "I", nicam: true },
  0x0b: { system: "D/K", nicam: true },
  0x20: { system: "M" },
}

// MODUS tells a revision G what to make of a carrier that two systems share.
const MODUS_DK = 0x1000
const MODUS_M_MASK = 0x6000
const MODUS_BTSC = 0x2000
/** In MODUS on a revision G, and in AD_CV before that. */
const SECOND_IF = 0x0100

/** Bits 4 to 1 of the NICAM status. */
const NICAM_MODES = { stereo: 0, mono: 1, bilingual: 2 }

export function standardInWords(code: number): string {
  if (code >= BUSY) return "being detected"
  const standard = STANDARDS[code]
  return standard ? standard.system + (standard.nicam ? " NICAM" : "") : "none"
}

export class MspDemodulator {
  modus: number | undefined
  /** The converter's set-up. Whether it outlives a choice of standard is unconfirmed, so it does not. */
  adCv = 0
  /** When the detection that is under way ends. */
  detectsUntil = -Infinity

  private standard = 0
  /** The station that was there when that detection began. */
  private examined: Broadcast | undefined

  constructor(
    private readonly specimen: MspDemodulatorSpecimen,
    private readonly tunerOutputAt: BroadcastAt,
  ) {}

  select(t: number, code: number): void {
    this.standard = code
    this.detectsUntil = code === AUTODETECT ? t + this.specimen.detectMs : -Infinity
    this.examined = this.broadcastAt(t)
    if (code !== AUTODETECT) this.adCv = 0
  }

  /** A detection finds only a station that is there at its beginning and at its end. */
  result(t: number): number {
    if (t < this.detectsUntil) return BUSY
    if (this.standard === AUTODETECT) {
      const { examined } = this
      this.standard = examined && examined === this.broadcastAt(t) ? this.codeFor(examined) : 0
      this.adCv = 0
    }
    return this.standard
  }

  /** The station's sound, if the standard in force is one that can demodulate it. */
  received(t: number): Broadcast | undefined {
    const system = STANDARDS[this.result(t)]?.system
    const broadcast = system && this.broadcastAt(t)
    return broadcast?.system === system ? broadcast : undefined
  }

  nicamLocked(t: number): boolean {
    return this.received(t)?.second === "NICAM" && STANDARDS[this.standard].nicam === true
  }

  /** Bit 0 is the lock. */
  nicamStatus(t: number): number {
    if (!this.nicamLocked(t)) return 0
    return (NICAM_MODES[this.received(t)?.nicam ?? "stereo"] << 1) | 1
  }

  /** What arrives on the IF input that it listens to. */
  private broadcastAt(t: number): Broadcast | undefined {
    const { revision, ifInput = 1 } = this.specimen
    const selected = (revision === "G" ? (this.modus ?? 0) : this.adCv) & SECOND_IF ? 2 : 1
    return selected === ifInput ? this.tunerOutputAt(t) : undefined
  }

  private codeFor({ system, second }: Broadcast): number {
    if (this.specimen.btscOnly) return 0
    const modus = this.modus ?? 0
    if (this.specimen.revision === "G" && (system === "L" || system === "D/K")) {
      system = modus & MODUS_DK ? "D/K" : "L"
    }
    if (system === "M") return (modus & MODUS_M_MASK) === MODUS_BTSC ? 0x20 : 0
    const codes = Object.keys(STANDARDS)
      .map(Number)
      .filter(code => STANDARDS[code].system === system)
    return codes.at(second === "NICAM" ? -1 : 0)!
  }
}
