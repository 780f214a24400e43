import { readFileSync } from "node:fs"
import { describe, expect, test } from "vitest"
import { loadChassis } from "../../host/chassis/load.ts"
import { readStore } from "../../platform/store.ts"
import * as bundles from "../../host/records/bundle.ts"
import { decodeConfiguration, encodeConfiguration } from "../../host/records/records.ts"
import { bench, type Bench } from "../support/bench.ts"
import { cycleMains, longestPollGap, readBundle, stageBundle, writeBundle } from "./probes.ts"
import { BOARDS, CHASSIS } from "./sheets.ts"

const { bundleFromSettings, bundleToSettings, packBundle, unpackBundle } = bundles
const hex = (bytes: Uint8Array) => Buffer.from(bytes).toString("hex")
const settingsOf = (tv: Bench) => readStore(tv.mcu.flash)!.settings

/** Changes three records, at both ends of the bundle. */
const CHANGES = ["set v-amplitude 40", "set contrast 41", "store 60 703.25"]

function edited(chassis: string, edit: (c) => unknown): Uint8Array {
  const configuration = loadChassis(chassis)
  edit(configuration)
  return encodeConfiguration(configuration)
}

test.each(CHASSIS)("%s: a save survives the mains, and an unsaved change does not", chassis => {
  const tv = bench(chassis).boot().switchOn().do("set v-amplitude 40", "set ew-width 12")
  expect(tv.status().unsaved).toBe(true)
  const saved = tv.do("save").wait(100).registers()
  expect(tv.status().unsaved).toBe(false)
  const from = cycleMains(tv.do("set ew-width 50")).now
  expect(tv.switchOn().wait(100).registers(from)).toEqual(saved)
})

test("discard puts the saved bytes back on the bus, blanked while the source may change", () => {
  const tv = bench("tda8366").boot().switchOn().wait(100)
  const before = tv.registers()
  tv.do(...CHANGES, "discard")
    .wait(50)
    .do("expect picture off")
    .wait(450)
  expect(tv.registers()).toEqual(before)
  expect(readBundle(tv)).toEqual(readBundle(tv, true))
})

test("a save with nothing changed leaves the flash alone", () => {
  expect(bench("tda9332").boot().do("save").events("flash")).toEqual([])
})

test.each(BOARDS)("on %s a save never leaves line drive unsupervised for over 250 ms", board => {
  const tv = bench("tda8366", { board }).boot().switchOn()
  const gaps = Array.from({ length: 45 }, (_, i) => {
    const from = tv.now
    return longestPollGap(tv.do(`set contrast ${i}`, "save"), from)
  }).sort((a, b) => a - b)
  expect(gaps[22]).toBeLessThanOrEqual(25)
  // The longest has the runtime compact its store.
  expect(gaps[44]).toBeGreaterThan(50)
  expect(gaps[44]).toBeLessThanOrEqual(250)
  tv.do("expect state on", "expect fault none")
})

// test/mcu/mend.test.ts has the cuts on a Pico that has the mend.
test.each([
  ["esp32", false],
  ["pico", true],
])(
  "on %s with no mend, a cut in a save leaves the old data or an erased controller",
  (board, releasedImage) => {
    const changed = () =>
      bench("tda8366", { board, releasedImage })
        .boot()
        .do(...CHANGES)
    const before = hex(readBundle(changed(), true))
    const outcomes = [1, 2, 3].map(operation => {
      const tv = changed()
      tv.sim.cutMainsAtFlash({ operation })
      expect(tv.request("save").result).toBe("no-reply")
      expect(tv.do("mains on").wait(2500).do("expect settled").edges("supply")).toEqual([])
      return readStore(tv.mcu.flash)?.program ? hex(readBundle(tv, true)) : "erased"
    })
    expect(new Set(outcomes)).toEqual(new Set([before, "erased"]))
  },
)

