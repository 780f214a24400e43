import { readdirSync, writeFileSync } from "node:fs"
import { describe, expect, test } from "vitest"
import { loadChassis } from "../../host/chassis/load.ts"
import { BadInputError, FailedError } from "../../host/errors.ts"
import { buildStore, STORE_GEOMETRY } from "../../platform/store.ts"
import { bundleToSettings } from "../../host/records/bundle.ts"
import { encodeConfiguration } from "../../host/records/records.ts"
import { sha256 } from "../../host/update/library.ts"
import { fieldId, findField } from "../../definitions/registers/catalogue.ts"
import { BOARD_NAMES } from "../../sim/mcu/boards.ts"
import { longestGap } from "../firmware/probes.ts"
import { ALIGNED, CRASHING, NEW, OLD, PACKAGED, ServiceCall } from "./service-call.ts"

const amplitudeIn = backup => loadChassis(backup).geometry[50]["v-amplitude"]

describe("an update", () => {
  test.each(BOARD_NAMES)(
    "takes a running set to standby and then to new firmware: %s",
    async board => {
      const call = new ServiceCall({ board })
      call.tv.switchOn()
      const result = await call.update(NEW)

      expect(result).toMatchObject({ firmware: call.tv.status().firmware, sha256: sha256(NEW) })
      expect(call.stages).toEqual(["backup", "standby", "deploy", "verify", "health"])
      expect(call.told).toContain("The set will go to standby.")
      expect(result.backups.map(amplitudeIn)).toEqual([ALIGNED])
      expect(readdirSync(call.home("updates"))).toEqual([])
      call.expectWorking("NEW")
    },
  )

  test("leaves the gate of a set that is always fed closed", async () => {
    const configure = c => Object.assign(c, { supply: "always", lowPowerStartup: false })
    const call = new ServiceCall({ configure })
    const from = call.tv.do("power on").until("warming").now
    expect(await call.update(NEW)).toMatchObject({ sha256: sha256(NEW) })
    expect(call.tv.edges("supply", from).filter(({ level }) => level === 1)).toEqual([])
  })

  test("has no program hashed while the set runs", async () => {
    const call = new ServiceCall()
    const from = call.tv.switchOn().now
    await call.update(NEW)
    const polls = call.tv.transfers(from).filter(({ t, read }) => read.length && t < call.offSince)
    expect(longestGap([from, ...polls.map(({ t }) => t)])).toBeLessThan(30)
  })

  test("asks again in standby if it then finds no copy of the installed firmware", async () => {
    const call = new ServiceCall({ known: false })
    call.tv.switchOn()
    const agree = () => !call.told.at(-1).includes("no copy")
    expect((await call.update(NEW, { agree })).message).toBe("declined")
    expect(readdirSync(call.home("updates"))).toEqual([])
    call.expectWorking("OLD")
  })

  test("does not start a set that starts by itself at mains-on", async () => {
    const call = new ServiceCall({ configure: chassis => (chassis.mainsOn = "on") })
    await call.update(NEW)
    expect([call.program, call.tv.wait(5000).state]).toEqual(["NEW", "standby"])
    expect(call.tv.edges("supply", call.offSince)).toEqual([])
  })

  test("saves unsaved changes, says so, and backs up both versions", async () => {
    const call = new ServiceCall()
    call.tv.do("set v-amplitude 17")
    const { backups } = await call.update(NEW)
    expect(call.told).toContain("Its unsaved changes will be saved.")
    expect(backups.map(amplitudeIn)).toEqual([ALIGNED, 17])
    call.expectWorking("NEW", 17)
  })

  test("writes no flash when the firmware is already there", async () => {
    const call = new ServiceCall()
    expect(await call.update(OLD)).toMatchObject({ sha256: sha256(OLD) })
    expect(call.tv.mcu.counters.flashOperations).toBe(0)
    call.expectWorking("OLD")
  })

  test("survives a cable that loses every seventh frame", async () => {
    const call = new ServiceCall()
    let count = 0
    const lossy = bytes => (++count % 7 ? bytes : new Uint8Array())
    const at = (stage, done, cable) => done > 0 && (cable.toHost = cable.toController = lossy)
    expect(await call.update(NEW, { at })).toMatchObject({ sha256: sha256(NEW) })
    call.expectWorking("NEW")
  })

  test("never runs a program that the flash has spoilt, and writes it again", async () => {
    const call = new ServiceCall()
    // Bits that are already 0 stay so: this leaves a byte of the coming program unerased.
    let spoilt = false
    const at = (stage, done) => {
      if (stage !== "deploy" || !done || spoilt) return
      spoilt = true
      call.tv.mcu.flash[0x4000 + 128 + NEW.lastIndexOf("nandcastle")] = 0
    }
    await call.update(NEW, { at })
    expect(call.stages.slice(2)).toEqual(["deploy", "verify", "deploy", "verify", "health"])
    call.expectWorking("NEW")
  })
})

