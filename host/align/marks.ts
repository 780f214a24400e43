/**
 * The marked points of the test pattern, and how each is measured. A point of the picture is
 * (u, v), each from -1 to 1, rightward and downward.
 */

/** The crosshatch's cells. Every mark is one of its crossings. */
export const CROSSHATCH = { columns: 16, rows: 12 } as const

/** Five rows, because the sides' curve has five terms. They lie well inside the overscan. */
export const ROWS = { A: -5 / 6, B: -1 / 2, C: 0, D: 1 / 2, E: 5 / 6 } as const
export const COLUMNS = { left: -3 / 4, middle: 0, right: 3 / 4 } as const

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

export const MARKS: readonly Mark[] = Object.entries(ROWS).flatMap(([row, v]) =>
  Object.entries(COLUMNS).map(
    ([column, u], i) => ({ name: `${row}${i + 1}`, row, column, u, v }) as Mark,
  ),
)

/** The visible face in millimetres, and how far the picture should exceed it, in per cent. */
export interface Target {
  width: number
  height: number
  overscan: number
}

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
