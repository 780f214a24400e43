/** Sets whose chip is fed in standby. The referee checks the rule `gate` in every one of these. */
import { describe, expect, test } from "vitest"
import { diagnose } from "../../host/doctor/doctor.ts"
import { connect } from "../host/wired.ts"
import { bench, type Bench } from "../support/bench.ts"
import { SHEETS } from "./sheets.ts"

const ALWAYS = { supply: "always", lowPowerStartup: false }

const alwaysFed = (chassis: string, more = {}, options = {}) =>
  bench(chassis, { configure: c => Object.assign(c, ALWAYS, more), ...options })

const driving = (tv: Bench) => tv.do("power on").until("warming").wait(300).do("expect drive on")

/** The chip's own output, which lies before the gate. */
const chipRuns = (tv: Bench) => tv.set.snapshot().phase !== "off"

describe.each(["tda9332", "tda8376", "tda9150b"])("a %s that is always fed", chassis => {
  const { drive, slowStopMs } = SHEETS[chassis]

  test("starts at mains-on with no fault: clear, wait, open the gate, load, start", () => {
    const tv = alwaysFed(chassis, { mainsOn: "on" }).until("warming").wait(300)
    const [cleared] = tv.writesTo(drive.subaddress)
    const started = tv.writesTo(drive.subaddress).find(({ value }) => value & drive.mask)!
    const [opened, ...more] = tv.edges("supply").filter(({ level }) => level)
    expect(cleared.value & drive.mask).toBe(0)
    expect(opened.t - cleared.end).toBeGreaterThan(slowStopMs)
    expect(started.t).toBeGreaterThan(opened.t)
    expect([more, tv.faults(), tv.status().reason]).toEqual([[], [], "mains-on"])

    tv.do("expect drive on", "power standby").until("standby").do("expect pin supply 0")
    expect(driving(tv).faults()).toEqual([])
  })

  test("has no line drive 1 s after a held bus, and is stopped when the bus is free", () => {
    const tv = driving(alwaysFed(chassis).boot()).do("fault bus-stuck on").wait(1000)
    tv.do("expect drive off", "expect pin supply 0", "expect state protection")
    expect(chipRuns(tv)).toBe(true)
    tv.do("fault bus-stuck off").wait(500).do("expect state protection", "expect pin supply 0")
    expect(chipRuns(tv)).toBe(false)
    driving(tv.do("clear faults"))
  })

  test("has no line drive 1 s after a hang, and keeps its gate closed at the next boot", () => {
    const tv = driving(alwaysFed(chassis, { mainsOn: "on" }).boot())
    const from = tv.now
    tv.do("hang").wait(1000).do("expect drive off").wait(2000).do("expect state standby")
    expect(tv.edges("supply", from).filter(({ level }) => level === 1)).toEqual([])
    expect([chipRuns(tv), tv.faults()]).toEqual([false, ["hang"]])
  })
})

describe("with the chip always fed,", () => {
  test("the external watchdog closes the gate of an ESP32 that hangs", () => {
    const tv = driving(alwaysFed("tda8366", {}, { board: "esp32" }).boot().do("watchdog on"))
    tv.do("hang").wait(1010).do("expect drive off")
  })

  test("a start that is asked for while the bus is still held stops the chip first", () => {
    const tv = driving(alwaysFed("tda8376").boot()).do("fault bus-stuck on").wait(1500)
    tv.do("clear faults", "power on").wait(300).do("expect pin supply 0", "fault bus-stuck off")
    tv.until("warming", 3000)
  })

  test("a sound chip that played through a held bus is muted afterwards", () => {
    const sound = { chip: "tda8425", address: 0x41, startVolume: 40, inputs: {} }
    const tv = alwaysFed("tda9332", { sound }).boot().switchOn().wait(300).do("expect sound on")
    tv.do("fault bus-stuck on").wait(1000).do("fault bus-stuck off").wait(500)
    tv.do("expect sound off", "expect state protection")
  })

  test("the flag of an overvoltage that is over does not latch again, and a lasting one does", () => {
    const tv = driving(alwaysFed("tda9332").boot()).do("fault xray on").until("protection")
    const from = tv.now
    tv.do("clear faults", "power on").wait(1500).do("expect state protection")
    expect(tv.edges("supply", from)).toEqual([])
    driving(tv.do("fault xray off", "clear faults"))
  })

  test.each([
    ["wrong-chip", "wrong-chip"],
    ["nack", "no-answer"],
  ])("the gate stays closed with the fault %s", (injected, logged) => {
    const tv = alwaysFed("tda9332").boot().do(`fault ${injected} on`, "power on")
    expect(tv.until("protection", 2000).faults()).toEqual([logged])
    expect([tv.writes(), tv.edges("supply").filter(({ level }) => level)]).toEqual([[], []])
  })

  test("a tuner that has kept its frequency in standby gets the band first on the way down", () => {
    const tv = driving(alwaysFed("tda8366").boot().do("tune 471.25")).do("power standby")
    const from = tv.until("standby").do("tune 48.25").now
    expect(driving(tv).writes(from, 0x61)[0]).toEqual([0x8e, 0xa0, 0x05, 0x72])
  })

  test("a TDA915x that is silent until a decoder gives it its clock still starts", () => {
    const tv = alwaysFed("monitor").do("fault nack on").boot().do("power on")
    tv.until(event => event.type === "i2c" && event.address === 0x45 && !!event.write, 1000)
    tv.do("expect pin supply 0", "fault nack off").until("warming", 2000)
    expect(tv.faults()).toEqual([])
  })

  test("doctor reads the chips and releases the reset line, but leaves the gate closed", async () => {
    const tv = bench("living-room", {
      configure: c => {
        Object.assign(c, ALWAYS)
        c.pins.AUX3 = { role: "reset", active: "low" }
      },
    })
    // As if the line stage fed the tuner.
    tv.wait(4000).do("fault tuner on")
    const from = tv.now
    const findings = await connect(tv, ({ controller }) =>
      diagnose(controller, { mayRaiseSupply: () => true }),
    )
    const said = verdict => findings.filter(f => f.verdict === verdict).map(f => f.text)
    expect(said("problem")).toEqual([])
    expect(said("warning")).toEqual(["the tuner at 0x61 does not answer without line drive"])
    expect(said("ok")).toContain("the sound chip at 0x40 answers")
    expect(said("skipped")).toContainEqual(expect.stringContaining("gates its line drive"))
    expect([tv.edges("supply", from), tv.writes(from)]).toEqual([[], []])
    tv.wait(100).do("expect pin AUX3 0")
  })
})

describe("a chip that keeps its supply although the file says that it is switched", () => {
  test("is reported at mains-on, and the set stays in standby", () => {
    const tv = bench("tda8366", { configure: c => (c.mainsOn = "on") })
    tv.do("miswire supply-stuck-on on").boot().wait(500).do("expect state standby")
    expect(tv.faults()).toEqual(["supply-stuck"])
  })

  test("is reported at the next start, and one that loses it is not", () => {
    const restarted = (tv: Bench) => driving(tv.do("power standby").until("standby").wait(5500))
    const tv = restarted(driving(bench("tda9151").boot()))
    expect(tv.faults()).toEqual([])
    expect(restarted(tv.do("miswire supply-stuck-on on")).faults()).toEqual(["supply-stuck"])
  })
})
