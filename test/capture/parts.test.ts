/** What `capture` makes of chips that have no driver. */
import { readFileSync } from "node:fs"
import { describe, expect, test } from "vitest"
import { loadChassis, parseChassis } from "../../host/chassis/load.ts"
import { capture } from "./command.ts"
import { INSTRUMENTS, recordWith } from "./instruments.ts"
import { OldController } from "./old-controller.ts"
import { saved, scratch } from "./recorder.ts"

/** A TDA8366's register 00 for two sources, and its first status byte at each field rate. */
const TUNER = { 0x00: 0x02 }
const CVBS = { 0x00: 0x42 }
const [AT_50, AT_60] = [0x12, 0x52]

const recorded = (old, instrument = "Logic 2") =>
  saved(recordWith(INSTRUMENTS[instrument], old.transfers))
const started = (chip = "tda8366") => new OldController(chip).start().wait(500)

async function imported(old, flags = [], instrument?) {
  const { out, err } = await capture(
    "import",
    recorded(old, instrument),
    "--chip",
    old.chip,
    ...flags,
  )
  return { ...parseChassis(out, "imported.json"), text: out, told: err }
}

/** One register at a time, as the RCA MM36110's controller does. */
function load(old, address, registers) {
  for (const [at, byte] of Object.entries(registers)) old.send(address, [Number(at), byte])
  return old
}

/** An input processor at 0x45, whose register 02 flickers, and an RGB processor at 0x44. */
function refreshing(brightnesses, periodMs = 200) {
  const old = new OldController("tda9332")
  for (const [round, brightness] of brightnesses.entries()) {
    const next = old.t + periodMs
    load(old, 0x45, {
      0: 0x1c,
      1: 0,
      2: round % 3 === 2 ? 0x8f : 0x8b,
      3: 0x20,
      4: 0,
      5: 0xc0,
      8: 2,
    })
    load(old, 0x44, { 0: brightness, 1: 0x20, 2: 0x22, 3: 0x1f })
    old.send(0x45, [0]).send(0x45, [], [0x12, 0x34])
    if (round === 0) old.start()
    old.t = next
  }
  return old
}
const STEADY = refreshing(Array(12).fill(0x41))

describe("import", () => {
  test.each([
    ["Logic 2", 280],
    ["Bus Pirate", 500],
  ])("of a %s log gives each chip its steady bytes and its refresh", async (format, refreshMs) => {
    const c = await imported(STEADY, [], format)
    expect(c.parts).toMatchObject([
      { address: 0x45, when: "supply", autoIncrement: false, refreshMs, fields: [] },
      { address: 0x44, when: "supply", autoIncrement: false, refreshMs, fields: [] },
    ])
    expect(c.parts.map(part => part.registers)).toEqual([
      { 0: 0x1c, 1: 0, 2: 0x8b, 3: 0x20, 4: 0, 5: 0xc0, 8: 2 },
      { 0: 0x41, 1: 0x20, 2: 0x22, 3: 0x1f },
    ])
    expect(c.told).toContain("Register 0x02 of chip-45 flickers; it has its usual value, 0x8B")
    expect(c.text).not.toMatch(/deflection chip, which|Not explained|lone byte/)
  })

  test("keeps a refresh that fits on the bus", async () => {
    const c = await imported(refreshing(Array(5).fill(0x41), 1000))
    expect(c.parts.map(part => part.refreshMs)).toEqual([1000, 1000])
  })

  test("leaves out the blanking at the start and at standby, and says so", async () => {
    const old = started("tda9332").send(0x44, [0, 0, 0x20, 0]).wait(7000)
    old.send(0x44, [0, 0x21, 0x20, 0x30]).wait(3000).send(0x44, [2, 0]).wait(50)
    const c = await imported(old.write({ 0x02: 0x07, 0x03: 0x04 }).wait(2000))
    expect(c.parts).toMatchObject([
      { when: "start", autoIncrement: true, refreshMs: 0, registers: { 0: 0x21, 2: 0x30 } },
    ])
    expect(c.text).toMatch(/did not refresh it.*0x02 at standby[^]*It was also 0x00 for a time/)
  })

  test("makes fields of the bits that follow the source and the field rate", async () => {
    const old = started().send(0x48, [0, 0x40]).wait(3000)
    old.send(0x48, [0, 0x43]).write(CVBS).wait(2000).wait(20, AT_60).send(0x48, [0, 0x63])
    old.wait(2000).write(TUNER).send(0x48, [0, 0x60]).wait(2000)
    const c = await imported(old.wait(20, AT_50).send(0x48, [0, 0x40]).wait(2000))
    expect(c.parts[0].fields).toMatchObject([
      { name: "reg-00-2", mask: 0x20, class: "geometry" },
      { name: "reg-00", mask: 0x03, class: "alignment" },
    ])
    expect([50, 60].map(rate => c.geometry[rate]["chip-48.reg-00-2"])).toEqual([0, 1])
    expect(["tuner", "cvbs"].map(s => c.profiles[s].settings["chip-48.reg-00"])).toEqual([0, 3])
    expect(c.told).toContain("follows the source. It is not known for s-video, auto, rgb.")
  })

  test("makes none of a control that the viewer moved on another source", async () => {
    const old = started().send(0x48, [0, 0x10]).wait(3000).write(CVBS).wait(3000)
    const c = await imported(old.send(0x48, [0, 0x18]).wait(2000))
    expect(c.parts).toMatchObject([{ registers: { 0: 0x18 }, fields: [] }])
  })

  test.each([
    ["registers of two bytes", [[1, 0x10, 0x11], [2, 0x20, 0x21]]],
    ["indirect addresses", [[8, 1, 0x41], [8, 2, 0x42]]],
    ["a reset pulse", [[0, 0x80], [0, 0x00]]],
  ])("repeats the writes to a chip with %s as companions", async (_, writes) => {
    const old = started()
    for (const bytes of writes) old.send(0x11, bytes)
    const c = await imported(old.wait(500))
    expect([c.parts, c.companions.map(write => write.bytes)]).toEqual([[], writes])
  }) // prettier-ignore

  test("makes no part of a display, or of a chip that is sent text", async () => {
    const old = started()
    for (const text of ["PAGE 100", "news ...", "PAGE 100", "news ..."]) {
      old.send(0x10, [0x50, 0x12, 0x23, 1, 2, ...Buffer.from(text)])
      old.send(0x11, [8, ...Buffer.from(text)]).wait(600)
    }
    const c = await imported(old)
    expect([c.parts, c.told]).toEqual([[], expect.stringContaining("0x10 is a display")])
  })

  test("makes no part of what could start a second deflection chip", async () => {
    const old = started("tda9332").send(0x45, [0, ...new OldController("tda8366").registers])
    const c = await imported(old.wait(500))
    expect([c.parts, c.companions]).toEqual([[], []])
    expect(c.told).toContain("it may be a second deflection chip")
  })
})

