/**
 * Where the beam lands. A point of the picture is (u, v), each from -1 to 1, rightward and
 * downward. A point of the glass is millimetres from its middle, in the same directions.
 */
import { RANGES } from "./ranges.ts"
import type { Specimen } from "./specimen.ts"

/** A chip model's registers by setting name, as in its snapshot. */
export type Settings = Record<string, number>

export interface Raster {
  at(u: number, v: number): [x: number, y: number]
  /** The part of the picture that is not blanked. */
  lit: { left: number; right: number; top: number; bottom: number }
}

/** The lines of a 50 Hz field that carry picture, and the start of scan that just shows them. */
const PICTURE_LINES = 288
const NOMINAL_START_LINES = 21
/** Lines per scan at which a TDA9151's constant slope equals its adaptive one. */
const NOMINAL_SCAN_LINES = 292
/** The TDA933x's vertical wait that centres the picture. Our choice. */
const NOMINAL_WAIT_LINES = 12
/** Zoom blanks the picture past this much of the nominal scan (TDA933xH note 44). */
const ZOOM_LIMIT = 1.05
/** Wide blanking hides this much of each half line. Our choice. */
const WIDE_BLANKING = 0.06

/** What a control really does on this specimen; 0 if the chip lacks it. */
function effectOf(specimen: Specimen, settings: Settings, name: string): number {
  const range = RANGES[specimen.chip][name]
  if (!range) return 0
  const [atZero, atTop, steps] = range
  const travel = (settings[name] ?? steps / 2) / steps - 0.5
  const bent = travel + (specimen.bends[name] / steps) * (1 - 4 * travel ** 2)
  return (atZero + atTop) / 2 + specimen.gains[name] * bent * (atTop - atZero)
}

/** The picture format, as the sawtooth's magnification and offset. */
function formatOf(settings: Settings): { zoom: number; scroll: number } {
  const { EXP, CL, CPR, MS, WS } = settings
  if (MS) {
    const zoom = NOMINAL_SCAN_LINES / settings["v-lines"]
    const wait = WS ? settings["v-wait"] + 1 : 0
    return { zoom, scroll: zoom - 1 - (2 * wait * zoom) / NOMINAL_SCAN_LINES }
  }
  if (EXP) return { zoom: 1.33, scroll: CL ? -0.14 : 0 } // the lift's size is our choice
  if (CL || CPR) return { zoom: 0.75, scroll: 0 }
  const zoom = 0.75 + 0.01 * (settings["v-zoom"] ?? 25)
  if (!("v-scroll" in settings)) return { zoom, scroll: 0 }
  // Scroll acts only above zoom 16 (TDA933xH note 45).
  const scroll = settings["v-zoom"] > 16 ? ((settings["v-scroll"] - 31) * 0.36) / 31 : 0
  const wait = Math.max(settings["v-wait"] ?? NOMINAL_WAIT_LINES, 8) - NOMINAL_WAIT_LINES
  return { zoom, scroll: scroll - (2 * wait) / PICTURE_LINES }
}

export function rasterOf(specimen: Specimen, settings: Settings): Raster {
  const effect = (name: string): number => effectOf(specimen, settings, name)
  const ranges = RANGES[specimen.chip]
  const { zoom, scroll } = formatOf(settings)

  // Slope pivots on the top of the scan. A TDA915x's scan always ends with the field, so a later
  // start pivots on the bottom.
  const slope = 1 + effect("v-slope") + specimen.slope
  const late = "v-start-scan" in ranges ? effect("v-start-scan") - NOMINAL_START_LINES : 0
  const stretch = PICTURE_LINES / (PICTURE_LINES - late)
  const sawtooth = (v: number): number => (1 + ((v + 1) * slope - 2) * stretch) * zoom + scroll
  const lineAt = (ramp: number): number => (ramp - sawtooth(0)) / (sawtooth(1) - sawtooth(0))

  // The S-correction is the scan's loss of speed at its ends, and leaves the height alone.
  const cubic = effect("s-correction") / 3
  const amplitude = effect("v-amplitude") * specimen.height
  const offset = 2 * effect("v-shift") + specimen.verticalOffset
  const width =
    (effect("ew-width") * 2 * specimen.width) / (ranges["ew-width"][0] + ranges["ew-width"][1])
  const parabola = effect("ew-parabola")
  const trapezium = effect("ew-trapezium")
  const upperCorner = effect("ew-corner") + effect("ew-upper-corner")
  const lowerCorner = effect("ew-corner") + effect("ew-lower-corner")
  const phase = effect("h-shift") + effect("h-phase") + specimen.phase
  const skew = effect("h-parallelogram") + specimen.skew
  const bow = effect("h-bow") + specimen.bow
  const edge = Math.tan(specimen.angle)

  const at = (u: number, v: number): [number, number] => {
    const ramp = sawtooth(v)
    const square = ramp * ramp
    const current = amplitude * (ramp + cubic * ramp * (1 - square)) + offset
    const down = (1.05 * Math.tan((specimen.angle * current) / 1.05)) / edge

    const corner = ramp < 0 ? upperCorner : lowerCorner
    const eastWest = 1 - parabola * square * (1 + corner * square) + trapezium * ramp
    const far = (down * down) / 1.1
    const flare = down < 0 ? specimen.upperCorner : specimen.lowerCorner
    const yoke = 1 + specimen.pincushion * far + flare * far * far + specimen.keystone * down
    const time = u + phase + skew * ramp + bow * square
    const across = (time + specimen.lineLinearity * (1 - time * time)) * width * eastWest * yoke

    const x = (across * specimen.glass.width) / 2
    const y = (down * (1 + specimen.northSouth * across * across) * specimen.glass.height) / 2
    return [x - specimen.tilt * y, y + specimen.tilt * x]
  }

  // A TDA915x holds its blanking until the scan starts.
  const limit = zoom > 1 ? ZOOM_LIMIT : Infinity
  const first = "v-start-scan" in ranges ? -Math.min(zoom, 1) : -limit
  const side = settings.HBL ? WIDE_BLANKING : 0
  const sideShift = settings.HBL ? (Math.min(settings.HB ?? 7, 14) - 7) * 0.011 : 0
  const lit = {
    left: Math.max(-1, side + sideShift - 1),
    right: Math.min(1, 1 - side + sideShift),
    top: Math.max(-1, lineAt(first)),
    bottom: Math.min(1, lineAt(settings.SBL ? 0 : limit)),
  }
  return { at, lit }
}

/** Where a point of the picture can be seen, or nothing if it is blanked or off the glass. */
export function sighting(
  { glass }: Specimen,
  { at, lit }: Raster,
  u: number,
  v: number,
): [x: number, y: number] | undefined {
  const [x, y] = at(u, v)
  // The face's corners are rounded.
  const radius = 0.05 * glass.width
  const pastX = Math.max(0, Math.abs(x) - glass.width / 2 + radius)
  const pastY = Math.max(0, Math.abs(y) - glass.height / 2 + radius)
  const blanked = u < lit.left || u > lit.right || v < lit.top || v > lit.bottom
  return blanked || Math.hypot(pastX, pastY) > radius ? undefined : [x, y]
}
