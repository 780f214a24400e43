/** What an import makes of the other devices on the bus. Their bytes are from the data sheets. */
import { describe, expect, test } from "vitest"
import { adopt } from "../../host/capture/import/adopt.ts"
import { parseChassis } from "../../host/chassis/load.ts"
import { soundInputOf } from "../../host/records/sources.ts"
import { findChip } from "../../definitions/registers/catalogue.ts"
import { INSTRUMENTS, recordWith } from "./instruments.ts"
import { OldController } from "./old-controller.ts"
import { saved } from "./recorder.ts"

/** A TDA8366's register 00 with INA and INB for each source. */
const TUNER = { 0x00: 0x02 }
const CVBS = { 0x00: 0x42 }
const S_VIDEO = { 0x00: 0x82 }

async function imported(old, instrument = "Logic 2") {
  const path = saved(recordWith(INSTRUMENTS[instrument], old.transfers))
  const { text, findings } = await adopt(path, findChip(old.chip))
  return { ...parseChassis(text, "imported.json"), text, told: findings.join("\n") }
}
const uncommented = text => parseChassis(text.replaceAll('// { "when"', '{ "when"'), "edited.json")
const started = (chip = "tda8366") => new OldController(chip).start().wait(500)
const written = c => c.companions.map(w => [w.source ?? w.when, w.address, ...w.bytes])

describe("a sound chip", () => {
  const dsp = (register, high, low) => [0x12, 0, register, high, low]

  test("an MSP34xx is declared with its input for each source, and gets no companions", async () => {
    const old = started().send(0x42, [0, 0x80, 0]).send(0x42, [0, 0, 0])
    old
      .send(0x42, [0x13, 0, 0x1e], [1, 7])
      .send(0x42, dsp(0x08, 0, 0x20))
      .wait(3000)
    old
      .write(CVBS)
      .send(0x42, dsp(0x08, 2, 0x20))
      .send(0x42, dsp(0x13, 2, 0))
      .wait(2000)
    const c = await imported(old)
    expect(c.sound).toMatchObject({ chip: "msp34xx", address: 0x42 })
    expect(["tuner", "cvbs"].map(source => soundInputOf(c, source))).toEqual(["tuner", "scart2"])
    expect(c.text).toContain("DEFAULT: the input for s-video, auto, rgb was not recorded")
    expect([c.companions, c.told]).toEqual([[], expect.not.stringContaining("Not explained")])
  })

  test("a TDA8425 is declared with its input", async () => {
    const c = await imported(
      started().send(0x41, [0, 0xf0, 0xf0, 0xf6, 0xf6]).send(0x41, [8, 0xcf]).wait(500),
    )
    expect([c.sound.chip, soundInputOf(c, "tuner")]).toEqual(["tda8425", "2"])
  })

  test("another chip at their addresses is a part", async () => {
    const c = await imported(started().send(0x40, [0x12, 0x3f]).send(0x41, [0, 0x20]).wait(500))
    expect(c.sound).toBeUndefined()
    expect(c.parts.map(part => part.registers)).toEqual([{ 0x12: 0x3f }, { 0: 0x20 }])
  })
})

describe("a tuner", () => {
  test("is declared on any chip, with its band bytes and its last station", async () => {
    // E5 and then E21: (175.25 + 38.9) × 16 = 0D62 and (471.25 + 38.9) × 16 = 1FE2.
    const old = started("tda8376").send(0x61, [0x0d, 0x62, 0xce, 0x02]).wait(5000)
    const c = await imported(
      old.send(0x61, [0xce, 0x04, 0x1f, 0xe2]).send(0x61, [], [0x40]).wait(500),
    )
    expect(c.tuner).toMatchObject({ address: 0x61, control: 0xce, bandBytes: [0xa0, 0x02, 0x04] })
    expect([c.programmes[1].mhz, c.tuning.mhz, c.companions]).toEqual([471.25, 471.25, []])
    expect(c.text).toMatch(/ASSUMED.*band byte for low\./)
  })

  test("that was tuned in 50 kHz steps gets ours", async () => {
    const c = await imported(started().send(0x60, [0x27, 0xdb]).send(0x60, [0x88, 0x30]).wait(500))
    expect([c.tuner.control, c.tuning.mhz]).toEqual([0x8e, 471.25])
  })

  test("is not declared for other traffic at its address", async () => {
    expect((await imported(started().send(0x60, [1, 2, 3]).wait(500))).tuner).toBeUndefined()
  })
})