describe("import --part", () => {
  test("gives the recorded bytes a description's names", async () => {
    const old = started().send(0x48, [0, 0xd2, 7]).send(0x20, [0xfe]).wait(3000)
    old.write(CVBS).send(0x48, [0, 0xd3]).send(0x20, [0xff]).wait(2000)
    const c = await imported(old, ["--part", "0x48=TDA8540", "--part", "0x20=pcf8574"])
    expect(c.settings).toMatchObject({ "tda8540.out3": 3, "tda8540.clamps": 1, "pcf8574.p7": 1 })
    expect(c.settings).not.toHaveProperty(["tda8540.enables"])
    expect(c.profiles.tuner.settings).toEqual({ "tda8540.out0": 2, "pcf8574.p0": 0 })
    expect(c.profiles.cvbs.settings).toEqual({ "tda8540.out0": 3, "pcf8574.p0": 1 })
  })

  test("takes a TDA915x's field rate from its decoder, and drops a flag that is contradicted", async () => {
    const old = new OldController("tda9150b").send(0x45, [0, 3]).start()
    old.send(0x45, [], [0x90]).wait(2000).send(0x45, [], [0xd0]).write({ 0x00: 0x30 }).wait(2000)
    const c = await imported(old, ["--part", "0x45=tda9141"])
    expect([50, 60].map(rate => c.geometry[rate]["v-amplitude"])).toEqual([0x24, 0x30])
    expect(Object.keys(c.parts[0].status)).toEqual(["bytes", "sixty", "signal"])
    expect(c.told).toContain('The "reset" flag of tda9141 never cleared')
  })

  test.each([
    ["tda4680", "write it like 0x44=tda4680"],
    ["0x44=tda4860", "did you mean"],
    ["0x88=tda4680", "write 0x44 if this is the 8-bit form"],
    ["0x48=tda8540", "writes no register at 0x48"],
  ])("refuses %s", async (flag, message) => {
    await expect(imported(STEADY, ["--part", flag])).rejects.toThrow(message)
  })
})

test("decode names a part and its fields, and takes it for no TDA83xx", async () => {
  const path = recorded(refreshing([0x20, 0x20, 0x21]))
  const flags = ["--chip", "tda9332", "--part", "0x44=tda4680"]
  const { out, err } = await capture("decode", path, ...flags)
  expect(out).toMatch(/write +tda4680: brightness 32\n[^]*tda4680: brightness 32 → 33\n/)
  expect(err).toMatch(/0x45 .* transfers\n/)
  expect(JSON.parse((await capture("decode", path, ...flags, "--json")).out)[0]).toMatchObject({
    part: "tda4680",
    changes: [{ name: "brightness", from: null, to: 32 }],
  })
})

