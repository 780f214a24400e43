import { expect, test } from "vitest"
import { decodeConfiguration } from "../../host/records/records.ts"
import { bench } from "../support/bench.ts"
import { cycleMains, readBundle } from "./probes.ts"

/** TDA933xH Table 1. */
const CONTRAST = 0x07
const H_SHIFT = 0x0c
const HEIGHT = 0x14
const ZOOM = 0x17

const withVga = c => {
  Object.assign(c, { lineRate: "2fH", sources: ["yuv", "rgb", "vga"] })
  c.geometry[50]["v-amplitude"] = 41
  c.geometry[60]["v-amplitude"] = 21
}
const profile = (settings, sixty = {}) => ({
  settings,
  geometry: { 50: {}, 60: sixty },
  formats: {},
})
const after = (tv, ...steps) =>
  tv
    .do(...steps)
    .wait(600)
    .registers()

test("a source shows its own values, and every other the common ones", () => {
  const configure = c => (c.profiles.rgb = profile({ contrast: 28 }, { "h-shift": 40 }))
  const tv = bench("tda9332", { configure }).boot().switchOn()
  expect(after(tv, "signal 60")).toMatchObject({ [CONTRAST]: 32, [H_SHIFT]: 31 })
  expect(after(tv, "source rgb")).toMatchObject({ [CONTRAST]: 28, [H_SHIFT]: 40 })
  expect(after(tv, "format zoom")).toMatchObject({ [H_SHIFT]: 40 })
  expect(after(tv, "signal 50")).toMatchObject({ [CONTRAST]: 28, [H_SHIFT]: 31 })
  expect(after(tv, "source yuv")).toMatchObject({ [CONTRAST]: 32 })
})

test("`set` changes the common value unless the source has its own, which `--here` gives it", () => {
  const tv = bench("tda9332").boot()
  tv.do("source rgb", "set contrast 40", "set --here h-shift 20", "set h-shift +2", "save")
  cycleMains(tv).do("expect h-shift 22", "source yuv", "expect contrast 40", "expect h-shift 31")
  tv.do("set h-shift 35", "source rgb", "expect h-shift 22")
  tv.do("set h-shift common --here", "expect h-shift 35")
  expect(decodeConfiguration(readBundle(tv)).profiles).toEqual({})
  tv.do("discard", "source rgb", "expect h-shift 22")
})

test("what a format changes overrules a source's normal geometry, until the source has its own", () => {
  const tv = bench("tda9332").boot().switchOn()
  const zoomed = after(tv, "format zoom")[ZOOM]
  expect(after(tv, "format normal", "set v-zoom 27 --here")[ZOOM]).toBe(27)
  expect(after(tv, "format zoom")[ZOOM]).toBe(zoomed)
  expect(after(tv, "set v-zoom 60 --here")[ZOOM]).toBe(60)
  expect(after(tv, "source rgb")[ZOOM]).toBe(zoomed)
})

test("aligning a VGA picture leaves the 60 Hz television picture as it was, and the reverse", () => {
  const tv = bench("tda9332", { configure: withVga }).boot().switchOn()
  tv.do("signal 60 vga", "source vga").wait(2000)
  expect(after(tv, "set v-amplitude 50")[HEIGHT]).toBe(50)
  expect(after(tv, "signal 60", "source yuv")[HEIGHT]).toBe(21)
  expect(after(tv, "set v-amplitude 22", "set h-shift 9")[H_SHIFT]).toBe(9)
  expect(after(tv, "signal 60 vga", "source vga")).toMatchObject({ [HEIGHT]: 50, [H_SHIFT]: 31 })
})

test("the sixty-first own value is refused, and the others stay", () => {
  const configure = c => {
    const all = { 50: c.geometry[50], 60: c.geometry[60] }
    c.profiles = { yuv: { ...profile({}), geometry: all }, rgb: profile({}) }
    const count = () =>
      2 * Object.keys(all[50]).length +
      Object.keys(c.profiles.rgb.geometry[60]).length +
      Object.keys(c.profiles.rgb.geometry[50]).length
    for (const rate of [50, 60])
      for (const name in all[rate])
        if (count() < 59) c.profiles.rgb.geometry[rate][name] = all[rate][name]
  }
  const tv = bench("tda9332", { configure }).boot().do("set contrast 9 --here", "expect contrast 9")
  tv.do("set brightness 9 --here", "expect refused full", "expect brightness 32")
  tv.do("set contrast 10", "save", "expect contrast 10")
  cycleMains(tv).do("expect contrast 10")
})

test("an own source selects its input, has its own profile, and is on the source key's round", () => {
  const tv = bench("living-room").boot().switchOn()
  // TDA8366 Table 1: INA and INB lead subaddress 00, and contrast is 12.
  const registers = after(tv, "source scart2", "set contrast 20 --here", "expect source scart2")
  expect([registers[0] >> 6, registers[0x12]]).toEqual([0b01, 20])
  expect(after(tv, "source cvbs", "expect source cvbs")[0x12]).toBe(32)
  tv.do("source rgb").do("key source").wait(700).do("expect source scart2", "key source").wait(700)
  tv.do("expect source tuner", "source scart2", "set INB 0", "expect source tuner")
})

test("a TDA915x, which has no inputs, can have sources of the chassis's own", () => {
  const configure = c =>
    Object.assign(c, { ownSources: [{ name: "a" }, { name: "b" }], ownSource: "a" })
  const tv = bench("tda9151", { configure }).boot()
  const common = tv.get("ew-width")
  tv.do("expect source a", "source b", "set ew-width 5 --here", "expect ew-width 5")
  expect(tv.do("source a").get("ew-width")).toBe(common)
})
