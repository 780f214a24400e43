/**
 * The marked points of the test pattern, and how each is measured. A point of the picture is
 * (u, v), each from -1 to 1, rightward and downward.
 */
import { CROSSHATCH, type Grid } from "./grids.ts"
import type { Unit } from "./lengths.ts"

/** Five rows, because the sides' curve has five terms. A mark is on the line nearest to these. */
export const ROWS = { A: -5 / 6, B: -1 / 2, C: 0, D: 1 / 2, E: 5 / 6 } as const
export const COLUMNS = { left: -3 / 4, middle: 0, right: 3 / 4 } as const
/** A line further out than this is too often lost in the overscan. */
const OUTERMOST = 0.87

export type Row = keyof typeof ROWS
export type Column = keyof typeof COLUMNS

export interface Mark {
  /** A1 is at the top left and E3 at the bottom right. */
  name: string
  row: Row
  column: Column
  u: number
  v: number
}

/** A line of a grid. They are counted outward from the middle, since the edges cannot be seen. */
interface Line {
  count: number
  /** From 0 in the middle to 1 at the edge. */
  place: number
}

/** With an odd number of cells no line is in the middle, and the first is half a cell from it. */
function lineNear(wanted: number, cells: number, below = OUTERMOST): Line {
  const odd = cells % 2
  const [nearest] = Array.from({ length: cells }, (_, i) => ({
    count: i + odd,
    place: (2 * i + odd) / cells,
  }))
    .filter(({ place }) => place < below)
    .sort((a, b) => Math.abs(a.place - wanted) - Math.abs(b.place - wanted))
  return nearest
}

function linesOf({ columns, rows }: Grid): Record<"outer" | "inner" | "middle" | "side", Line> {
  const outer = lineNear(ROWS.E, rows)
  const inner = lineNear(ROWS.D, rows, outer.place)
  return { outer, inner, middle: lineNear(0, rows), side: lineNear(COLUMNS.right, columns) }
}

/** The middle marks are where their rows meet the thread, so they need no upright line. */
export function marksOf(grid = CROSSHATCH): Mark[] {
  const { outer, inner, middle, side } = linesOf(grid)
  const heights = [-outer.place, -inner.place, 0 - middle.place, inner.place, outer.place]
  return Object.keys(ROWS).flatMap((row, r) =>
    Object.entries(COLUMNS).map(([column, u], c) => {
      const place = { u: Math.sign(u) * side.place, v: heights[r] }
      return { name: `${row}${c + 1}`, row, column, ...place } as Mark
    }),
  )
}

export const MARKS: readonly Mark[] = marksOf(CROSSHATCH)

/** "A1, A3 and B2" */
export const listOf = (names: string[]): string => new Intl.ListFormat("en-GB").format(names)

/** Which lines of a grid to measure. */
export function describeMarks(grid = CROSSHATCH): string {
  const { outer, inner, middle, side } = linesOf(grid)
  const rowC = middle.count ? "line 1 above it" : "the middle line"
  return (
    `Count the lines outward from the middle of the ${grid.columns} × ${grid.rows} grid` +
    `${grid.columns % 2 && middle.count ? "" : "; a line through the middle is line 0"}. ` +
    `Rows A and B are lines ${outer.count} and ${inner.count} above the middle, C is ${rowC}, and ` +
    `D and E are lines ${inner.count} and ${outer.count} below. ` +
    `The side marks are on line ${side.count} to the left and right.`
  )
}

/** The visible face in millimetres, and how far the picture should exceed it, in per cent. */
export interface Target {
  width: number
  height: number
  overscan: number
  /** `CROSSHATCH` unless given. */
  grid?: Grid
  /** That of the numbers which the user writes with none; millimetres unless given. */
  unit?: Unit
}

export type Dimension = "width" | "height" | "overscan"

export const DEFAULT_OVERSCAN = 5

/** Millimetres, or `hidden` for a mark that is off the glass. */
export type Reading = number | "hidden"

/** By the mark's name. */
export type Readings = Record<string, Reading>

export const HOW_TO_MEASURE =
  "Stretch a thread down the middle of the glass. Measure the left and right marks sideways " +
  "from the thread, and the middle marks down from the top edge of the glass."

/**
 * What the ruler shows for a mark that lands at (x, y) from the middle of the glass. The side
 * edges are no reference, because they curve on most tubes.
 */
export function rulerReading(mark: Mark, target: Target, x: number, y: number): number {
  return mark.column === "middle" ? y + target.height / 2 : x * Math.sign(mark.u)
}

/** Where a point of a perfect picture lands. */
export function idealPlace(target: Target, u: number, v: number): [x: number, y: number] {
  const half = (1 + target.overscan / 100) / 2
  return [u * target.width * half, v * target.height * half]
}

export function idealReading(mark: Mark, target: Target): number {
  return rulerReading(mark, target, ...idealPlace(target, mark.u, mark.v))
}
