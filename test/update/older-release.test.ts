/** Going back to a release, whose firmware is among the fixtures. */
import { readFileSync } from "node:fs"
import { expect, test } from "vitest"
import { fieldId, findField } from "../../definitions/registers/catalogue.ts"
import { decodeConfiguration } from "../../host/records/records.ts"
import { olderRelease } from "../../host/update/older-release.ts"
import { readBundle } from "../firmware/probes.ts"
import { ALIGNED, PACKAGED, ServiceCall } from "./service-call.ts"

const FIRST = readFileSync("test/fixtures/v1/firmware.devs")

test("this firmware is not taken for an earlier release", () => {
  expect([FIRST, PACKAGED].map(it => olderRelease(it)?.version)).toEqual(["0.1.0", undefined])
})

test("0.1.0 gets the programmes and settings from the EEPROM, and the rest is named first", async () => {
  const configure = c => (c.eeprom = { type: "24c16", address: 0x50 })
  const set = { eeprom: { type: "24c16", address: 0x50, pageBytes: 16 } }
  const call = new ServiceCall({ chassis: "tda8366", configure, set })
  const { tv } = call
  tv.do("store 9 591.25", "set brightness 20")
  tv.ask("set_here", [fieldId(findField(tv.configuration.chip, "contrast")), 11, 0])
  expect(tv.wait(3000).status().unsaved).toBe(false)

  let toldBeforeAsking
  const agree = () => (toldBeforeAsking = call.told.join())
  expect(await call.update(FIRST, { agree })).toMatchObject({ firmware: "0.1.0" })
  expect(toldBeforeAsking).toContain("profiles.tuner.settings.contrast = 11")
  call.powerCycle()
  expect(decodeConfiguration(readBundle(tv))).toMatchObject({
    programmes: { 9: { mhz: 591.25 } },
    settings: { brightness: 20 },
    geometry: { 50: { "v-amplitude": ALIGNED } },
  })
})

test("a release that lacks something which the chassis declares is refused at once", async () => {
  const call = new ServiceCall({ configure: c => (c.verticalGuard = false) })
  expect((await call.update(FIRST)).message).toMatch(/0\.1\.0 is too old .*"verticalGuard"/)
  expect([call.program, call.stages]).toEqual(["OLD", []])
})
