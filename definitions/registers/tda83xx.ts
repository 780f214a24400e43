/** TDA8366, TDA8376 and TDA8376A: Tables 1 and 2 of their data sheets, and the characteristics. */
import { atBothRates, bit, dac, linear, span, statusBit } from "./field.ts"
import { BLANKING, COLOUR, DRIVE, HORIZONTAL, PICTURE, PROTECTION } from "./field.ts"
import { SERVICE, SOURCES, SYNC, VERTICAL, WHITE, WIRING } from "./field.ts"
import type { Chip, Field, Formats, Presets } from "./field.ts"

/** By the value of XA and XB (Table 6): 3.6 is either of the 3.6 MHz colour crystals. */
export const CRYSTALS = ["3.6+3.6", "3.6", "4.4", "3.6+4.4"] as const

/** For each entry of `CRYSTALS`, the values of CM (Table 11) that those crystals can decode. */
export const DECODABLE = [
  [0, 1, 5, 6],
  [0, 1, 5],
  [0, 2, 3, 4],
  [0, 1, 2, 3, 4, 5],
] as const

const STANDARDS = ["NTSC 3.6", "PAL 4.4", "SECAM", "NTSC 4.4", "PAL 3.6", "PAL 3.6, second crystal"]

/** The geometry ranges in per cent, which differ from chip to chip. */
interface Ranges {
  narrowest: number
  parabola: number
  corner: number
  trapezium: number
  slope: number
  sCorrection: number
  shift: number
}

/** YD3 to YD0 weigh 160, 80, 40 and 40 ns. */
const yDelayNs = (n: number): number => ((n >> 1) + (n & 1)) * 40

// prettier-ignore
const shared = (r: Ranges): Field[] => [
  bit("INA", [0x00, 7], SOURCES, "Input", ["CVBS", "S-Video"]),
  bit("INB", [0x00, 6], SOURCES, "Input variant", ["internal, or S-Video only", "external, or S-Video if present"]),
  bit("INC", [0x00, 5], SOURCES, "PIP output", ["CVBS", "S-Video"]),
  bit("IND", [0x00, 4], SOURCES, "PIP output variant", ["internal, or S-Video only", "external, or S-Video if present"]),
  bit("FOA", [0x00, 3], SYNC, "Fast line PLL"),
  bit("FOB", [0x00, 2], SYNC, "Slow line PLL"),
  bit("XA", [0x00, 1], WIRING, "4.4 MHz crystal", ["absent", "fitted"], 1),
  bit("XB", [0x00, 0], WIRING, "3.6 MHz crystals", ["none or two", "one"], 1),
  bit("FORF", [0x01, 7], SYNC, "Field rate with no signal", ["60 Hz", "50 Hz"], 1),
  bit("FORS", [0x01, 6], SYNC, "Field rate: automatic when equal to FORF", ["0", "1"], 1),
  bit("DL", [0x01, 5], SYNC, "De-interlace"),
  bit("STB", [0x01, 4], DRIVE, "Line drive"),
  bit("POC", [0x01, 3], SYNC, "Synchronisation", ["on", "off"]),
  dac("CM", [0x01, 0, 3], COLOUR, "Colour standard", 0, { max: 6, meanings: ["automatic", ...STANDARDS], bitStem: "CM" }),
  dac("hue", [0x02, 0], PICTURE, "Hue", 32, linear(-40, 0, "°", 32)),
  dac("h-shift", [0x03, 0], HORIZONTAL, "Horizontal shift", 31, linear(-2, 2, "µs")),
  dac("ew-width", [0x04, 0], HORIZONTAL, "Width", 31, linear(r.narrowest, 100, "%")),
  dac("ew-parabola", [0x05, 0], HORIZONTAL, "Pincushion", 31, linear(0, r.parabola, "%")),
  dac("ew-corner", [0x06, 0], HORIZONTAL, "Corners", 31, linear(0, r.corner, "%")),
  dac("ew-trapezium", [0x07, 0], HORIZONTAL, "Trapezium", 31, linear(-r.trapezium, r.trapezium, "%")),
  bit("NCIN", [0x08, 7], SYNC, "Vertical divider", ["normal", "search window"]),
  dac("v-slope", [0x08, 0], VERTICAL, "Vertical slope", 31, linear(-r.slope, r.slope, "%")),
  bit("VID", [0x09, 7], SYNC, "Video ident steadies the line PLL", ["on", "off"]),
  bit("LBM", [0x09, 6], BLANKING, "Vertical blanking", ["follows the signal", "as for 50 Hz"]),
  dac("v-amplitude", [0x09, 0], VERTICAL, "Height", 31, linear(80, 120, "%")),
  bit("HCO", [0x0a, 7], WIRING, "EHT tracking", ["vertical only", "vertical and east-west"]),
  bit("EVG", [0x0a, 6], PROTECTION, "Vertical guard blanks the picture"),
  dac("s-correction", [0x0a, 0], VERTICAL, "S-correction", 31, linear(0, r.sCorrection, "%")),
  bit("SBL", [0x0b, 7], SERVICE, "Service blanking of the lower half"),
  bit("PRD", [0x0b, 6], PROTECTION, "Overvoltage stops line drive"),
  dac("v-shift", [0x0b, 0], VERTICAL, "Vertical shift", 31, linear(-r.shift, r.shift, "%")),
  dac("white-r", [0x0c, 0], WHITE, "White point, red", 32),
  bit("CVS", [0x0d, 6], WIRING, "The luminance input carries", ["S-Video", "CVBS"]),
  dac("white-g", [0x0d, 0], WHITE, "White point, green", 32),
  bit("MAT", [0x0e, 7], COLOUR, "Matrix", ["follows the standard", "PAL"]),
  dac("white-b", [0x0e, 0], WHITE, "White point, blue", 32),
  dac("y-delay", [0x0f, 4, 4], ["alignment", "colour"], "Luminance delay", 8, { scale: { unit: "ns", at: yDelayNs }, bitStem: "YD" }),
  dac("peaking", [0x0f, 0, 4], PICTURE, "Sharpness", 4),
  bit("RBL", [0x10, 7], SERVICE, "RGB blanking"),
  bit("COR", [0x10, 6], PICTURE, "Noise coring"),
  dac("brightness", [0x10, 0], PICTURE, "Brightness", 32, linear(-0.7, 0.7, "V")),
  bit("IE1", [0x11, 7], SOURCES, "RGB-1 insertion"),
  dac("saturation", [0x11, 0], PICTURE, "Saturation", 32),
  dac("contrast", [0x12, 0], PICTURE, "Contrast", 32, linear(-10.16, 9.84, "dB")),
]

