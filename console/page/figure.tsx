/** A guided step's drawing: the flaw to look for, beside how it should be. */
import type { JSX } from "preact"
import type { Flaw } from "../../host/align/procedures.ts"
import { box, circle, crosshatch, line, type Place, type Point } from "./mesh.ts"

export type DrawnFlaw = Exclude<Flaw, "vg2">

interface Drawing {
  /** Where the flaw moves a point of the picture, exaggerated. */
  bend: Place
  /** The lines to watch. */
  watch(place: Place): string
  /** The height in the picture at which service blanking begins: with the flaw, and without. */
  blanking?: [wrong: number, right: number]
}

/** Drawn inside the glass, where a line can be seen. */
const EDGE = 0.75
const across =
  (...heights: number[]) =>
  (place: Place): string =>
    heights.map(v => line(place, [-1, v], [1, v])).join("")
const upright =
  (...places: number[]) =>
  (place: Place): string =>
    places.map(u => line(place, [u, -1], [u, 1])).join("")
const sides = upright(-EDGE, EDGE)

const DRAWINGS: Record<DrawnFlaw, Drawing> = {
  "blanking-off-mark": { bend: (u, v) => [u, v - 0.22], watch: across(0), blanking: [0, 0] },
  "blanking-off-line": { bend: (u, v) => [u, v], watch: across(0), blanking: [0.22, 0] },
  top: { bend: (u, v) => [u, v * 0.72], watch: across(-1), blanking: [0, 0] },
  bottom: { bend: (u, v) => [u, (v + 1) * 0.85 - 1], watch: across(1) },
  height: { bend: (u, v) => [u, v * 0.8 - 0.1], watch: across(-1, 1) },
  linearity: {
    bend: (u, v) => [u, v - 0.45 * v * (1 - v * v)],
    watch: across(-2 / 3, -1 / 3, 0, 1 / 3, 2 / 3),
  },
  width: {
    bend: (u, v) => [u * 0.76, v],
    watch: place => upright(-1, 1)(place) + circle(place, 5 / 6),
  },
  pincushion: { bend: (u, v) => [u * (0.84 + 0.24 * v * v), v], watch: sides },
  sideways: { bend: (u, v) => [u + 0.15, v], watch: upright(-EDGE, 0, EDGE) },
  trapezium: { bend: (u, v) => [u * (1 + 0.15 * v), v], watch: sides },
  corners: { bend: (u, v) => [u * (1 - 0.2 * v ** 6), v], watch: sides },
  skew: { bend: (u, v) => [u + 0.1 * v + 0.12 * v * v - 0.04, v], watch: upright(0) },
}

const HALF: Point = [64, 48]

function Screen({ drawing, right }: { drawing: Drawing; right: boolean }): JSX.Element {
  const place: Place = (u, v) => {
    const [x, y] = right ? [u, v] : drawing.bend(u, v)
    return [x * HALF[0], y * HALF[1]]
  }
  const face = { x: -HALF[0], y: -HALF[1], width: 2 * HALF[0], height: 2 * HALF[1], rx: 7 }
  const blankedFrom = drawing.blanking?.[Number(right)]
  return (
    <figure class={right ? "right" : "wrong"}>
      <svg viewBox="-71 -52 142 104" aria-hidden="true">
        <rect class="glass" {...face} />
        <svg {...face} viewBox={[face.x, face.y, face.width, face.height].join(" ")}>
          <path class="field" d={box(place, -1, -1, 1, 1)} />
          <path class="grid" d={crosshatch(place, 8, 6) + circle(place, 5 / 6)} />
          {blankedFrom !== undefined && (
            <path class="blanked" d={box(place, -1.1, blankedFrom, 1.1, 1.5)} />
          )}
        </svg>
        <rect class="rim" {...face} />
        <path class="middle-marks" d="M-70 0h5M70 0h-5" />
        <path class="watch" d={drawing.watch(place)} />
      </svg>
      <figcaption>{right ? "Aim for" : "Look for"}</figcaption>
    </figure>
  )
}

export function Figure({ flaw }: { flaw: DrawnFlaw }): JSX.Element {
  return (
    <div class="figure">
      <Screen drawing={DRAWINGS[flaw]} right={false} />
      <Screen drawing={DRAWINGS[flaw]} right />
    </div>
  )
}
