import { readFileSync } from "node:fs"
import { describe, expect, test } from "vitest"
import { loadChassis, REFERENCE_NAMES } from "../../host/chassis/load.ts"
import { diagnose } from "../../host/doctor/doctor.ts"
import { remindOfLineRate } from "../../host/doctor/line-rate.ts"
import { summary } from "../../host/doctor/report.ts"
import { bench } from "../support/bench.ts"
import { connect } from "./wired.ts"
import { Workshop } from "./workshop.ts"

/** Also holds every examination to its promise: no line drive, and no byte that a device takes. */
async function examine(chassis, { steps = [], agree = true, ...options } = {}) {
  const tv = bench(chassis, options).wait(4000)
  if (steps.length) tv.do(...steps).wait(500)
  const since = tv.now
  const findings = await connect(tv, ({ controller }) =>
    diagnose(controller, { mayRaiseSupply: () => agree }),
  )
  tv.wait(100)
  const { eeprom, display } = tv.configuration
  const written = tv.transfers(since, "all").filter(t => t.ack && t.write.length && !t.read.length)
  // The firmware logs its faults and keeps an LCD up to date, with or without a doctor.
  const own = [tv.faults().length && eeprom?.address, display?.type === "lcd" && display.address]
  expect(written.filter(t => !own.includes(t.address))).toEqual([])
  const dangers = [tv.events("drive", since), tv.edges("lpsu", since), tv.edges("degauss", since)]
  expect(dangers.flat()).toEqual([])
  for (const { verdict, advice } of findings) expect(!!advice).toBe(verdict !== "ok")
  const said = verdict =>
    findings.filter(f => f.verdict === verdict).map(f => `${f.text}. ${f.advice}`)
  const raised = tv.edges("supply", since).map(edge => edge.level)
  return { tv, raised, said, problems: said("problem"), headline: summary(findings) }
}

const like = pattern => expect.stringMatching(pattern)

describe("a set that is wired rightly", () => {
  test.each(REFERENCE_NAMES)("%s has no problem, and starts afterwards", async chassis => {
    const { tv, raised, said, problems } = await examine(chassis)
    expect([...problems, ...said("warning")]).toEqual([])
    expect(raised).toEqual([1, 0])
    tv.do("power on").until("warming")
    expect(tv.faults()).toEqual([])
  })

  test.each(["esp32", "esp32c3"])("on an %s it is only told what that lacks", async board => {
    const { said, problems } = await examine("tda8366", { board })
    expect(problems).toEqual([])
    const noScl = board === "esp32c3" ? [like("no SCL_SENSE")] : []
    expect(said("warning")).toEqual([like("has no guard"), like("has no mend"), ...noScl])
  })

  test("an LCD is asked, and a TDA8425, which cannot be read, is not", async () => {
    const { said, problems } = await examine("tda8376", {
      configure: c => {
        c.sound = { chip: "tda8425", address: 0x41, startVolume: 40, inputs: {} }
        c.display = { type: "lcd", address: 0x27, columns: 16, rows: 2 }
        Object.assign(c.settings, { volume: 20, mute: 0, bass: 8, treble: 8, balance: 8 })
      },
    })
    expect(problems).toEqual([])
    expect(said("ok")).toContainEqual(like("0x27 answers"))
    expect(said("skipped")).toContainEqual(like("0x41 takes only writes"))
  })

  test("only its line rate cannot be checked, and the headline says so", async () => {
    const { said, headline } = await examine("tda9330")
    expect(said("skipped")).toEqual([like("HSEL")])
    expect(headline).toMatch(/^1 check skipped; \d+ passed\.$/)
  })

  test("a supply that takes all of supplyMs is in time", async () => {
    const configure = c => (c.supplyMs = 600)
    const { problems } = await examine("tda8376", { configure, steps: ["miswire supply-slow on"] })
    expect(problems).toEqual([])
  })

  test("without consent the supply stays off", async () => {
    const { raised, said, problems } = await examine("tda9330", { agree: false })
    expect([raised, problems]).toEqual([[], []])
    expect(said("skipped")).toEqual([like("HSEL"), ...Array(3).fill(like("--yes"))])
  })
})

