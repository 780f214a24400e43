/** TDA9330H, TDA9331H and TDA9332H: Tables 2 and 3 of their data sheet, and its characteristics. */
import { atBothRates, bit, dac, linear, span, statusBit } from "./field.ts"
import { BLANKING, COLOUR, DRIVE, HORIZONTAL, PICTURE, PROTECTION } from "./field.ts"
import { SERVICE, SOURCES, SYNC, VERTICAL, WHITE, WIRING } from "./field.ts"
import type { Chip, Field } from "./field.ts"

/** Horizontal timing scales with the line period, so one figure serves 1fH and 2fH. */
const OF_LINE = "% of a line"

// prettier-ignore
const FIELDS: Field[] = [
  bit("MAT", [0x00, 7], COLOUR, "Matrix", ["PAL or ATSC", "NTSC"]),
  bit("EBB", [0x00, 6], SOURCES, "Blue background with no signal"),
  bit("SBL", [0x00, 5], SERVICE, "Service blanking of the lower half"),
  bit("RBL", [0x00, 4], SERVICE, "RGB blanking"),
  bit("BLS", [0x00, 3], PICTURE, "Blue stretch"),
  bit("BKS", [0x00, 2], PICTURE, "Black stretch"),
  bit("IE1", [0x00, 1], SOURCES, "RGB-1 insertion"),
  bit("IE2", [0x00, 0], SOURCES, "RGB-2 (OSD) insertion"),
  bit("MUS", [0x01, 7], COLOUR, "Matrix variant", ["PAL or Japan", "ATSC or USA"]),
  bit("FBC", [0x01, 6], WIRING, "Discharge the tube at switch-off"),
  bit("OBL", [0x01, 5], SOURCES, "OSD blending"),
  bit("AKB", [0x01, 4], WIRING, "Black-current loop", ["on", "off"]),
  dac("cathode-drive", [0x01, 0, 4], WHITE, "Cathode drive", 8, { ...linear(41, 95, "V", 15), bitStem: "CL" }),
  bit("HBL", [0x02, 7], ["geometry", "blanking"], "Wide horizontal blanking"),
  bit("TFBC", [0x02, 6], WIRING, "Discharge time", ["18.6 ms", "25 ms"]),
  bit("GAI", [0x02, 5], WIRING, "Luminance input", ["1 V", "0.45 V"]),
  bit("STB0", [0x02, 4], DRIVE, "Line drive, first bit"),
  dac("HB", [0x02, 0, 4], ["geometry", "blanking"], "Position of wide blanking", 7, { scale: { unit: OF_LINE, at: n => (Math.min(n, 14) - 7) * 0.453 }, bitStem: "HB" }),
  bit("HDTV", [0x03, 7], WIRING, "Free-running line frequency", ["15.65 or 31.3 kHz", "16.85 or 33.7 kHz"]),
  bit("VSR", [0x03, 6], WIRING, "Vertical reference at 2fH", ["end of sync", "start of sync"]),
  bit("STB1", [0x03, 4], DRIVE, "Line drive, second bit"),
  bit("POC", [0x03, 3], SYNC, "Synchronisation", ["on", "off"]),
  bit("PRD", [0x03, 2], PROTECTION, "Overvoltage stops line drive"),
  bit("VGA", [0x03, 1], SOURCES, "Multi-sync"),
  bit("ESS", [0x03, 0], WIRING, "Extended slow start"),
  bit("OPC", [0x04, 7], WIRING, "Black-current control", ["2-point", "1-point"]),
  bit("VFF", [0x04, 6], SYNC, "Field rate with no signal", ["50 Hz", "60 Hz"]),
  bit("LBM", [0x04, 5], BLANKING, "Vertical blanking", ["follows the signal", "as for 50 Hz"]),
  bit("DIP", [0x04, 4], SYNC, "De-interlace delays", ["first field", "second field"]),
  bit("OSO", [0x04, 3], WIRING, "Switch off in vertical overscan"),
  bit("SVF", [0x04, 2], WIRING, "Field rate", ["50 or 60 Hz", "100 or 120 Hz"]),
  bit("EVG", [0x04, 1], PROTECTION, "Vertical guard blanks the picture"),
  bit("DL", [0x04, 0], SYNC, "De-interlace"),
  dac("brightness", [0x05, 0], PICTURE, "Brightness", 32, linear(-1.1, 1.1, "V")),
  dac("saturation", [0x06, 0], PICTURE, "Saturation", 22, linear(0, 100, "%", 22)), // note 9
  dac("contrast", [0x07, 0], PICTURE, "Contrast", 32, linear(-9.14, 8.86, "dB")),
  dac("white-r", [0x08, 0], WHITE, "White point, red", 32, linear(-3, 0, "dB", 32)),
  dac("white-g", [0x09, 0], WHITE, "White point, green", 32, linear(-3, 0, "dB", 32)),
  dac("white-b", [0x0a, 0], WHITE, "White point, blue", 32, linear(-3, 0, "dB", 32)),
  dac("soft-clip", [0x0b, 4, 2], WHITE, "Soft clipping", 1, { meanings: ["at the limit", "5 % above", "10 % above", "off"], bitStem: "SC" }),
  dac("peak-white", [0x0b, 0, 4], WHITE, "Peak white limit", 8, linear(0.65, 1, "V", 15)),
  dac("h-shift", [0x0c, 0], HORIZONTAL, "Horizontal shift", 31, linear(-7.03, 7.03, OF_LINE)),
  dac("h-parallelogram", [0x0d, 0, 4], HORIZONTAL, "Parallelogram", 7, linear(-0.84, 0, OF_LINE, 7)),
  dac("ew-width", [0x0e, 0], HORIZONTAL, "Width", 31, linear(65, 100, "%")),
  dac("ew-parabola", [0x0f, 0], HORIZONTAL, "Pincushion", 31, linear(0, 22, "%")),
  dac("ew-upper-corner", [0x10, 0], HORIZONTAL, "Upper corners", 31, linear(0, -43, "%")),
  dac("ew-trapezium", [0x11, 0], HORIZONTAL, "Trapezium", 31, linear(-5, 5, "%")),
  dac("eht-compensation", [0x12, 0], ["alignment", "horizontal"], "EHT compensation", 31, linear(0, 9, "%/V")),
  dac("v-slope", [0x13, 0], VERTICAL, "Vertical slope", 31, linear(-20, 20, "%")),
  dac("v-amplitude", [0x14, 0], VERTICAL, "Height", 31, linear(80, 120, "%")),
  dac("s-correction", [0x15, 0], VERTICAL, "S-correction", 31, linear(0, 30, "%")),
  dac("v-shift", [0x16, 0], VERTICAL, "Vertical shift", 31, linear(-5, 5, "%")),
  dac("v-zoom", [0x17, 0], VERTICAL, "Vertical zoom", 25, linear(75, 138, "%")), // note 44
  dac("v-scroll", [0x18, 0], VERTICAL, "Vertical scroll", 31, linear(-18, 0, "%", 31)),
  dac("v-wait", [0x19, 0, 5], VERTICAL, "Vertical wait", 12, { scale: { unit: "lines", at: n => Math.max(n, 8) } }),
  dac("dac-output", [0x1a, 0], ["alignment", "chassis"], "DAC output", 0, linear(0.3, 4, "V")),
  dac("black-r", [0x1b, 0, 4], WHITE, "Black level, red", 8, linear(-75, 75, "mV", 15)),
  dac("black-g", [0x1c, 0, 4], WHITE, "Black level, green", 8, linear(-75, 75, "mV", 15)),
  bit("HDCL", [0x1d, 4], BLANKING, "Clamp timing", ["normal", "HDTV"]),
  dac("LBL", [0x1d, 0, 4], BLANKING, "Start of line blanking", 7, { ...linear(14, -16, "clocks", 15), bitStem: "LBL" }),
  dac("ew-lower-corner", [0x1e, 0], HORIZONTAL, "Lower corners", 31, linear(0, -43, "%")),
  dac("h-bow", [0x1f, 0, 4], HORIZONTAL, "Bow", 7, linear(-0.84, 0, OF_LINE, 7)),
]

