/** What the tube shows, as plain data for something else to draw. */
import type { SetSnapshot } from "../set/snapshot.ts"
import { lightOf, type Rgb } from "./colour.ts"
import { rasterOf, type Raster } from "./raster.ts"
import type { Glass, Specimen } from "./specimen.ts"

export interface Picture {
  glass: Glass
  /** Where evenly spaced points of the picture land, row by row from the top left. */
  mesh: [x: number, y: number][][]
  lit: Raster["lit"]
  /** The light for each of the signal's colours. */
  light: Rgb[]
}

const MESH = { rows: 24, columns: 16 }

const rounded = (value: number): number => Math.round(value * 100) / 100
const spaced = (cells: number): number[] =>
  Array.from({ length: cells + 1 }, (_, i) => (2 * i) / cells - 1)

/** Nothing while the tube is dark. */
export function pictureOf(
  specimen: Specimen,
  snapshot: SetSnapshot,
  colours: readonly Rgb[],
): Picture | undefined {
  if (!snapshot.picture) return undefined
  const { at, lit } = rasterOf(specimen, snapshot.settings)
  // With no signal the pattern is gone: the raster is dim, or blue if the chip is told so.
  const empty: Rgb = snapshot.settings.EBB ? [0, 0, 0.7] : [0.12, 0.12, 0.12]
  const hasSignal = snapshot.signal.rate !== "none" || snapshot.status.IFI === 1
  // What a part does is not known, so the video is taken to pass through them all.
  const hasVideo = hasSignal && Object.values(snapshot.parts).every(part => part.loaded)
  return {
    glass: specimen.glass,
    mesh: spaced(MESH.rows).map(v =>
      spaced(MESH.columns).map(u => at(u, v).map(rounded) as [number, number]),
    ),
    lit,
    light: colours.map(colour => lightOf(specimen, snapshot, hasVideo ? colour : empty)),
  }
}
