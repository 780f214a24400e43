/** With an EEPROM, what a viewer changes goes there by itself, and never to flash. */
import { describe, expect, test } from "vitest"
import { fieldId, findField } from "../../definitions/registers/catalogue.ts"
import { decodeConfiguration, encodeConfiguration } from "../../host/records/records.ts"
import { bench, type Bench } from "../support/bench.ts"
import { cycleMains, readBundle, writeBundle } from "./probes.ts"

function fitted(type: string, options = {}, chassis = "living-room") {
  return bench(chassis, { configure: c => (c.eeprom = { type, address: 0x50 }), ...options }).boot()
}
const programme = (tv: Bench, n: number) => decodeConfiguration(readBundle(tv)).programmes[n]?.mhz
const contents = (tv: Bench) => tv.set.eeprom!.bytes.slice()

function setHere(tv: Bench, name: string, value: number): Bench {
  tv.ask("set_here", [fieldId(findField(tv.configuration.chip, name)!), value, 0])
  return tv
}

test.each([
  ["24c02", false],
  ["24c04", false],
  ["24c08", true],
  ["24c16", true],
  ["24c32", true],
  ["24c64", true],
])("a %s keeps the sound and the source; programmes and own values: %s", (type, lists) => {
  const tv = fitted(type).do("set volume 33", "set bass 3", "source scart2", "store 9 591.25")
  expect(setHere(tv, "contrast", 11).wait(4000).status().unsaved).toBe(!lists)
  cycleMains(tv).do("expect volume 33", "expect bass 3", "expect source scart2")
  expect([programme(tv, 9), tv.get("contrast")]).toEqual(lists ? [591.25, 11] : [undefined, 32])
  expect([tv.events("flash"), tv.faults()]).toEqual([[], []])
})

test("the front keys' store leaves the flash alone", () => {
  const tv = fitted("24c02", {}, "tda9151").switchOn().do("key menu", "key menu", "key up")
  expect(tv.wait(1000).events("flash")).toEqual([])
  expect(tv.status().menu).toBe("closed")
})

test("a technician's geometry for one source needs a save, and a discard undoes it", () => {
  const tv = setHere(setHere(fitted("24c32"), "h-shift", 40), "contrast", 11).wait(3000)
  expect(tv.status().unsaved).toBe(true)
  tv.do("discard", "expect h-shift 31", "expect contrast 11")
  cycleMains(setHere(tv, "h-shift", 41).do("save")).do("expect h-shift 41", "expect contrast 11")
})

test("a restore overrules the programmes in the EEPROM", () => {
  const tv = fitted("24c32").do("store 9 591.25").wait(3000)
  expect(writeBundle(tv, encodeConfiguration(tv.configuration))).toBe("ok")
  expect(programme(cycleMains(tv), 9)).toBeUndefined()
})

test("a boot writes nothing", () => {
  const tv = fitted("24c08").do("set volume 33", "store 9 591.25").wait(4000)
  const wear = [...tv.set.eeprom!.wear]
  expect([...cycleMains(tv).wait(4000).set.eeprom!.wear]).toEqual(wear)
})

describe("a 24C08 that first takes programmes", () => {
  // The newest of the ten usage slots lies where the programmes are to go.
  function used() {
    const tv = fitted("24c08", {}, "tda8366")
    for (let contrast = 1; contrast <= 6; contrast++) tv.do(`set contrast ${contrast}`).wait(2600)
    return contents(tv)
  }

  test("loses nothing if the mains is cut at any write", () => {
    const eeprom = used()
    const found = new Set()
    // A usage slot and two list slots, with a cut in each page of 8 bytes. One is right already.
    for (let byte = 5; byte < 48 + 2 * 144 - 8; byte += 8) {
      const tv = fitted("24c08", { eeprom }, "tda8366")
      tv.sim.cutMainsAtEepromByte(byte)
      expect(tv.do("store 9 591.25").wait(3200).mcu.powered, `byte ${byte}`).toBe(false)
      found.add(programme(tv.do("mains on").boot().do("expect contrast 6"), 9))
    }
    expect([...found]).toEqual([undefined, 591.25])
  })

  test("goes on with four usage slots, and keeps the programmes", () => {
    const tv = fitted("24c08", { eeprom: used() }, "tda8366").do("store 9 591.25").wait(4000)
    for (let contrast = 11; contrast <= 20; contrast++) tv.do(`set contrast ${contrast}`).wait(2600)
    expect(programme(cycleMains(tv).do("expect contrast 20"), 9)).toBe(591.25)
  })
})
