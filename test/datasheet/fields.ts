/**
 * Every control bit, DAC and status bit of the eight chips, transcribed from the data sheets' bus
 * tables. It imports nothing, so that firmware and models can both be checked against it.
 */

/** Setting `name` to `value` must leave `byte & mask === bits` at each place listed. */
export interface ControlField {
  name: string
  value: number
  places: { subaddress: number; mask: number; bits: number }[]
}

export interface StatusBit {
  name: string
  byte: number
  mask: number
}

export interface ChipFields {
  /** 7-bit. */
  address: number
  /** The bits go by their mnemonic and are tested at 1; at 0 the masked bits are 0. */
  bits: ControlField[]
  dacs: ControlField[]
  status: StatusBit[]
}

/** Masks by mnemonic, for each byte. */
type Masks = Record<number, Record<string, number>>

function statusBits(masks: Masks): StatusBit[] {
  return Object.entries(masks).flatMap(([byte, row]) =>
    Object.entries(row).map(([name, mask]) => ({ name, byte: Number(byte), mask })),
  )
}

function controlBits(masks: Masks): ControlField[] {
  return statusBits(masks).map(({ name, byte, mask }) => dac(name, 1, byte, mask, mask))
}

function dac(name: string, value: number, subaddress: number, mask: number, bits: number) {
  return { name, value, places: [{ subaddress, mask, bits }] }
}

// TDA933xH, Tables 2 and 3.

const TDA9330: ChipFields = {
  address: 0x46,
  bits: controlBits({
    0x00: { MAT: 0x80, EBB: 0x40, SBL: 0x20, RBL: 0x10, BLS: 0x08, BKS: 0x04, IE1: 2, IE2: 1 },
    0x01: { MUS: 0x80, FBC: 0x40, OBL: 0x20, AKB: 0x10, CL3: 0x08, CL2: 0x04, CL1: 2, CL0: 1 },
    0x02: { HBL: 0x80, TFBC: 0x40, GAI: 0x20, STB0: 0x10, HB3: 0x08, HB2: 0x04, HB1: 2, HB0: 1 },
    0x03: { HDTV: 0x80, VSR: 0x40, STB1: 0x10, POC: 0x08, PRD: 0x04, ESS: 1 },
    0x04: { OPC: 0x80, VFF: 0x40, LBM: 0x20, DIP: 0x10, OSO: 0x08, SVF: 0x04, EVG: 2, DL: 1 },
    0x0b: { SC1: 0x20, SC0: 0x10 },
    0x1d: { HDCL: 0x10, LBL3: 0x08, LBL2: 0x04, LBL1: 2, LBL0: 1 },
  }),
  dacs: [
    dac("cathode-drive", 13, 0x01, 0x0f, 0x0d),
    dac("brightness", 35, 0x05, 0x3f, 0x23),
    dac("saturation", 37, 0x06, 0x3f, 0x25),
    dac("contrast", 38, 0x07, 0x3f, 0x26),
    dac("white-r", 39, 0x08, 0x3f, 0x27),
    dac("white-g", 41, 0x09, 0x3f, 0x29),
    dac("white-b", 42, 0x0a, 0x3f, 0x2a),
    dac("soft-clip", 2, 0x0b, 0x30, 0x20),
    dac("peak-white", 11, 0x0b, 0x0f, 0x0b),
    dac("h-shift", 43, 0x0c, 0x3f, 0x2b),
    dac("h-parallelogram", 10, 0x0d, 0x0f, 0x0a),
    dac("ew-width", 44, 0x0e, 0x3f, 0x2c),
    dac("ew-parabola", 46, 0x0f, 0x3f, 0x2e),
    dac("ew-upper-corner", 47, 0x10, 0x3f, 0x2f),
    dac("ew-trapezium", 49, 0x11, 0x3f, 0x31),
    dac("eht-compensation", 50, 0x12, 0x3f, 0x32),
    dac("v-slope", 52, 0x13, 0x3f, 0x34),
    dac("v-amplitude", 53, 0x14, 0x3f, 0x35),
    dac("s-correction", 54, 0x15, 0x3f, 0x36),
    dac("v-shift", 55, 0x16, 0x3f, 0x37),
    dac("v-zoom", 56, 0x17, 0x3f, 0x38),
    dac("v-scroll", 57, 0x18, 0x3f, 0x39),
    dac("v-wait", 22, 0x19, 0x1f, 0x16),
    dac("dac-output", 58, 0x1a, 0x3f, 0x3a),
    dac("black-r", 12, 0x1b, 0x0f, 0x0c),
    dac("black-g", 13, 0x1c, 0x0f, 0x0d),
    dac("ew-lower-corner", 59, 0x1e, 0x3f, 0x3b),
    dac("h-bow", 14, 0x1f, 0x0f, 0x0e),
  ],
  status: statusBits({
    0: { POR: 0x80, FSI: 0x40, SL: 0x20, XPR: 0x10, NDF: 0x08, IN1: 0x04, IN2: 2, WBC: 1 },
    1: { N2: 0x80, ID2: 0x40, ID1: 0x20, ID0: 0x10, NHF: 0x08, BCF: 0x04, FLS: 2, NRF: 1 },
    2: { HPOL: 0x04, VPOL: 2, HBC: 1 },
  }),
}

