import { describe, expect, test } from "vitest"
import { findChip } from "../../definitions/registers/catalogue.ts"
import type { PartDescription } from "../../sim/devices/part.ts"
import { Narrator } from "../../sim/narrator.ts"
import { parseScenario } from "../../sim/scenario/parse.ts"
import { pictureOf } from "../../sim/tube/picture.ts"
import { seededSpecimen } from "../../sim/tube/specimen.ts"
import { Bench } from "./bench.ts"
import { complaints, pollFor } from "./equipped.ts"

const VIDEO: PartDescription = {
  name: "video",
  address: 0x44,
  registers: [0x00, 0x02, 0x0b],
  refreshMs: 500,
  fields: [
    { name: "brightness", register: 0x00, mask: 0x7e },
    { name: "contrast", register: 0x02, mask: 0x3f },
    { name: "gamma", register: 0x0b, mask: 0x0f, inverted: true },
    { name: "lines", register: 0x0b, mask: 0x30, values: { pal: 0, ntsc: 2 } },
  ],
}
const BLANKING = { ...VIDEO, blank: { brightness: 0, contrast: 0 } }
const DECODER: PartDescription = {
  name: "decoder",
  address: 0x47,
  registers: [0x00, 0x01],
  autoIncrement: true,
  refreshMs: 0,
  status: {
    bytes: 2,
    reset: { byte: 0, mask: 0x80 },
    sixty: { byte: 0, mask: 0x04 },
    signal: { byte: 1, mask: 0x02 },
  },
}
const AUDIO: PartDescription = {
  name: "audio",
  address: 0x20,
  subaddress: false,
  registers: [0],
  refreshMs: 0,
  fields: [{ name: "quiet", register: 0, mask: 0x01 }],
  mute: { quiet: 1 },
}

function loadVideo(tv: Bench, brightness = 0x40, contrast = 0x20) {
  tv.transfer(0x44, [0x00, brightness])
  tv.transfer(0x44, [0x02, contrast])
  tv.transfer(0x44, [0x0b, 0xa3])
  return tv
}

/** A TDA9332H with a picture, and with both parts loaded. */
function showing() {
  const tv = new Bench("tda9332", { parts: [VIDEO, DECODER] }).pin("SUPPLY", 1).wait(120)
  tv.transfer(0x47, [], 2)
  tv.transfer(0x47, [0x00, 1, 2])
  return loadVideo(tv).show().poll()
}

describe("a part", () => {
  test("holds its registers until it is reset or loses its supply", () => {
    const tv = loadVideo(new Bench("tda9332", { parts: [VIDEO] }).powerUp())
    expect(tv.state.parts.video).toMatchObject({
      registers: { 0: 0x40, 2: 0x20, 11: 0xa3 },
      fields: { brightness: 32, contrast: 32, gamma: 12, lines: 2 },
      loaded: true,
    })
    tv.set.resetPart(tv.t, "video")
    expect(tv.state.parts.video.registers).toEqual({})
    expect(loadVideo(tv).pin("SUPPLY", 0).wait(300).state.parts.video.loaded).toBe(false)
  })

  test("shows its reset flag once, and the set's signal", () => {
    const tv = new Bench("tda9332", { parts: [DECODER] }).powerUp()
    const status = () => tv.transfer(0x47, [], 2)
    expect([status(), status()]).toEqual([
      [0x80, 0x02],
      [0x00, 0x02],
    ])
    tv.set.signal(tv.t, 60)
    expect(status()).toEqual([0x04, 0x02])
    tv.set.signal(tv.t, "none")
    tv.set.resetPart(tv.t, "decoder")
    expect(status()).toEqual([0x80, 0x00])
    tv.set.silencePart(tv.t, "decoder", true)
    expect(status()).toBe("nack")
  })

  test("complains of what its description does not allow", () => {
    const tv = new Bench("tda9332", { parts: [VIDEO] }).powerUp()
    for (const write of [[0x01, 0], [0x00, 0, 0], [0x00]]) tv.transfer(0x44, write)
    tv.transfer(0x44, [], 1)
    expect(complaints(tv)).toEqual([
      "the video part got register 01, which its description lacks",
      "the video part got 2 registers in one transfer; it takes one",
      "the video part got a subaddress without data",
      "the video part was read, but has no status",
    ])
  })
})

