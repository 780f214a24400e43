/** Data, firmware and tools of different versions together. The fixtures are as each version wrote them. */
import { readFileSync } from "node:fs"
import { describe, expect, test } from "vitest"
import { parseCode } from "../../definitions/protocol/remote.ts"
import { diffConfigurations } from "../../host/chassis/diff.ts"
import { loadChassis, parseChassis } from "../../host/chassis/load.ts"
import { formatChassis } from "../../host/chassis/format.ts"
import {
  bundleFromSettings,
  bundleToSettings,
  packBundle,
  unpackBundle,
} from "../../host/records/bundle.ts"
import { decodeConfiguration, encodeConfiguration, laterKeys } from "../../host/records/records.ts"
import { readStore } from "../../platform/store.ts"
import { readBundle, writeBundle } from "../firmware/probes.ts"
import { bench } from "../support/bench.ts"
import { wired } from "./wired.ts"

const hex = bytes => Buffer.from(bytes).toString("hex")
const RELEASED = readFileSync("test/fixtures/v1/firmware.devs")
const SECOND_RELEASE = readFileSync("test/fixtures/v2/firmware.devs")
const SAMPLE = "test/fixtures/v2/chassis.json"

function storedIn(version) {
  const stored = JSON.parse(readFileSync(`test/fixtures/${version}/flash-settings.json`, "utf8"))
  return new Map(Object.entries(stored).map(([key, value]) => [key, Buffer.from(value, "hex")]))
}

describe("stored data", () => {
  test.each(["v1", "v2", "v3"])(
    "%s comes back whole from a backup, and byte for byte from the firmware",
    version => {
      const bundle = bundleFromSettings(storedIn(version))
      const c = decodeConfiguration(bundle)
      expect(parseChassis(formatChassis(c), "backup")).toEqual(c)
      const tv = bench("tda8366", {
        configure: it => Object.assign(it, c),
        settings: storedIn(version),
      }).boot()
      expect([hex(readBundle(tv)), tv.events("flash")]).toEqual([hex(bundle), []])
    },
  )

  test("v2 has all that its chassis file says", () => {
    const c = loadChassis(SAMPLE)
    c.tuner.ifMHz = 38.875
    expect(decodeConfiguration(bundleFromSettings(storedIn("v2")))).toEqual(c)
    expect(c).toMatchObject({
      ownSource: "scart2",
      settings: { volume: 21, bass: 10 },
      programmes: { 1: { mhz: 61.25 } },
    })
  })

  test("of a set that uses nothing new has the bytes that 0.2.0 wrote", () => {
    for (const version of ["v2", "v2/used"]) {
      const bundle = bundleFromSettings(storedIn(version))
      expect(hex(encodeConfiguration(decodeConfiguration(bundle)))).toBe(hex(bundle))
    }
  })

  test("of a set that 0.2.0 has run opens whole, and again after going back to 0.2.0", () => {
    const backup = "test/fixtures/v2/used/backup.json"
    const dump = readFileSync("test/fixtures/v2/used/eeprom.hex", "utf8").replace(/\s/g, "")
    const tv = bench(backup, { settings: storedIn("v2/used"), eeprom: Buffer.from(dump, "hex") })
    const live = tv => decodeConfiguration(readBundle(tv))
    expect(diffConfigurations(loadChassis(backup), live(tv.boot()))).toEqual([])
    expect(tv.status().operatingMinutes).toBe(11)
    expect(tv.faultLog()).toMatchObject([{ name: "chip-reset" }])

    tv.do("set v-amplitude 45", "save", "set volume 12", "store 10 599.25").wait(3000)
    const { settings } = readStore(tv.mcu.flash)
    const back = bench(backup, { settings, eeprom: tv.set.eeprom.bytes, program: SECOND_RELEASE })
    expect(diffConfigurations(live(tv), live(back.boot()))).toEqual([])
  })

  /** Each of these would be dropped, or misread, by a tool that knows only four records. */
  test.each([
    ["eeprom", "tda9332", c => (c.eeprom = { type: "24c32", address: 0x50 })],
    ["eeprom", "tda9332", c => (c.eeprom = { type: "24c02", address: 0x50, pageBytes: 4 })],
    ["tuner", "tda8376", c => (c.tuner = loadChassis("tda8366").tuner)],
    ["tuner", "tda8366", c => (c.tuner.channels = "us-cable")],
    ["verticalGuard", "tda8366", c => (c.verticalGuard = false)],
    [
      "companions",
      "tda8366",
      c => (c.companions = [{ when: "start", address: 3, delayMs: 0, bytes: [0] }]),
    ],
    [
      "companions",
      "tda8366",
      c => (c.companions = [{ when: "source", source: "rgb", address: 8, delayMs: 0, bytes: [0] }]),
    ],
  ])("%s on a %s calls for a fifth record, and for version 2 of the file", (key, chassis, edit) => {
    const c = loadChassis(chassis)
    expect([unpackBundle(encodeConfiguration(c)).length, formatChassis(c)]).toEqual([
      4,
      expect.stringContaining('"version": 1'),
    ])
    edit(c)
    expect([unpackBundle(encodeConfiguration(c)).length, laterKeys(c)]).toEqual([5, [key]])
    expect(formatChassis(c)).toContain('"version": 2')
  })
})

