import { describe, expect, test } from "vitest"
import { parseGrid, SUITE_GRIDS } from "../../host/align/grids.ts"
import { parseLength, splitLengths } from "../../host/align/lengths.ts"
import { describeMarks, marksOf } from "../../host/align/marks.ts"
import { checkGlass, checkRound } from "../../host/align/plausibility.ts"
import { parseReading } from "../../host/align/readings.ts"
import { CHIPS, defaultsOf } from "../../definitions/registers/catalogue.ts"
import { readRuler } from "../../scripts/bench/ruler-trial.ts"
import { seededRandom, seededSpecimen } from "../../sim/tube/specimen.ts"

describe("lengths", () => {
  // prettier-ignore
  const LENGTHS = {
    "152": 152, "152,5 MM": 152.5, "15.2cm": 152, "6 in": 152.4, '6"': 152.4, "4.375 inches": 111.13,
    "4 3/8": 111.13, "4-3/8 in": 111.13, "4⅜″": 111.13, "3/4": 19.05, "15 1/2 cm": 155,
    "": NaN, "-5": NaN, "4 3": NaN, "43/8": NaN, "1/0": NaN, "5 ft": NaN, "1e2": NaN, "cm": NaN,
  }

  test("are read in any unit", () => {
    const read = Object.keys(LENGTHS).map(text => [text, parseLength(text)])
    expect(Object.fromEntries(read)).toEqual(LENGTHS)
    expect(["15.2", "152 mm"].map(text => parseLength(text, "cm"))).toEqual([152, 152])
  })

  test.each([
    ["153 18,5 165", [153, 18.5, 165]],
    ["153,18,165", [153, 18, 165]],
    ["153 mm, 18 mm, 165 mm", [153, 18, 165]],
    ["15.3 1.8 16.5 cm", [153, 18, 165]],
    ["6 1/2 3/4 6½", [165.1, 19.05, 165.1]],
    ["6; 3/4; 6 1/2 in", [152.4, 19.05, 165.1]],
    ["6 3/4 6 1/2", undefined],
    ["153,5 18", undefined],
  ])("the row %s is read as %j", (line, lengths) => {
    expect(splitLengths(line, 3)?.map(text => parseLength(text))).toEqual(lengths)
  })
})

describe("grids", () => {
  test("are given by their cells or by the 240p Test Suite's resolution", () => {
    for (const text of ["20x14", "20 × 14", "240p-320x224", "320X224"])
      expect(parseGrid(text)).toEqual({ columns: 20, rows: 14 })
    for (const text of ["5x5", "640x480", "240p", ""])
      expect(() => parseGrid(text)).toThrow("240p-320x240")
  })

  test("of every size have five rows of marks, on the lines that the directions name", () => {
    for (let cells = 6; cells <= 64; cells++) {
      const grid = { columns: cells, rows: cells }
      const marks = marksOf(grid)
      expect(new Set(marks.map(({ v }) => v)).size).toBe(5)
      const [, a, b, side] = /lines (\d+) and (\d+) above.* on line (\d+)/.exec(describeMarks(grid))
      const place = line => expect.closeTo((line - (cells % 2) / 2) / (cells / 2))
      expect([-marks[0].v, -marks[3].v, marks[2].u]).toEqual([a, b, side].map(place))
    }
  })
})

