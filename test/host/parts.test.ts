import { mkdtempSync, rmSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { afterAll, describe, expect, test } from "vitest"
import { STANDARD_NAMES } from "../../definitions/registers/standard-names.ts"
import { proceduresFor } from "../../host/align/procedures.ts"
import { diffConfigurations } from "../../host/chassis/diff.ts"
import { formatChassis } from "../../host/chassis/format.ts"
import { loadChassis, parseChassis } from "../../host/chassis/load.ts"
import { chassisWarnings } from "../../host/chassis/warnings.ts"
import { statusLines } from "../../host/cli/status-text.ts"
import { PART_FIELD_IDS, partFields } from "../../host/records/fields.ts"
import { transfersASecond } from "../../host/records/parts.ts"
import { decodeConfiguration, encodeConfiguration } from "../../host/records/records.ts"
import { wired } from "./wired.ts"

const LARGEST = "test/fixtures/largest.json"
const folder = mkdtempSync(join(tmpdir(), "sandcastle-"))
afterAll(() => rmSync(folder, { recursive: true }))

/** The parts are on line 2, and `more` on line 3. */
function read(parts, more = {}, file = "set.json") {
  const start = '"version": 2, "chip": "tda9332", "lineRate": "1fH"'
  const rest = JSON.stringify({ lowPowerStartup: false, ...more }).slice(1)
  return parseChassis(`{ ${start},\n"parts": ${JSON.stringify(parts)},\n${rest}`, file)
}

const times = (count, make) => Object.fromEntries(Array.from({ length: count }, (_, i) => make(i)))
const registers = count => times(count, i => [i, 0])
const video = more => ({ video: { address: "0x44", registers: { 0: 32 }, ...more } })
const level = more => video({ fields: { level: { register: 0, mask: 15, ...more } } })

describe("a description", () => {
  // prettier-ignore
  test.each([
    [video({ fields: { a: { register: 0, mask: 3 }, b: { register: 0, mask: 6 } } }), "b overlaps a, in bits 0x02"],
    [level({ mask: 0 }), "at least one bit"],
    [level({ mask: 5 }), "no gap"],
    [level({ values: { high: 16 } }), "holds 0 to 15"],
    [level({ register: 1 }), '"registers" does not list'],
    [video({ ...level().video, blank: { level: 16 } }), "0 to 15"],
    [video({ ...level().video, mute: { lvel: 0 } }), 'no field "lvel"'],
    [video({ registers: { 0: 256 } }), "register 0x00"],
    [video({ status: { bytes: 1, reset: { byte: 1, mask: 1 } } }), "only byte 0"],
    [video({ part: "tda854" }), "tda8540"],
    [video({ address: "0x46" }), "0x46"],
    [video({ address: "0x51" }), "EEPROM"],
    [video({ address: "0x45", registers: registers(20) }), "would start a TDA83xx"],
    [{ ...video(), other: video().video }, "the address of other is 0x44"],
    [video({ refreshMs: 50 }), "100 to 10000, or 0"],
    [video({ refreshMs: 100, registers: registers(5) }), "50 transfers a second"],
    [video({ registers: registers(97) }), "97 registers, and the controller has room for 96"],
    [video({ registers: registers(65), fields: times(65, i => [`f${i}`, { register: i }]) }), "65 fields"],
    [times(7, i => [`p${i}`, { address: 0x20 + i, registers: { 0: 0 } }]), "7 parts"],
  ])("%# is refused with its line and the cause", (parts, cause) => {
    expect(() => read(parts)).toThrow(/^set\.json:2: /)
    expect(() => read(parts)).toThrow(cause)
  })

  test("has its default refresh lengthened to what the bus can carry", () => {
    const { parts } = read(video({ registers: registers(40) }))
    expect([parts[0].refreshMs, transfersASecond(parts)]).toEqual([1000, 40])
  })

  test("may be a file beside the chassis file, which the chassis file overrides", () => {
    writeFileSync(join(folder, "mine.json"), JSON.stringify(level().video))
    const own = { part: "mine.json", registers: { 0: 0x25 }, fields: { level: { inverted: true } } }
    expect(read({ dac: own }, {}, join(folder, "set.json")).settings["dac.level"]).toBe(10)
  })

  test("gives a bare name only to a field that nothing else has", () => {
    const twins = { ...level(), other: { ...level().video, address: "0x20" } }
    expect(read(level(), { settings: { LEVEL: 3 } }).settings["video.level"]).toBe(3)
    expect(() => read(twins, { settings: { level: 3 } })).toThrow('"video.level" or "other.level"')
    const { settings } = read(video({ fields: { contrast: { register: 0 } } }), {
      settings: { contrast: 3 },
    })
    expect([settings.contrast, settings["video.contrast"]]).toEqual([3, 32])
  })

  test("draws a warning where it would surprise", () => {
    expect(chassisWarnings(read(video({ fields: { volume: { register: 0 } } })))).toEqual([
      expect.stringContaining('give it "class": "viewer"'),
    ])
    expect(chassisWarnings(read(video(), { lowPowerStartup: true }))).toEqual([
      expect.stringContaining('give it "when": "start"'),
    ])
    expect(chassisWarnings(loadChassis("monitor"))).toEqual([])
  })
})

describe("stored parts", () => {
  test.each(["widescreen", "monitor", LARGEST])("of %s come back whole, in a backup too", name => {
    const c = loadChassis(name)
    const stored = decodeConfiguration(encodeConfiguration(c))
    const { parts, settings, geometry, wiring, profiles } = c
    expect(stored).toMatchObject({ parts, settings, geometry, wiring, profiles })
    expect(parseChassis(formatChassis(stored), "backup.json")).toEqual(stored)
  })

  test("fill every limit in the largest chassis", () => {
    const { parts } = loadChassis(LARGEST)
    const registers = parts.flatMap(part => Object.keys(part.registers))
    expect([parts.length, registers.length, partFields(parts).length]).toEqual([6, 96, 64])
  })

  test("keep the ids and the menu places that records hold", () => {
    expect(Buffer.from(PART_FIELD_IDS).toString("hex")).toBe(
      "090a1112131d292a2b2c2d2e2f31323334353637393a3b3c3d3e3f4142434445" +
        "46494a4b4c4d51525354556162636465696a6b6c6d71727374757d7e7f818283",
    )
    expect(STANDARD_NAMES.slice(0, 39).join(" ")).toBe(
      "brightness contrast saturation hue peaking volume mute bass treble balance white-r " +
        "white-g white-b black-r black-g peak-white soft-clip cathode-drive h-shift h-phase " +
        "h-off-centre h-parallelogram h-bow eht-compensation ew-width ew-parabola ew-trapezium " +
        "ew-corner ew-upper-corner ew-lower-corner v-amplitude v-shift v-slope s-correction " +
        "v-zoom v-scroll v-wait v-start-scan v-lines",
    )
  })

  test("differ by name", () => {
    const changed = read(level({ mask: 15 }), { settings: { level: 2 } })
    changed.parts[0].registers[0] = 0x40
    expect(diffConfigurations(read(level()), changed)).toEqual([
      { name: "parts.video.registers.0x00", from: "0x20", to: "0x40" },
      { name: "settings.video.level", from: 0, to: 2 },
    ])
  })
})

test("a part's field takes the place in the guided alignment of one that the chip lacks", () => {
  const { chip } = loadChassis("tda9150b")
  const [{ steps }] = proceduresFor(chip, [{ name: "dac.h-bow", value: 0 }])
  expect(steps.at(-1).controls).toEqual(["dac.h-bow"])
})

test("the link knows a part's fields by name, and names a part that does not answer", () =>
  wired("monitor", {}, async ({ controller, tv }) => {
    expect(await controller.set("Tint", "+2")).toMatchObject({ name: "decoder.hue", value: 34 })
    expect(await controller.set("contrast", 9, { here: true })).toMatchObject({ own: true })
    await expect(controller.set("video.contrast", 64)).rejects.toThrow("it takes 0 to 63")
    await expect(controller.set("line-locked-clock", 0)).rejects.toThrow("follows from the circuit")
    expect(await controller.settings()).toContainEqual(
      expect.objectContaining({ name: "video.contrast", value: 9, group: "picture" }),
    )

    tv.do("fault part video on")
    await controller.power(true)
    const status = await controller.watch(({ state }) => state === "warming", 5000)
    expect(statusLines(status, undefined, (await controller.fitted()).parts).get("parts")).toBe(
      "decoder at 0x45, video at 0x44 does not answer",
    )
    expect(await controller.faults()).toMatchObject([{ name: "part", part: "video" }])
  }))