// prettier-ignore
const STATUS = [
  statusBit("POR", [0, 7], "The chip has been reset"),
  statusBit("FSI", [0, 6], "Field rate", ["50 Hz", "60 Hz"]),
  statusBit("SL", [0, 5], "Line locked to the signal"),
  statusBit("XPR", [0, 4], "Overvoltage"), // Table 3; note 43 names another byte
  statusBit("NDF", [0, 3], "Vertical stage failed"),
  statusBit("IN1", [0, 2], "RGB-1 is being inserted"),
  statusBit("IN2", [0, 1], "RGB-2 is being inserted"),
  statusBit("WBC", [0, 0], "Vg2 is inside its window"),
  statusBit("N2", [1, 7], "Mask version", ["N1", "N2"]),
  statusBit("ID", [1, 4, 3], "Chip", ["TDA9330H", "TDA9332H", "unknown", "TDA9331H"]),
  statusBit("NHF", [1, 3], "No line flyback"),
  statusBit("BCF", [1, 2], "Black-current loop out of range"),
  statusBit("FLS", [1, 1], "Flash-over"),
  statusBit("NRF", [1, 0], "Reference oscillator not locked"),
  statusBit("HPOL", [2, 2], "Line sync polarity", ["positive", "negative"]),
  statusBit("VPOL", [2, 1], "Field sync polarity", ["positive", "negative"]),
  statusBit("HBC", [2, 0], "Black level against the Vg2 window", ["below", "above"]),
]

function variant(name: string, code: number, lacks?: "VGA" | "dac-output"): Chip {
  return {
    name,
    part: `${name.toUpperCase()}H`,
    code,
    family: "tda933x",
    address: 0x46,
    subaddresses: span(0x00, 0x1f),
    autoIncrement: true,
    fields: FIELDS.filter(field => field.name !== lacks),
    statusBytes: 3,
    status: STATUS,
    presets: {
      source:
        lacks === "VGA"
          ? { yuv: { IE1: 0 }, rgb: { IE1: 1 } }
          : { yuv: { IE1: 0, VGA: 0 }, rgb: { IE1: 1, VGA: 0 }, vga: { IE1: 1, VGA: 1 } },
      standard: {
        pal: { MAT: 0, MUS: 0 },
        atsc: { MAT: 0, MUS: 1 },
        "ntsc-japan": { MAT: 1, MUS: 0 },
        ntsc: { MAT: 1, MUS: 1 },
      },
      osd: { off: { IE2: 0, OBL: 0 }, on: { IE2: 1, OBL: 0 }, blend: { IE2: 1, OBL: 1 } },
      "no-signal": { raster: { EBB: 0 }, blue: { EBB: 1 } },
      scan: { interlace: { DL: 0 }, "de-interlace": { DL: 1 } },
    },
    formats: {
      "16:9": atBothRates({ "v-zoom": 0 }),
      zoom: atBothRates({ "v-zoom": 58, "v-scroll": 31 }),
    },
  }
}

export const TDA933X = [
  variant("tda9330", 1, "VGA"), // Table 2, note 3
  variant("tda9331", 2, "dac-output"), // note 47: it follows the line frequency instead
  variant("tda9332", 3),
]