const TDA9332 = { ...TDA9330, bits: [...TDA9330.bits, ...controlBits({ 0x03: { VGA: 2 } })] }

/** Its DAC output follows the line frequency, not the bus (note 47). */
const TDA9331 = { ...TDA9332, dacs: TDA9332.dacs.filter(({ name }) => name !== "dac-output") }

// TDA8366 and TDA8376, Tables 1 and 2 of each.

const TDA83XX_BITS = controlBits({
  0x00: { INA: 0x80, INB: 0x40, INC: 0x20, IND: 0x10, FOA: 0x08, FOB: 0x04, XA: 2, XB: 1 },
  0x01: { FORF: 0x80, FORS: 0x40, DL: 0x20, STB: 0x10, POC: 0x08, CM2: 0x04, CM1: 2, CM0: 1 },
  0x08: { NCIN: 0x80 },
  0x09: { VID: 0x80, LBM: 0x40 },
  0x0a: { HCO: 0x80, EVG: 0x40 },
  0x0b: { SBL: 0x80, PRD: 0x40 },
  0x0d: { CVS: 0x40 },
  0x0e: { MAT: 0x80 },
  0x0f: { YD3: 0x80, YD2: 0x40, YD1: 0x20, YD0: 0x10 },
  0x10: { RBL: 0x80, COR: 0x40 },
  0x11: { IE1: 0x80 },
})

const TDA83XX_DACS = [
  dac("hue", 35, 0x02, 0x3f, 0x23),
  dac("h-shift", 37, 0x03, 0x3f, 0x25),
  dac("ew-width", 38, 0x04, 0x3f, 0x26),
  dac("ew-parabola", 39, 0x05, 0x3f, 0x27),
  dac("ew-corner", 41, 0x06, 0x3f, 0x29),
  dac("ew-trapezium", 42, 0x07, 0x3f, 0x2a),
  dac("v-slope", 43, 0x08, 0x3f, 0x2b),
  dac("v-amplitude", 44, 0x09, 0x3f, 0x2c),
  dac("s-correction", 46, 0x0a, 0x3f, 0x2e),
  dac("v-shift", 47, 0x0b, 0x3f, 0x2f),
  dac("white-r", 49, 0x0c, 0x3f, 0x31),
  dac("white-g", 50, 0x0d, 0x3f, 0x32),
  dac("white-b", 52, 0x0e, 0x3f, 0x34),
  dac("y-delay", 13, 0x0f, 0xf0, 0xd0),
  dac("peaking", 11, 0x0f, 0x0f, 0x0b),
  dac("brightness", 53, 0x10, 0x3f, 0x35),
  dac("saturation", 54, 0x11, 0x3f, 0x36),
  dac("contrast", 55, 0x12, 0x3f, 0x37),
]

const TDA83XX_STATUS = statusBits({
  0: { POR: 0x80, FSI: 0x40, STS: 0x20, SL: 0x10, XPR: 0x08, CD2: 0x04, CD1: 2, CD0: 1 },
  1: { NDF: 0x80, IN1: 0x40, IFI: 0x10, AFA: 0x08 },
})

