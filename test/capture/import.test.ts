import { describe, expect, test } from "vitest"
import { adopt } from "../../host/capture/import/adopt.ts"
import { parseChassis } from "../../host/chassis/load.ts"
import { BadInputError, FailedError } from "../../host/errors.ts"
import { findChip } from "../../definitions/registers/catalogue.ts"
import { OldController, RUNNING } from "./old-controller.ts"
import { saved, table } from "./recorder.ts"

const CONTRAST = 0x07
const WIDTH = 0x0e
const HEIGHT = 0x14
const ZOOM = 0x17
const LOCKED_AT_60 = 0x60

async function imported(old, options = {}, chip = old.chip, extension = "csv") {
  const path = saved(table(old.transfers), extension)
  const { text, findings } = await adopt(path, findChip(chip), options)
  return { ...parseChassis(text, "imported.json"), text, told: findings.join("\n") }
}
const running = (chip = "tda9332", ...how) => new OldController(chip).start(...how).wait(3000)

describe("the values in force while the picture was on", () => {
  test("are not those of the blanked start, the fades or the standby", async () => {
    const old = new OldController("tda9332").start({ 0x00: 0x10, [CONTRAST]: 0, [HEIGHT]: 63 })
    old
      .wait(8000)
      .write({ [HEIGHT]: 36, 0x00: 0x00 })
      .wait(1000)
      .fade(CONTRAST, 0, 40)
      .wait(1500)
    old
      .fade(CONTRAST, 40, 0)
      .wait(2000)
      .write({ 0x00: 0x10, [WIDTH]: 0 })
      .wait(1000)
    old.write({ 0x02: 0x07, 0x03: 0x04, 0x00: 0x00, 0x01: 0x00 }).wait(9000)
    const c = await imported(old)
    expect(c.settings).toMatchObject({ contrast: 40, brightness: 30, "cathode-drive": 9 })
    expect(c.geometry[50]).toMatchObject({ "v-amplitude": 36, "ew-width": 45, "h-bow": 6 })
    expect(c.wiring).toMatchObject({ FBC: 1, GAI: 1, OSO: 1, TFBC: 0, ESS: 0 })
  })

  test("are the last that settled, with the earlier ones remarked", async () => {
    const c = await imported(
      running()
        .write({ [CONTRAST]: 33 })
        .wait(700)
        .write({ 0x00: 0x10 }),
    )
    expect(c.settings.contrast).toBe(33)
    expect(c.text).toMatch(/"contrast": 33,.*It was also 40/)
  })

  test("include a change just before the recording ends, unless it is a fade", async () => {
    expect((await imported(running().write({ [CONTRAST]: 33 }))).settings.contrast).toBe(33)
    expect((await imported(running().fade(CONTRAST, 40, 20))).settings.contrast).toBe(40)
  })

  test("are not those of a lost signal, nor bytes that the chip refused", async () => {
    const old = running().send(0x46, [WIDTH, 1], [], false).wait(1000)
    const c = await imported(
      old
        .wait(100, 0x40)
        .write({ 0x03: 0x1c, [HEIGHT]: 9 })
        .wait(5000),
    )
    expect(c.settings.POC).toBe(0)
    expect(c.geometry[60]).toMatchObject({ "v-amplitude": 36, "ew-width": 45 })
  })

  test.each([
    ["blanked", new OldController("tda8376").start({ 0x10: 0x9e }).wait(3000), /stayed blanked/],
    ["in standby", running("tda9332", { 0x03: 0x04 }), /line drive never started/],
  ])("do not exist in a set that stayed %s", async (_, old, message) => {
    await expect(imported(old)).rejects.toThrow(message)
  })
})