// The levels are those of the TDA933x's note 29, and the TDA9150B's tables 4 and 5.
const clocked = (lineRate, mhz, prescaler) => ({ lineRate, clock: { mhz, prescaler } })
test.each([
  ["tda9330", { lineRate: "1fH" }, /HSEL\) gives 1fH.*12 is tied to ground.*doubles.*FLASH.*FBCSO/],
  ["tda9332", { lineRate: "2fH" }, /HSEL\) gives 2fH.*12 is open.*halves.*FLASH.*FBCSO/],
  ["tda9150b", clocked("1fH", 13.5, true), /LLCS.*13.5 MHz.*1fH.*tied to ground.*doubles/],
  ["tda9150b", clocked("2fH", 27, true), /LLCS.*27 MHz.*2fH.*tied to ground.*doubles/],
  ["tda9151", clocked("2fH", 13.5, false), /LLCS.*13.5 MHz.*2fH.*tied to pin 16.*halves/],
  ["tda9151", clocked("1fH", 6.75, false), /LLCS.*6.75 MHz.*1fH.*tied to pin 16.*halves/],
  ["tda8366", {}, /XTAL1.*1fH.*crystals.*EHTO/],
])("the owner of a %s with %j is told what sets its line rate", (name, changes, reminder) => {
  const { text, advice } = remindOfLineRate({ ...loadChassis(name), ...changes })
  expect(`${text}. ${advice}`).toMatch(reminder)
})

test.each(["supply-stuck-on", "supply-dead", "supply-slow"])(
  "with low-power start-up %s cannot be seen, and the supply does not pass",
  async miswiring => {
    const { said, headline } = await examine("tda9332", { steps: [`miswire ${miswiring} on`] })
    expect(said("skipped")).toEqual([
      like("HSEL"),
      like("off in standby.*Measure"),
      like("devices that stayed silent.*line-test"),
      like("rises in time.*line-test"),
      like("which chip is fitted.*line-test"),
    ])
    expect(headline).toMatch(/^5 checks skipped; \d+ passed\.$/)
  },
)

const protection = c => (c.pins.AUX1 = { role: "protection", active: "low" })
const ladder = c => (c.pins.ADC1 = { role: "keys", volts: { power: 0, up: 0.8 } })
const mainsFail = c => (c.pins.AUX3 = { role: "mains-fail", active: "high" })
const small = { type: "24c02", address: 0x50 }

// prettier-ignore
test.each([
  ["SDA is held low", "living-room", { steps: ["fault bus-stuck on"] }],
  ["SCL is held low", "tda8376", { steps: ["miswire scl-low on"] }],
  ["SDA_SENSE is not wired", "tda8376", { steps: ["miswire sda-sense-open on"] }],
  ["SCL_SENSE is not wired", "tda8376", { steps: ["miswire scl-sense-open on"] }],
  ["something else drives SDA and SCL", "tda8376", { steps: ["miswire second-master on"] }],
  ["answers in standby", "tda8376", { steps: ["miswire supply-stuck-on on"] }],
  ["AUX3, a mains-fail input, is active", "tda8376", { configure: mainsFail, steps: ["input AUX3 1"] }],
  ["the controller has none", "tda8376", { blank: true }],
  ["needs a pin that the board file lacks", "living-room", { releasedImage: true }],
  ["too old.*sandcastle update", "tda8376", { program: readFileSync("test/fixtures/v1/firmware.devs") }],
])("%s, and the supply is not raised", async (text, chassis, options) => {
  const { raised, problems } = await examine(chassis, options)
  expect(problems).toEqual([like(text)])
  expect(raised).toEqual([])
})

