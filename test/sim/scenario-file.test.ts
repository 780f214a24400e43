import { readFileSync } from "node:fs"
import fc from "fast-check"
import { describe, expect, test } from "vitest"
import { CHIP_NAMES } from "../../sim/chips/sheet.ts"
import { parseScenario, ScenarioError } from "../../sim/scenario/parse.ts"

const parse = (text, chip = "tda9332") => parseScenario(text, { chip }, { file: "s.txt" })
const action = (step, chip) => parse(`1s ${step}`, chip)[0].action

describe("a scenario file", () => {
  test("takes times in each unit, and after the step before", () => {
    const times = ["0", "250ms", "1.5s", "+20 ms", "2MIN", "1.25h"]
    const steps = parse(times.map(time => `${time} save`).join("\n"))
    expect(steps.map(step => step.t)).toEqual([0, 250, 1500, 1520, 120_000, 4_500_000])
  })

  test("keeps line numbers past comments and blank lines, whatever ends a line", () => {
    const steps = parse("# title\r\n\r\n 2s\tpower   on # why\r3s end\n")
    expect(steps).toMatchObject([
      { line: 3, text: "power on" },
      { line: 4, text: "end" },
    ])
  })

  test("reads names in any letter case, and hex values", () => {
    expect(action("SET Contrast 0x28")).toEqual(action("set contrast 40"))
    expect(action("set cm2 1", "tda8366")).toMatchObject({ setting: { bit: 2 }, value: 1 })
    expect(action("Format ZOOM")).toEqual(action("set format zoom"))
  })

  test.each([
    ["power standby", ["power", [0]]],
    ["format 16:9", ["choose", [6, 1]]],
    ["programme 3", ["choose", [8, 2]]],
    ["tune 471.25 MHz positive", ["tune", [0x74, 0x9d]]],
    ["store 2 48.25", ["store_programme", [1, 0x04, 0x03]]],
    ["search all", ["search", [2, 0]]],
    ["clear faults", ["clear_faults", []]],
  ])("turns `%s` into its request", (step, request) => {
    expect(action(step, "tda8366").request).toEqual(request)
  })

  test("reads a signal's options", () => {
    expect(action("signal 60 ntsc-4.4 s-video progressive").signal).toEqual({
      rate: 60,
      standard: "ntsc-4.4",
      sVideo: true,
      progressive: true,
    })
  })

  test.each([
    ["2s set contrsat 40", 'unknown TDA9332H setting "contrsat"; did you mean "contrast"?'],
    ["2s set contrast 70", "contrast is 70; the TDA9332H takes 0 to 63"],
    ["2s set contrast 4.5", "contrast is 4.5; use a whole number"],
    ["2s set contrast high", 'contrast is "high"; write a number'],
    ["2s set contrast", "the line ends too soon: add a value for contrast"],
    ["2s set hue 3", 'unknown TDA9332H setting "hue"'],
    ["2s source cvbs", 'unknown source "cvbs"; use one of: yuv, rgb, vga'],
    ["2s pip cvbs", "the TDA9332H has no choice of pip"],
    ["2s powr on", 'unknown step "powr"; did you mean "power"?'],
    ["2s power on now", '"now" is left over at the end of the step'],
    ["2s expect stat on", 'unknown TDA9332H setting "stat"; did you mean "state"?'],
    ["2s expect register 0x20 0", "the TDA9332H has no register 0x20"],
    ["2s fault tuner on", "this TDA9332H chassis cannot have the fault tuner; it can have: xray"],
    ["2s key up hold 2min", "the key is held for 120000 ms"],
    ["500ms save", "time goes backwards, from 1s to 0.5s"],
    ["2 power on", '"2" is not a time'],
    ["1,5s power on", '"1,5s" is not a time'],
    ["power on", '"power" is not a time'],
    ["25h end", "a scenario lasts at most 24 h"],
  ])("refuses `%s` with its line and cause", (line, cause) => {
    expect(() => parse(`1s save\n${line}`)).toThrow(`s.txt:2: ${cause}`)
  })

  test("refuses a fault that the chip has no means to see", () => {
    expect(() => parse("1s fault vertical on", "tda9151")).toThrow("cannot have the fault vertical")
  })

  test("refuses a step after the end, and a file with no step", () => {
    expect(() => parse("1s end\n2s save")).toThrow("s.txt:2: this step comes after the end")
    expect(() => parse("# nothing\n")).toThrow("s.txt:1: there are no steps")
  })

  test("answers any jumble of words with steps or a located, printable error", () => {
    const words = "set expect fault key hold signal store service register state on 40 -1 0x 2s"
    const word = fc.oneof(
      fc.constantFrom(...words.split(" "), "__proto__"),
      fc.string({ unit: "binary" }),
    )
    const check = fc.property(fc.array(word, { maxLength: 5 }), jumble => {
      try {
        expect(parse(`1s ${jumble.join(" ")}`)).not.toHaveLength(0)
      } catch (error) {
        expect(error).toBeInstanceOf(ScenarioError)
        expect(error.message).toMatch(/^s\.txt:\d+: \P{Cc}+$/u)
      }
    })
    fc.assert(check, { seed: 1, numRuns: 2000 })
  })

  test.each(CHIP_NAMES)("the built-in ones suit the %s", chip => {
    for (const name of ["tour", "blank"])
      expect(parse(readFileSync(`scenarios/${name}.txt`, "utf8"), chip).at(-1).text).toBe("end")
  })
})
