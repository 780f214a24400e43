import { describe, expect, test } from "vitest"
import { parseChassis } from "../../host/chassis/load.ts"
import { alignmentInEeprom } from "../../host/records/eeprom-copy.ts"
import { decodeConfiguration, encodeConfiguration } from "../../host/records/records.ts"
import { Bench, bench } from "../support/bench.ts"
import { cycleMains, readBundle, writeBundle } from "./probes.ts"
import { Sofa } from "./sofa.ts"

const [VIDEO, DECODER, AUDIO, PORT] = [0x44, 0x45, 0x41, 0x20]

const CHASSIS = `{
  "version": 2, "chip": "tda9150b", "lineRate": "1fH", "clockMHz": 13.5, "prescaler": true,
  "ehtSense": "aquadag", "flybackLevel": "high", "warmUpMs": 3200, "noSignalSeconds": 3,
  "sources": [{ "name": "video" }, { "name": "rgb" }], "source": "video",
  "eeprom": { "type": "24c04", "address": "0x50" },
  "remote": "rc5", "display": { "type": "ff-osd" },
  "parts": {
    "video": {
      "address": "0x44",
      "registers": { "0x00": "0xA0", "0x02": "0x22", "0x04": "0x21", "0x0B": "0x3F", "0x0C": "0x80" },
      "fields": {
        "brightness": { "register": "0x00", "mask": "0x3F", "class": "viewer" },
        "contrast": { "register": "0x02", "mask": "0x3F", "class": "viewer" },
        "white-r": { "register": "0x04", "mask": "0x3F" },
        "gamma": { "register": "0x0B", "mask": "0x3F", "inverted": true },
        "lines": { "register": "0x0C", "mask": "0x0E", "class": "geometry", "values": { "pal": 0, "ntsc": 2 } },
      },
      "blank": { "brightness": 0, "contrast": 0 },
    },
    "decoder": {
      "address": "0x45", "autoIncrement": true, "refreshMs": 0,
      "registers": { "0x00": "0x03", "0x01": "0x10", "0x03": "0x80" },
      "fields": {
        "noise-reduction-depth": { "register": "0x01", "mask": "0x30", "class": "viewer" },
        "clock": { "register": "0x03", "mask": "0x80", "class": "wiring" },
      },
      "status": { "reset": { "mask": "0x80" }, "sixty": { "mask": "0x40" }, "signal": { "mask": "0x10" } },
    },
    "audio": {
      "address": "0x41", "when": "start", "refreshMs": 0,
      "registers": { "0x00": "0x14", "0x08": "0x00" },
      "fields": {
        "volume": { "register": "0x00", "mask": "0x3F", "class": "viewer" },
        "quiet": { "register": "0x08", "mask": "0x20" },
      },
      "mute": { "quiet": 1 },
    },
    "port": {
      "address": "0x20", "subaddress": false, "refreshMs": 0, "registers": { "0x00": "0xFF" },
      "fields": { "relay": { "register": "0x00", "mask": "0x02" } },
    },
  },
  "limits": { "gamma": [0, 20] },
  "geometry": { "50": { "lines": "pal" }, "60": { "video.lines": "ntsc" } },
  "profiles": { "rgb": { "settings": { "port.relay": 0, "contrast": 40 } } },
}`

const configuration = () => parseChassis(CHASSIS, "parts.json")
const inStandby = (options = {}) =>
  new Bench(configuration(), { ...options, set: { warmUpMs: 3000 } }).boot()
const switchedOn = (options = {}) => inStandby(options).switchOn().wait(300)
const held = (tv: Bench, part: string) => tv.set.snapshot().parts[part].registers