describe("field", () => {
  const ramp = (from, to, step = Math.sign(to - from)) =>
    Array.from({ length: (to - from) / step + 1 }, (_, i) => from + i * step)

  const file = (part = "", rest = "") => `// My set.
{ "version": 2, "chip": "tda9332", "lineRate": "1fH", "lowPowerStartup": false, ${rest}
  "Parts": {
    "video": { ${part} "address": 0x44, "registers": { "0x00": 0x41 } // From the recording.
    }
  }
}
`
  /** Sends a register of 0x44 these bytes, a tenth of a second apart. */
  function moving(bytes, register = 0, old = started("tda9332").wait(2000)) {
    for (const byte of bytes) old.send(0x44, [register, byte]).wait(100)
    return old
  }

  async function named(old, text = file(), name = "gamma") {
    const output = scratch("json")
    const chassis = saved(text, "json")
    const { out } = await capture("field", name, recorded(old), "--chassis", chassis, "-o", output)
    const c = loadChassis(output)
    return { ...c, fields: c.parts[0].fields, text: readFileSync(output, "utf8"), told: out }
  }

  test("finds the mask beside a flicker elsewhere, and adds to the file without changing it", async () => {
    const old = refreshing(ramp(0x01, 0x7f, 2), 60).write({ 0x07: 41 })
    const { fields, text } = await named(old, file(), "Brightness")
    expect(fields).toMatchObject([
      { name: "brightness", register: 0, mask: 0x7e, class: "viewer", inverted: false },
    ])
    expect(text.replace(/\n *"fields": \{\n.*\n *\}/, "").replace("}, //", "} //")).toBe(file())
  })

  test.each([
    ["falls", ramp(0xfc, 0xc0, -4), 0x3c, true],
    ["is first taken down, and put back", [...ramp(20, 0), ...ramp(0, 31), ...ramp(31, 20)], 0x1f, false],
    ["jumps", [0, 21, 42, 63], 0x3f, false],
    ["is a switch", [0x41, 0x49], 0x08, false],
    ["has a flickering neighbour", ramp(0, 15).map(n => n | (n % 3 ? 0 : 0x80)), 0x0f, false],
  ])("finds one that %s", async (_, bytes, mask, inverted) => {
    expect((await named(moving(bytes))).fields).toMatchObject([{ mask, inverted, class: "alignment" }])
  }) // prettier-ignore

  test("lists a register that the part lacked, and says how far the control went", async () => {
    const c = await named(moving([20, ...ramp(4, 40)], 0x0b))
    expect(c.parts[0].registers).toEqual({ 0: 0x41, 0x0b: 20 })
    expect(c.told).toContain("only from 4 to 40 of its 63")
  })

  test("is not misled by the fade at switch-on", async () => {
    const old = new OldController("tda9332").start({ 0x07: 1 }).fade(0x07, 1, 30).wait(2000)
    expect((await named(moving(ramp(0, 7), 0, old))).told).toMatch(/mask 0x07[^]*picture coming/)
  })

  test("replaces an import's placeholder, and keeps what each source had", async () => {
    const text = file(
      '"fields": { "reg-00": { "register": 0, "mask": "0x0C" } },',
      '"profiles": { "rgb": { "settings": { "reg-00": 2 } } },',
    )
    const c = await named(moving(ramp(0, 63)), text)
    expect([c.fields.length, c.profiles.rgb.settings]).toEqual([1, { "video.gamma": 9 }])
  })

  test("corrects and confirms a description's field", async () => {
    const text = file('"part": "tda4780",').replace('"0x00"', '"0x0B"')
    expect((await named(moving(ramp(0, 31), 0x0b), text)).fields).toMatchObject([
      { name: "gamma", mask: 0x1f, inverted: false, confirmed: true },
    ])
  })

  test("leaves the file as it is for the deflection chip's own control", async () => {
    const old = started("tda9332").fade(0x07, 1, 20)
    expect((await named(old, file(), "contrast")).text).toBe(file())
    await expect(named(old)).rejects.toThrow("is the TDA9332H's own contrast")
  })

  test.each([
    ["no register moved", STEADY],
    ["2 registers moved: register 0x00 of 0x44 (mask 0x07), register 0x01", moving(ramp(0, 7), 1, moving(ramp(0, 7)))],
    ["in both directions", moving([...ramp(0, 7), ...ramp(7, 0)])],
    ["wraps round", moving([...ramp(8, 15), ...ramp(0, 7)])],
    ["0x48, which is no part", started("tda9332").send(0x48, [0, 0]).wait(500).send(0x48, [0, 1])],
    ["where the chassis file has video.brightness", moving(ramp(0, 7)), file('"part": "tda4680",')],
  ])("fails with: %s", async (message, old, text = file()) => {
    await expect(named(old, text)).rejects.toThrow(message)
  }) // prettier-ignore
})