describe("the released firmware", () => {
  test("finds its data after a roll-back, also what was saved meanwhile", () => {
    const set = { companions: [0x20], eeprom: { type: "24c04", address: 0x50, pageBytes: 16 } }
    const updated = bench("tda8366", { set, settings: storedIn("v1") })
      .boot()
      .do("set v-amplitude 44", "save")
    const { settings } = readStore(updated.mcu.flash)
    const tv = bench("tda8366", { set, settings, program: RELEASED }).boot()
    expect(tv.status()).toMatchObject({ state: "standby", storage: "good", pins: undefined })
    tv.do("expect v-amplitude 44", "expect contrast 41")
  })

  test("neither runs nor overwrites a chassis with equipment that it cannot look after", () => {
    const tv = bench("living-room", { program: RELEASED }).boot().do("power on", "expect refused")
    expect(tv.status()).toMatchObject({ state: "unconfigured", storage: "newer" })
    expect(writeBundle(tv, encodeConfiguration(loadChassis("tda8366")))).toBe("newer-data")
    expect(tv.events("flash")).toEqual([])
  })

  test("is sent nothing that it does not know", () =>
    wired("tda8366", { program: RELEASED }, async ({ controller, tv }) => {
      await expect(controller.writeConfiguration(loadChassis("living-room"))).rejects.toThrow(
        /too old for .*"sound", "pins".*sandcastle update/,
      )
      await expect(controller.set("contrast", 9, { here: true })).rejects.toThrow(
        "`sandcastle update`",
      )
      expect(tv.events("flash")).toEqual([])
      await controller.writeConfiguration(loadChassis("tda8376"))
      expect(await controller.set("contrast", 9)).toMatchObject({ value: 9 })
    }))
})

test.each([
  ["parts", "widescreen", {}],
  ["an always-fed chip", "tda8366", { supply: "always" }],
  ["a new role for a pin", "tda8366", { pins: { AUX3: { role: "reset", active: "low" } } }],
  ["a new key", "tda8366", { remote: [{ key: "on", code: parseCode("nec 1 2") }] }],
  ["a new protocol", "tda8366", { remote: [{ key: "power", code: parseCode("jvc 1 2") }] }],
])("release 0.2.0 neither runs nor overwrites a chassis with %s", (_, chassis, more) => {
  const tv = bench(chassis, { program: SECOND_RELEASE, configure: c => Object.assign(c, more) })
  expect(tv.status()).toMatchObject({ state: "unconfigured", storage: "newer" })
  expect(writeBundle(tv, encodeConfiguration(loadChassis("tda8366")))).toBe("newer-data")
})

