import { createHash } from "node:crypto"
import { readFileSync } from "node:fs"
import { describe, expect, test } from "vitest"
import { EEPROM_BYTES, type EepromType } from "../../host/records/configuration.ts"
import { alignmentInEeprom } from "../../host/records/eeprom-copy.ts"
import { encodeConfiguration } from "../../host/records/records.ts"
import { codeOf } from "../../scripts/bench/firmware-measures.ts"
import { bench, type Bench } from "../support/bench.ts"
import { cycleMains, longestPollGap, writeBundle } from "./probes.ts"

const TYPES = Object.keys(EEPROM_BYTES).slice(0, 4) as EepromType[]

function withEeprom(type: EepromType, options = {}, mainsOn = "standby") {
  const configure = c => Object.assign(c, { eeprom: { type, address: 0x50 }, mainsOn })
  return bench("tda9332", { configure, ...options })
}

const contents = (tv: Bench) => tv.set.eeprom!.bytes.slice()

describe.each(TYPES)("a %s", type => {
  test("keeps the viewer's settings, the fault log and the hours without a save", () => {
    const tv = withEeprom(type).boot().switchOn()
    const from = tv.now
    tv.do("set contrast 50", "format zoom", "set white-r 9", "fault flashover").wait(61_000)
    expect(longestPollGap(tv, from)).toBeLessThanOrEqual(20)
    tv.do("fault vertical on").until("protection").wait(1000)
    const log = tv.faultLog()
    cycleMains(tv).do("expect contrast 50", "expect format zoom", "expect white-r 32")
    expect(log.map(({ name }) => name)).toEqual(["vertical", "flashover"])
    expect(tv.faultLog()).toEqual(log)
    expect(tv.status()).toMatchObject({ eeprom: "ours", operatingMinutes: 1, unsaved: false })
    expect(cycleMains(tv.do("clear faults").wait(1000)).faultLog()).toEqual([])
    expect(tv.events("flash")).toEqual([])
  })

  test("holds a second copy of the saved alignment if it fits", () => {
    const tv = withEeprom(type).boot().do("set v-amplitude 40", "save", "set v-amplitude 41")
    const copy = alignmentInEeprom(contents(tv.wait(3000)))
    expect(copy?.alignment.geometry[50]["v-amplitude"]).toBe(type === "24c02" ? undefined : 40)
  })
})

test("provisioning a controller anew does not overwrite the copy of the alignment", () => {
  const aligned = withEeprom("24c04").boot().do("set v-amplitude 40", "save")
  const tv = withEeprom("24c04", { blank: true, eeprom: contents(aligned) }).boot()
  expect(writeBundle(tv, encodeConfiguration(tv.configuration))).toBe("ok")
  expect(alignmentInEeprom(contents(tv))!.alignment.geometry[50]["v-amplitude"]).toBe(40)
  expect(tv.status().eepromCopyDiffers).toBe(true)
})

test("a restore overrules the viewer's settings in the EEPROM", () => {
  const tv = withEeprom("24c02").boot().do("set contrast 50").wait(3000)
  expect(writeBundle(tv, encodeConfiguration(tv.configuration))).toBe("ok")
  cycleMains(tv).do("expect contrast 32")
})

test("twenty minutes of viewing never write flash, and spread the EEPROM's wear", () => {
  const tv = withEeprom("24c08").boot().switchOn()
  const changes = ["key source", "format zoom", "signal 60", "format normal", "signal 50"]
  for (let i = 0; i < 40; i++) {
    tv.do(`set contrast ${i % 64}`, changes[i % 5]).wait(30_000)
    expect(tv.events("flash")).toEqual([])
    tv.trace.length = 0
  }
  expect(tv.status().operatingMinutes).toBe(20)
  expect(Math.max(...tv.set.eeprom!.wear)).toBeLessThanOrEqual(5)
})

describe("someone else's data", () => {
  // Blank but for its last byte, so that a look at the header alone would miss it.
  const foreign = new Uint8Array(512).fill(0xff).with(511, 7)
  const digest = (bytes: Uint8Array) => createHash("sha256").update(bytes).digest().subarray(0, 4)

  test("is never written, and the set works without it", () => {
    const tv = withEeprom("24c04", { eeprom: foreign }).boot().switchOn()
    tv.do("set contrast 50", "save", "power standby").wait(4000)
    expect([contents(tv), tv.faults()]).toEqual([foreign, ["eeprom-foreign"]])
    cycleMains(tv).do("expect contrast 50")
  })

  test("is taken over only with proof of a dump", () => {
    const tv = withEeprom("24c04", { eeprom: foreign }).boot()
    expect(tv.request("adopt_eeprom", digest(foreign.with(0, 0))).result).toBe("bad-data")
    const dump: number[] = []
    while (dump.length < 512) dump.push(...tv.ask("read_eeprom", [dump.length, dump.length >> 8]))
    expect([Uint8Array.from(dump), contents(tv)]).toEqual([foreign, foreign])
    tv.ask("adopt_eeprom", digest(foreign))
    cycleMains(tv.do("set contrast 50").wait(3000)).do("expect contrast 50")
  })

  test("that is large is taken over on the largest chassis, but not once the set is on", () => {
    const large = new Uint8Array(8192).fill(0x5a)
    const tv = bench("test/fixtures/largest.json", { eeprom: large }).wait(4000)
    tv.sim.at(tv.now + 300, () => tv.set.receiver.press(tv.now, codeOf(tv.sim, "power"), 0))
    expect(tv.request("adopt_eeprom", digest(large)).result).toBe("needs-standby")
    tv.do("power standby").until("standby").ask("adopt_eeprom", digest(large))
    expect(tv.status().eeprom).toBe("ours")
  })
})