const EXPAND = [
  bit("EXP", [0x0c, 7], VERTICAL, "Expand"),
  bit("CL", [0x0c, 6], VERTICAL, "Compress, or with EXP lift"),
]
const EXPAND_FORMATS: Formats = {
  "16:9": atBothRates({ EXP: 0, CL: 1 }),
  zoom: atBothRates({ EXP: 1, CL: 0 }),
}

// prettier-ignore
const TDA8366_ONLY = [
  bit("SFM", [0x0d, 7], PROTECTION, "Line drive waits for calibration"),
  bit("PHL", [0x0e, 6], COLOUR, "Colour oscillator", ["locked", "free-running"]),
  bit("AFW", [0x12, 7], ["alignment", "IF"], "AFC window", ["80 kHz", "240 kHz"]), // Table 1, not note 11
  bit("IFS", [0x12, 6], ["alignment", "IF"], "IF sensitivity", ["normal", "reduced"]),
  bit("MOD", [0x13, 7], ["viewer", "IF"], "Modulation", ["negative", "positive"]),
  bit("VSW", [0x13, 6], ["viewer", "IF"], "Mute the IF video"),
  dac("agc-takeover", [0x13, 0], ["alignment", "IF"], "Tuner AGC take-over", 31),
]
const IE2 = bit("IE2", [0x11, 6], SOURCES, "RGB-2 (OSD) insertion")
const ZOOM = dac("v-zoom", [0x16, 0], VERTICAL, "Vertical zoom", 25, linear(75, 138, "%"))

