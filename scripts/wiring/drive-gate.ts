/** The line-drive gate in a set with no supply line, for each family of chips. */
import { readNetlist } from "./netlist.ts"
import { moved, SET_COLOUR, Sheet, type Point } from "./sheet.ts"
import { mosfet, part, toGround } from "./symbols.ts"

const FAMILIES = [
  { title: "TDA9330H, TDA9331H, TDA9332H", pins: ["pin 8"] },
  {
    title: "TDA8366, TDA8376, TDA8376A",
    pins: ["8366: pin 38 (QFP64: 57)", "8376: pin 40 (QFP64: 58)"],
  },
  { title: "TDA9150B, TDA9151", pins: ["pin 20"] },
]
const [WIDTH, HEIGHT] = [820, 200]

/** From the AND gate's output at `from`. Returns the MOSFET's ends, which lie 50 lower. */
export function drawDriveGate(sheet: Sheet, from: Point): { source: Point; drain: Point } {
  const filtered = part(sheet, "R23", from, "right")
  toGround(sheet, "R24", moved(filtered, 20, 0))
  toGround(sheet, "C6", moved(filtered, 100, 0))
  const { gate, ...ends } = mosfet(sheet, "Q7", moved(filtered, 430, 50), "right")
  sheet.wire(filtered, moved(gate, 0, -10), gate)
  return ends
}

function drawFamily(sheet: Sheet, corner: Point, { title, pins }: (typeof FAMILIES)[number]): void {
  const inSet = { colour: SET_COLOUR }
  sheet.panel(corner, WIDTH, HEIGHT, title)
  const from = moved(corner, 90, 60)
  sheet.label("DRIVE_ON", from, "left")
  const { source, drain } = drawDriveGate(sheet, from)

  // The chip, with its open-collector or open-drain output.
  sheet.path(source, "M0 0H-40M-40 -25H-225V55H-40Z", inSet)
  sheet.beside(moved(source, -40, 0), "left", 6, "HOUT", { ...inSet, bold: true })
  pins.forEach((pin, i) => sheet.beside(moved(source, -40, 20 + 16 * i), "left", 6, pin, inSet))

  // The pull-up and the driver stage.
  sheet.path(
    drain,
    "M0 0H80M40 0V-14M34 -14V-46H46V-14ZM40 -46V-60M32 -60H48M80 -20H190V20H80Z",
    inSet,
  )
  sheet.path(drain, "M37 0a3 3 0 1 0 6 0a3 3 0 1 0 -6 0", { ...inSet, fill: SET_COLOUR })
  sheet.text(moved(drain, 54, -36), "the set's pull-up", inSet)
  sheet.text(moved(drain, 135, 4), "line driver", { ...inSet, anchor: "middle" })
  sheet.note(
    moved(corner, 10, HEIGHT - 12),
    "Lift the pin, and fit Q7, R24 and C6 beside it. Everything else that was on the pin stays on Q7's drain.",
  )
}

export function drawDriveGates(): string {
  const sheet = new Sheet(readNetlist())
  FAMILIES.forEach((family, i) => drawFamily(sheet, [10, 10 + i * (HEIGHT + 10)], family))
  const bottom = FAMILIES.length * (HEIGHT + 10)
  sheet.note(
    [10, bottom + 20],
    "Blue parts are the set's. DRIVE_ON is pin 11 of U3. Nobody has built this circuit.",
  )
  return sheet.toSvg(WIDTH + 20, bottom + 35)
}
