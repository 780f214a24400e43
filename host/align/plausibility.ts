/**
 * Whether readings can be of this glass and this grid. The solver believes what it is told, and
 * would answer a wrong unit by driving the controls to their ends.
 */
import { BadInputError } from "../errors.ts"
import { describeLength, formatLength, MM_PER_UNIT, UNIT_NAMES, type Unit } from "./lengths.ts"
import { idealReading, listOf, marksOf, type Mark, type Readings, type Target } from "./marks.ts"

/** With fewer than this, the guesses would outweigh the readings. */
const FEWEST_VISIBLE = 5
/** Tubes are 4:3 or 16:9. */
const ASPECTS = [1.1, 2] as const
/** A picture's size over the right one: the controls' whole range on a poor tube. Our choice. */
const SIZES = [0.65, 1.45] as const
/** How far the picture's middle may be from the glass's, in halves of the glass. Our choice. */
const OFF_CENTRE = 0.45
/** A picture of the wrong size stays in the middle. With the wrong glass, its middle moves too. */
const WRONG_GLASS = { offCentre: 0.15, agreement: 0.1 }

const BY_HAND =
  "If the picture really is so, leave this alignment and bring it nearer by hand first"
const MEASURE_MIDDLE = "measure the middle marks down from the top edge"

/** A visible mark, what was read for it, and what a perfect picture would give. */
type Sighting = Mark & { mm: number; ideal: number }

const within = (value: number, [min, max]: readonly number[]): boolean =>
  value >= min && value <= max
const mean = (values: number[]): number => values.reduce((a, b) => a + b, 0) / values.length
const percent = (share: number): string => `${Math.round(100 * share)} %`

/** NaN if there are no marks. */
function ratio(marks: Sighting[]): number {
  return mean(marks.map(({ mm }) => mm)) / mean(marks.map(({ ideal }) => ideal))
}

/** @throws BadInputError */
export function checkGlass({ width, height, unit }: Target): void {
  if (within(width / height, ASPECTS)) return
  const cause = width < height ? "they may be swapped" : "one may be the diagonal"
  const [wide, high] = [width, height].map(mm => describeLength(mm, unit))
  throw new BadInputError(`no tube's glass is ${wide} wide and ${high} high; ${cause}`)
}

/**
 * The picture leaves the glass at its edges, so its middle cannot be hidden, nor can a middle mark
 * that has visible marks above and below it.
 */
function wronglyHidden(hidden: Mark[], visible: Mark[]): string | undefined {
  const isSurrounded = ({ v }: Mark): boolean =>
    visible.some(mark => mark.v < v) && visible.some(mark => mark.v > v)
  const middle = hidden.filter(mark => mark.column === "middle")
  if (middle.some(mark => mark.row === "C"))
    return `C2 is the middle of the picture, so it cannot be off the glass; ${MEASURE_MIDDLE}`
  const names = middle.filter(isSurrounded).map(mark => mark.name)
  if (names.length)
    return `${listOf(names)} cannot be off the glass while marks above and below are on it; ${MEASURE_MIDDLE}`
}

/** The larger unit in which every one of these groups of readings would be of a proper size. */
function unitThatFits(groups: Sighting[][], given: Unit): Unit | undefined {
  const ratios = groups.map(ratio).filter(ratio => !Number.isNaN(ratio))
  return (["cm", "in"] as const).find(unit => {
    const factor = MM_PER_UNIT[unit] / MM_PER_UNIT[given]
    return factor > 1 && ratios.every(ratio => within(ratio * factor, SIZES))
  })
}

function wrongUnit(
  sides: Sighting[],
  middle: Sighting[],
  { unit = "mm" }: Target,
): string | undefined {
  const meant = unitThatFits([sides, middle], unit)
  if (meant)
    return (
      `the readings are too small for ${UNIT_NAMES[unit]}, but would fit as ${UNIT_NAMES[meant]};` +
      ` write "${meant}" after each reading, or begin again with the unit set to ${meant}`
    )
}

/** Readings that are a tenth of the right size, or less. `subject` names them, with its verb. */
function tooSmall(subject: string, marks: Sighting[], { unit = "mm" }: Target): string | undefined {
  if (!(ratio(marks) * 10 <= SIZES[1])) return undefined
  const { name, mm, ideal } = marks[marks.length >> 1]
  const figures = `${name} is ${describeLength(mm, unit)}, and the aim is ${describeLength(ideal, unit)}`
  const meant = unitThatFits([marks], unit)
  const otherUnit = meant ? `, or write "${meant}" after a reading in ${UNIT_NAMES[meant]}` : ""
  return `${subject} too small (${figures}); check the decimal point${otherUnit}`
}

