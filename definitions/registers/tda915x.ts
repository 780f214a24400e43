/** TDA9150B and TDA9151: Tables 1 and 2 of their data sheets, and the characteristics. */
import { atBothRates, bit, dac, linear, span, statusBit } from "./field.ts"
import { BLANKING, DRIVE, HORIZONTAL, PROTECTION, SYNC, VERTICAL, WIRING } from "./field.ts"
import type { Chip, Field } from "./field.ts"

/**
 * The line-locked clocks in MHz, each with the line rate it gives with the prescaler off and on.
 * The sheets forbid the two gaps (TDA9150B Table 5, TDA9151 Table 4).
 */
export const CLOCKS = [
  { mhz: 6.75, direct: "1fH", prescaled: undefined },
  { mhz: 13.5, direct: "2fH", prescaled: "1fH" },
  { mhz: 27, direct: undefined, prescaled: "2fH" },
] as const

// prettier-ignore
const shared = (shift: number, trapezium: number, corner: number): Field[] => [
  dac("v-amplitude", [0x00, 0], VERTICAL, "Height", 31, linear(80, 120, "%")),
  dac("s-correction", [0x01, 0], VERTICAL, "S-correction", 31, linear(0, 16, "%")),
  dac("v-start-scan", [0x02, 0], VERTICAL, "Start of scan", 20, linear(1, 64, "lines")),
  dac("ew-trapezium", [0x03, 4, 3], HORIZONTAL, "Trapezium", 4, linear(-trapezium, trapezium, "%", 7)),
  dac("v-shift", [0x03, 0, 3], VERTICAL, "Vertical shift", 4, linear(-shift, shift, "%", 7)),
  dac("ew-width", [0x04, 0], HORIZONTAL, "Width", 31, linear(100, 80, "%")),
  dac("ew-parabola", [0x05, 0], HORIZONTAL, "Pincushion", 31, linear(0, 20, "%")),
  dac("ew-corner", [0x06, 0], HORIZONTAL, "Corners", 31, linear(0, corner, "%")),
  dac("eht-compensation", [0x07, 0], ["alignment", "horizontal"], "EHT compensation", 31, linear(0, 100, "%")),
  dac("h-phase", [0x08, 0], HORIZONTAL, "Horizontal phase", 31, linear(0, 63, "clocks")),
  dac("h-off-centre", [0x09, 0], HORIZONTAL, "Off-centre shift", 27, { scale: { unit: "% duty", at: n => (n < 54 ? (8 * n + 1) / 4.32 : 100) } }),
  dac("clamp-shift", [0x0a, 0, 3], BLANKING, "Clamp pulse position", 3, linear(35, 49, "clocks", 7)),
  bit("FBL", [0x0b, 5], WIRING, "Flyback slicing level", ["high", "low"]),
  bit("VAP", [0x0b, 4], WIRING, "Field sync edge", ["rising", "falling"]),
  bit("BLDS", [0x0b, 3], WIRING, "EHT is sensed at the", ["aquadag", "bleeder"]),
  bit("LFSS", [0x0b, 2], DRIVE, "Line drive"),
  bit("DINT", [0x0b, 1], SYNC, "De-interlace", ["on", "off"], 1),
  bit("GBS", [0x0b, 0], ["alignment", "sync"], "Amplitude guard band", ["16/12 lines", "48/12 lines"]),
]

const TDA9150B_ONLY = [
  bit("VPR", [0x0f, 4], WIRING, "Reduce vertical power outside the scan"),
  bit("CPR", [0x0f, 3], VERTICAL, "Compress to 75 %"),
  bit("DIP", [0x0f, 2], SYNC, "De-interlace samples at clock", ["42", "258"]),
  bit("PRD", [0x0f, 1], PROTECTION, "Overvoltage stops line drive"),
  bit("CSU", [0x0f, 0], WIRING, "Suppress clamping while stopped"),
]

// prettier-ignore
const TDA9151_ONLY = [
  bit("MS", [0x0b, 7], VERTICAL, "Vertical slope", ["adaptive", "constant"]),
  bit("WS", [0x0b, 6], VERTICAL, "Wait before the scan, with MS"),
  dac("v-lines", [0x0c, 0, 16], VERTICAL, "Lines per scan, with MS", 292, { factor: 72, min: 200, max: 910, ...linear(0, 1, "lines", 1) }),
  dac("v-wait", [0x0e, 0, 8], VERTICAL, "Vertical wait, with WS", 0, linear(1, 256, "lines", 255)),
]

const FAMILY = {
  family: "tda915x",
  address: 0x46,
  statusBytes: 1,
  status: [
    statusBit("PON", [0, 7], "The chip has been reset"),
    statusBit("PROT", [0, 6], "Overvoltage"),
  ],
  presets: { scan: { interlace: { DINT: 1 }, "de-interlace": { DINT: 0 } } },
} as const

export const TDA915X: Chip[] = [
  {
    ...FAMILY,
    name: "tda9150b",
    part: "TDA9150B",
    code: 7,
    subaddresses: [...span(0x00, 0x0b), 0x0f],
    autoIncrement: true,
    fields: [...shared(1.5, 1.5, -40), ...TDA9150B_ONLY],
    formats: { "16:9": atBothRates({ CPR: 1 }) },
  },
  {
    ...FAMILY,
    name: "tda9151",
    part: "TDA9151",
    code: 8,
    subaddresses: span(0x00, 0x0e),
    autoIncrement: false, // its sheet never promises it
    fields: [...shared(2, 4, -46), ...TDA9151_ONLY],
    // The middle three quarters of the lines, or the fewest the chip takes. A slope can only
    // begin late, not early, so there is no centred 16:9.
    formats: {
      zoom: {
        50: { MS: 1, WS: 1, "v-lines": 219, "v-wait": 36 },
        60: { MS: 1, WS: 1, "v-lines": 200, "v-wait": 20 },
      },
    },
  },
]
