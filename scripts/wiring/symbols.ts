/** The parts' symbols. Each is drawn with its value from the netlist, and returns its free ends. */
import { moved, NOTE_COLOUR, type Point, type Sheet, type Side } from "./sheet.ts"

const LENGTH = 60
const BODY = "#f2f4f7"
const TURNS = { right: 0, down: 90, up: 270 }
const STEPS = { right: [LENGTH, 0], down: [0, LENGTH], up: [0, -LENGTH] } as const

/** By the reference's letter, drawn from the first pin rightward. */
const TWO_PINS: Record<string, string> = {
  R: "M0 0H14M14 -6H46V6H14ZM46 0H60",
  C: "M0 0H27M27 -9V9M33 -9V9M33 0H60",
  D: "M0 0H23M23 -7V7L37 0ZM37 -7V7M37 0H60",
}

/** A resistor, capacitor or diode, with its first pin (a diode's anode) at `from`. */
export function part(sheet: Sheet, reference: string, from: Point, way: keyof typeof TURNS): Point {
  const [dx, dy] = STEPS[way]
  const middle = moved(from, dx / 2, dy / 2)
  sheet.path(from, TWO_PINS[reference[0]], { turn: TURNS[way] })
  if (way === "right")
    sheet.text(moved(middle, 0, -12), `${reference} ${sheet.valueOf(reference)}`, {
      anchor: "middle",
    })
  else nameAndValue(sheet, reference, moved(middle, 13, -3))
  sheet.pin(reference, 1, from)
  return sheet.pin(reference, 2, moved(from, dx, dy))
}

function nameAndValue(sheet: Sheet, reference: string, at: Point): void {
  sheet.text(at, reference)
  sheet.text(moved(at, 0, 14), sheet.valueOf(reference))
}

export function toGround(sheet: Sheet, reference: string, from: Point): void {
  sheet.ground(part(sheet, reference, from, "down"))
}

export function fromRail(
  sheet: Sheet,
  reference: string,
  rail: "VSTANDBY" | "VLOGIC",
  to: Point,
): void {
  const top = moved(to, 0, -LENGTH)
  sheet.rail(rail, top)
  part(sheet, reference, top, "down")
}

const small = { size: 9, colour: NOTE_COLOUR }

/** An NPN has its emitter below, and a PNP above. */
export function bipolar(
  sheet: Sheet,
  reference: string,
  kind: "npn" | "pnp",
  base: Point,
): { collector: Point; emitter: Point } {
  const down = kind === "npn" ? 1 : -1
  sheet.path(base, "M0 0H12M12 -12V12M12 -5L30 -16V-30M12 5L30 16V30")
  sheet.path(base, kind === "npn" ? "M30 16l-9 -1l4 -7Z" : "M13 -6l9 -1l-4 -7Z", { fill: "#222" })
  sheet.text(moved(base, 1, -4), "B", small)
  sheet.text(moved(base, 21, 3 - 23 * down), "C", small)
  sheet.text(moved(base, 21, 3 + 23 * down), "E", small)
  nameAndValue(sheet, reference, moved(base, 38, -3))
  sheet.pin(reference, 2, base)
  return {
    collector: sheet.pin(reference, 1, moved(base, 30, -30 * down)),
    emitter: sheet.pin(reference, 3, moved(base, 30, 30 * down)),
  }
}

/** An N-channel MOSFET that lies along a wire, with its gate above and its drain on `drainSide`. */
export function mosfet(
  sheet: Sheet,
  reference: string,
  middle: Point,
  drainSide: Side,
): { drain: Point; gate: Point; source: Point } {
  const d = drainSide === "left" ? -1 : 1
  const channel = "M-16 -14H-8M-4 -14H4M8 -14H16M-14 -19H14M0 -19V-40"
  sheet.path(middle, `${channel}M${30 * d} 0H${12 * d}V-14M${-30 * d} 0H0V-14M${-12 * d} 0V-14`)
  sheet.path(middle, "M0 -13l-3 7h6Z", { fill: "#222" })
  sheet.text(moved(middle, 24 * d - 3, -4), "D", small)
  sheet.text(moved(middle, -24 * d - 3, -4), "S", small)
  sheet.text(moved(middle, 4, -24), "G", small)
  sheet.text(moved(middle, 0, 18), `${reference} ${sheet.valueOf(reference)}`, { anchor: "middle" })
  return {
    drain: sheet.pin(reference, 1, moved(middle, 30 * d, 0)),
    gate: sheet.pin(reference, 2, moved(middle, 0, -40)),
    source: sheet.pin(reference, 3, moved(middle, -30 * d, 0)),
  }
}

/** One gate of a package, whose pins are `[first input, second input, output]`. */
export function andGate(
  sheet: Sheet,
  reference: string,
  pins: number[],
  output: Point,
): [Point, Point] {
  sheet.path(output, "M-60 -20H-40A20 20 0 0 1 -40 20H-60Z", { fill: BODY })
  sheet.path(output, "M-80 -10H-60M-80 10H-60M-20 0H0")
  sheet.text(moved(output, -42, 4), reference, { anchor: "middle" })
  const places = [moved(output, -80, -10), moved(output, -80, 10), output]
  places.forEach((at, i) => {
    sheet.pin(reference, pins[i], at)
    sheet.text(moved(at, i < 2 ? 10 : -10, -3), `${pins[i]}`, { size: 10, anchor: "middle" })
  })
  return [places[0], places[1]]
}

/** A pin's number, its name, and its distance from the top of the box. */
export type BoxPin = readonly [number: number, name: string, depth: number]

/** A box with pins on its sides. Returns the pins' outer ends by number. */
export function box(
  sheet: Sheet,
  reference: string,
  [corner, width, height]: [corner: Point, width: number, height: number],
  sides: Record<Side, BoxPin[]>,
  title = `${reference} ${sheet.valueOf(reference)}`,
): Record<number, Point> {
  sheet.path(corner, `M0 0H${width}V${height}H0Z`, { fill: BODY })
  sheet.text(moved(corner, width / 2, -7), title, { anchor: "middle" })
  const ends: Record<number, Point> = {}
  for (const side of ["left", "right"] as const)
    for (const [number, name, depth] of sides[side]) {
      const edge = moved(corner, side === "left" ? 0 : width, depth)
      const outward = side === "left" ? -20 : 20
      sheet.path(edge, `M0 0H${outward}`)
      sheet.text(moved(edge, outward / 2, -3), `${number}`, { size: 10, anchor: "middle" })
      sheet.beside(edge, side === "left" ? "right" : "left", 5, name, { size: 11 })
      ends[number] = sheet.pin(reference, number, moved(edge, outward, 0))
    }
  return ends
}

/** The cross on a pin that must stay open. */
export function leaveOpen(sheet: Sheet, at: Point): void {
  sheet.path(at, "M-4 -4L4 4M-4 4L4 -4")
}