function wrongOrder(middle: Sighting[], { unit }: Target): string | undefined {
  const i = middle.findIndex(({ mm }, i) => i > 0 && mm <= middle[i - 1].mm)
  if (i < 0) return undefined
  const [above, below] = middle.slice(i - 1)
  return (
    `${below.name} is ${describeLength(below.mm, unit)}, but ${above.name} above it is` +
    ` ${describeLength(above.mm, unit)}; check both, and ${MEASURE_MIDDLE}`
  )
}

function wrongEdge(sides: Sighting[], target: Target): string | undefined {
  const fromThread = sides.map(mark => ({ ...mark, mm: target.width / 2 - mark.mm }))
  if (ratio(sides) < SIZES[0] && within(ratio(fromThread), [0.8, 1.2]))
    return "the side marks seem to be measured from the edge of the glass; measure them from the thread"
}

function wrongPicture(sides: Sighting[], middle: Sighting[], target: Target): string | undefined {
  const [top, bottom] = [middle.at(0), middle.at(-1)]
  const width = ratio(sides)
  const height = top && bottom ? (bottom.mm - top.mm) / (bottom.ideal - top.ideal) : NaN
  const half = target.height / 2
  const offCentre = mean(middle.map(({ mm, ideal }) => mm - half - (ideal - half) * height)) / half
  const { unit } = target
  const glass = `${Number(formatLength(target.width, unit))} × ${describeLength(target.height, unit)}`
  const shrunkAlike = [width, height].every(
    size => Math.abs(size - 1 - offCentre) < WRONG_GLASS.agreement,
  )
  if (shrunkAlike && Math.abs(offCentre) > WRONG_GLASS.offCentre)
    return `the readings fit a glass ${percent(1 + offCentre)} the size of ${glass}; measure the visible glass itself, and begin again with that size. ${BY_HAND}`
  const check = `check which lines you counted, and begin again if the grid or the glass's size (${glass}) is wrong. ${BY_HAND}`
  // A size that too many hidden marks leave unknown is NaN, and passes.
  for (const [name, size] of Object.entries({ width, height }))
    if (size < SIZES[0] || size > SIZES[1])
      return `the readings give the picture ${percent(size)} of its proper ${name}; ${check}`
  if (Math.abs(offCentre) > OFF_CENTRE)
    return `the readings put the picture ${describeLength(Math.abs(offCentre) * half, unit)} too ${offCentre > 0 ? "low" : "high"}; ${check}`
}

/** What no single reading shows. @throws BadInputError with the likeliest cause. */
export function checkRound(readings: Readings, target: Target): void {
  const marks = marksOf(target.grid)
  const hidden = marks.filter(mark => readings[mark.name] === "hidden")
  const visible = marks.flatMap((mark): Sighting[] => {
    const mm = readings[mark.name]
    return mm === "hidden" ? [] : [{ ...mark, mm, ideal: idealReading(mark, target) }]
  })
  if (visible.length < FEWEST_VISIBLE)
    throw new BadInputError(
      `only ${visible.length} marks are visible; leave this alignment, and reduce the height and width until ${FEWEST_VISIBLE} or more are`,
    )
  const sides = visible.filter(mark => mark.column !== "middle")
  const middle = visible.filter(mark => mark.column === "middle")
  // A picture that is too high can bring the upper middle marks near to zero, but no others.
  const neverSmall = visible.filter(mark => mark.column !== "middle" || !"AB".includes(mark.row))
  const cause =
    wronglyHidden(hidden, visible) ??
    wrongUnit(sides, middle, target) ??
    tooSmall("the readings are", visible, target) ??
    tooSmall("the side readings are", sides, target) ??
    tooSmall("the middle readings are", middle, target) ??
    wrongEdge(sides, target) ??
    neverSmall.map(mark => tooSmall("a reading is", [mark], target)).find(Boolean) ??
    wrongOrder(middle, target) ??
    wrongPicture(sides, middle, target)
  if (cause) throw new BadInputError(cause)
}