describe("geometry", () => {
  test("is kept for each field rate, though the controller lags the signal", async () => {
    const old = running()
      .wait(400, LOCKED_AT_60)
      .write({ [HEIGHT]: 50 })
      .wait(1000)
    const c = await imported(old.wait(300, 0x20))
    expect([c.geometry[50]["v-amplitude"], c.geometry[60]["v-amplitude"]]).toEqual([36, 50])
    expect(c.told).toContain("Both field rates")
  })

  test("of a rate that was not seen is a marked copy", async () => {
    const c = await imported(new OldController("tda9332").start().wait(3000, LOCKED_AT_60))
    expect(c.geometry[50]).toEqual(c.geometry[60])
    expect(c.text).toContain("Only 60 Hz was recorded. The 50 Hz geometry is a COPY")
  })

  test("of a TDA915x has no known rate unless the user gives it", async () => {
    expect((await imported(running("tda9151"))).told).toContain("TDA9151 does not report it")
    expect((await imported(running("tda9151"), { fieldRate: 60 })).told).toContain("Only 60 Hz")
  })

  test.each([
    ["tda9332", { [ZOOM]: 2 }, "16:9", { "v-zoom": 2 }, { "v-zoom": 25 }],
    ["tda8376a", { 0x16: 55 }, "zoom", { "v-zoom": 55 }, { "v-zoom": 25 }],
    ["tda8366", { 0x0c: 0x61 }, "16:9", { CL: 1 }, { CL: 0 }],
    ["tda8376", { 0x0c: 0xa1 }, "zoom", { EXP: 1 }, { EXP: 0 }],
    ["tda9150b", { 0x0f: 0x0a }, "16:9", { CPR: 1 }, { CPR: 0 }],
    ["tda9151", { 0x0b: 0xce, 0x0c: 0x3d, 0x0d: 0xe0 }, "zoom", { "v-lines": 220 }, { MS: 0 }],
  ])(
    "of a %s left in another format is not taken for normal",
    async (chip, left, format, own, normal) => {
      const c = await imported(running(chip, left))
      expect(c.format).toBe(format)
      expect(c.formats[format][50]).toMatchObject(own)
      expect(c.geometry[50]).toMatchObject({ ...normal, "ew-width": 45 })
      expect(c.told).toContain(`left in the "${format}" format`)
    },
  )

  test("is kept for each format that the viewer stepped through", async () => {
    const old = running()
      .write({ [ZOOM]: 56, [WIDTH]: 60 })
      .wait(2000)
    const c = await imported(old.write({ [ZOOM]: 25, [WIDTH]: 45 }).wait(2000))
    expect(c.format).toBe("normal")
    expect(c.geometry[50]).toMatchObject({ "v-zoom": 25, "ew-width": 45 })
    expect(c.formats.zoom[50]).toMatchObject({ "v-zoom": 56, "ew-width": 60 })
  })
})

describe("what the recording lacks", () => {
  test("registers never written are listed, and their defaults marked", async () => {
    const c = await imported(running("tda9332", {}, [0x1e, 0x1f]))
    expect(c.told).toContain("1E–1F (ew-lower-corner, h-bow)")
    expect(c.text).toMatch(/"h-bow": 7,.*DEFAULT/)
    expect(c.text).not.toMatch(/"ew-width": 45,.*DEFAULT/)
  })

  test("a wiring bit never written fails the import", async () => {
    const failure = imported(running("tda8376", {}, [0x00]))
    await expect(failure).rejects.toThrow(FailedError)
    await expect(failure).rejects.toThrow("wiring bits in 00 (XA, XB)")
  })

  test("the line stage is assumed in plain words, or taken from flags", async () => {
    const assumed = await imported(running())
    expect(assumed).toMatchObject({ lineRate: "1fH", lowPowerStartup: false })
    expect(assumed.text).toMatch(/ASSUMED.*\n {2}"lineRate"[^]*ASSUMED.*\n {2}"lowPowerStartup"/)
    expect(assumed.told).toMatch(/--line-rate[^]*--low-power-startup/)
    const given = await imported(running(), { lineRate: "2fH", lowPowerStartup: true })
    expect(given).toMatchObject({ lineRate: "2fH", lowPowerStartup: true })
    expect(given.text).not.toMatch(/assumed/i)
  })

  test("100 Hz shows that the line rate is 2fH", async () => {
    const old = running("tda9332", { 0x04: 0x0e })
    expect((await imported(old)).lineRate).toBe("2fH")
    await expect(imported(old, { lineRate: "1fH" })).rejects.toThrow("SVF = 1")
  })

  test("a TDA915x's clock is completed from what is given, within its data sheet", async () => {
    const old = running("tda9150b")
    const c = await imported(old, { clockMHz: 27 })
    expect(c).toMatchObject({ lineRate: "2fH", clock: { mhz: 27, prescaler: true } })
    expect(c.text).not.toContain("ASSUMED")
    expect((await imported(old)).text.match(/ASSUMED/g)).toHaveLength(3)
    await expect(imported(old, { clockMHz: 27, prescaler: false })).rejects.toThrow("allows only")
    await expect(imported(old, { lowPowerStartup: true })).rejects.toThrow("does not apply")
  })
})

