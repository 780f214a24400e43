/** The file of `sandcastle align --readings`, which grows by a round at each run. */
import { applyEdits, modify } from "jsonc-parser"
import type { Chip, Values } from "../../definitions/registers/field.ts"
import { parseEntries, type Entry } from "../chassis/entry.ts"
import { BadInputError } from "../errors.ts"
import type { Round } from "./estimate.ts"
import { DEFAULT_OVERSCAN, MARKS, ROWS } from "./marks.ts"
import type { Dimension, Readings, Row, Target } from "./marks.ts"
import { checkGlass, checkRound } from "./plausibility.ts"
import { parseDimension, parseMethod, parseReading } from "./readings.ts"
import { controlsOf } from "./scan-model.ts"

export const MAX_READINGS_FILE_BYTES = 64 * 1024
export const MAX_ROUNDS = 10

const ROW_NAMES = Object.keys(ROWS) as Row[]

export interface ReadingsFile {
  target: Target
  earlier: Round[]
  /** It has no settings until a run has noted them. */
  last: { readings: Readings; settings?: Values }
}

/** Gives a complaint the entry's file and line. */
function located<T>(entry: Entry, read: () => T): T {
  try {
    return read()
  } catch (error) {
    if (error instanceof BadInputError) entry.fail(error.message)
    throw error
  }
}

function readRows(round: Entry, rows: Partial<Record<Row, Entry>>, target: Target): Readings {
  const readings: Readings = {}
  for (const row of ROW_NAMES) {
    const cells = (rows[row] ?? round.lacks(row, "[left, middle, right]")).list(3)
    MARKS.filter(mark => mark.row === row).forEach((mark, i) => {
      readings[mark.name] = located(cells[i], () => parseReading(mark, target, cells[i].word))
    })
  }
  located(round, () => checkRound(readings, target))
  return readings
}

function readSettings(entry: Entry, chip: Chip): Values {
  const fields = controlsOf(chip).map(({ field }) => field)
  const given = entry.members(fields.map(field => field.name))
  return Object.fromEntries(
    fields.map(({ name, min, max }) => [
      name,
      (given[name] ?? entry.lacks(name, `a ${chip.part} has it`)).integer(min, max),
    ]),
  )
}

/** @throws BadInputError with the file, line and cause. */
export function parseReadingsFile(text: string, fileName: string, chip: Chip): ReadingsFile {
  const root = parseEntries(text, fileName)
  const file = root.members(["width", "height", "overscan", "grid", "unit", "rounds"])
  const method = {
    ...located(file.grid ?? root, () => parseMethod({ grid: file.grid?.word })),
    ...located(file.unit ?? root, () => parseMethod({ unit: file.unit?.word })),
  }
  const dimension = (name: Dimension): number => {
    const entry = file[name] ?? root.lacks(name, "that of the visible glass, in millimetres")
    return located(entry, () => parseDimension(name, entry.word, method.unit))
  }
  const target = {
    width: dimension("width"),
    height: dimension("height"),
    overscan: file.overscan ? dimension("overscan") : DEFAULT_OVERSCAN,
    ...method,
  }
  located(file.width!, () => checkGlass(target))
  const list = file.rounds ?? root.lacks("rounds", "a list of rounds of readings")
  const entries = list.list()
  if (entries.length < 1 || entries.length > MAX_ROUNDS)
    list.fail(`there are ${entries.length} rounds; it takes 1 to ${MAX_ROUNDS}`)
  const rounds = entries.map((item, i) => {
    const round = item.called(`round ${i + 1}`)
    const { settings, ...rows } = round.members([...ROW_NAMES, "settings"])
    if (!settings && i < entries.length - 1)
      round.lacks("settings", "run the command after each round, and it notes them")
    return {
      readings: readRows(round, rows, target),
      settings: settings && readSettings(settings, chip),
    }
  })
  return { target, earlier: rounds.slice(0, -1) as Round[], last: rounds[rounds.length - 1] }
}

/** The same text, comments and all, with `settings` added to its last round. */
export function noteSettings(text: string, fileName: string, settings: Values): string {
  const rounds = parseEntries(text, fileName)
    .entries()
    .find(entry => entry.name.toLowerCase() === "rounds")!
  const path = [rounds.name, rounds.list().length - 1, "settings"]
  return applyEdits(text, modify(text, path, settings, { getInsertionIndex: () => 0 }))
}
