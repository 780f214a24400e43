/** The words that service menus, service manuals and viewers have for the settings. */
import type { Chip } from "./field.ts"

const CORNER = "corner, corners, CP, corner parabola, corner correction, ew corner"
const H_SHIFT = "h shift, h position, h pos, h centre, shift, position"

/** The capitals are the Philips data sheets' own. A word may stand under several settings. */
// prettier-ignore
const SYNONYMS: Record<string, string> = {
  "v-amplitude": "height, VA, v amp, v size, v height, size, amplitude",
  "v-slope": "VS, VSL, slope, v lin, v linearity, linearity",
  "s-correction": "SC, s cor, s corr, v s correction, v lin, v linearity, linearity",
  "v-shift": "VSH, v position, v pos, v centre, shift, position",
  "v-start-scan": "start of scan, start scan",
  "v-zoom": "VX, v expand",
  "v-scroll": "VSC, scroll",
  "ew-width": "width, EW, EWW, h size, h width, h amp, h amplitude, size, amplitude",
  "ew-parabola": "pincushion, PW, EWP, parabola, pin amp, side pin, barrel",
  "ew-trapezium": "keystone, TC, EWT, trapezium, trapezoid, trapeze, trap, pin phase",
  "ew-corner": CORNER,
  "ew-upper-corner": `UCP, upper corner, top corner, ${CORNER}`,
  "ew-lower-corner": `LCP, lower corner, bottom corner, ${CORNER}`,
  "h-shift": `HS, HSH, HP, h phase, ${H_SHIFT}`,
  "h-phase": `HS, HSH, HP, ${H_SHIFT}`,
  "h-off-centre": `off centre, ${H_SHIFT}`,
  "h-parallelogram": "HP, parallelogram, skew",
  "h-bow": "bow",
  "eht-compensation": "EHT, eht comp",
  brightness: "bright, BRI, black level",
  contrast: "picture, CON",
  saturation: "colour, chroma, SAT",
  hue: "tint",
  peaking: "sharpness, sharp",
  "white-r": "WR, WPR, red drive, r drive, red gain, red",
  "white-g": "WG, WPG, green drive, g drive, green gain, green",
  "white-b": "WB, WPB, blue drive, b drive, blue gain, blue",
  "black-r": "BLR, red cutoff, r cutoff, cutoff, black level, red",
  "black-g": "BLG, green cutoff, g cutoff, cutoff, black level, green",
  "peak-white": "PWL",
  "y-delay": "luma delay, luminance delay",
  "agc-takeover": "AGC, TOP, rf agc",
  volume: "VOL",
  source: "input",
  format: "aspect, aspect ratio",
  standard: "colour system, colour standard",
  programme: "program",
}

/** Letter case, separators, American spelling and "vertical" for "v" make no difference. */
export function plainWord(word: string): string {
  return word
    .toLowerCase()
    .replace(/[\s_./-]/g, "")
    .replace(/^vert(ical)?/, "v")
    .replace(/^hor(iz(ontal)?)?/, "h")
    .replace("color", "colour")
    .replace("center", "centre")
}

/** Its name, the stem of its bits' names, and its synonyms, each as a `plainWord`. */
export function wordsFor(chip: Chip, name: string): string[] {
  const stem = chip.fields.find(field => field.name === name)?.bitStem
  const bare = name.slice(name.indexOf(".") + 1)
  const synonyms = Object.hasOwn(SYNONYMS, bare) ? SYNONYMS[bare].split(",") : []
  return [name, stem ?? bare, ...synonyms].map(plainWord)
}

/** Which of the chip's fields and of the `others` a word can mean. A proper name means one only. */
export function settingsCalled(chip: Chip, word: string, others: readonly string[] = []): string[] {
  const names = [...new Set([...chip.fields.map(field => field.name), ...others])]
  const plain = plainWord(word)
  const proper = names.find(name => plainWord(name) === plain)
  const meant = proper ? [proper] : names.filter(name => wordsFor(chip, name).includes(plain))
  // A part's field yields to one that has the same name outright.
  return meant.filter(name => !meant.some(other => name.endsWith(`.${other}`)))
}

/** Whether the word stands for a setting of some chip, so that it is no slip of the finger. */
export function isSynonym(word: string): boolean {
  const all = Object.values(SYNONYMS).flatMap(words => words.split(","))
  return all.map(plainWord).includes(plainWord(word))
}