describe("what the old controller did that ours will not", () => {
  test("protections that were off are named", async () => {
    const { told } = await imported(running("tda9332", { 0x03: 0x10, 0x04: 0x08 }))
    expect(told).toMatch(/PRD off[^]*EVG off/)
    expect((await imported(running("tda8366", { 0x0d: 0x1f }))).told).toContain("SFM off")
    expect((await imported(running())).told).not.toContain("protection")
  })

  test("values that a chassis file may not hold give way to the default", async () => {
    const slope = await imported(running("tda9151", { 0x0c: 0, 0x0d: 0 }))
    expect(slope.told).toContain("v-lines was 0, but it takes 200 to 910. The file has 292.")
    const ntsc = await imported(running("tda8376", { 0x01: 0xd1 }))
    expect([ntsc.settings.CM, ntsc.told]).toEqual([0, expect.stringContaining("CM was 1")])
  })

  test("multi-sync is declared, and spare bits are reported", async () => {
    const c = await imported(running("tda9332", { 0x03: 0x16, 0x0d: 0x87 }))
    expect([c.sources, c.settings.VGA]).toEqual([["yuv", "rgb", "vga"], 1])
    expect(c.told).toContain("set bits in 0D")
  })
})

describe("the wrong chip", () => {
  const chips = Object.keys(RUNNING)
  const pairs = chips.flatMap(real => chips.filter(c => c !== real).map(given => [real, given]))

  test.each([...pairs, ["tda9332", "tda9330"]])(
    "a %s is not imported as a %s",
    async (real, given) => {
      const failure = imported(running(real), {}, given)
      await expect(failure).rejects.toThrow(BadInputError)
      await expect(failure).rejects.toThrow(`(--chip ${real})`)
    },
  )

  test.each(pairs)("nor is a %s as a %s when the status is never read", async (real, given) => {
    const old = running(real)
    old.transfers = old.transfers.filter(({ read }) => read.length === 0)
    await expect(imported(old, {}, given)).rejects.toThrow(`(--chip ${real})`)
    expect((await imported(old)).geometry[50]["ew-width"]).toBe(45)
  })

  test("the user's word on the package can overrule the traffic", async () => {
    const old = running("tda8376", { 0x13: 0x15 })
    await expect(imported(old)).rejects.toThrow("add --trust-chip")
    expect((await imported(old, { trustChip: true })).text).toMatch(
      /on your word[^]*set bits in 13/,
    )
  })

  test("every address seen is listed", async () => {
    const old = running("tda8366").send(0x50, [0]).send(0x61, [1, 2]).send(0x46, [], [], false)
    await expect(imported(old, {}, "tda9332")).rejects.toThrow(
      /nothing answers.*\n.*0x45.*TDA8366.*\n.*0x46.*never ack.*\n.*0x50.*EEPROM\n.*0x61.*tuner/,
    )
  })
})

test("a file's name cannot leave its comment", async () => {
  const c = await imported(running(), {}, "tda9332", '\n"mainsOn": "on",\r\x1b[2J')
  expect(c.mainsOn).toBe("standby")
  expect(c.text.split("\n")[0]).toMatch(/^\/\/ Imported from \P{Cc}*mainsOn\P{Cc}*transfers\.$/u)
})
