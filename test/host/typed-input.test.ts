import { spawnSync } from "node:child_process"
import { closeSync, openSync, writeFileSync } from "node:fs"
import { describe, expect, test } from "vitest"
import { loadChassis, parseChassis } from "../../host/chassis/load.ts"
import { findTarget } from "../../host/link/settings.ts"
import { decodeText } from "../../host/text-file.ts"
import { CHIPS, findChip } from "../../definitions/registers/catalogue.ts"
import { bench } from "../support/bench.ts"
import { wired } from "./wired.ts"
import { Workshop } from "./workshop.ts"

const meaning = (chip, word) => findTarget(findChip(chip), word).name

describe("everyday words", () => {
  // prettier-ignore
  const WORDS = {
    height: "v-amplitude", VA: "v-amplitude", "V-Size": "v-amplitude", width: "ew-width",
    EW: "ew-width", pincushion: "ew-parabola", keystone: "ew-trapezium", sharpness: "peaking",
    color: "saturation", Colour: "saturation", tint: "hue", VS: "v-slope", vsh: "v-shift",
    SC: "s-correction", HS: "h-shift", vertical_shift: "v-shift", corner: "ew-corner", input: "source",
  }

  test("find their settings", () => {
    const found = Object.keys(WORDS).map(word => [word, meaning("tda8366", word)])
    expect(Object.fromEntries(found)).toEqual(WORDS)
    expect(meaning("tda9151", "HS")).toBe("h-phase")
  })

  test("never take the place of a data sheet's name", () => {
    for (const chip of CHIPS)
      for (const { name } of chip.fields) expect(meaning(chip.name, name)).toBe(name)
  })

  test.each([
    ["SC", "could mean soft-clip or s-correction"],
    ["corner", "could mean ew-upper-corner or ew-lower-corner"],
    ["tint", 'has no setting "tint"; `sandcastle settings` lists'],
  ])("%s is refused on a TDA9332H", (word, message) => {
    expect(() => meaning("tda9332", word)).toThrow(message)
  })

  test("in a chassis file are answered with the proper name", () => {
    const text =
      '{ "version": 1, "chip": "tda8366", "crystals": "4.4", "settings": { "color": 9 } }'
    expect(() => parseChassis(text, "tv.json")).toThrow('write "saturation" for "color"')
  })
})

const NARROW = { configure: c => (c.limits["ew-width"] = [20, 35]) }

test("a signed value steps from the present one, and stops at the chassis's limits", () => {
  return wired("tda8366", NARROW, async ({ controller }) => {
    const values = []
    for (const text of ["+1", "-3", "\u22121", "+0x2", "+50", "-50", "25"])
      values.push((await controller.set("width", text)).value)
    expect(values).toEqual([32, 29, 28, 30, 35, 20, 25])
    await expect(controller.set("width", -1)).rejects.toThrow("takes 0 to 63")
  })
})

test("a scenario takes the same words and steps", () => {
  const tv = bench("tda9332", NARROW).wait(2000)
  for (const step of ["set height 9", "set VA +2", "set width +9", "set EW -1", "set input rgb"])
    tv.do(step)
  for (const step of ["expect v-amplitude 11", "expect width 34", "expect source rgb"]) tv.do(step)
  const findings = tv.wait(500).trace.filter(event => event.type === "expect")
  expect(findings.map(({ ok }) => ok)).toEqual([true, true, true])
  expect(() => tv.do("set SC 9")).toThrow("could mean soft-clip or s-correction")
})

test("the command takes a negative step, and channels as they are printed", async t => {
  const shop = new Workshop(t)
  await shop.plugIn("--chassis tda8366")
  expect(await shop.ok("set ew-width -1")).toMatch(/^ew-width 30 /)
  expect((await shop.run("set width +99")).err).toContain("highest that ew-width may be")
  expect(await shop.run("tune 48")).toMatchObject({
    out: "687.25 MHz (E48)\n",
    err: expect.stringContaining("channel E48; write 48MHz"),
  })
  expect(await shop.json("tune 48 MHz")).toMatchObject({ mhz: 48 })
})

test("a TDA9151B is refused by name wherever a chip is named", async t => {
  const message = /nearest is tda9151, but the B has a register 0F/
  for (const name of ["TDA9151B", "tda9151b/n3"]) expect(() => loadChassis(name)).toThrow(message)
  expect(() => parseChassis('{ "version": 1, "chip": "TDA9151B" }', "tv.json")).toThrow(message)
  expect(await new Workshop(t).run("capture check bus.vcd --chip tda9151b")).toMatchObject({
    code: 2,
    err: expect.stringMatching(message),
  })
})

test("Windows-1252 reads as its letters, also beside lines of UTF-8", t => {
  const path = new Workshop(t).path("tv.json")
  const text =
    '{ "version": 1, "chip": "tda8366", "crystals": "4.4", // réglé\r\n"name": "Télé du salon" }'
  writeFileSync(path, text, "latin1")
  expect(loadChassis(path).name).toBe("Télé du salon")
  const mixed = Buffer.concat([Buffer.from("\ufeffKüche\n"), Buffer.from([0x8a, 0x80, 0x85, 0xe9])])
  expect(decodeText(mixed, "notes")).toBe("Küche\nŠ€…é")
})

describe.runIf(process.platform === "linux")("running out", () => {
  const COMMAND = [process.execPath, "bin/sandcastle.js"]

  test("of disk gives one line", () => {
    const full = openSync("/dev/full", "w")
    const options = { stdio: ["ignore", full, "pipe"], encoding: "utf8" }
    const result = spawnSync(COMMAND[0], [COMMAND[1], "chassis", "tda9332"], options)
    closeSync(full)
    expect(result).toMatchObject({
      status: 1,
      stderr: "sandcastle: cannot write the output: the disk is full\n",
    })
  })

  test("of memory gives one line", () => {
    // Enough address space for Node, but not for what WebAssembly reserves.
    const script = 'ulimit -v 2000000 && exec "$@" sim --chassis tda9332'
    expect(spawnSync("sh", ["-c", script, "sh", ...COMMAND], { encoding: "utf8" })).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/^sandcastle: there is not enough memory.*\n$/),
    })
  })
})
