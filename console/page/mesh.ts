/** Draws on a picture as the tube has bent it. A point of the picture is (u, v), each from -1 to 1. */
import { DEFAULT_OVERSCAN, idealPlace, type Target } from "../../host/align/marks.ts"
import { PALETTE } from "../palette.ts"
import type { Picture } from "../view.ts"

export type Point = [number, number]
/** Where a point of the picture lands. */
export type Place = (u: number, v: number) => Point

export const STANDARD_TARGET: Target = { width: 406, height: 305, overscan: DEFAULT_OVERSCAN }

/** `count` equal steps, with both ends. */
export function steps(from: number, to: number, count: number): number[] {
  return Array.from({ length: count + 1 }, (_, i) => from + ((to - from) * i) / count)
}

/** Interpolates between the mesh's points. */
export function placeOn({ mesh }: Picture): Place {
  const cell = (t: number, points: number): [index: number, share: number] => {
    const at = ((t + 1) / 2) * (points - 1)
    const index = Math.max(0, Math.min(points - 2, Math.floor(at)))
    return [index, at - index]
  }
  const between = (a: Point, b: Point, share: number): Point => [
    a[0] + (b[0] - a[0]) * share,
    a[1] + (b[1] - a[1]) * share,
  ]
  return (u, v) => {
    const [row, down] = cell(v, mesh.length)
    const [column, across] = cell(u, mesh[0].length)
    const along = (points: Point[]): Point => between(points[column], points[column + 1], across)
    return between(along(mesh[row]), along(mesh[row + 1]), down)
  }
}

/** What a perfect set would show. */
export function perfectPicture(target: Target): Picture {
  return {
    glass: target,
    mesh: [-1, 1].map(v => [-1, 1].map(u => idealPlace(target, u, v))),
    lit: { left: -1, right: 1, top: -1, bottom: 1 },
    light: [...PALETTE],
  }
}

/** An SVG path through points of the picture. */
export function pathThrough(place: Place, points: Point[]): string {
  return `M${points.map(([u, v]) => place(u, v).map(mm => mm.toFixed(2))).join(" ")}`
}

const SEGMENTS = 24

/** An SVG path along a straight line of the picture. */
export function line(place: Place, [u0, v0]: Point, [u1, v1]: Point): string {
  return pathThrough(
    place,
    steps(0, 1, SEGMENTS).map(t => [u0 + (u1 - u0) * t, v0 + (v1 - v0) * t]),
  )
}

export function box(
  place: Place,
  left: number,
  top: number,
  right: number,
  bottom: number,
): string {
  const corners: Point[] = [
    [left, top],
    [right, top],
    [right, bottom],
    [left, bottom],
  ]
  const sides = corners.map((corner, i) => line(place, corner, corners[(i + 1) % 4]).slice(1))
  return `M${sides.join(" ")}Z`
}

/** Round on a 4:3 picture; `radius` is a fraction of half its height. */
export function circle(place: Place, radius: number): string {
  const points = steps(0, 2 * Math.PI, 96).map((a): Point => [
    0.75 * radius * Math.cos(a),
    radius * Math.sin(a),
  ])
  return `${pathThrough(place, points)}Z`
}

export function crosshatch(place: Place, columns: number, rows: number): string {
  return [
    ...steps(-1, 1, columns).map(u => line(place, [u, -1], [u, 1])),
    ...steps(-1, 1, rows).map(v => line(place, [-1, v], [1, v])),
  ].join("")
}
