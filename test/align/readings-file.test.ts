import { expect, test } from "vitest"
import { noteSettings, parseReadingsFile } from "../../host/align/readings-file.ts"
import { controlsOf } from "../../host/align/scan-model.ts"
import { findChip } from "../../registers/catalogue.ts"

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
  ["[160, 152, 160]", "[260, 152, 160]", 'tv.json:6: C1 is "260"; it takes 0 to 203 mm'],
  ["[160, 152, 160]", "[160, null, 160]", 'tv.json:6: C2 is ""'],
  ["[160, 152, 160]", "[160, 152]", "tv.json:6: C takes 3 values, not 2"],
  ["232", "73", "tv.json:3: D2 is 73, but C2 above it is 152"],
  ['"E": [160, 286, 160],', "", 'tv.json:3: round 1 must give "E"'],
  ["}],", "}, {}],", 'tv.json:3: round 1 must give "settings"'],
])("%s changed to %s is refused", (from, to, message) => {
  expect(() => parse(FILE.replace(from, to))).toThrow(message)
})
