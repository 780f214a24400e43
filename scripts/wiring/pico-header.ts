/** The Pico's two rows of pins as seen from above, each labelled with the signal that it carries. */
import { readBoardFile } from "../../sim/mcu/boards.ts"
import { isGuardSignal } from "../../sim/mcu/guard.ts"
import { pinsOf } from "./block-diagram.ts"
import { moved, NOTE_COLOUR, type Point, type Sheet } from "./sheet.ts"
import { box, leaveOpen, type BoxPin } from "./symbols.ts"

/** From pin 1. A number is a GPIO. */
// prettier-ignore
const HEADER = [
  0, 1, "GND", 2, 3, 4, 5, "GND", 6, 7, 8, 9, "GND", 10, 11, 12, 13, "GND", 14, 15,
  16, 17, "GND", 18, 19, 20, 21, "GND", 22, "RUN", 26, 27, "AGND", 28, "VREF", "3V3", "3V3_EN", "GND",
  "VSYS", "VBUS",
]
const POWER: Record<string, string> = { GND: "0", AGND: "0", "3V3": "VLOGIC", VSYS: "VSYS" }
const PITCH = 22

/** `nodes` are those that the circuit has. */
export function drawHeader(sheet: Sheet, corner: Point, nodes: string[]): void {
  const gpios: Record<string, number | undefined> = {
    ...readBoardFile("pico").pins,
    ...pinsOf("pico"),
  }
  const pins = HEADER.map((use, i): BoxPin => {
    const row = i < 20 ? i : 39 - i
    return [i + 1, typeof use === "number" ? `GP${use}` : use, PITCH * (row + 1)]
  })
  const sides = { left: pins.slice(0, 20), right: pins.slice(20) }
  const ends = box(sheet, "A1", [corner, 130, 21 * PITCH], sides, "A1 Raspberry Pi Pico")
  sheet.text(moved(corner, 65, 13), "USB", { anchor: "middle", size: 10, colour: NOTE_COLOUR })

  HEADER.forEach((use, i) => {
    const signal = POWER[use] ?? Object.keys(gpios).find(name => gpios[name] === use)
    if (!signal) return
    // A sense pin is simply wired to its bus line.
    const node = signal.replace("_SENSE", "")
    const side = i < 20 ? "left" : "right"
    if (isGuardSignal(signal)) leaveOpen(sheet, ends[i + 1])
    else if (nodes.includes(node)) sheet.label(node, ends[i + 1], side)
    else sheet.beside(ends[i + 1], side, 4, `${signal}, spare`, { colour: NOTE_COLOUR })
  })
}
