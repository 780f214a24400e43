/** The complete schematic for a Pico. Values come from the netlist, and pins from the board file. */
import { drawDriveGate } from "./drive-gate.ts"
import { readNetlist } from "./netlist.ts"
import { drawPackages } from "./packages.ts"
import { drawHeader } from "./pico-header.ts"
import { moved, Sheet, type Point } from "./sheet.ts"
import { andGate, bipolar, box, fromRail, leaveOpen, mosfet, part, toGround } from "./symbols.ts"

export const SCHEMATIC_SIZE = [1240, 1960] as const

function drawPower(sheet: Sheet): void {
  sheet.panel([10, 600], 390, 250, "Power")
  sheet.terminal("VSTANDBY", [130, 660], "left", "5 V standby")
  sheet.rail("VSTANDBY", [160, 660])
  sheet.wire([130, 660], [220, 660])
  sheet.label("VSYS", part(sheet, "D1", [220, 660], "right"), "right")
  sheet.terminal("0", [130, 690], "left", "chip's ground")
  sheet.wire([130, 690], [160, 690])
  sheet.ground([160, 690])
  const decoupled = { C1: "U1 pin 1", C2: "U1 pin 8", C3: "U2 pin 16", C4: "U3 pin 14" }
  Object.entries(decoupled).forEach(([reference, place], i) => {
    const bottom: Point = [40 + 90 * i, 805]
    fromRail(sheet, reference, i === 0 ? "VSTANDBY" : "VLOGIC", bottom)
    sheet.ground(bottom)
    sheet.note(moved(bottom, -20, 34), `at ${place}`)
  })
}

/** `parts` are the two pull-ups, the MOSFET and the pull-down, from left to right. */
function drawBusLine(sheet: Sheet, line: string, left: Point, right: Point, parts: string[]): void {
  const y = left[1]
  sheet.label(line, [460, y], "left")
  sheet.wire([460, y], left)
  fromRail(sheet, parts[0], "VLOGIC", [480, y])

  const { drain, gate, source } = mosfet(sheet, parts[2], [950, y], "left")
  sheet.wire(right, drain)
  fromRail(sheet, parts[1], "VSTANDBY", [800, y])
  sheet.wire([770, y], [770, y + 50], [790, y + 50])
  sheet.terminal(`${line}_STANDBY`, [790, y + 50], "right", `${line} of EEPROM and LCD`)
  sheet.wire(gate, moved(gate, 10, 0))
  sheet.label("BUS_ON", moved(gate, 10, 0), "right")

  sheet.wire(source, [1060, y])
  toGround(sheet, parts[3], [1020, y])
  sheet.terminal(`${line}_SWITCHED`, [1060, y], "right", `${line} of the chip, tuner…`)
}

function drawBus(sheet: Sheet): void {
  sheet.panel([410, 70], 820, 520, "The bus")
  // prettier-ignore
  const pin = box(sheet, "U1", [[610, 130], 110, 320], {
    left: [[8, "VCC B", 20], [6, "SDA B", 80], [5, "EN", 160], [7, "SCL B", 260]],
    right: [[1, "VCC A", 20], [3, "SDA A", 80], [2, "SCL A", 260], [4, "GND", 305]],
  })
  for (const number of [8, 5]) sheet.label("VLOGIC", pin[number], "left")
  sheet.label("VSTANDBY", pin[1], "right")
  sheet.ground(pin[4])
  drawBusLine(sheet, "SDA", pin[6], pin[3], ["R1", "R3", "Q1", "R7"])
  drawBusLine(sheet, "SCL", pin[7], pin[2], ["R2", "R4", "Q2", "R8"])

  sheet.terminal("VCHIP", [960, 500], "left", "the chip's 8 V pin")
  sheet.wire([960, 500], [980, 500])
  sheet.wire(part(sheet, "R5", [980, 500], "right"), [1120, 500])
  toGround(sheet, "R6", [1080, 500])
  sheet.label("BUS_ON", [1120, 500], "right")
  sheet.note(
    [425, 530],
    "Remove the set's own pull-ups from both lines.",
    "A device that is powered in standby goes left of Q1 and Q2,",
    "and every other device right of them.",
  )
}