const STATUS = [
  statusBit("POR", [0, 7], "The chip has been reset"),
  statusBit("FSI", [0, 6], "Field rate", ["50 Hz", "60 Hz"]),
  statusBit("STS", [0, 5], "S-Video is present"),
  statusBit("SL", [0, 4], "Line locked to the signal"),
  statusBit("XPR", [0, 3], "Overvoltage"),
  statusBit("CD", [0, 0, 3], "Colour standard", ["none", ...STANDARDS]),
  statusBit("NDF", [1, 7], "Vertical stage failed"),
  statusBit("IN1", [1, 6], "RGB-1 is being inserted"),
  statusBit("IFI", [1, 4], "Video is present"),
]
const TDA8366_STATUS = [
  statusBit("AFA", [1, 3], "Tuning is inside the AFC window"),
  statusBit("AFB", [1, 2], "Tuning", ["too low", "too high"]),
]
const TDA8376_STATUS = [
  statusBit("IN2", [1, 5], "RGB-2 is being inserted"),
  statusBit("AFA", [1, 3], "Chip", ["TDA8376", "TDA8376A"]),
  statusBit("SXA", [1, 1], "XA as received"),
  statusBit("SXB", [1, 0], "XB as received"),
]

/** `internal` is what the first CVBS input is called on this chip. */
const presets = (internal: string): Presets => ({
  source: {
    [internal]: { INA: 0, INB: 0, IE1: 0 },
    cvbs: { INA: 0, INB: 1, IE1: 0 },
    "s-video": { INA: 1, INB: 0, IE1: 0 },
    auto: { INA: 1, INB: 1, IE1: 0 },
    rgb: { INA: 0, INB: 1, IE1: 1 }, // sync comes with the external CVBS, as on a SCART socket
  },
  pip: {
    [internal]: { INC: 0, IND: 0 },
    cvbs: { INC: 0, IND: 1 },
    "s-video": { INC: 1, IND: 0 },
    auto: { INC: 1, IND: 1 },
  },
  standard: {
    auto: { CM: 0, MAT: 0 },
    ntsc: { CM: 1, MAT: 0 },
    pal: { CM: 2, MAT: 1 },
    secam: { CM: 3, MAT: 1 },
    "ntsc-4.4": { CM: 4, MAT: 0 },
    "pal-3.6": { CM: 5, MAT: 1 },
    "pal-3.6-second": { CM: 6, MAT: 1 },
  },
  scan: { interlace: { DL: 0 }, "de-interlace": { DL: 1 } },
})

const FAMILY = { family: "tda83xx", address: 0x45, autoIncrement: true, statusBytes: 2 } as const

// prettier-ignore
const TDA8366_RANGES = { narrowest: 80, parabola: 24, corner: -44, trapezium: 4, slope: 14, sCorrection: 25, shift: 4 }
// prettier-ignore
const TDA8376_RANGES = { narrowest: 80, parabola: 22, corner: -43, trapezium: 5, slope: 20, sCorrection: 30, shift: 5 }

const TDA8376: Chip = {
  ...FAMILY,
  name: "tda8376",
  part: "TDA8376",
  code: 5,
  subaddresses: span(0x00, 0x13),
  fields: [...shared(TDA8376_RANGES), ...EXPAND, IE2],
  status: [...STATUS, ...TDA8376_STATUS],
  presets: { ...presets("internal"), osd: { off: { IE2: 0 }, on: { IE2: 1 } } },
  formats: EXPAND_FORMATS,
}

export const TDA83XX: Chip[] = [
  {
    ...FAMILY,
    name: "tda8366",
    part: "TDA8366",
    code: 4,
    subaddresses: span(0x00, 0x13),
    fields: [...shared(TDA8366_RANGES), ...EXPAND, ...TDA8366_ONLY],
    status: [...STATUS, ...TDA8366_STATUS],
    presets: presets("tuner"),
    formats: EXPAND_FORMATS,
  },
  TDA8376,
  {
    ...TDA8376,
    name: "tda8376a",
    part: "TDA8376A",
    code: 6,
    subaddresses: span(0x00, 0x16),
    fields: [...shared({ ...TDA8376_RANGES, narrowest: 65 }), IE2, ZOOM],
    formats: { "16:9": atBothRates({ "v-zoom": 0 }), zoom: atBothRates({ "v-zoom": 58 }) },
  },
]
