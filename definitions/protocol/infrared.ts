/**
 * The infrared protocols, as one table. The firmware's decoders get it as a `hex` literal, and the
 * host's decoder reads it as it is. Times are microseconds. A mark is a burst of carrier.
 *
 * To add a protocol, add a row here, and the ranges of its codes to `remote.ts`. Write its waveform
 * in `sim/devices/remote-control.ts` from the published timings, so that it checks the row.
 */

/** A protocol's number is its position, so new ones go last. `necx` has a 16-bit address. */
// prettier-ignore
export const REMOTE_PROTOCOLS = [
  "rc5", "nec", "necx", "sirc12", "sirc15", "sirc20",
  "samsung", "kaseikyo", "rca", "jvc", "rc6", "sharp", "proton", "matsushita", "matsushita22",
] as const
export type RemoteProtocol = (typeof REMOTE_PROTOCOLS)[number]

/** Some bits of a frame's word: the position of the lowest, and how many there are. */
type Bits = readonly [at: number, count: number]

interface Frame {
  protocol: RemoteProtocol
  /** The long mark that opens the frame, and the space after it. */
  leader?: readonly [mark: number, space: number]
  bits: number
  /** A frame without these is a repeat code, which says only that the key is still down. */
  command?: Bits
  address?: Bits
  /** The bits from `at` on are these, inverted. */
  inverse?: { of: Bits; at: number }
  /** Bits that are the same in every frame. */
  fixed?: { mask: number; value: number }
  /** Every other frame has these bits inverted, which shows in its fixed ones. */
  alternates?: number
  /** The bit that changes with each press. */
  toggle?: number
  /** A held key sends frames faster than the controller needs to read them. */
  rapid?: true
}

/**
 * Bits are told apart by their length, and the first is the word's lowest. In a `distance` code a
 * bit is a `pulse` of carrier and then a space, and one more pulse closes the frame. In a `width`
 * code it is the other way round: a `pulse` of darkness, and then a mark.
 */
export interface PulseFrame extends Frame {
  coding: "distance" | "width"
  pulse: number
  /** The whole length of a 0 and of a 1. */
  lengths: readonly [zero: number, one: number]
  /** After this many bits come a pulse and the leader's space again. */
  pauseAfter?: number
}

/** Each bit is a mark and a space of equal length, and the first is the word's highest. */
export interface BiphaseFrame extends Frame {
  coding: "biphase"
  half: number
  /** Which half of a 1 is the mark. */
  oneIsMark: "first" | "second"
  /** The toggle bit lasts twice as long as the others. */
  longToggle?: true
}

export type FrameFormat = PulseFrame | BiphaseFrame

// prettier-ignore
const NEC = { protocol: "necx", coding: "distance", pulse: 562.5, lengths: [1125, 2250] } as const
const NEC_WORD = { bits: 32, address: [0, 16], command: [16, 8] } as const
const NEC_CHECK = { inverse: { of: [16, 8], at: 24 } } as const
const SAMSUNG = { ...NEC, protocol: "samsung", leader: [4500, 4500] } as const
// prettier-ignore
const SIRC = {
  coding: "width", leader: [2400, 600], pulse: 600, lengths: [1200, 1800], command: [0, 7], rapid: true,
} as const
// prettier-ignore
const JVC = {
  protocol: "jvc", coding: "distance", pulse: 526, lengths: [1052, 2104],
  bits: 16, address: [0, 8], command: [8, 8], rapid: true,
} as const
// prettier-ignore
const MATSUSHITA = { coding: "distance", leader: [3490, 3490], pulse: 872, lengths: [1744, 3488] } as const

/**
 * Both decoders also know two rules that no column holds. A `necx` address whose second byte is the
 * inverse of its first is plain `nec`. RC-5 has a seventh command bit, inverted, at `RC5_FIELD_BIT`.
 */
// prettier-ignore
export const FRAME_FORMATS: readonly FrameFormat[] = [
  { ...NEC, leader: [9000, 4500], ...NEC_WORD, ...NEC_CHECK },
  { ...NEC, leader: [9000, 2250], bits: 0 },
  { ...SAMSUNG, ...NEC_WORD, ...NEC_CHECK },
  { ...SIRC, protocol: "sirc12", bits: 12, address: [7, 5] },
  { ...SIRC, protocol: "sirc15", bits: 15, address: [7, 8] },
  { ...SIRC, protocol: "sirc20", bits: 20, address: [7, 13] },
  {
    protocol: "rc5", coding: "biphase", half: 889, oneIsMark: "second",
    bits: 14, address: [6, 5], command: [0, 6], toggle: 11, fixed: { mask: 1 << 13, value: 1 << 13 },
  },
  {
    protocol: "rc6", coding: "biphase", leader: [2666, 889], half: 444.4, oneIsMark: "first",
    bits: 21, address: [8, 8], command: [0, 8], toggle: 16, longToggle: true,
    fixed: { mask: 0b1111 << 17, value: 0b1000 << 17 }, // A start bit, and mode 0.
  },
  {
    // Makers divide and check the 48 bits differently, so a code is all of them.
    protocol: "kaseikyo", coding: "distance", leader: [3456, 1728], pulse: 432, lengths: [864, 1728],
    bits: 48, command: [0, 8], address: [8, 40],
  },
  {
    protocol: "rca", coding: "distance", leader: [4000, 4000], pulse: 500, lengths: [1500, 2500],
    bits: 24, address: [0, 4], command: [4, 8], inverse: { of: [0, 12], at: 12 }, rapid: true,
  },
  {
    ...MATSUSHITA, protocol: "matsushita",
    bits: 24, address: [0, 6], command: [6, 6], inverse: { of: [0, 12], at: 12 },
  },
  {
    ...MATSUSHITA, protocol: "matsushita22",
    bits: 22, address: [0, 5], command: [5, 6], inverse: { of: [0, 11], at: 11 },
  },
  {
    protocol: "proton", coding: "distance", leader: [8000, 4000], pulse: 500, lengths: [1000, 2000],
    bits: 16, pauseAfter: 8, address: [0, 8], command: [8, 8], rapid: true,
  },
  { ...SAMSUNG, bits: 1 }, // After Matsushita, whose frames can begin like this.
  { ...JVC, leader: [8400, 4200] },
  {
    protocol: "sharp", coding: "distance", pulse: 264, lengths: [1056, 2112],
    bits: 15, address: [0, 5], command: [5, 8],
    fixed: { mask: 0b11 << 13, value: 0b01 << 13 }, alternates: 0x3ff << 5,
  },
  JVC, // Only the first frame of a press has the leader.
]

export const RC5_FIELD_BIT = 0x1000
/** Our choice, between the ends of two frames. Kaseikyo's 130 ms is the longest in a held key. */
export const HOLD_GAP_MS = 142