describe("a part", () => {
  test("is loaded at its moment, dark and silent until the tube is warm, and then refreshed", () => {
    const tv = switchedOn()
    const [firstRead] = tv.transfers(tv.timeOf({ type: "pin", name: "supply", level: 1 }))
    const early = (address: number) =>
      tv
        .transfers(0, address)
        .flatMap(({ t, write }) => (t < firstRead.t && write.length ? [write] : []))
    // prettier-ignore
    expect(early(VIDEO).slice(0, 5)).toEqual([[0x00, 0x80], [0x02, 0x00], [0x04, 0x21], [0x0b, 0x3f], [0x0c, 0x80]])
    // prettier-ignore
    expect(early(DECODER)).toEqual([[0x00, 0x03, 0x10], [0x03, 0x80]])
    expect([early(PORT), early(AUDIO)]).toEqual([[[0xff]], []])
    // prettier-ignore
    expect(tv.writes(0, AUDIO)).toEqual([[0x00, 0x14], [0x08, 0x20], [0x08, 0x00]])
    const [lit] = tv.transfers(0, VIDEO).filter(({ write }) => write.join() === "0,160")
    expect(lit.t).toBeGreaterThan(tv.timeOf({ type: "state", state: "on" }) - 10)

    const from = tv.now
    tv.wait(2000)
    expect(tv.writes(from, VIDEO).filter(([at]) => at === 0x0b)).toHaveLength(4)
    expect(tv.transfers(from, DECODER).map(({ read }) => read)).toEqual(Array(10).fill([0x10]))
    expect([...tv.writes(from, PORT), ...tv.writes(from, AUDIO)]).toEqual([])
  })

  test("has its registers again after a reset, and one that is silent is logged once by its address", () => {
    const tv = switchedOn()
    const before = [held(tv, "video"), held(tv, "decoder")]
    tv.do("fault part-reset video", "fault part-reset decoder").wait(600)
    expect([held(tv, "video"), held(tv, "decoder")]).toEqual(before)

    tv.do("fault part video on").wait(1500).do("set brightness 9").wait(300)
    expect(tv.status()).toMatchObject({ state: "on", silentParts: [0] })
    expect(tv.faultLog()).toMatchObject([{ name: "part", statusBytes: [VIDEO, 0, 0] }])
    tv.do("fault part video off").wait(1300)
    expect([held(tv, "video")[0x00], tv.status().silentParts]).toEqual([0x89, []])
  })

  test("is refreshed on time while a held key keeps the controller busy", () => {
    const tv = switchedOn({ cpu: 1.5 })
    tv.do("remote menu").wait(400).do("remote ok").wait(400)
    tv.run("+0s remote left hold 1500ms\n+500ms fault part-reset video").wait(600)
    expect(tv.set.snapshot().parts.video.loaded).toBe(true)
  })

  test("tells a TDA915x the field rate and whether there is a signal", () => {
    const tv = switchedOn().do("signal 60").wait(800)
    expect([held(tv, "video")[0x0c], tv.status().signal]).toMatchObject([
      0x84,
      { locked: true, fieldRate: 60 },
    ])
    tv.do("signal none").wait(1500).do("expect state on", "signal 50").wait(2000)
    tv.do("expect state on", "signal none").until("standby", 4000)
    expect(tv.status().reason).toBe("no-signal")
  })

  test("beside a TDA933x leaves the restart after a dip in place, and is loaded again", () => {
    const tv = bench("widescreen").boot().do("power on").until("warming").wait(300)
    const from = tv.now
    tv.do("fault dip").wait(150)
    expect(tv.timeOf({ type: "drive", on: true }, from) - from).toBeLessThan(30)
    expect(tv.edges("supply", from)).toEqual([])
    expect(tv.writes(from, 0x48)[0]).toEqual([0x00, 0xd2, 0x07, 0x03])
  })

  test("that could reach another device's address is refused", () => {
    const tv = inStandby()
    for (const address of [0x46, 0x50, 0x10]) {
      const c = configuration()
      c.parts[0].address = address
      expect(writeBundle(tv, encodeConfiguration(c))).toBe("bad-data")
    }
  })
})

describe("a part's field", () => {
  test("is set within its limits, changes with the source behind the blanking, and is stored", () => {
    const tv = switchedOn()
    let from = tv.now
    tv.do("set gamma 5", "set noise-reduction-depth 3", "set video.lines 5").wait(200)
    expect(held(tv, "video")).toMatchObject({ 0x0b: 0x3a, 0x0c: 0x8a })
    expect(tv.writes(from, DECODER)).toEqual([[0x01, 0x30]])
    tv.do("set gamma 21", "expect refused out-of-range")
    tv.do("set decoder.clock 0", "expect refused read-only", "expect decoder.clock 1")

    from = tv.now
    tv.do("source rgb").wait(200)
    expect([held(tv, "video")[0x02], tv.writes(from, PORT)]).toEqual([0, [[0xfd]]])
    expect(held(tv.wait(400), "video")[0x02]).toBe(40)

    // The viewer's values last by themselves; the others need a save.
    tv.do("save", "set white-r 7", "set brightness 11").wait(3000)
    const copy = alignmentInEeprom(tv.set.eeprom!.bytes, configuration().parts)
    expect(copy?.alignment.settings).toMatchObject({ "video.gamma": 5, "video.white-r": 0x21 })
    expect(decodeConfiguration(readBundle(cycleMains(tv), false))).toMatchObject({
      settings: { "video.gamma": 5, "video.white-r": 0x21, "video.brightness": 11 },
      geometry: { 50: { "video.lines": 5 }, 60: { "video.lines": 2 } },
    })
  })

  test("takes its standard name's place in the menus and keys, or else is on a page for the rest", () => {
    const sofa = new Sofa(switchedOn(), "link")
    expect(sofa.press("volume-up").lines).toEqual(["VOLUME 21"])
    expect([sofa.press("mute").line, held(sofa.tv, "audio")]).toEqual([
      "MUTE ON",
      { 0: 21, 8: 0x20 },
    ])
    expect(sofa.press("menu ok").readPage()).toEqual(["BRIGHTNESS 32", "CONTRAST 34"])
    expect(sofa.press("back down ok").readPage()).toEqual(["VOLUME 21", "MUTE ON"])
    expect(sofa.press("back down ok right").lines).toEqual(["DECODER", "NOISE-REDUCTIO 2"])

    sofa.press("back back").enterService()
    expect(sofa.choose("WHITE").readPage()).toEqual(["WHITE RED 33"])
    expect(sofa.press("back").choose("PARTS").readPage().join()).toBe(
      "GAMMA 0,QUIET 0,RELAY 1,LINES 0",
    )
    expect(sofa.press("up up ok down").lines).toEqual(["PORT +/-", "RELAY 0"])
    expect(held(sofa.tv, "port")).toEqual({ 0: 0xfd })
  })
})
