/** A schematic sheet. It remembers what it has drawn, so that a test can follow the wires. */
import { printedValue, type Part } from "./netlist.ts"

export type Point = readonly [x: number, y: number]
export type Side = "left" | "right"

const INK = "#222"
/** For the set's own wires and parts, which the builder connects to and does not build. */
export const SET_COLOUR = "#0b5cad"
export const NOTE_COLOUR = "#666"
const RAIL_NAMES: Record<string, string> = { VSTANDBY: "5 V", VLOGIC: "3.3 V" }

export interface TextStyle {
  anchor?: "start" | "middle" | "end"
  colour?: string
  size?: number
  bold?: boolean
}

export const moved = ([x, y]: Point, dx: number, dy: number): Point => [x + dx, y + dy]

/** Wires run across or down, so a point is on one if it is inside its bounding box. */
function liesOn([x, y]: Point, [[x1, y1], [x2, y2]]: readonly [Point, Point]): boolean {
  return (x - x1) * (x - x2) <= 0 && (y - y1) * (y - y2) <= 0
}

export class Sheet {
  private readonly shapes: string[] = []
  private readonly segments: (readonly [Point, Point])[] = []
  /** Each pin ("R1.2") and each label (its node's name), and where it is. */
  private readonly ends: { name: string; at: Point }[] = []

  constructor(private readonly parts: Part[]) {}

  valueOf(reference: string): string {
    return printedValue(this.parts.find(part => part.reference === reference)!)
  }

  /** An SVG path whose coordinates are relative to `origin`. */
  path([x, y]: Point, path: string, { fill = "none", colour = INK, turn = 0 } = {}): void {
    const transform = `translate(${x} ${y})${turn ? ` rotate(${turn})` : ""}`
    this.shapes.push(
      `<path transform="${transform}" d="${path}" fill="${fill}" stroke="${colour}"/>`,
    )
  }

  text([x, y]: Point, words: string, { anchor, colour, size, bold }: TextStyle = {}): void {
    const style = {
      "text-anchor": anchor,
      fill: colour,
      "font-size": size,
      "font-weight": bold && "bold",
    }
    const attributes = Object.entries(style).map(([key, value]) =>
      value ? ` ${key}="${value}"` : "",
    )
    this.shapes.push(`<text x="${x}" y="${y}"${attributes.join("")}>${words}</text>`)
  }

  note(at: Point, ...lines: string[]): void {
    lines.forEach((line, i) => this.text(moved(at, 0, 16 * i), line, { colour: NOTE_COLOUR }))
  }

  /** A framed part of the sheet. */
  panel(at: Point, width: number, height: number, title: string): void {
    this.path(at, `M0 0H${width}V${height}H0Z`, { colour: "#bbb" })
    this.text(moved(at, 10, 20), title, { bold: true, size: 14 })
  }

  /** Pins count from 1, in the order of the part's nodes. */
  pin(reference: string, number: number, at: Point): Point {
    this.ends.push({ name: `${reference}.${number}`, at })
    return at
  }

  wire(...points: Point[]): void {
    points.slice(1).forEach((to, i) => this.segments.push([points[i], to]))
    this.path([0, 0], `M${points.join("L")}`)
  }

  ground(at: Point): void {
    this.ends.push({ name: "0", at })
    this.path(at, "M0 0V8M-9 8H9M-6 12H6M-3 16H3")
  }

  rail(node: "VSTANDBY" | "VLOGIC", at: Point): void {
    this.ends.push({ name: node, at })
    this.path(at, "M0 0V-8M-8 -8H8")
    this.text(moved(at, 0, -13), RAIL_NAMES[node], { anchor: "middle" })
  }

  /** All points with the same label are joined. */
  label(node: string, at: Point, side: Side): void {
    this.ends.push({ name: node, at })
    this.beside(at, side, 4, node === "0" ? "ground" : (RAIL_NAMES[node] ?? node), { bold: true })
  }

  /** A wire that goes to the set. */
  terminal(node: string, at: Point, side: Side, words: string): void {
    this.ends.push({ name: node, at })
    const circle = "M0 0a4 4 0 1 0 8 0a4 4 0 1 0 -8 0"
    this.path(at, circle, { colour: SET_COLOUR, fill: SET_COLOUR, turn: side === "left" ? 180 : 0 })
    this.beside(at, side, 13, words, { colour: SET_COLOUR })
  }

  beside(at: Point, side: Side, gap: number, words: string, style: TextStyle = {}): void {
    const [dx, anchor] = side === "left" ? [-gap, "end" as const] : [gap, undefined]
    this.text(moved(at, dx, 4), words, { ...style, anchor })
  }

  /** The pins and labels that are joined, as a reader would find by following wires and labels. */
  nets(): string[][] {
    const links = [
      ...this.ends.map(({ name, at }) => [name, `${at}`]),
      ...this.segments.map(segment =>
        this.points()
          .filter(at => liesOn(at, segment))
          .map(String),
      ),
    ]
    let nets: string[][] = []
    for (const link of links) {
      const touched = nets.filter(net => link.some(name => net.includes(name)))
      nets = [
        ...nets.filter(net => !touched.includes(net)),
        [...new Set([link, ...touched].flat())],
      ]
    }
    return nets.map(net => net.filter(name => this.ends.some(end => end.name === name)))
  }

  toSvg(width: number, height: number): string {
    const size = `width="${width}" height="${height}"`
    return [
      `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="sans-serif" font-size="12">`,
      `<rect ${size} fill="#fff"/>`,
      ...this.shapes,
      ...this.junctions().map(([x, y]) => `<circle cx="${x}" cy="${y}" r="3"/>`),
      "</svg>\n",
    ].join("\n")
  }

  private points(): Point[] {
    return [...this.ends.map(({ at }) => at), ...this.segments.flat()]
  }

  /** The points where three or more leads meet. */
  private junctions(): Point[] {
    const points = this.points()
    const distinct = [...new Map(points.map(at => [`${at}`, at])).values()]
    return distinct.filter(at => {
      const isHere = (other: Point): boolean => `${other}` === `${at}`
      const passing = this.segments.filter(ends => liesOn(at, ends) && !ends.some(isHere))
      return points.filter(isHere).length + 2 * passing.length >= 3
    })
  }
}
