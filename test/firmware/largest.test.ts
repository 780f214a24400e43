/** What the tools accept, the controller can run, save, back up and restore. */
import { describe, expect, test } from "vitest"
import { MAX_DATA_BYTES } from "../../definitions/layouts/flash.ts"
import { KEYS, PROGRAMME_COUNT } from "../../definitions/protocol/numbers.ts"
import { REMOTE_FAMILIES, protocolsCalled } from "../../definitions/protocol/remote.ts"
import { fieldId, fieldsOf } from "../../definitions/registers/catalogue.ts"
import { formatBackup } from "../../host/backups.ts"
import { loadChassis, parseChassis } from "../../host/chassis/load.ts"
import { MAX_COMPANION_BYTES } from "../../host/records/configuration.ts"
import * as equipment from "../../host/records/equipment.ts"
import * as parts from "../../host/records/parts.ts"
import { unpackBundle } from "../../host/records/bundle.ts"
import { decodeConfiguration, encodeConfiguration } from "../../host/records/records.ts"
import { checkTrust } from "../../sim/referees/trust.ts"
import { bench } from "../support/bench.ts"
import { readBundle, writeBundle } from "./probes.ts"

const LARGEST = "test/fixtures/largest.json"
const PROFILES = 6
const sum = (numbers: number[]) => numbers.reduce((a, b) => a + b)

test("the largest chassis fills every limit at once", () => {
  const c = loadChassis(LARGEST)
  const data = encodeConfiguration(c)
  expect({
    parts: c.parts.length,
    registers: sum(c.parts.map(part => Object.keys(part.registers).length)),
    fields: sum(c.parts.map(part => part.fields.length)),
    ownSources: c.ownSources.length,
    ownValues: unpackBundle(data)[PROFILES].length / 4,
    programmes: Object.keys(c.programmes).length,
    companionBytes: sum(c.companions.map(({ bytes }) => 5 + bytes.length)),
    codes: c.remote.length,
    keys: new Set(c.remote.map(({ key }) => key)).size,
    protocols: REMOTE_FAMILIES.filter(family =>
      c.remote.some(({ code }) => protocolsCalled(family).includes(code.protocol)),
    ),
  }).toEqual({
    parts: parts.MAX_PARTS,
    registers: parts.MAX_PART_REGISTERS,
    fields: parts.MAX_PART_FIELDS,
    ownSources: equipment.MAX_OWN_SOURCES,
    ownValues: equipment.MAX_PROFILE_VALUES,
    programmes: PROGRAMME_COUNT,
    companionBytes: MAX_COMPANION_BYTES,
    codes: equipment.MAX_REMOTE_CODES,
    keys: KEYS.length,
    protocols: REMOTE_FAMILIES,
  })
  expect(MAX_DATA_BYTES - data.length).toBeLessThan(50)
})

test("after a save has left the heap in pieces it starts again, and its backup restores", () => {
  const tv = bench(LARGEST).run(`
    4000ms  power on
    13539ms remote 1
    16288ms discard
    17535ms set brightness 17
    18365ms set brightness 49
    18455ms discard
    18516ms remote menu
    19043ms power standby
    19258ms save
    20680ms power on
    +10s    expect state on`)
  expect(tv.mcu.liveHeapBytes()).toBeLessThanOrEqual(40 * 1024)

  // Each value that a format has of its own takes four more bytes, until there is no room.
  tv.do("power standby", "format 16:9").until("standby")
  const results = fieldsOf(tv.configuration.chip, "geometry").map(
    field => tv.request("set", [fieldId(field), 1, 0]).result,
  )
  expect(results).toEqual(expect.arrayContaining(["ok", "full"]))
  const saved = decodeConfiguration(readBundle(tv.do("save"), true))
  const backup = parseChassis(formatBackup(saved, "saved"), "backup")
  expect(writeBundle(tv, encodeConfiguration(backup))).toBe("ok")
  expect(decodeConfiguration(readBundle(tv))).toEqual(saved)
  expect(tv.request("timing").result).toBe("ok")
  expect(tv.switchOn().faults()).toEqual([])
})

