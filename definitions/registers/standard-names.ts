/**
 * The names that have a place of their own in the menus. A part's field with such a name takes that
 * place, if the deflection chip and the sound chip leave it free. Records hold a name's position,
 * so new ones go last.
 */
// prettier-ignore
export const STANDARD_NAMES: readonly string[] = [
  "brightness", "contrast", "saturation", "hue", "peaking",
  "volume", "mute", "bass", "treble", "balance",
  "white-r", "white-g", "white-b", "black-r", "black-g", "peak-white", "soft-clip", "cathode-drive",
  "h-shift", "h-phase", "h-off-centre", "h-parallelogram", "h-bow", "eht-compensation",
  "ew-width", "ew-parabola", "ew-trapezium", "ew-corner", "ew-upper-corner", "ew-lower-corner",
  "v-amplitude", "v-shift", "v-slope", "s-correction", "v-zoom", "v-scroll", "v-wait",
  "v-start-scan", "v-lines",
]