describe("damage", () => {
  function twoGenerations() {
    const tv = bench("tda8366").boot()
    const older = hex(readBundle(tv, true))
    const newer = hex(readBundle(tv.do(...CHANGES, "save"), true))
    return { older, newer, settings: settingsOf(tv) }
  }

  test("to every third stored byte in turn gives the other copy, whole, and a logged fault", () => {
    const { older, newer, settings } = twoGenerations()
    let count = 0
    for (const [key, value] of settings)
      for (let at = 0; at < value.length; at += 3, count++) {
        const damaged = new Map(settings).set(key, value.with(at, value[at] ^ (1 << (at % 8))))
        const tv = bench("tda8366", { settings: damaged }).boot()
        const found = hex(readBundle(tv, true))
        expect(found, `${key}[${at}]`).toBe(key[0] === "a" ? older : newer)
        expect(tv.faults()).toEqual(["storage-damaged"])
        expect(hex(bundleFromSettings(damaged)!)).toBe(found)
      }
    expect(count).toBeGreaterThanOrEqual(756 / 3)
  })

  test("that loses a chunk, or leaves one from an earlier save, is noticed", () => {
    const { older, settings } = twoGenerations()
    const first = bundleToSettings(Buffer.from(older, "hex"))
    for (const key of ["a0", "a1"])
      for (const value of [new Uint8Array(), first.get(key)!]) {
        const tv = bench("tda8366", { settings: new Map(settings).set(key, value) }).boot()
        expect([hex(readBundle(tv, true)), tv.status().storage]).toEqual([older, "damaged"])
      }
  })

  test("is mended by a save, which leaves the good copy alone", () => {
    const { settings } = twoGenerations()
    settings.get("a1")![9] ^= 1
    const tv = bench("tda8366", { settings }).boot().do("save")
    expect(settingsOf(tv).get("b0")).toEqual(settings.get("b0"))
    expect(cycleMains(tv).status().storage).toBe("good")
  })

  test("to both copies keeps the set off and writes nothing until it is restored", () => {
    const { newer, settings } = twoGenerations()
    for (const key of ["a1", "b1"]) settings.get(key)![9] ^= 1
    const tv = bench("tda8366", { settings }).boot().do("power on", "expect refused", "save")
    expect(tv.status()).toMatchObject({ state: "unconfigured", storage: "damaged" })
    // The first chunks still agree on the chip, so the boot looks whether it is running.
    const writes = tv.events("i2c").filter(({ write }) => write.length)
    expect([writes, tv.edges("supply"), tv.events("flash")]).toEqual([[], [], []])
    expect(writeBundle(tv, Buffer.from(newer, "hex"))).toBe("ok")
    tv.switchOn().do("expect contrast 41")
  })
})

describe("a record from a newer version", () => {
  const records = unpackBundle(edited("tda9332", () => {}))

  test.each([
    ["a newer alignment", packBundle(records, [1, 2, 1, 1])],
    ["an unknown entry", packBundle(Object.assign([...records], { 99: Uint8Array.of(1) }))],
  ])("is refused and left untouched: %s", (_, bundle) => {
    const tv = bench("tda9332", { settings: bundleToSettings(bundle) }).boot()
    expect(tv.status()).toMatchObject({ state: "unconfigured", storage: "newer" })
    expect(writeBundle(tv, packBundle(records))).toBe("newer-data")
    expect([tv.events("flash"), tv.faults()]).toEqual([[], ["storage-newer"]])
    expect(writeBundle(bench("tda9332").boot(), bundle)).toBe("newer-data")
    expect(() => decodeConfiguration(bundle)).toThrow(/newer version/)
  })
})