function drawWatchdog(sheet: Sheet): void {
  sheet.panel([410, 600], 820, 250, "Watchdog")
  // prettier-ignore
  const pin = box(sheet, "U2", [[780, 645], 130, 190], {
    left: [
      [1, "CX 1", 15], [2, "RCX 1", 38], [3, "RESET 1", 61], [4, "A 1", 84],
      [5, "B 1", 107], [6, "Q 1", 130], [7, "/Q 1", 153], [8, "GND", 176],
    ],
    right: [
      [16, "VCC", 15], [15, "CX 2", 38], [14, "RCX 2", 61], [13, "RESET 2", 84],
      [12, "A 2", 107], [11, "B 2", 130], [10, "Q 2", 153], [9, "/Q 2", 176],
    ],
  })
  const labels = { 0: [1, 8, 12, 13, 15], VLOGIC: [3, 5, 11, 16], HEARTBEAT: [4], ALIVE: [6] }
  for (const [node, numbers] of Object.entries(labels))
    for (const number of numbers) sheet.label(node, pin[number], number > 8 ? "right" : "left")
  for (const number of [7, 9, 10, 14]) leaveOpen(sheet, pin[number])

  const timing: Point = [560, 715]
  fromRail(sheet, "R9", "VLOGIC", timing)
  toGround(sheet, "C5", timing)
  sheet.wire(timing, [660, 715], [660, pin[2][1]], pin[2])
  sheet.label("HEARTBEAT", [1100, 690], "left")
  sheet.wire([1100, 690], [1130, 690])
  toGround(sheet, "R10", [1130, 690])
  sheet.note([1010, 805], "ALIVE falls about 0.8 s after", "the heartbeat's last rising edge.")
}

/** A controller's output, ANDed with the watchdog's. Returns the gate's output. */
function drawGated(
  sheet: Sheet,
  signal: string,
  y: number,
  pins: number[],
  pullDown?: string,
): Point {
  const output: Point = [260, y]
  const [alive, input] = andGate(sheet, "U3", pins, output)
  sheet.label("ALIVE", alive, "left")
  sheet.label(signal, moved(input, -80, 0), "left")
  sheet.wire(moved(input, -80, 0), input)
  if (pullDown) toGround(sheet, pullDown, moved(input, -60, 0))
  sheet.wire(output, moved(output, 20, 0))
  return moved(output, 20, 0)
}

/** `parts` are the base resistor, the pull-down and the transistor. Returns the collector. */
function drawSink(sheet: Sheet, from: Point, parts: string[]): Point {
  const end = part(sheet, parts[0], from, "right")
  toGround(sheet, parts[1], moved(end, 20, 0))
  sheet.wire(end, moved(end, 90, 0))
  const { collector, emitter } = bipolar(sheet, parts[2], "npn", moved(end, 90, 0))
  sheet.ground(emitter)
  return collector
}

function drawRelay(
  sheet: Sheet,
  signal: string,
  collector: Point,
  diode: string,
  what: string,
): void {
  const sink = moved(collector, 110, 60)
  sheet.wire(
    collector,
    moved(collector, 90, 0),
    moved(collector, 90, 60),
    sink,
    moved(sink, 110, 0),
  )
  const feed = part(sheet, diode, moved(sink, 20, 0), "up")
  sheet.wire(feed, moved(feed, 90, 0))
  sheet.terminal(`${signal}_FEED`, moved(feed, 90, 0), "right", `${what}: coil's supply, 5 to 12 V`)
  sheet.terminal(
    `${signal}_SINK`,
    moved(sink, 110, 0),
    "right",
    `${what}: coil's other end, up to 80 mA`,
  )
}

function drawLowPowerSwitch(sheet: Sheet, collector: Point): void {
  const below = moved(collector, 110, 80)
  sheet.wire(collector, moved(collector, 90, 0), moved(collector, 90, 80), below)
  const junction = moved(below, 0, -60)
  part(sheet, "R20", junction, "down")
  fromRail(sheet, "R21", "VSTANDBY", junction)
  sheet.wire(junction, moved(junction, 80, 0))
  const pnp = bipolar(sheet, "Q6", "pnp", moved(junction, 80, 0))
  sheet.rail("VSTANDBY", pnp.emitter)
  sheet.wire(pnp.collector, moved(pnp.collector, 150, 0))
  toGround(sheet, "R22", moved(pnp.collector, 90, 0))
  sheet.terminal("LPSU_PIN", moved(pnp.collector, 150, 0), "right", "TDA933x pin 22")
}

