import { expect, test } from "vitest"
import { noteSettings, parseReadingsFile } from "../../host/align/readings-file.ts"
import { controlsOf } from "../../host/align/scan-model.ts"
import { decodeText } from "../../host/text-file.ts"
import { findChip } from "../../definitions/registers/catalogue.ts"

const chip = findChip("tda8366")
const FILE = `{
  "Width": "406 mm", "height": 305, // measured twice
  "Rounds": [{
    "a": ["Hidden", 19, 161],
    "B": ["159,5", 72.5, 160],
    "C": [160, 152, 160],
    "D": [160, 232, 160],
    "E": [160, 286, 160],
  }],
}`
const parse = text => parseReadingsFile(text, "tv.json", chip)

test("a file as people type it is read, and keeps its comments when settings are noted", () => {
  const { target, last } = parse(FILE)
  expect(target).toEqual({ width: 406, height: 305, overscan: 5 })
  expect(last.readings).toMatchObject({ A1: "hidden", B1: 159.5, B2: 72.5, E3: 160 })

  const settings = Object.fromEntries(controlsOf(chip).map(({ field }, i) => [field.name, i]))
  const noted = noteSettings(FILE, "tv.json", settings)
  expect(noted).toContain("// measured twice")
  expect(parse(noted).last).toEqual({ readings: last.readings, settings })
})

test.each([
  ['"406 mm"', "40.6", 'tv.json:2: the width is "40.6"; it takes 100 to 1000 mm'],
  ['"Width": "406 mm"', '"unit": "cm", "width": 406', 'the width is "406"; it takes 10 to 100 cm'],
  ['"height": 305,', '"height": 305, "grid": "4x3",', 'tv.json:2: the grid is "4x3"'],
  ["[160, 152, 160]", "[260, 152, 160]", 'tv.json:6: C1 is "260"; it takes 0 to 203 mm'],
  ["[160, 152, 160]", "[160, null, 160]", 'tv.json:6: C2 is ""'],
  ["[160, 152, 160]", "[160, 152]", "tv.json:6: C takes 3 values, not 2"],
  ["232", "73", "tv.json:3: D2 is 73 mm, but C2 above it is 152 mm"],
  ['"E": [160, 286, 160],', "", 'tv.json:3: round 1 must give "E"'],
  ["}],", "}, {}],", 'tv.json:3: round 1 must give "settings"'],
])("%s changed to %s is refused", (from, to, message) => {
  expect(() => parse(FILE.replace(from, to))).toThrow(message)
})

test("a file may give its grid, and a unit for the numbers that have none", () => {
  const rows = [1, 3, 6, 9, "11 1/4"].map((down, i) => ["ABCDE"[i], ["6 1/4", down, "16 cm"]])
  const file = { width: 16, height: 12, unit: "inches", grid: "240p-256x224" }
  const { target, last } = parse(JSON.stringify({ ...file, rounds: [Object.fromEntries(rows)] }))
  expect(target).toMatchObject({ width: 406.4, height: 304.8, grid: { columns: 16, rows: 14 } })
  expect(last.readings).toMatchObject({ A1: 158.75, A2: 25.4, A3: 160, E2: 285.75 })
})

test("a file that Notepad has saved again reads like the clean one", () => {
  const text = FILE.replace("twice", "à la règle").replaceAll("\n", "\r\n")
  const marked = `\ufeff${text}`
  const saved = [Buffer.from(marked), Buffer.from(marked, "utf16le"), Buffer.from(text, "latin1")]
  for (const bytes of saved) expect(parse(decodeText(bytes, "tv.json"))).toEqual(parse(FILE))
})