describe("provisioning", () => {
  test("needs standby", () => {
    const tv = bench("tda9332").boot().switchOn()
    expect(writeBundle(tv, readBundle(tv))).toBe("needs-standby")
  })

  test("another chassis leaves no copy of the old one to fall back on", () => {
    const tv = bench("tda9332").boot()
    const bundle = edited("tda8376", () => {})
    expect(writeBundle(tv, bundle)).toBe("ok")
    for (const lost of ["a0", "b0"])
      expect(hex(bundleFromSettings(settingsOf(tv).set(lost, Uint8Array.of()))!)).toBe(hex(bundle))
  })

  /** A bundle with a sound checksum and one changed byte. */
  function withByte(chassis: string, record: number, at: number, value: number) {
    const records = unpackBundle(edited(chassis, () => {}))
    records[record][at] = value
    return packBundle(records)
  }

  const companion = address => [{ when: "start", address, delayMs: 0, bytes: [0] }]

  test.each([
    ["an unknown chip", withByte("tda9332", 0, 0, 99)],
    ["STB among the wiring bits", withByte("tda9332", 0, 32 + 2, 0x10)],
    ["a reserved bit", withByte("tda9332", 1, 32 + 0x14, 0x40)],
    ["EXP on a TDA8376A", withByte("tda8376a", 1, 32 + 0x0c, 0x80)],
    ["a format that is absent", withByte("tda9151", 2, 20, 1)],
    ["a value past the limits", edited("tda9332", c => (c.limits.contrast = [0, 10]))],
    ["a 60 Hz value out of range", edited("tda9151", c => (c.geometry[60]["v-lines"] = 199))],
    ["a zoom value out of range", edited("tda9332", c => (c.formats.zoom[60] = { "v-zoom": 64 }))],
    ["a forbidden clock", edited("tda9151", c => (c.clock = { mhz: 27, prescaler: false }))],
    ["low-power start-up on a TDA8366", edited("tda8366", c => (c.lowPowerStartup = true))],
    ["a standard without its crystal", edited("tda8376", c => (c.settings.CM = 6))],
    ["a companion at the chip's address", edited("tda9332", c => (c.companions = companion(0x46)))],
    ["a companion at an EEPROM's", edited("tda9332", c => (c.companions = companion(0x51)))],
    ["no warm-up time", edited("tda8376", c => (c.warmUpMs = 0))],
    ["a station off the band", edited("tda8366", c => (c.programmes[2] = { mhz: 2000 }))],
  ])("checks the values itself, and refuses %s", (_, bundle) => {
    const tv = bench("tda9332").boot()
    expect(writeBundle(tv, bundle)).toBe("bad-data")
    expect(tv.events("flash")).toEqual([])
  })

  test("refuses a bundle that arrived in part", () => {
    const tv = bench("tda9332").boot()
    stageBundle(tv, readBundle(tv).subarray(0, 200))
    expect(tv.request("commit_data").result).toBe("bad-data")
  })
})

test("version 1 of the flash records opens whole", () => {
  const path = new URL("../fixtures/v1/flash-settings.json", import.meta.url)
  const stored = Object.entries<string>(JSON.parse(readFileSync(path, "utf8")))
  const settings = new Map(stored.map(([key, value]) => [key, Buffer.from(value, "hex")]))
  const tv = bench("tda8366", { settings, set: { companions: [0x20], eeprom: undefined } })
  const found = decodeConfiguration(readBundle(tv.boot()))
  expect(found).toMatchObject({
    name: "Version 1 sample",
    limits: { contrast: [5, 50] },
    eeprom: { type: "24c04", address: 0x50 },
    tuner: { address: 0x61, bandBytes: [0xa0, 0x90, 0x30] },
    companions: [{ when: "start", address: 0x20, delayMs: 10, bytes: [1, 2] }],
    settings: { contrast: 41, "white-r": 29 },
    geometry: { 50: { "v-amplitude": 40 }, 60: { "v-amplitude": 31 } },
    formats: { zoom: { 50: { EXP: 1, "v-slope": 28 } } },
    programmes: { 1: { mhz: 471.25 }, 60: { mhz: 703.25 } },
  })
  const registers = tv.switchOn().registers()
  expect([registers[0x09], registers[0x0c], registers[0x12]]).toEqual([40, 29, 41])
})

test("a viewer's store does not hide that the alignment has fallen back to an older one", () => {
  const saved = bench("tda9332").boot().do("set v-amplitude 40", "save")
  const settings = settingsOf(saved)
  const newest = settings.get("a0")![0] > settings.get("b0")![0] ? "a0" : "b0"
  settings.get(newest)![9] ^= 1
  const tv = bench("tda9332", { settings }).boot().switchOn().do("set contrast 50")
  tv.do(...Array(5).fill("key menu")).wait(1500)
  expect(tv.status().menu).toBe("store")
  tv.do("key up").wait(1000).do("expect v-amplitude 31")
  expect([tv.events("flash"), cycleMains(tv).status().storage]).toEqual([[], "damaged"])
})