test.each([
  ["24c02", 0x50, old => old.send(0x50, [0x10], [1]).send(0x50, [0x10, 0x5a])],
  ["24c04", 0x52, old => old.send(0x52, [0], [1]).send(0x53, [0], [1])],
  ["24c16", 0x50, old => old.send(0x50, [0], [1]).send(0x57, [0], [1])],
  ["24c02", 0x50, old => old.send(0x50, [0], [1]).send(0x51, [], [], false).send(0x52, [0], [1])],
  ["24c32", 0x50, old => old.send(0x50, [0x0f, 0xff], [1])],
  ["24c64", 0x54, old => old.send(0x54, [0x10, 0x00]).send(0x54, [], [1])],
])("an EEPROM is declared as a %s at %d, with a warning", async (type, address, speak) => {
  const c = await imported(speak(started()).wait(500))
  expect([c.eeprom, c.companions]).toEqual([{ type, address }, []])
  expect(c.told).toContain("will write over the old controller's data")
})

describe("companions", () => {
  test("are the writes of the start and the standby, once each and with their waits", async () => {
    const old = new OldController("tda9332").send(0x48, [0x80])
    old.t += 50
    old.send(0x48, [0x11]).start().send(0x48, [0x11]).send(0x48, [0x00]).wait(5000)
    const c = await imported(old.write({ 0x02: 0x07, 0x03: 0x04 }).send(0x48, [0xff]).wait(100))
    expect(c.companions).toEqual([
      { when: "supply", address: 0x48, delayMs: 0, bytes: [0x80] },
      { when: "supply", address: 0x48, delayMs: 50, bytes: [0x11] },
      { when: "start", address: 0x48, delayMs: 0, bytes: [0x00] },
      { when: "standby", address: 0x48, delayMs: 0, bytes: [0xff] },
    ])
  })

  test.each(["Logic 2", "Bus Pirate"])(
    "follow the source where a %s log shows that",
    async instrument => {
      // A TEA6415C's output 0 follows the source and output 1 does not. A PCF8574 mutes in between.
      const old = started().send(0x03, [0x00]).send(0x03, [0x0b]).send(0x20, [0xff]).wait(3000)
      old
        .send(0x20, [0xfe])
        .send(0x03, [0x05])
        .write(CVBS)
        .send(0x03, [0x0b])
        .send(0x20, [0xff])
        .wait(2000)
      old.write(S_VIDEO).send(0x03, [0x06]).wait(2000).write(TUNER).send(0x03, [0x00]).wait(2000)
      const c = await imported(old, instrument)
      expect(written(c)).toEqual([
        ["start", 0x03, 0x0b],
        ["start", 0x20, 0xff],
        ["tuner", 0x03, 0x00],
        ["cvbs", 0x03, 0x05],
        ["s-video", 0x03, 0x06],
      ])
      expect(c.told).toContain("none are known for auto, rgb")
    },
  )

  test("do not follow a source that had two values", async () => {
    const old = started().send(0x20, [1]).wait(3000).write(CVBS).send(0x20, [2]).wait(2000)
    const c = await imported(old.write(TUNER).send(0x20, [3]).wait(2000))
    expect(written(c)).toEqual([["start", 0x20, 1]])
    expect(c.told).toContain("0x20 (2 other writes)")
  })

  test("of a device that does not fit are commented out, and crowd out no other's", async () => {
    const old = new OldController("tda9332")
    for (let i = 0; i < 100; i++) old.send(0x11, [i, i])
    const c = await imported(old.send(0x43, [5]).start().wait(1000))
    expect(written(c)).toEqual([["supply", 0x43, 5]])
    expect(uncommented(c.text).companions).toHaveLength(73)
    expect(c.told).toMatch(/0x11 are commented out[^]*no room for 28 more writes/)
  })

  test("to what may be a second deflection chip are commented out", async () => {
    const c = await imported(started().send(0x46, [0x0b, 0x0e]).wait(500))
    expect([c.companions, written(uncommented(c.text))]).toEqual([
      [],
      [["start", 0x46, 0x0b, 0x0e]],
    ])
  })
})

test("what cannot be explained is listed by address", async () => {
  const old = started().send(0x11, [9]).send(0x11, [], [3]).send(0x22, [1], [], false).send(0, [6])
  const c = await imported(old.wait(5000).send(0x48, [7, 7]).wait(500))
  expect(c.companions).toEqual([])
  expect(c.told).toContain(
    "Not explained, and not in the file: 0x00 (1 write), 0x11 (1 read), 0x22 (never acknowledged), 0x48 (1 write).",
  )
})