const TDA8366: ChipFields = {
  address: 0x45,
  bits: [
    ...TDA83XX_BITS,
    ...controlBits({
      0x0c: { EXP: 0x80, CL: 0x40 },
      0x0d: { SFM: 0x80 },
      0x0e: { PHL: 0x40 },
      0x12: { AFW: 0x80, IFS: 0x40 },
      0x13: { MOD: 0x80, VSW: 0x40 },
    }),
  ],
  dacs: [...TDA83XX_DACS, dac("agc-takeover", 56, 0x13, 0x3f, 0x38)],
  status: [...TDA83XX_STATUS, ...statusBits({ 1: { AFB: 0x04 } })],
}

const TDA8376: ChipFields = {
  address: 0x45,
  bits: [...TDA83XX_BITS, ...controlBits({ 0x0c: { EXP: 0x80, CL: 0x40 }, 0x11: { IE2: 0x40 } })],
  dacs: TDA83XX_DACS,
  status: [...TDA83XX_STATUS, ...statusBits({ 1: { IN2: 0x20, SXA: 2, SXB: 1 } })],
}

const TDA8376A: ChipFields = {
  ...TDA8376,
  bits: [...TDA83XX_BITS, ...controlBits({ 0x11: { IE2: 0x40 } })],
  dacs: [...TDA83XX_DACS, dac("v-zoom", 57, 0x16, 0x3f, 0x39)],
}

// TDA9150B and TDA9151, Table 1 and "read mode" of each.

const TDA915X_BITS = controlBits({
  0x0b: { FBL: 0x20, VAP: 0x10, BLDS: 0x08, LFSS: 0x04, DINT: 2, GBS: 1 },
})

/** MS and WS are left out: its sheet does not describe them, and they are sent as 0. */
const TDA9150B: ChipFields = {
  address: 0x46,
  bits: [
    ...TDA915X_BITS,
    ...controlBits({ 0x0f: { VPR: 0x10, CPR: 0x08, DIP: 0x04, PRD: 2, CSU: 1 } }),
  ],
  dacs: [
    dac("v-amplitude", 35, 0x00, 0x3f, 0x23),
    dac("s-correction", 37, 0x01, 0x3f, 0x25),
    dac("v-start-scan", 38, 0x02, 0x3f, 0x26),
    dac("v-shift", 6, 0x03, 0x07, 0x06),
    dac("ew-trapezium", 4, 0x03, 0x70, 0x40),
    dac("ew-width", 39, 0x04, 0x3f, 0x27),
    dac("ew-parabola", 41, 0x05, 0x3f, 0x29),
    dac("ew-corner", 42, 0x06, 0x3f, 0x2a),
    dac("eht-compensation", 43, 0x07, 0x3f, 0x2b),
    dac("h-phase", 44, 0x08, 0x3f, 0x2c),
    dac("h-off-centre", 46, 0x09, 0x3f, 0x2e),
    dac("clamp-shift", 6, 0x0a, 0x07, 0x06),
  ],
  status: statusBits({ 0: { PON: 0x80, PROT: 0x40 } }),
}

const TDA9151: ChipFields = {
  ...TDA9150B,
  bits: [...TDA915X_BITS, ...controlBits({ 0x0b: { MS: 0x80, WS: 0x40 } })],
  dacs: [
    ...TDA9150B.dacs,
    {
      name: "v-lines",
      value: 625,
      places: [
        { subaddress: 0x0c, mask: 0xff, bits: 0xaf },
        { subaddress: 0x0d, mask: 0xff, bits: 0xc8 },
      ],
    },
    dac("v-wait", 178, 0x0e, 0xff, 0xb2),
  ],
}

export const FIELDS = {
  tda9330: TDA9330,
  tda9331: TDA9331,
  tda9332: TDA9332,
  tda8366: TDA8366,
  tda8376: TDA8376,
  tda8376a: TDA8376A,
  tda9150b: TDA9150B,
  tda9151: TDA9151,
} satisfies Record<string, ChipFields>