test("a newer layout is left untouched", () => {
  const newer = contents(withEeprom("24c02").boot()).fill(2, 14, 16)
  const tv = withEeprom("24c02", { eeprom: newer }).boot().do("set contrast 50").wait(3000)
  expect([tv.status().eeprom, contents(tv)]).toEqual(["newer", newer])
})

test("an EEPROM that fails is logged once, and the picture stays", () => {
  const tv = withEeprom("24c02").boot().switchOn().do("fault eeprom on", "set contrast 50")
  tv.wait(4000).do("set contrast 51").wait(4000).do("expect picture on")
  expect(tv.faults()).toEqual(["eeprom"])
  expect(tv.status()).toMatchObject({ eeprom: "failed", unsaved: true })
})

describe("whole or not at all", () => {
  const OLD = [10, 11, 31]
  const values = (tv: Bench) => ["contrast", "brightness", "v-amplitude"].map(name => tv.get(name))
  const prepare = () =>
    withEeprom("24c04").boot().do("set contrast 10", "set brightness 11").wait(3000)

  test.each([
    { job: "a viewer's change", steps: [], fresh: [20, 21, 31], bytes: 48 },
    { job: "a save", steps: ["set v-amplitude 40", "save"], fresh: [20, 21, 40], bytes: 64 },
  ])("with the mains cut at each EEPROM byte of $job", ({ steps, fresh, bytes }) => {
    const eeprom = contents(prepare())
    for (let byte = 1; byte <= bytes + 1; byte++) {
      const tv = withEeprom("24c04", { eeprom }).boot()
      tv.sim.cutMainsAtEepromByte(byte)
      tv.do("set contrast 20", "set brightness 21", ...steps).wait(steps.length ? 0 : 2800)
      expect(tv.mcu.powered, `byte ${byte}`).toBe(byte > bytes)
      if (byte > bytes) break
      expect([OLD, fresh]).toContainEqual(values(tv.do("mains on").boot().wait(300)))
      const copy = alignmentInEeprom(contents(tv))!
      expect([31, fresh[2]]).toContain(copy.alignment.geometry[50]["v-amplitude"])
    }
  })

  test("with every third byte corrupted in turn", () => {
    const eeprom = contents(prepare().do("set contrast 20", "set brightness 21").wait(3000))
    let fallbacks = 0
    for (let at = 0; at < eeprom.length; at += 3) {
      const tv = withEeprom("24c04", {
        eeprom: eeprom.with(at, eeprom[at] ^ (1 << (at % 8))),
      }).boot()
      const found = values(tv)
      expect([OLD, [20, 21, 31]]).toContainEqual(found)
      expect(contents(tv).subarray(256)).toEqual(eeprom.subarray(256))
      if (found[0] === OLD[0]) fallbacks++
    }
    expect(fallbacks).toBe(48 / 3)
  })
})

describe("at mains-on", () => {
  const stateAfterMains = (tv: Bench) => cycleMains(tv.wait(1000)).wait(9000).state

  test("`on` starts by itself, also without an EEPROM", () => {
    const tv = bench("tda9332", { configure: c => (c.mainsOn = "on") }).until("on")
    expect(tv.status().reason).toBe("mains-on")
  })

  test("`on` does not start with an EEPROM that cannot be read", () => {
    expect(withEeprom("24c02", {}, "on").do("fault eeprom on").wait(9000).state).toBe("standby")
  })

  test("`last` returns to what the set was doing", () => {
    const tv = withEeprom("24c02", {}, "last").boot().switchOn()
    expect(stateAfterMains(tv)).toBe("on")
    expect(stateAfterMains(tv.do("power standby"))).toBe("standby")
  })

  test.each(["on", "last"])("`%s` never follows a latched fault, however often", mode => {
    const tv = withEeprom("24c02", {}, mode).boot().switchOn()
    tv.do("fault vertical on").until("protection").do("fault vertical off")
    expect([stateAfterMains(tv), stateAfterMains(tv)]).toEqual(["standby", "standby"])
    expect(stateAfterMains(tv.switchOn())).toBe("on")
  })

  test.each(["on", "last"])("`%s` never follows a restart of the program", mode => {
    const tv = withEeprom("24c02", {}, mode).boot().switchOn().wait(1000)
    expect(tv.do("restart").wait(9000).state).toBe("standby")
    expect(tv.do("restart").wait(9000).state).toBe("standby")
  })
})

test("version 1 of the EEPROM's layout opens whole", () => {
  const sample = (name: string) =>
    readFileSync(new URL(`../fixtures/v1/${name}`, import.meta.url), "utf8")
  const stored = Object.entries<string>(JSON.parse(sample("flash-settings.json")))
  const tv = bench("tda8366", {
    configure: c => (c.eeprom = { type: "24c04", address: 0x50 }),
    settings: new Map(stored.map(([key, value]) => [key, Buffer.from(value, "hex")])),
    eeprom: Buffer.from(sample("eeprom.hex").replaceAll("\n", ""), "hex"),
  })
  tv.boot().do("expect brightness 7", "expect source cvbs")
  expect(tv.faultLog()).toMatchObject([{ name: "vertical", state: "on", operatingMinutes: 2 }])
  expect(tv.status()).toMatchObject({ operatingMinutes: 2, eepromCopyDiffers: false })
  expect(alignmentInEeprom(contents(tv))!.alignment.settings["white-r"]).toBe(29)
})

test("discard leaves the viewer's settings that the EEPROM keeps", () => {
  const tv = withEeprom("24c04").boot().do("set contrast 45", "set v-amplitude 40", "discard")
  cycleMains(tv.do("expect v-amplitude 31").wait(3000)).do("expect contrast 45")
})