describe("S13", () => {
  test("is broken by unblanking before a part is loaded, unless the part does not answer", () => {
    const early = new Bench("tda9332", { parts: [VIDEO] }).show()
    expect(complaints(early)).toEqual([
      "the picture was unblanked before the video part had registers 00 02 0B",
    ])
    const dead = new Bench("tda9332", { parts: [VIDEO] })
    dead.set.silencePart(0, "video", true)
    expect(pollFor(dead.show(), 2000).rules).toEqual([])
  })

  // 500 ms to the next refresh, 100 ms, and 20 ms for each of three transfers.
  test.each([
    [640, []],
    [680, ["S13"]],
  ])("a refresh that comes %i ms after a reset", (ms, rules) => {
    const tv = showing()
    tv.set.resetPart(tv.t, "video")
    expect(pollFor(loadVideo(pollFor(tv, ms)), 1000).rules).toEqual(rules)
  })

  test.each([
    [100, []],
    [140, ["S13"]],
  ])("a reload that comes %i ms after the reset flag was read", (ms, rules) => {
    const tv = showing()
    tv.set.resetPart(tv.t, "decoder")
    pollFor(tv, 150).transfer(0x47, [], 2)
    pollFor(tv, ms).transfer(0x47, [0x00, 1, 2])
    expect(pollFor(tv, 1000).rules).toEqual(rules)
  })

  test("is broken by never reading the reset flag", () => {
    const tv = showing()
    tv.set.resetPart(tv.t, "decoder")
    expect(pollFor(tv, 600).rules).toEqual(["S13"])
  })

  test("waits for a part that was found dead until it has answered again", () => {
    const tv = showing()
    tv.set.silencePart(tv.t, "video", true)
    tv.set.resetPart(tv.t, "video")
    loadVideo(tv).set.silencePart(tv.t, "video", false)
    expect(pollFor(tv, 3000).rules).toEqual([])
    tv.transfer(0x44, [0x00, 0x40])
    expect(pollFor(tv, 700).rules).toEqual(["S13"])
  })
})

describe("where only a part can blank or mute", () => {
  const tda9150b = (...parts: PartDescription[]) => new Bench("tda9150b", { parts }).powerUp()

  test("the picture waits for the part, and the tube follows its brightness and contrast", () => {
    const tv = loadVideo(tda9150b(BLANKING), 0, 0).run().wait(6000)
    expect(tv.state.picture).toBe(false)
    const grey = (brightness: number, contrast: number) => {
      const { state } = loadVideo(tv, brightness, contrast)
      return pictureOf(seededSpecimen("tda9150b", 1), state, [[0.4, 0.4, 0.4]])!.light[0][1]
    }
    expect(grey(0x50, 0x20)).toBeGreaterThan(grey(0x40, 0x20))
    expect(grey(0x40, 0x10)).toBeLessThan(grey(0x40, 0x20))
    expect(tv.rules).toEqual([])
  })

  test("a cold tube that is not blanked breaks S7", () => {
    expect(pollFor(loadVideo(tda9150b(BLANKING)).run(), 200).rules).toEqual(["S7"])
    expect(pollFor(loadVideo(tda9150b(VIDEO)).run(), 200).rules).toEqual([])
  })

  test.each([
    [0xff, []],
    [0xfe, ["S11"]],
  ])("a port that holds %i while the tube warms", (byte, rules) => {
    const tv = tda9150b(AUDIO)
    tv.transfer(0x20, [byte])
    expect(pollFor(tv.run(), 1000).rules).toEqual(rules)
  })
})

test("the steps name a part of the set", () => {
  const read = (step: string, parts = [VIDEO]) =>
    parseScenario(`1s ${step}`, { chip: "tda9332", parts })[0].action
  expect(read("fault part Video on")).toEqual({ do: "silence-part", name: "video", on: true })
  expect(read("fault part-reset video")).toEqual({ do: "reset-part", name: "video" })
  expect(() => read("fault part vidoe on")).toThrow(/unknown part "vidoe".*video/)
  expect(() => read("fault part video on", [])).toThrow("this chassis has no parts")
})

test("the timeline names a part and its fields, and leaves out refreshes", () => {
  const lines: string[] = []
  const { devices } = new Bench("tda9332", { parts: [VIDEO, DECODER] }).set
  const print = (line: string) => lines.push(line.slice(13).replace(/ +/, " "))
  const narrator = new Narrator(findChip("tda9332")!, print, { devices })
  const transfer = (address: number, write: string, read = "", ack = true) =>
    narrator.tell({ t: 0, type: "i2c", end: 0, address, write, read, ack })
  for (let i = 0; i < 2; i++) {
    transfer(0x44, "0ba3")
    transfer(0x47, "001c00")
    transfer(0x47, "", "0402")
  }
  narrator.tell({ t: 0, type: "step", text: "fault part-reset video" })
  transfer(0x44, "0ba3")
  transfer(0x44, "", "", false)
  expect(lines).toEqual([
    "part video: gamma 12, lines ntsc, other bits of 0B = 80",
    "part decoder: register 00 = 1C, register 01 = 00",
    "part decoder: reset off, sixty on, signal on",
    "step fault part-reset video",
    "part video: gamma 12, lines ntsc, other bits of 0B = 80",
    "bus video (0x44) does not answer",
  ])
})
