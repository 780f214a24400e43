/** What the rest of the set does to the chip's pins. */

/** Faults that the chip itself feels. */
export type ChipFault =
  | "xray"
  | "vertical"
  | "flyback"
  | "black-current"
  | "reference"
  | "wrong-chip"
  | "crystal-echo"
  | "clock"

export type ColourStandard = "pal" | "secam" | "ntsc" | "ntsc-4.4" | "pal-m" | "pal-n" | "none"

export interface SignalOptions {
  /** PAL at 50 Hz and NTSC at 60 Hz unless given. */
  standard?: ColourStandard
  /** 240p or 288p. No chip has a status bit for it. */
  progressive?: boolean
  /** The signal is also on the S-Video input. */
  sVideo?: boolean
  /** The first insertion input's fast blanking is high. */
  rgb?: boolean
  /** The second insertion input's fast blanking is high. */
  osd?: boolean
  /** 31.5 kHz with negative syncs. */
  vga?: boolean
}

export interface Signal extends SignalOptions {
  rate: 50 | 60 | "none"
}

/** A carrier in the IF passband. */
export interface Reception {
  /** How far the tuning lies above the carrier. */
  offsetKHz: number
  positive: boolean
  standard?: ColourStandard
}

export interface Surroundings {
  faults: { has(fault: ChipFault): boolean }
  signal: Signal
  /** A closed gate keeps the chip's pulses from the line stage, so nothing scans. */
  gateClosed?: boolean
  /** The last field brought no proper guard pulse. */
  guardMissing: boolean
  /** Where the chip's times lie in its sheet's ranges: 0 at the least, 1 at the most. */
  tolerance: number
  /** When the cathodes did or will emit; Infinity while the heater is off. */
  warmAt: number
  /** How far too high Vg2 is, as volts of cut-off level at the RGB outputs. */
  vg2Volts: number
  reception(t: number): Reception | undefined
}
