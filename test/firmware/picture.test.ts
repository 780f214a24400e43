import { describe, expect, test } from "vitest"
import { bench, type Bench } from "../support/bench.ts"
import { cycleMains, pulses } from "./probes.ts"
import { CHASSIS, SHEETS, TDA83XX_CHASSIS, TDA915X_CHASSIS, TDA933X_CHASSIS } from "./sheets.ts"

const running = (chassis: string, configure?) =>
  bench(chassis, { configure }).boot().switchOn().wait(100)

/** Takes a step, and gives the masked bits that the bus then holds in each of these registers. */
function bitsAfter(tv: Bench, step: string, masks: Record<number, number>): number[] {
  const registers = tv.do(step).wait(600).registers()
  return Object.entries(masks).map(([at, mask]) => registers[at] & mask)
}

/** The blanking reaches the chip before `subaddress` changes, and outlasts the change. */
function expectBlankedChange(tv: Bench, step: string, subaddress: number) {
  const { subaddress: at, mask } = SHEETS[tv.configuration.chip.name].blanking!
  const others = subaddress === at ? ~mask : 0xff
  const before = tv.registers()[subaddress] & others
  const from = tv.now
  tv.do(step).wait(1000).do("expect picture on")
  const change = tv.writesTo(subaddress, from).find(({ value }) => (value & others) !== before)!
  const blanked = tv.writesTo(at, from).find(({ value }) => value & mask)!
  const shown = tv.writesTo(at, blanked.end).find(({ value }) => !(value & mask))!
  expect(blanked.end).toBeLessThan(change.t)
  expect(shown.t - change.end).toBeGreaterThan(200)
}

test("a TDA933x shows RGB through the PAL matrix (note 3), and YUV through the chosen one", () => {
  const tv = running("tda9332").do("standard ntsc")
  // MAT is the top bit of subaddress 00, and MUS that of 01.
  const matrix = (step: string) => bitsAfter(tv, step, { 0x00: 0x80, 0x01: 0x80 })
  expect([matrix("source rgb"), matrix("source yuv")]).toEqual([
    [0, 0],
    [0x80, 0x80],
  ])
})

describe.each(TDA933X_CHASSIS)("%s", chassis => {
  test("selects YUV, RGB-1 and VGA, blanked across the change", () => {
    const tv = running(chassis)
    const masks = { 0x00: 0x02, 0x03: 0x02 }
    expectBlankedChange(tv, "source rgb", 0x00)
    expect(bitsAfter(tv, "source rgb", masks)).toEqual([0x02, 0])
    if (chassis === "tda9330") expect(tv.request("choose", [0, 2]).result).toBe("absent")
    else expect(bitsAfter(tv, "source vga", masks)).toEqual([0x02, 0x02])
    expect(bitsAfter(tv, "source yuv", masks)).toEqual([0, 0])
  })

  test("offers OSD blending, a blue background, the matrices and de-interlace", () => {
    const tv = running(chassis)
    expect(bitsAfter(tv, "osd blend", { 0x00: 0x01, 0x01: 0x20 })).toEqual([0x01, 0x20])
    expect(bitsAfter(tv, "osd on", { 0x00: 0x01, 0x01: 0x20 })).toEqual([0x01, 0])
    expect(bitsAfter(tv, "no-signal blue", { 0x00: 0x40 })).toEqual([0x40])
    expect(bitsAfter(tv, "standard ntsc", { 0x00: 0x80, 0x01: 0x80 })).toEqual([0x80, 0x80])
    expect(bitsAfter(tv, "standard atsc", { 0x00: 0x80, 0x01: 0x80 })).toEqual([0, 0x80])
    expect(bitsAfter(tv, "scan de-interlace", { 0x04: 0x01 })).toEqual([0x01])
    expect(tv.request("choose", [1, 0]).result).toBe("absent")
  })

  test("shows nominal zoom and scroll while aligning, and the format again afterwards", () => {
    const tv = running(chassis).do("set v-scroll 5", "format zoom")
    const masks = { 0x02: 0x80, 0x17: 0x3f, 0x18: 0x3f }
    expect(bitsAfter(tv, "service aligning", masks)).toEqual([0, 25, 31])
    expect(bitsAfter(tv, "service off", masks)).toEqual([0, 58, 31])
  })

  test("says which way to turn Vg2, over the link and on the LED", () => {
    const tv = running(chassis).do("service vg2")
    const advise = (volts: number) => {
      const from = tv.do(`vg2 ${volts}`).wait(1000).now
      return [tv.wait(2000).status().vg2, Math.round((pulses(tv, "led", from)[0] ?? 0) / 100)]
    }
    expect([0.5, -0.5, 0].map(advise)).toEqual([
      ["lower", 4],
      ["higher", 1],
      ["correct", 0],
    ])
    tv.do("expect pin led 1")
  })
})

