import { mkdtempSync, readFileSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import fc from "fast-check"
import { afterAll, describe, expect, test, vi } from "vitest"
import { backUpAutomatically, keepBackup } from "../../host/backups.ts"
import { loadChassis } from "../../host/chassis/load.ts"
import { BadInputError, FailedError } from "../../host/errors.ts"
import { encodeFrame, FrameDecoder } from "../../host/link/framing.ts"
import { NoProgramError } from "../../host/link/requests.ts"
import { choosePort } from "../../host/link/serial-port.ts"
import { eraseStoredRecords, readStoredRecords } from "../../host/link/stored-records.ts"
import { buildStore, STORE_GEOMETRY } from "../../platform/store.ts"
import { bundleToSettings } from "../../host/records/bundle.ts"
import { encodeConfiguration } from "../../host/records/records.ts"
import { anyConfiguration } from "./random-chassis.ts"
import { wired } from "./wired.ts"

const home = mkdtempSync(join(tmpdir(), "sandcastle-"))
vi.stubEnv("SANDCASTLE_HOME", home)
afterAll(() => rmSync(home, { recursive: true }))

async function switchOn(controller) {
  await controller.power(true)
  await controller.watch(status => status.state === "on", 20_000)
}

async function refused(request, kind, cause) {
  await expect(request).rejects.toThrow(cause)
  await expect(request).rejects.toBeInstanceOf(kind)
}

describe("settings", () => {
  test("fields, their bits and choices reach the bus by name", () =>
    wired("tda9332", {}, async ({ controller, tv }) => {
      await switchOn(controller)
      expect(await controller.set("Contrast", "0x28")).toMatchObject({ value: 40, max: 63 })
      await controller.set("cl0", 1)
      await controller.set("BKS", "on")
      await controller.set("format", "16:9")
      await controller.set("v-amplitude", 35)
      await controller.link.sleep(600)
      expect(tv.registers()).toMatchObject({ 0x00: 0x04, 0x01: 9, 0x07: 40, 0x14: 35, 0x17: 0 })

      for (const setting of await controller.settings())
        expect(await controller.get(setting.name)).toEqual(setting)
      await controller.discard()
      expect((await controller.get("contrast")).value).toBe(32)
    }))

  test("a refusal names the value and what is allowed", () => {
    const configure = c =>
      Object.assign(c, { limits: { "ew-width": [20, 45] }, wiring: { ...c.wiring, XB: 0 } })
    return wired("tda8376", { configure }, async ({ controller }) => {
      for (const [name, value, cause] of [
        ["contrast", 70, "cannot set contrast to 70: the TDA8376 takes 0 to 63"],
        ["contrast", "", 'cannot set contrast to ""'],
        ["ew-width", 46, "this chassis limits it to 20 to 45"],
        ["ew-widht", 30, 'did you mean "ew-width"?'],
        ["CM0", 1, "with crystals of 4.4 MHz"],
        ["standard", "ntsc", "this chassis has auto, pal, secam or ntsc-4.4"],
        ["XA", 0, "change it in the chassis file"],
        ["PRD", 0, "the firmware alone controls"],
      ])
        await refused(controller.set(name, value), BadInputError, cause)
      await refused(controller.tune({ mhz: 471.25 }), BadInputError, "declares no tuner")
      await refused(controller.readEeprom(), BadInputError, "declares no EEPROM")
      await switchOn(controller)
      await refused(controller.writeConfiguration(loadChassis("tda8376")), FailedError, "standby")
    })
  })
})

describe("stored data", () => {
  test("the firmware takes whatever a chassis file can say, and gives it back", () =>
    wired("tda9332", { blank: true }, async ({ controller }) => {
      await refused(controller.get("contrast"), FailedError, "has no chassis")
      for (const c of fc.sample(anyConfiguration, { seed: 3, numRuns: 16 })) {
        await controller.writeConfiguration(c)
        expect(await controller.readConfiguration("saved")).toEqual(c)
      }
    }))

  test.each(["pico", "esp32"])("a full backup takes at most 2 s on %s", board => {
    const configure = c => {
      const bytes = Array(27).fill(1)
      c.companions = Array(16).fill({ when: "standby", address: 0x41, delayMs: 0, bytes })
      c.formats = { "16:9": c.geometry, zoom: c.geometry }
      for (let n = 1; n <= 60; n++) c.programmes[n] = { mhz: 400 + n, positive: false }
    }
    return wired("tda8366", { board, configure }, async ({ controller, tv }) => {
      await switchOn(controller)
      await controller.set("contrast", 40)
      const start = tv.now
      const paths = await backUpAutomatically(controller, "save")
      expect(tv.now - start).toBeLessThanOrEqual(2000)
      expect(paths.map(path => loadChassis(path).settings.contrast)).toEqual([32, 40])
    })
  })

  test("records that the firmware cannot use are kept as bytes, and can be erased", () => {
    const settings = bundleToSettings(encodeConfiguration(loadChassis("tda9151")))
    for (const key of ["a0", "b0"]) settings.get(key)[20] ^= 1
    return wired("tda9151", { settings }, async ({ controller }) => {
      const [path] = await backUpAutomatically(controller, "erase")
      expect(readFileSync(path, "utf8")).toContain(Buffer.from(settings.get("b0")).toString("hex"))
      await eraseStoredRecords(controller.link)
      expect(await controller.status(8000)).toMatchObject({
        state: "unconfigured",
        storage: "good",
      })
      expect(await readStoredRecords(controller.link)).toEqual(new Map())
    })
  })

  test("a backup never replaces an earlier one", () => {
    const paths = ["1", "2", "3"].map(text => keepBackup("same.json", text))
    expect(paths.map(path => readFileSync(path, "utf8"))).toEqual(["1", "2", "3"])
  })
})

describe("the link", () => {
  test("a request whose reports are spoilt takes effect once", () =>
    wired("tda8376", {}, async ({ controller, tv, cable }) => {
      await switchOn(controller)
      const clearAt = tv.now + 700
      cable.toHost = bytes => bytes.map((byte, i) => (tv.now < clearAt && i === 8 ? ~byte : byte))
      await controller.key("menu")
      expect(tv.now).toBeGreaterThan(clearAt)
      expect((await controller.status()).menu).toBe("brightness")
    }))

  test("a controller that falls silent is reported within 3 s", () =>
    wired("tda9332", {}, async ({ controller, tv }) => {
      const start = tv.do("mains off").now
      await expect(controller.status()).rejects.toThrow("has stopped answering")
      expect(tv.now - start).toBeLessThan(3000)
      tv.do("mains on")
      expect((await controller.status(5000)).state).toBe("standby")
    }))

  test("a board without a program is told from a dead one", () => {
    const flash = buildStore({ geometry: STORE_GEOMETRY.pico, settings: new Map() })
    return wired("tda9332", { flash }, ({ controller }) =>
      refused(controller.status(), NoProgramError, "sandcastle update"),
    )
  })

  test("frames are found after any noise, and text between them", () => {
    expect([...encodeFrame(Uint8Array.of(1, 0xfe))]).toEqual([
      0xfe, 0xfc, 1, 0xfe, 0xf8, 0xfe, 0xfd,
    ])
    const bytes = fc.array(fc.constantFrom(0xfe, 0xfc, 0xfd, 0xf8, 0x0a, 0x41), { maxLength: 40 })
    const found = fc.property(bytes, bytes, (noise, frame) => {
      const seen = []
      const decoder = new FrameDecoder(
        got => seen.push([...got]),
        line => seen.push(line),
      )
      for (const byte of [...noise, ...encodeFrame(frame), ...Buffer.from("hello\n")])
        decoder.push([byte])
      expect(seen.slice(-2)).toEqual([frame, expect.stringMatching(/hello$/)])
    })
    fc.assert(found, { seed: 1 })
  })

  test("the only likely port is chosen, and several are listed", () => {
    const [pico, esp32] = [
      { path: "A", vendorId: "2E8A" },
      { path: "B", vendorId: "10c4", manufacturer: "Silicon Labs" },
    ]
    expect(choosePort([{ path: "built-in" }, pico])).toBe("A")
    expect(() => choosePort([pico, esp32])).toThrow("--port:\n  A\n  B  Silicon Labs")
    expect(() => choosePort([{ path: "built-in" }])).toThrow("no controller found")
  })
})