describe("an update leaves a running set alone", () => {
  async function refused(call, ...args) {
    call.tv.switchOn()
    const error = await call.update(...args)
    expect([call.tv.wait(500).state, call.tv.mcu.counters.flashOperations]).toEqual(["on", 0])
    return error
  }

  test("when the user declines", async () => {
    expect((await refused(new ServiceCall(), NEW, { agree: () => false })).message).toBe("declined")
  })

  test("when the runtime is too old for the bytecode", async () => {
    const error = await refused(new ServiceCall(), Buffer.from(NEW).fill(17, 10, 11))
    expect(error).toBeInstanceOf(BadInputError)
    expect(error.message).toContain("version 2.17, and the runtime takes 2.7 to 2.16")
  })

  test("when the backup cannot be written", async () => {
    const call = new ServiceCall()
    call.home("backups", "a file, where the folder belongs")
    expect((await refused(call, NEW)).message).toContain("no backup could be made")
  })

  test("when someone switches it on again", async () => {
    const call = new ServiceCall()
    call.tv.switchOn()
    call.tv.sim.watch(({ state }) => state === "standby" && call.tv.sim.send("power", [1]))
    const error = await call.update(NEW)
    expect(error.message).toMatch(/did not stay in standby|left as it is/)
    expect(call.tv.until("on").mcu.counters.flashOperations).toBe(0)
  })
})

describe("an update without working firmware", () => {
  const storeWith = settings => buildStore({ geometry: STORE_GEOMETRY.pico, settings })

  test("replaces one that crashes, and says that standby is not confirmed", async () => {
    const call = new ServiceCall({ program: CRASHING })
    const result = await call.update(NEW)
    expect(call.told[0]).toContain("standby cannot be confirmed")
    expect(result.backups.map(amplitudeIn)).toEqual([ALIGNED])
    call.expectWorking("NEW")
  })

  test("keeps the data of a controller with no program", async () => {
    const chassis = loadChassis("tda9332")
    chassis.geometry[50]["v-amplitude"] = 23
    const flash = storeWith(bundleToSettings(encodeConfiguration(chassis)))
    const call = new ServiceCall({ flash })
    await call.update(NEW)
    call.expectWorking("NEW", 23)
  })

  test("installs on a bare runtime", async () => {
    const call = new ServiceCall({ flash: storeWith(new Map()) })
    expect(await call.update(NEW)).toMatchObject({ backups: [] })
    expect([call.program, call.tv.status().state]).toEqual(["NEW", "unconfigured"])
  })
})

describe("a roll-back", () => {
  test.each(["pico", "esp32"])("follows firmware that crashes at start: %s", async board => {
    const call = new ServiceCall({ board })
    call.tv.switchOn()
    const error = await call.update(CRASHING)
    expect(error).toBeInstanceOf(FailedError)
    expect(error.message).toMatch(/does not start.*The old firmware \(.*\) is running/)
    expect(call.tv.events("crash")[0].text).toContain("broken at start")
    call.expectWorking("OLD")
  })

  test("follows firmware that changes the data, and puts the data back", async () => {
    const call = new ServiceCall()
    const { tv } = call
    const at = stage => {
      if (stage !== "health" || call.program !== "NEW") return
      tv.sim.send("set", [fieldId(findField(tv.configuration.chip, "v-amplitude")), 3, 0])
      tv.sim.send("save")
    }
    expect((await call.update(NEW, { at })).message).toMatch(/changed the stored .*v-amplitude/)
    call.expectWorking("OLD")
  })

  test.each([
    ["has never seen", () => {}],
    [
      "has a damaged copy of",
      call => writeFileSync(call.home(`firmware/${sha256(OLD)}.devs`), NEW),
    ],
  ])("uses the package's firmware if this computer %s the old one", async (how, spoil) => {
    const call = new ServiceCall({ known: how !== "has never seen" })
    spoil(call)
    const error = await call.update(CRASHING)
    expect(call.told[0]).toContain("no copy of the installed firmware")
    expect(error.message).toMatch(/came with this sandcastle \(.*\) is running/)
    call.expectWorking("PACKAGED")
  })

  test("needs no copy when the old firmware is the package's own", async () => {
    const call = new ServiceCall({ program: PACKAGED, known: false })
    expect((await call.update(CRASHING)).message).toContain("The old firmware")
    call.expectWorking("PACKAGED")
  })
})