describe.each(TDA83XX_CHASSIS)("%s", chassis => {
  test("selects each source and PIP source, blanked across the change", () => {
    const tv = running(chassis).do("signal 50 s-video")
    const masks = { 0x00: 0xc0, 0x11: 0x80 }
    expectBlankedChange(tv, "source cvbs", 0x00)
    expect(bitsAfter(tv, "source cvbs", masks)).toEqual([0x40, 0])
    expect(bitsAfter(tv, "source s-video", masks)).toEqual([0x80, 0])
    expect(bitsAfter(tv, "source auto", masks)).toEqual([0xc0, 0])
    expect(tv.status().bits!.STS).toBe(1)
    expect(bitsAfter(tv, "source rgb", masks)).toEqual([0x40, 0x80])
    expect(bitsAfter(tv, "pip s-video", { 0x00: 0xf0 })).toEqual([0x60])
  })

  test("reports the signal, and forces a standard with its matrix", () => {
    const tv = running(chassis)
    expect(tv.status().signal).toEqual({ locked: true, fieldRate: 50, standard: "PAL 4.4" })
    tv.do("signal 60 ntsc").wait(600)
    expect(tv.status().signal).toEqual({ locked: true, fieldRate: 60, standard: "NTSC 3.6" })
    const masks = { 0x01: 0x07, 0x0e: 0x80 }
    expect(bitsAfter(tv, "standard pal", masks)).toEqual([0b010, 0x80])
    expect(bitsAfter(tv, "standard ntsc", masks)).toEqual([0b001, 0])
    expect(bitsAfter(tv, "standard auto", masks)).toEqual([0, 0])
    tv.do("standard pal-3.6-second", "expect refused absent")
    expect(bitsAfter(tv, "scan de-interlace", { 0x01: 0x20 })).toEqual([0x20])
  })

  test("keeps a steady 50 Hz raster with no signal", () => {
    // FORF and FORS free-run at 50 Hz; VID = 0 lets the ident open the line PLL.
    const tv = running(chassis)
    expect(bitsAfter(tv, "signal none", { 0x01: 0xd8, 0x09: 0x80 })).toEqual([0xd0, 0])
    expect(tv.status()).toMatchObject({ state: "on", signal: { locked: false } })
  })
})

test.each(TDA915X_CHASSIS)("%s de-interlaces with DINT = 0, and has no sources", chassis => {
  const tv = running(chassis)
  expect(bitsAfter(tv, "scan de-interlace", { 0x0b: 0x02 })).toEqual([0])
  expect(bitsAfter(tv, "scan interlace", { 0x0b: 0x02 })).toEqual([0x02])
  expect(tv.request("choose", [0, 0]).result).toBe("absent")
  expect(tv.request("service_mode", [1]).result).toBe("absent")
})

const ZOOM_DAC = [{ 0x02: 0x80, 0x17: 0x3f }, [0, 25], [0, 0], [0, 58]] as const
const EXPAND = [{ 0x0c: 0xc0 }, [0], [0x40], [0x80]] as const

test.each([
  ["tda9330", ...ZOOM_DAC],
  ["tda9331", ...ZOOM_DAC],
  ["tda9332", ...ZOOM_DAC],
  ["tda8366", ...EXPAND],
  ["tda8376", ...EXPAND],
  ["tda8376a", { 0x0c: 0xc0, 0x16: 0x3f }, [0, 25], [0, 0], [0, 58]],
  ["tda9150b", { 0x0f: 0x08 }, [0], [0x08], undefined],
  // 292 × 72 = 0x5220, and 219 × 72 = 0x3d98.
  [
    "tda9151",
    { 0x0b: 0xc0, 0x0c: 0xff, 0x0d: 0xff, 0x0e: 0xff },
    [0, 0x52, 0x20, 0],
    undefined,
    [0xc0, 0x3d, 0x98, 36],
  ],
])("%s changes format by its own means, and keeps the alignment", (chassis, masks, ...formats) => {
  const [normal, wide, zoom] = formats
  const tv = running(chassis).do("set v-amplitude 40").wait(100)
  const aligned = tv.registers()
  for (const [format, bits] of Object.entries({ "16:9": wide, zoom })) {
    if (!bits) tv.do(`format ${format}`, "expect refused absent")
    else {
      expect(bitsAfter(tv, `format ${format}`, masks)).toEqual(bits)
      tv.do("expect v-amplitude 40", "set v-amplitude 20", "expect v-amplitude 20")
    }
  }
  expect(bitsAfter(tv, "format normal", masks)).toEqual(normal)
  expect(tv.registers()).toEqual(aligned)
  cycleMains(tv.do("save")).do(`format ${wide ? "16:9" : "zoom"}`, "expect v-amplitude 20")
})

