import { describe, expect, test } from "vitest"
import { FF_OSD, LCD, Sofa, watching, withDisplay } from "./sofa.ts"

const settings = ({ tv }: Sofa) => tv.set.snapshot().settings

describe("an FF OSD", () => {
  test("gets each screen whole, in one short transfer, however large it could be", () => {
    const { tv } = watching("tda9332", { ...FF_OSD, columns: 40, rows: 3 }).press("menu")
    const text = Buffer.from("MENU".padEnd(16) + "PICTURE >".padEnd(16))
    expect(tv.writes(0, 0x10).at(-1)).toEqual([0x50, 0x12, 0x23, 0x01, 0x02, ...text])
  })

  test.each([
    ["tda9332", "IE2"],
    ["tda8376", "IE2"],
    ["tda8366", "IE1"],
  ])("has the input of a %s enabled by %s only while there is text", (chassis, bit) => {
    const sofa = watching(chassis, FF_OSD)
    const { source } = sofa.tv.status().choices
    expect([settings(sofa)[bit], settings(sofa.press("menu"))[bit]]).toEqual([0, 1])
    expect(sofa.tv.status().choices.source).toBe(source)
    expect(settings(sofa.press("menu"))[bit]).toBe(0)
  })

  test("leaves a TDA8366 on RGB, and a TDA933x blending, when the text goes", () => {
    const rgb = watching("tda8366", FF_OSD)
    rgb.tv.do("source rgb").wait(600)
    expect(settings(rgb.press("menu menu")).IE1).toBe(1)
    const blending = watching("tda9332", FF_OSD)
    blending.tv.do("osd blend")
    expect(blending.press("menu").line).toBe("PICTURE >")
    expect(settings(blending.press("menu"))).toMatchObject({ IE2: 1, OBL: 1 })
  })

  test("that stops answering with text on the tube is switched out of the picture", () => {
    const sofa = watching("tda9332", FF_OSD).press("menu")
    sofa.tv.do("fault display on").wait(1500)
    expect(settings(sofa).IE2).toBe(0)
  })

  test("is left alone in standby, and all but alone with nothing to show", () => {
    const tv = withDisplay("tda9332", FF_OSD).wait(2000)
    expect(tv.transfers(0, 0x10)).toEqual([])
    const from = tv.switchOn().now
    expect(tv.wait(10_000).writes(from, 0x10).flat().length).toBeLessThanOrEqual(25)
  })
})

describe("an LCD", () => {
  test("of 16 by 1 gets its right half at address 0x40", () => {
    const sofa = new Sofa(withDisplay("tda9332", { ...LCD, columns: 16, rows: 1 }), "link")
    sofa.tv.do("fault xray on", "power on").until("protection")
    expect(sofa.wait(700).lines).toEqual(["OVERVOLTAGE"])
  })

  test("shows the state, and a latched fault by name while the tube is dark", () => {
    const sofa = new Sofa(withDisplay("living-room", LCD).wait(600), "link")
    expect(sofa.lines).toEqual(["STANDBY"])
    expect(sofa.press("power").wait(700).lines).toEqual(["WARMING", "PROGRAMME 1"])
    expect(sofa.wait(8000).lines).toEqual(["ON", "PROGRAMME 1"])
    sofa.tv.do("input AUX1 0").until("protection")
    // A change of state is looked for twice a second, and then drawn in half rows.
    expect(sofa.wait(700).lines).toEqual(["PROTECTION", "PROTECTION-INPUT"])
  })

  test.each([
    [20, 4, ["MENU", "PICTURE >"]],
    [16, 1, ["PICTURE >"]],
  ])("of %i by %i shows the menu", (columns, rows, lines) => {
    expect(watching("tda9332", { ...LCD, columns, rows }).press("menu").lines).toEqual(lines)
  })

  test("is refreshed without a flicker, and taken up again after a restart", () => {
    const tv = withDisplay("tda9332", LCD).wait(600)
    const from = tv.now
    expect(tv.wait(21_000).writes(from, 0x27)).toHaveLength(7)
    expect(tv.events("screen", from)).toEqual([])
    tv.do("restart").wait(3000).switchOn().wait(600).do("expect screen SOURCE YUV")
  })
})

describe.each([FF_OSD, LCD])("$type", display => {
  test("is set up again unasked after a reset, which is no fault", () => {
    const sofa = watching("tda9332", display).enterService()
    sofa.tv.do("fault display-reset").wait(1500)
    expect([sofa.lines, sofa.tv.faults()]).toEqual([["SERVICE", "VG2 AID OFF"], []])
  })

  test("is logged once while it does not answer, the keys go on, and it comes back", () => {
    const sofa = watching("tda9332", display)
    sofa.tv.do("fault display on").wait(3000)
    expect(sofa.tv.faults()).toEqual(["display"])
    sofa.press("menu ok right").tv.do("expect brightness 33", "fault display off").wait(3000)
    expect([sofa.line, sofa.tv.faults(), sofa.tv.state]).toEqual([
      "BRIGHTNESS 33",
      ["display"],
      "on",
    ])
  })
})
