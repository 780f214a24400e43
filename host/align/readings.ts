/** Reads what a person measured, from a prompt, the console or a file. */
import { BadInputError } from "../errors.ts"
import { either, quote } from "../wording.ts"
import { parseGrid } from "./grids.ts"
import { describeLength, formatLength, MM_PER_UNIT, parseLength, unitNamed } from "./lengths.ts"
import type { Unit } from "./lengths.ts"
import type { Dimension, Mark, Reading, Target } from "./marks.ts"

/** From a portable's tube to the largest made; a bare figure in inches or centimetres falls short. */
export const TARGET_RANGES = { width: [100, 1000], height: [75, 750], overscan: [0, 15] } as const

/** A length as it was written and, if that differs, as it was understood in the user's unit. */
function taken(text: string, mm: number, unit: Unit = "mm"): string {
  const understood = describeLength(mm, unit)
  const isAsWritten =
    Number.isNaN(mm) || mm === parseLength(`${parseFloat(text.replace(",", "."))}`, unit)
  return isAsWritten ? quote(text) : `${quote(text)} (${understood})`
}

const range = (min: number, max: number, unit?: Unit): string =>
  `${Number(formatLength(min, unit))} to ${describeLength(max, unit)}`

/** Only a length that was written with no unit can have been taken in the wrong one. */
const unitAdvice = (text: string): string =>
  /\d$/.test(text.trim()) ? "; if it is in another unit, write mm, cm or in after it" : ""

/** @throws BadInputError */
export function parseDimension(name: Dimension, text: string, unit?: Unit): number {
  const [min, max] = TARGET_RANGES[name]
  const percent = /^(\d+(?:[.,]\d+)?)\s*%?$/.exec(text.trim())?.[1].replace(",", ".")
  const value = name === "overscan" ? Number(percent) : parseLength(text, unit)
  if (value >= min && value <= max) return value
  if (name === "overscan")
    throw new BadInputError(`the ${name} is ${quote(text)}; it takes ${min} to ${max} %`)
  throw new BadInputError(
    `the ${name} is ${taken(text, value, unit)}; it takes ${range(min, max, unit)}${unitAdvice(text)}`,
  )
}

/** The choices that a target has only if they were given. @throws BadInputError */
export function parseMethod(given: {
  grid?: string
  unit?: string
}): Pick<Target, "grid" | "unit"> {
  const method: Pick<Target, "grid" | "unit"> = {}
  if (given.grid !== undefined) method.grid = parseGrid(given.grid)
  if (given.unit === undefined) return method
  const unit = unitNamed(given.unit)
  if (unit) return { ...method, unit }
  const units = either(Object.keys(MM_PER_UNIT))
  throw new BadInputError(`the unit is ${quote(given.unit)}; it takes ${units}`)
}

/** @throws BadInputError */
export function parseReading(mark: Mark, target: Target, text: string): Reading {
  if (/^(h|hidden|-)$/i.test(text.trim())) return "hidden"
  const most = mark.column === "middle" ? target.height : target.width / 2
  const mm = parseLength(text, target.unit)
  if (mm <= most) return mm
  throw new BadInputError(
    `${mark.name} is ${taken(text, mm, target.unit)}; it takes ${range(0, most, target.unit)},` +
      ` or "hidden" if it is off the glass${unitAdvice(text)}`,
  )
}
