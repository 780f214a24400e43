/** Lengths as people write what a ruler shows. */

export const MM_PER_UNIT = { mm: 1, cm: 10, in: 25.4 } as const
export type Unit = keyof typeof MM_PER_UNIT

export const UNIT_NAMES = { mm: "millimetres", cm: "centimetres", in: "inches" } as const

const UNIT_WORDS: Record<Unit, string> = {
  mm: "mm|millimet(?:re|er)s?",
  cm: "cm|centimet(?:re|er)s?",
  in: `inch(?:es)?|in\\.?|["”″]|''`,
}
const UNIT_AT_END = new RegExp(`\\s*(${Object.values(UNIT_WORDS).join("|")})$`, "i")
const DECIMAL = /^(\d+[.,]?\d*|[.,]\d+)$/
const FRACTION = /^(?:(\d+)[\s-]+)?(\d+)\/(\d+)$/
const LONGEST = 40

export function unitNamed(word: string): Unit | undefined {
  const units = Object.keys(UNIT_WORDS) as Unit[]
  return units.find(unit => new RegExp(`^(${UNIT_WORDS[unit]})$`, "i").test(word.trim()))
}

/** "4⅜" becomes "4 3/8". */
function spelledOut(text: string): string {
  return text
    .replace(/\s*([¼-¾⅐-⅞])/g, (_, glyph: string) => ` ${glyph.normalize("NFKD")}`)
    .replaceAll("\u2044", "/")
    .trim()
}

/**
 * In millimetres, or NaN: "152", "15,2 cm", `6"`, "4 3/8". A number with no unit is in `unit`, but
 * no ruler has fractions of a millimetre, so those are inches.
 */
export function parseLength(text: string, unit: Unit = "mm"): number {
  if (text.length > LONGEST) return NaN
  const [figures, suffix = ""] = spelledOut(text).split(UNIT_AT_END)
  const [, whole = 0, numerator, denominator] = FRACTION.exec(figures) ?? []
  const isFraction = +numerator < +denominator
  if (!isFraction && !DECIMAL.test(figures)) return NaN
  const amount = isFraction ? +whole + +numerator / +denominator : +figures.replace(",", ".")
  const meant = unitNamed(suffix) ?? (isFraction && unit === "mm" ? "in" : unit)
  return Math.round(amount * MM_PER_UNIT[meant] * 100) / 100
}

/** Without its unit, and as finely as a ruler of that unit is read. */
export function formatLength(mm: number, unit: Unit = "mm"): string {
  return (mm / MM_PER_UNIT[unit]).toFixed(unit === "mm" ? 1 : 2)
}

/** For a message, with its unit and no trailing zeros: "15.3 cm". */
export function describeLength(mm: number, unit: Unit = "mm"): string {
  return `${Number(formatLength(mm, unit))} ${unit}`
}

/** The `count` lengths on a line, if there are so many. A unit at the end alone is that of all. */
export function splitLengths(line: string, count: number): string[] | undefined {
  if (line.length > count * LONGEST) return undefined
  const text = spelledOut(line)
  const spaced: string[] = []
  for (const word of text.split(/,?\s+|\s*;\s*/)) {
    const continues = unitNamed(word) || (word.includes("/") && /^\d+$/.test(spaced.at(-1) ?? ""))
    spaced.push(continues && spaced.length ? `${spaced.pop()} ${word}` : word)
  }
  const commas = /\s/.test(text) ? [] : text.split(",")
  const lengths = [text.split(/\s*[;\t]\s*|,\s+/), spaced, commas].find(all => all.length === count)
  const units = lengths?.map(length => UNIT_AT_END.exec(length)?.[1]) ?? []
  if (units.findIndex(Boolean) !== count - 1) return lengths
  return lengths!.map((length, i) =>
    units[i] || !/\d/.test(length) ? length : length + units.at(-1),
  )
}