test("under a lamp that floods the receiver, parts are reloaded in time and a switch is silent", () => {
  const tv = bench(LARGEST, { cpu: 1.5 }).boot().switchOn().do("programme 2").wait(1500)
  // The referees judge both: rule S13 here, and S11 below.
  tv.do("fault lamp on").wait(300).do("fault part-reset video", "fault part-reset input").wait(1000)

  // The source changes just after the sound chip's refresh has begun with the old one.
  const from = tv.do("set mute 1").wait(500).now
  while (!tv.writes(from, 0x40).some(write => write[2] === 0x13)) tv.wait(20)
  tv.do("source cvbs", "set mute 0").wait(4000).do("expect sound on")
})

test("a part that is reset again during each reload has the full time for each", () => {
  const tv = bench(LARGEST).boot().switchOn().wait(2000)
  const writesSince = from => tv.writes(from, 0x42).length
  const isNoticed = from => tv.transfers(from, 0x42).some(({ read }) => read[0] & 0x80)
  for (let resets = 0; resets < 6; resets++) {
    const resetAt = tv.do("fault part-reset video").now
    while (!isNoticed(resetAt)) tv.wait(10)
    tv.wait(50)
  }
  const from = tv.now
  expect([tv.wait(1000).faults(), writesSince(from) > 8]).toEqual([[], true])
})

test("a part that was found silent is reloaded in time while every other device starts", () => {
  const tv = bench(LARGEST, { cpu: 0.71, spread: 796132025 }).run(`
    2000ms power on
    2737.4ms fault bus-stuck on
    3047.1ms fault bus-stuck off
    3471.7ms fault bus-stuck on
    3781.4ms fault bus-stuck off`)
  expect(tv.wait(1500).writes(3782, 0x70).length).toBeGreaterThan(15)
})

// Checking these records for a save keeps the other fibers waiting for 0.4 s.
describe("a long turn of another fiber", () => {
  function watching(...steps) {
    const tv = bench(LARGEST)
    checkTrust(tv.sim)
    tv.boot().switchOn().do("programme 1", "set v-amplitude +1").wait(4000)
    tv.trace.length = 0
    return tv.run(steps.join("\n")).wait(2000)
  }

  test("does not delay the reload of a part that has been reset", () => {
    const tv = watching("+0ms save", "+10ms fault part-reset input")
    const [reset] = tv.transfers(0, 0x47).filter(({ read }) => read[0] & 0x80)
    const [reload] = tv.transfers(reset.t, 0x47).filter(({ write }) => write.length)
    expect(reload.t).toBeLessThan(Math.min(reset.t + 120, tv.events("flash")[0].t))
  })

  test("is not taken for a tuner that cannot lock", () => {
    const tv = watching("+0ms store 1 48.25", "+0ms store 2 855.25", "+0ms programme 1").wait(3000)
    const from = tv.do("programme 2").now
    while (!tv.writes(from, 0x61).length) tv.wait(1)
    const tunedAt = tv.now
    expect(tv.do("save").wait(1000).faults()).toEqual([])
    // The read that showed no lock was seen only after the 300 ms that a tuner is given.
    const [unlocked, locked] = tv.transfers(tunedAt, 0x61).filter(({ read }) => read.length)
    expect([unlocked.read[0] & 0x40, locked.read[0] & 0x40]).toEqual([0, 0x40])
    expect(locked.t - tunedAt).toBeGreaterThan(300)
  })

  test("does not delay an overvoltage's latch that follows a protection input's", () => {
    const tv = watching("+0ms input AUX1 0", "+50ms save", "+50ms fault xray on")
    expect(tv.faults()).toEqual(["protection-input", "overvoltage"])
  })
})