describe.each([...TDA933X_CHASSIS, ...TDA83XX_CHASSIS])("%s", chassis => {
  const amplitude = chassis.startsWith("tda933") ? 0x14 : 0x09
  const heights = (tv: Bench, since: number) => [
    ...new Set(tv.writesTo(amplitude, since).map(({ value }) => value & 0x3f)),
  ]

  test("keeps geometry for each field rate, and ignores a flicker of the rate", () => {
    const tv = running(chassis, c => (c.geometry[60]["v-amplitude"] = 50))
    const from = tv.now
    for (let i = 0; i < 8; i++) tv.do("signal 60").wait(170).do("signal 50").wait(130)
    expect(heights(tv, from)).toEqual([31])
    expect(bitsAfter(tv, "signal 60", { [amplitude]: 0x3f })).toEqual([50])
    expect(bitsAfter(tv.do("set v-amplitude 51"), "signal 50", { [amplitude]: 0x3f })).toEqual([31])
    expect(bitsAfter(tv, "signal 60", { [amplitude]: 0x3f })).toEqual([51])
  })

  test.each([50, 60])("keeps a steady picture on a progressive %i Hz source", rate => {
    const tv = running(chassis).do(`signal ${rate} progressive`).wait(1000)
    const from = tv.now
    expect(heights(tv.wait(5000), from)).toHaveLength(1)
    expect([tv.events("picture", from), tv.status().signal.fieldRate]).toEqual([[], rate])
  })

  test("goes to standby after the set time without a signal, and says why", () => {
    const tv = running(chassis, c => (c.noSignalSeconds = 5))
    tv.do("signal none").wait(4000).do("signal 50").wait(500).do("signal none").wait(4800)
    tv.do("expect state on").wait(1000)
    expect(tv.status()).toMatchObject({ state: "standby", reason: "no-signal" })
  })

  test("ends service blanking when the link goes away", () => {
    const sbl = chassis.startsWith("tda933") ? { 0x00: 0x20 } : { 0x0b: 0x80 }
    for (const step of ["service blanking", "set SBL 1"]) {
      const tv = running(chassis).do(step).wait(5000)
      expect(bitsAfter(tv, "link off", sbl)).toEqual(Object.values(sbl))
      expect(bitsAfter(tv.wait(2500), "link off", sbl)).toEqual([0])
    }
  })
})

test.each(TDA915X_CHASSIS)("%s cannot tell the field rate, so it is chosen", chassis => {
  const tv = running(chassis, c => (c.geometry[60]["v-amplitude"] = 50))
  expect(bitsAfter(tv, "signal 60", { 0x00: 0x3f })).toEqual([31])
  expect(bitsAfter(tv, "field-rate 60", { 0x00: 0x3f })).toEqual([50])
})

test.each(CHASSIS.filter(name => name !== "tda8366"))("%s says that it has no tuner", chassis => {
  const tv = bench(chassis).boot()
  const results = [tv.request("tune", [0x74, 0x1d]), tv.request("search", [2, 0])]
  expect(results.map(({ result }) => result)).toEqual(["absent", "absent"])
})

test("aligning keeps zoom inside the chassis file's limits", () => {
  const configure = c => {
    c.limits["v-zoom"] = [0, 15]
    c.geometry[50]["v-zoom"] = c.geometry[60]["v-zoom"] = 10
    delete c.formats.zoom
  }
  const tv = bench("tda9332", { configure }).boot().switchOn().do("service aligning").wait(100)
  expect(tv.set.snapshot().settings["v-zoom"]).toBe(15)
})

test("there is no Vg2 advice on a cold tube, or without the black-current loop", () => {
  const tv = bench("tda9332").run("2s vg2 0.5\n2s power on\n2s service vg2").wait(2000)
  expect([tv.status().vg2, tv.until("on").status().vg2]).toEqual(["unknown", "lower"])
  const open = bench("tda9332", { configure: c => (c.wiring.AKB = 1) }).boot()
  open.do("service vg2", "expect refused absent")
})