function drawOutputs(sheet: Sheet): void {
  sheet.panel([10, 860], 1220, 630, "Outputs")
  const power = box(sheet, "U3", [[1090, 905], 60, 60], {
    left: [],
    right: [
      [14, "VCC", 18],
      [7, "GND", 44],
    ],
  })
  sheet.label("VLOGIC", power[14], "right")
  sheet.label("0", power[7], "right")

  const supply = drawGated(sheet, "SUPPLY", 930, [1, 2, 3], "R11")
  drawRelay(
    sheet,
    "SUPPLY",
    drawSink(sheet, supply, ["R14", "R15", "Q3"]),
    "D2",
    "main supply relay",
  )
  const degauss = drawGated(sheet, "DEGAUSS", 1070, [4, 5, 6], "R12")
  drawRelay(
    sheet,
    "DEGAUSS",
    drawSink(sheet, degauss, ["R16", "R17", "Q4"]),
    "D3",
    "degaussing relay",
  )
  drawLowPowerSwitch(
    sheet,
    drawSink(sheet, drawGated(sheet, "LPSU", 1230, [9, 10, 8], "R13"), ["R18", "R19", "Q5"]),
  )
  sheet.note([960, 1060], "R16, R17, Q4 and D3 are only", 'for "degaussMs".')
  sheet.note([960, 1230], "R18 to R22, Q5 and Q6 are only", 'for "lowPowerStartup".')

  const { source, drain } = drawDriveGate(sheet, drawGated(sheet, "SUPPLY", 1390, [12, 13, 11]))
  sheet.terminal("HOUT", source, "left", "the chip's HOUT pin, lifted")
  sheet.terminal("LINE_DRIVER", drain, "right", "where HOUT went")
  sheet.note(
    [960, 1420],
    "R23, R24, C6 and Q7 are only for",
    '"supply": "always". Such a set',
    "needs no R14, R15, Q3 or D2.",
  )
}

function drawReceiver(sheet: Sheet): void {
  sheet.panel([10, 1500], 430, 280, "Infrared receiver")
  // prettier-ignore
  const pin = box(sheet, "U4", [[40, 1610], 70, 130], {
    left: [], right: [[3, "VS", 20], [1, "OUT", 80], [2, "GND", 115]],
  })
  sheet.wire(pin[3], [350, 1630])
  fromRail(sheet, "R25", "VLOGIC", [350, 1630])
  toGround(sheet, "C7", [350, 1630])
  sheet.text([335, 1653], "+")
  sheet.wire(pin[1], part(sheet, "R26", [160, 1630], "down"), [160, 1730], [200, 1730])
  sheet.label("IR", part(sheet, "R27", [200, 1730], "right"), "right")
  sheet.ground(pin[2])
}

function drawDividers(sheet: Sheet): void {
  sheet.panel([450, 1500], 400, 280, "Inputs from the set")
  const divider = (y: number, from: string, words: string, to: string, parts: string[]): void => {
    sheet.terminal(from, [570, y], "left", words)
    sheet.wire([570, y], [590, y])
    sheet.wire(part(sheet, parts[0], [590, y], "right"), [790, y])
    parts.slice(1).forEach((reference, i) => toGround(sheet, reference, [680 + 90 * i, y]))
    sheet.label(to, [790, y], "right")
  }
  divider(1560, "LOGIC_LINE", "a 5 V logic line", "AUX1", ["R28", "R29"])
  divider(1680, "SCART_8", "SCART pin 8", "ADC2", ["R30", "R31", "C8"])
}

function drawFrontPanel(sheet: Sheet): void {
  sheet.panel([860, 1500], 370, 280, "Front panel")
  const keys = ["POWER", "SOURCE", "MENU", "UP", "DOWN"]
  const rows = [
    ["LED", "LED_ANODE", "LED's anode"],
    ...keys.map(key => [`KEY_${key}`, `PANEL_${key}`, `${key.toLowerCase()} key`]),
  ]
  rows.forEach(([signal, node, words], i) => {
    const from: Point = [980, 1550 + 38 * i]
    sheet.label(signal, from, "left")
    sheet.terminal(node, part(sheet, `R${32 + i}`, from, "right"), "right", words)
  })
  sheet.note([870, 1770], "The other end of each goes to ground.")
}

export function drawSchematic(): Sheet {
  const parts = readNetlist()
  const sheet = new Sheet(parts)
  sheet.text([10, 30], "Sandcastle on a Raspberry Pi Pico", { bold: true, size: 18 })
  sheet.text([1230, 30], "Simulated only: nobody has built this circuit.", {
    bold: true,
    size: 14,
    anchor: "end",
    colour: "#b00020",
  })
  sheet.note(
    [10, 54],
    "Points with the same bold name are joined. Blue terminals go to the set, whose ground may be live. A cross marks a pin to leave open. 3.3 V comes from the Pico.",
  )
  sheet.panel([10, 70], 390, 520, "Controller")
  drawHeader(
    sheet,
    [135, 118],
    parts.flatMap(({ nodes }) => nodes),
  )
  for (const draw of [
    drawPower,
    drawBus,
    drawWatchdog,
    drawOutputs,
    drawReceiver,
    drawDividers,
    drawFrontPanel,
  ])
    draw(sheet)
  drawPackages(sheet, [10, 1790], 1220)
  return sheet
}