// prettier-ignore
test.each([
  ["the key menu is stuck", "tda8376", { steps: ["input KEY_MENU 0"] }],
  ["ADC1 rests at 0.8 V, as if the key up", "tda8376", { configure: ladder, steps: ["input ADC1 0.8"] }],
  ["24C32 does not answer", "living-room", { steps: ["fault eeprom on"] }],
  ["24C16 is smaller than declared", "tda8376", { configure: c => (c.eeprom = { ...small, type: "24c16" }), set: { eeprom: small } }],
  ['within 6[0-4]\\d ms, and supplyMs is 150. Set "supplyMs" to (9|10)', "tda8376", { steps: ["miswire supply-slow on"] }],
  ["TDA8376 at 0x45 does not answer within", "tda8376", { steps: ["miswire supply-dead on"] }],
  ['does not answer.*"lowPowerStartup"', "tda9330", { set: { lowPowerStartup: true } }],
  ["it is a TDA9332H, not the declared TDA9330H", "tda9330", { steps: ["fault wrong-chip on"] }],
  ["it is a TDA8376A, not the declared TDA8376 ", "tda8376", { set: { chip: "tda8376a" } }],
  ["it is another chip, not the declared TDA9330H", "tda9330", { set: { chip: "tda9151" } }],
  ["something at 0x45 does, as a TDA8366", "tda9151", { set: { chip: "tda8366", crystals: ["4.43"] } }],
  ["reference oscillator is not locked", "tda9330", { steps: ["fault reference on"] }],
  ["overvoltage latched with the supply alone", "tda9330", { steps: ["fault xray on"] }],
  ["the tuner at 0x61 does not answer", "living-room", { steps: ["fault tuner on"] }],
  ["the sound chip at 0x40 does not answer", "living-room", { steps: ["fault sound on"] }],
  ["display at 0x10 does not answer. Something answers at 0x27", "living-room", { set: { display: { type: "lcd", address: 0x27, columns: 16, rows: 2 } } }],
])("%s", async (text, chassis, options) => {
  expect((await examine(chassis, options)).problems).toEqual([like(text)])
})

test.each([
  ["undeclared answers at 0x22", "tda8376", { set: { companions: [0x22] } }],
  ["AUX1, a protection input, is active", "living-room", { steps: ["input AUX1 0"] }],
  [
    "AUX1, a protection input, is active",
    "tda9332",
    { configure: protection, steps: ["input AUX1 0"] },
  ],
])("%s, which is a warning", async (text, chassis, options) => {
  const { said, problems, headline } = await examine(chassis, options)
  expect([problems, said("warning")]).toEqual([[], [like(text)]])
  expect(headline).toMatch(/^1 warning/)
})

test("a second master that wakes with the supply ends the trial", async () => {
  const tv = bench("tda9330").wait(4000)
  const mayRaiseSupply = () => (tv.set.miswire(tv.now, "second-master", true), true)
  const findings = await connect(tv, ({ controller }) => diagnose(controller, { mayRaiseSupply }))
  expect(findings.filter(f => f.verdict === "problem")).toMatchObject([{ check: "second master" }])
  const [rose, fell] = tv.wait(100).edges("supply")
  expect(fell.t - rose.t).toBeLessThan(1000)
})

test("a running set is left alone, and a latched one is not raised", async () => {
  const tv = bench("tda9330").wait(3000).switchOn()
  const skipped = async () => {
    const options = { mayRaiseSupply: () => true }
    const findings = await connect(tv, ({ controller }) => diagnose(controller, options))
    return findings.filter(({ check, verdict }) => verdict === "skipped" && check !== "line rate")
  }
  const running = await skipped()
  expect(running.map(finding => finding.check)).toEqual(
    expect.arrayContaining(["board", "bus", "sense pins", "keys", "supply", "chip", "devices"]),
  )
  for (const { advice } of running) expect(advice).toContain("sandcastle standby")
  tv.do("expect picture on", "fault xray on").until("protection")
  expect((await skipped()).map(f => f.text)).toEqual(Array(3).fill(like("a fault is latched")))
  expect(tv.edges("supply")).toHaveLength(2)
})

test("the command fails on a problem, and still ends with the report", async t => {
  const { code, out } = await new Workshop(t).run("doctor --json")
  const { ok, findings, report } = JSON.parse(out)
  expect([code, ok]).toEqual([1, false])
  expect(findings).toMatchObject([{ check: "link", verdict: "problem" }])
  expect(report).toMatch(/^```\nsandcastle doctor .*\nproblem +link.*\n1 problem.*\n```$/)
})
