/** Reads and checks what a person measured, from a prompt, the console or a file. */
import { BadInputError } from "../errors.ts"
import { quote } from "../wording.ts"
import { MARKS, type Mark, type Reading, type Readings, type Target } from "./marks.ts"

/** From a portable's tube to the largest made; a figure in inches or centimetres falls short. */
export const TARGET_RANGES = { width: [100, 1000], height: [75, 750], overscan: [0, 15] } as const

/** With fewer than this, the guesses would outweigh the readings. */
const FEWEST_VISIBLE = 5

/** Takes a decimal point or comma, and a unit if it is this one. */
function parseNumber(text: string, unit: string): number {
  const [, digits] =
    new RegExp(`^(\\d{1,4}(?:[.,]\\d{1,2})?)\\s*(?:${unit})?$`, "i").exec(text.trim()) ?? []
  return Number(digits?.replace(",", "."))
}

/** @throws BadInputError */
export function parseDimension(name: keyof Target, text: string): number {
  const [min, max] = TARGET_RANGES[name]
  const unit = name === "overscan" ? "%" : "mm"
  const value = parseNumber(text, unit)
  if (value >= min && value <= max) return value
  throw new BadInputError(`the ${name} is ${quote(text)}; it takes ${min} to ${max} ${unit}`)
}

/** @throws BadInputError */
export function parseReading(mark: Mark, target: Target, text: string): Reading {
  if (/^(h|hidden|-)$/i.test(text.trim())) return "hidden"
  const most = mark.column === "middle" ? target.height : target.width / 2
  const mm = parseNumber(text, "mm")
  if (mm <= most) return mm
  throw new BadInputError(
    `${mark.name} is ${quote(text)}; it takes 0 to ${most} mm, or "hidden" if it is off the glass`,
  )
}

/** What no single reading shows. @throws BadInputError */
export function checkRound(readings: Readings): void {
  const visible = MARKS.filter(mark => readings[mark.name] !== "hidden")
  if (visible.length < FEWEST_VISIBLE)
    throw new BadInputError(
      `only ${visible.length} marks are visible; reduce the height and width until ${FEWEST_VISIBLE} or more are`,
    )
  const middle = visible.filter(mark => mark.column === "middle").map(mark => mark.name)
  middle.slice(1).forEach((name, i) => {
    const above = middle[i]
    if (readings[name] <= readings[above])
      throw new BadInputError(
        `${name} is ${readings[name]}, but ${above} above it is ${readings[above]}; measure the middle marks down from the top edge`,
      )
  })
}
