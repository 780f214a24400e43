/** What each of a board's pins connects to, in blocks. It is drawn from the board file. */
import { readBoardFile, type BoardName } from "../../sim/mcu/boards.ts"
import { isGuardSignal } from "../../sim/mcu/guard.ts"

const TITLES = { esp32: "ESP32", esp32c3: "ESP32-C3" }

/** Each group of signals, the circuit that they go to, and what lies beyond that in the set. */
const GROUPS = [
  {
    signals: ["SDA", "SDA_SENSE", "SCL", "SCL_SENSE"],
    circuit: ["Bus buffer,", "3.3 V to 5 V"],
    set: ["I²C bus at 5 V:", "chip, tuner, EEPROM"],
  },
  {
    signals: ["SUPPLY", "LPSU", "DEGAUSS", "HEARTBEAT"],
    circuit: ["Pull-downs,", "watchdog", "and drivers"],
    set: ["Main supply enable,", "TDA933x pin 22,", "degaussing relay"],
  },
  { signals: ["LED"], circuit: ["1 kΩ"], set: ["LED to ground"] },
  {
    signals: ["KEY_POWER", "KEY_SOURCE", "KEY_MENU", "KEY_UP", "KEY_DOWN"],
    circuit: ["1 kΩ in each line"],
    set: ["Front keys,", "each closing to ground"],
  },
  { signals: ["IR"], circuit: ["1 kΩ"], set: ["Infrared receiver at 3.3 V"] },
  {
    signals: ["AUX1", "AUX2", "AUX3", "AUX4"],
    circuit: ["Dividers to 3.3 V,", "or output drivers"],
    set: ["Protection, mains-fail,", "mute, source, reset"],
  },
  {
    signals: ["ADC1", "ADC2"],
    circuit: ["Dividers to 3 V"],
    set: ["Key ladder, SCART pin 8"],
  },
]

const ROW = 26
const GAP = 14
const BOARD = { x: 10, width: 150 }
const CIRCUIT = { x: 290, width: 150 }
const SET = { x: 480, width: 190 }
type Column = typeof BOARD

const text = (x: number, y: number, anchor: string, words: string): string =>
  `<text x="${x}" y="${y}" text-anchor="${anchor}">${words}</text>`

const wire = (from: Column, to: Column, y: number): string =>
  `<path d="M${from.x + from.width} ${y}H${to.x}" stroke="#222"/>`

function box({ x, width }: Column, y: number, height: number, lines: string[]): string[] {
  const firstLine = y + height / 2 - (lines.length - 1) * 9 + 5
  return [
    `<rect x="${x}" y="${y}" width="${width}" height="${height}" rx="4" fill="#f2f4f7" stroke="#222"/>`,
    ...lines.map((line, i) => text(x + width / 2, firstLine + 18 * i, "middle", line)),
  ]
}

/** The GPIO number of every signal that takes a wire, the bus's included. */
export function pinsOf(board: BoardName): Record<string, number> {
  const { i2c, pins } = readBoardFile(board)
  const wired = Object.entries(pins).filter(([label]) => !isGuardSignal(label))
  return { SDA: i2c.pinSDA, SCL: i2c.pinSCL, ...Object.fromEntries(wired) }
}

export function drawBlockDiagram(board: keyof typeof TITLES): string {
  const pins = pinsOf(board)
  const shapes: string[] = []
  let y = 46
  const group = (rows: [pin: string, signal: string][], circuit: string[], set: string[]) => {
    const height = rows.length * ROW
    rows.forEach(([pin, signal], i) => {
      const level = y + (i + 0.5) * ROW
      const edge = BOARD.x + BOARD.width
      shapes.push(wire(BOARD, CIRCUIT, level), text(edge - 8, level + 5, "end", pin))
      shapes.push(text(edge + 10, level - 4, "start", signal))
    })
    shapes.push(...box(CIRCUIT, y, height, circuit), ...box(SET, y, height, set))
    shapes.push(wire(CIRCUIT, SET, y + height / 2))
    y += height + GAP
  }

  for (const { signals, circuit, set } of GROUPS) {
    const fitted = signals.filter(signal => signal in pins)
    if (fitted.length === 0) continue
    group(
      fitted.map(signal => [`GPIO ${pins[signal]}`, signal]),
      circuit,
      set,
    )
  }
  group(
    [
      ["5V", "5 V"],
      ["GND", "ground"],
    ],
    ["Schottky diode", "in the 5 V line"],
    ["5 V standby supply"],
  )

  const size = `width="680" height="${y + 10}"`
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="sans-serif" font-size="13">`,
    `<rect ${size} fill="#fff"/>`,
    ...box(BOARD, 10, y - 10, []),
    text(BOARD.x + BOARD.width / 2, 32, "middle", TITLES[board]),
    text(CIRCUIT.x + CIRCUIT.width / 2, 32, "middle", "You build"),
    text(SET.x + SET.width / 2, 32, "middle", "In the set"),
    ...shapes,
    "</svg>\n",
  ].join("\n")
}
