/** The third storage format: a bundle whose fixed records lie in an annex. */
import { describe, expect, test } from "vitest"
import { MAX_ANNEX_BYTES, MAX_DATA_BYTES } from "../../definitions/layouts/flash.ts"
import { loadChassis } from "../../host/chassis/load.ts"
import * as bundles from "../../host/records/bundle.ts"
import { decodeConfiguration, encodeConfiguration } from "../../host/records/records.ts"
import { readStore } from "../../platform/store.ts"
import { bench, type Bench } from "../support/bench.ts"
import { cycleMains, readBundle, writeBundle } from "./probes.ts"

const { bundleFromSettings, bundleToSettings, packBundle, splitData, unpackBundle } = bundles
const hex = (bytes: Uint8Array) => Buffer.from(bytes).toString("hex")
const settingsOf = (tv: Bench) => readStore(tv.mcu.flash)!.settings
const annexOf = (data: Uint8Array) => hex(splitData(data).annex)

/** A note that only a later release knows. */
const LATER_NOTE = 0xf0

function withNote(configuration, bytes: number): Uint8Array {
  const records = unpackBundle(encodeConfiguration(configuration))
  records[LATER_NOTE] = Buffer.from(Array.from({ length: bytes }, (_, i) => i * 7))
  return packBundle(records)
}

/** With a note that takes all the room that is left, but for `spare` bytes. */
function filled(configuration, spare = 0): Uint8Array {
  const least = withNote(configuration, 1)
  const annexRoom = MAX_ANNEX_BYTES - splitData(least).annex.length
  return withNote(configuration, 1 + Math.min(annexRoom, MAX_DATA_BYTES - least.length - spare))
}

test("a note that the firmware does not know is ignored, and outlives a save untouched", () => {
  const data = withNote(loadChassis("tda9332"), 500)
  expect(decodeConfiguration(data)).toEqual(loadChassis("tda9332"))
  const tv = bench("tda9332", { settings: bundleToSettings(data) }).boot()
  const before = settingsOf(tv)
  tv.switchOn().do("set v-amplitude 40", "save")
  const written = [...settingsOf(tv)].filter(([key, value]) => hex(before.get(key)!) !== hex(value))
  expect(written.map(([key]) => key)).toEqual(["a0", "a1"])
  expect(annexOf(readBundle(cycleMains(tv).do("expect v-amplitude 40")))).toBe(annexOf(data))
})

test("a Pico's store holds the most data of any shape, one after another, and can save each", () => {
  const manyValues = loadChassis("test/fixtures/largest.json")
  const fewValues = loadChassis("tda9332")
  const tv = bench("tda9332").boot()
  for (const data of [filled(fewValues), filled(manyValues), filled(fewValues)]) {
    expect(bundles.objectionToSize(data)).toBeUndefined()
    expect(writeBundle(tv, data)).toBe("ok")
    expect(hex(readBundle(tv, true))).toBe(hex(data))
    tv.do("set white-r 30", "save", "set white-r 31", "save")
    expect(hex(bundleFromSettings(settingsOf(tv))!)).toBe(hex(readBundle(tv)))
  }
  expect(writeBundle(tv, encodeConfiguration(fewValues))).toBe("ok")
  expect([...settingsOf(tv).keys()].sort()).toEqual(["a0", "a1", "b0", "b1"])
})

describe("an annex", () => {
  const data = withNote(loadChassis("tda9332"), 300)
  const other = withNote({ ...loadChassis("tda9332"), name: "Another" }, 300)
  const copyOf = (settings, letters: string) =>
    bundleFromSettings(new Map([...settings].filter(([key]) => letters.includes(key[0]))))!

  test("that is damaged gives the other copy, and a save mends it", () => {
    const settings = bundleToSettings(data)
    settings.get("h1")![9] ^= 1
    const tv = bench("tda9332", { settings }).boot()
    expect([hex(readBundle(tv, true)), tv.status().storage]).toEqual([hex(data), "damaged"])
    expect(cycleMains(tv.do("save")).status().storage).toBe("good")
  })

  test("is copied by the next save, if the power went before the second copy had it", () => {
    const settings = bundleToSettings(data)
    for (const [key, value] of bundleToSettings(other))
      if ("ad".includes(key[0])) settings.set(key, value)
    const tv = bench("tda9332", { settings }).boot().do("set contrast 9", "save")
    for (const letters of ["ad", "bh"])
      expect(annexOf(copyOf(settingsOf(tv), letters))).toBe(annexOf(data))
  })

  test.each([
    ["is missing", splitData(data).bundle],
    ["belongs to another bundle", Buffer.concat([splitData(data).bundle, splitData(other).annex])],
  ])("is refused if it %s", (_, sent) => {
    const tv = bench("tda9332").boot()
    expect([writeBundle(tv, sent), tv.events("flash")]).toEqual(["bad-data", []])
    expect(() => decodeConfiguration(sent)).toThrow(/damaged/)
  })
})