describe("a round", () => {
  const tube = seededSpecimen("tda9332", 1)
  const target = { ...tube.glass, overscan: 5 }
  const good = readRuler(tube, defaultsOf(CHIPS[2], "geometry"), seededRandom(1))
  const changed = (marks, change) =>
    Object.fromEntries(
      Object.entries(good).map(([name, mm]) => [
        name,
        marks.test(name) && mm !== "hidden" ? change(mm) : mm,
      ]),
    )

  test.each([
    [/./, mm => mm / 10, /the readings are too small .* centimetres/],
    [/./, mm => mm / 25.4, /the readings are too small .* inches/],
    [/B3/, mm => mm / 10, /too small \(B3 is 16.1 mm.* centimetres/],
    [/2/, mm => mm / 10, /the middle readings are too small/],
    [/[13]/, mm => 203 - mm, /from the edge of the glass/],
    [/2/, mm => 305 - mm, /down from the top edge/],
    [/2/, mm => 152 + (mm - 152) / 2, /% of its proper height/],
    [/2/, mm => mm + 90, /mm too low/],
  ])("with a mistake in %s is refused with its cause: %#", (marks, change, cause) => {
    expect(() => checkRound(changed(marks, change), target)).toThrow(cause)
  })

  test.each([
    [/2/, "C2 is the middle of the picture"],
    [/C/, "C2 is the middle of the picture"],
    [/[AB]2/, "B2 cannot be off the glass"],
  ])("with h for %s, which no tube could show, is refused", (marks, cause) => {
    expect(() =>
      checkRound(
        changed(marks, () => "hidden"),
        target,
      ),
    ).toThrow(cause)
  })

  test.each([
    [
      "cm",
      /B3/,
      mm => mm / 10,
      /\(B3 is 1.61 cm, and the aim is 15.99 cm\); check the decimal point$/,
    ],
    ["cm", /C2/, mm => mm / 10, /\(C2 is 1.\d+ cm, and the aim is 15.25 cm\); check the decimal/],
    ["cm", /./, mm => mm / 10, /^the readings are too small .*; check the decimal point$/],
    ["cm", /./, mm => mm / 2.54, /too small for centimetres, but would fit as inches; write "in"/],
    ["cm", /[13]/, mm => 203 - mm, /from the edge of the glass/],
    ["cm", /2/, mm => mm + 90, /[\d.]+ cm too low.*\(40.6 × 30.5 cm\)/],
    [
      "in",
      /B3/,
      mm => mm / 10,
      /\(B3 is 0.63 in, and the aim is 6.29 in\); check the decimal point$/,
    ],
    ["in", /2/, mm => 305 - mm, /B2 is 9.02 in, but A2 above it is 11.38 in/],
  ])("in %s with a mistake in %s is refused in that unit: %#", (unit, marks, change, cause) => {
    expect(() => checkRound(changed(marks, change), { ...target, unit })).toThrow(cause)
  })

  test("has its glass and each of its readings refused in the user's unit", () => {
    expect(() => checkGlass({ width: 305, height: 406, unit: "cm" })).toThrow("30.5 cm wide")
    const read = (text, unit) => () => parseReading(marksOf()[0], { ...target, unit }, text)
    expect(read("160", "in")).toThrow(/^A1 is "160"; it takes 0 to 7.99 in, .* write mm, cm or in/)
    expect(read("9 in", "cm")).toThrow(
      /^A1 is "9 in" \(22.86 cm\); it takes 0 to 20.3 cm, .* glass$/,
    )
  })

  test("is refused if the glass is not the one that was measured", () => {
    const diagonal = { ...target, width: 533, height: 400 }
    expect(() => checkRound(good, diagonal)).toThrow(/fit a glass 80 % the size of 533 × 400/)
    expect(() => checkGlass({ width: 305, height: 406 })).toThrow("swapped")
    expect(() => checkGlass({ width: 620, height: 349 })).not.toThrow()
  })

  test("passes on any tube and grid, even with a control at the end of its range", () => {
    const grids = [undefined, ...Object.values(SUITE_GRIDS)]
    const controls = ["v-amplitude", "ew-width", "ew-parabola", "s-correction"]
    for (let seed = 0; seed < 400; seed++) {
      const [chip, grid, random] = [CHIPS[seed % 8], grids[seed % 5], seededRandom(seed)]
      const settings = defaultsOf(chip, "geometry")
      settings[controls[Math.floor(random() * controls.length)]] = random() < 0.5 ? 0 : 63
      const readings = readRuler(seededSpecimen(chip.name, seed), settings, random, grid)
      expect(() => checkRound(readings, { ...target, grid }), `seed ${seed}`).not.toThrow()
    }
  })
})
