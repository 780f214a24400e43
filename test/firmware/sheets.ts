/** What the tests expect of each chip, written out from its data sheet. */

interface Sheet {
  subaddresses: number[]
  /** The last bit that a start sets and a stop clears. */
  drive: { subaddress: number; mask: number }
  /** RBL. */
  blanking?: { subaddress: number; mask: number }
  slowStopMs: number
  faults: string[]
}

const upTo = (last: number) => Array.from({ length: last + 1 }, (_, i) => i)

const TDA933X: Sheet = {
  subaddresses: upTo(0x1f),
  drive: { subaddress: 0x03, mask: 0x10 },
  blanking: { subaddress: 0x00, mask: 0x10 },
  slowStopMs: 50,
  faults: ["vertical", "flyback"],
}

const TDA8376: Sheet = {
  subaddresses: upTo(0x13),
  drive: { subaddress: 0x01, mask: 0x10 },
  blanking: { subaddress: 0x10, mask: 0x80 },
  slowStopMs: 150,
  faults: ["vertical"],
}

const TDA9151: Sheet = {
  subaddresses: upTo(0x0e),
  drive: { subaddress: 0x0b, mask: 0x04 },
  slowStopMs: 0,
  faults: [],
}

export const SHEETS: Record<string, Sheet> = {
  tda9330: TDA933X,
  tda9331: TDA933X,
  tda9332: TDA933X,
  tda8366: { ...TDA8376, slowStopMs: 0 },
  tda8376: TDA8376,
  tda8376a: { ...TDA8376, subaddresses: upTo(0x16) },
  tda9150b: { ...TDA9151, subaddresses: [...upTo(0x0b), 0x0f] },
  tda9151: TDA9151,
}

export const CHASSIS = Object.keys(SHEETS)
export const TDA933X_CHASSIS = CHASSIS.slice(0, 3)
export const TDA83XX_CHASSIS = CHASSIS.slice(3, 6)
export const TDA915X_CHASSIS = CHASSIS.slice(6)
export const BOARDS = ["pico", "esp32", "esp32c3"] as const