describe("a board that lacks a declared pin", () => {
  const guarded = label => ({
    ...loadChassis("tda9332"),
    pins: { [label]: { role: "protection", active: "high" } },
  })

  test("refuses the chassis, and the tools say why", () =>
    wired("tda9332", { board: "esp32c3" }, async ({ controller, tv }) => {
      await expect(controller.writeConfiguration(guarded("AUX1"))).rejects.toThrow(
        /AUX1.*new image/,
      )
      await expect(
        controller.writeConfiguration({ ...loadChassis("tda9332"), remote: "rc5" }),
      ).rejects.toThrow(/no IR pin.*ESP32-C3 cannot/)
      expect(tv.events("flash")).toEqual([])
      await controller.writeConfiguration(guarded("KEY_UP"))
      expect((await controller.readConfiguration("saved")).pins).toHaveProperty("KEY_UP")
    }))

  test("refuses it by itself too, whether it is sent or found in flash", () => {
    const bundle = encodeConfiguration(guarded("AUX1"))
    expect(writeBundle(bench("tda9332", { board: "esp32c3" }).boot(), bundle)).toBe("needs-image")
    const tv = bench("tda9332", { board: "esp32c3", settings: bundleToSettings(bundle) }).boot()
    expect(tv.status()).toMatchObject({ state: "unconfigured", needsImage: true })
  })
})

test("the firmware checks the later records itself", () => {
  const tv = bench("tda9332").boot()
  const good = bundleFromSettings(storedIn("v2"))
  const results = Object.entries({
    "a page of 3 bytes": [4, 1, 3],
    "sound at an EEPROM's address": [4, 4, 0x50],
    "a TDA8425 at an MSP's address": [4, 5, 1],
    "a display at the chip's address": [4, 23, 0x45],
    "a display of 41 columns": [4, 25, 41],
    "more pins than the record holds": [4, 28, 60],
    "a pin with no label": [4, 43, 11],
    "a ladder on a digital pin": [4, 44, 3],
    "an own source that is not there": [5, 0, 9],
    "a volume of 64": [5, 1, 64],
    "a profile for a source that is not there": [6, 0, 9 * 8 + 1],
    "geometry among a profile's settings": [6, 0, 4 * 8 + 6],
    "a profile's value out of range": [6, 2, 64],
    "INA in a profile": [6, 5, 7],
  }).filter(([, [type, at, value]]) => {
    const records = unpackBundle(good)
    records[type][at] = value
    return writeBundle(tv, packBundle(records)) !== "bad-data"
  })
  expect([results, tv.events("flash")]).toEqual([[], []])
  expect(writeBundle(tv, good)).toBe("ok")
})

test("the tools set sound, own sources and a source's own values, and back them up", () =>
  wired(SAMPLE, {}, async ({ controller }) => {
    expect(await controller.status(8000)).toMatchObject({
      unguarded: true,
      choices: { source: "scart2" },
    })
    expect(await controller.set("VOL", "+3")).toMatchObject({ name: "volume", value: 24, max: 63 })
    await expect(controller.set("bass", 17)).rejects.toThrow("it takes 0 to 16")
    await expect(controller.set("volume", 1, { here: true })).rejects.toThrow(
      "the same for every source",
    )
    await expect(controller.search("all")).rejects.toThrow("tune by channel")
    expect(await controller.set("hue", 5, { here: true })).toMatchObject({ value: 5, own: true })
    expect(await controller.set("source", "RGB")).toMatchObject({
      value: "rgb",
      options: ["internal", "rgb", "scart2"],
    })
    const listed = Object.fromEntries(
      (await controller.settings()).map(s => [s.name, [s.value, s.own]]),
    )
    expect(listed).toMatchObject({
      contrast: [28, true],
      hue: [32, undefined],
      volume: [24, undefined],
    })
    await controller.set("source", "scart2")
    await controller.save()
    expect(await controller.readConfiguration("saved")).toMatchObject({
      ownSource: "scart2",
      settings: { volume: 24 },
      profiles: { scart2: { settings: { hue: 5 } } },
    })
    await controller.writeConfiguration(loadChassis("tda8376"))
    await expect(controller.get("volume")).rejects.toThrow('has no "sound"')
  }))
