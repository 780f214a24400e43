/** Rules S9 and S10 must be able to fail. Each test hides something from them, or spoils the EEPROM. */
import { describe, expect, test } from "vitest"
import { checkTrust } from "../../sim/referees/trust.ts"
import { bench } from "../support/bench.ts"

function watched(chassis = "tda9332", options = {}) {
  const configure = configuration =>
    Object.assign(configuration, { eeprom: { type: "24c08", address: 0x50 }, mainsOn: "last" })
  const tv = bench(chassis, { configure, allow: ["S9", "S10"], ...options })
  checkTrust(tv.sim)
  const broken = () => tv.trace.filter(e => e.type === "violation").map(e => `${e.rule} ${e.text}`)
  return { tv, eeprom: tv.set.eeprom, broken }
}

const MAINS_CYCLE = "+0s mains off\n+1s mains on\n+3s end"

describe("S9", () => {
  test.each([
    [true, []],
    [false, ["S9 the fault chip-reset was logged in a healthy set"]],
  ])("a dip that is known to be injected: %s", (known, expected) => {
    const { tv, broken } = watched()
    tv.switchOn().do("fault dip").set.injected = known
    tv.wait(100)
    expect(broken()).toEqual(expected)
  })

  test("a start that is begun again cycles the supply", () => {
    const { tv, broken } = watched()
    tv.boot().do("fault reference on").set.injected = false
    tv.do("power on").until({ type: "pin", name: "supply", level: 0 })
    tv.do("fault reference off").until("warming")
    expect(broken()).toContain("S9 the supply was cycled unasked in a healthy set")
  })

  test("standby and on in quick succession is asked for", () => {
    const { tv, broken } = watched()
    tv.switchOn().run("+0s power standby\n+30ms power on").until("warming")
    expect(broken()).toEqual([])
  })

  test.each([
    [0, []],
    [31, ["S9 losing the mains left a latch in the EEPROM"]],
  ])("what is logged as the mains fades counts only if it is kept: mark %i", (mark, expected) => {
    const { tv, eeprom, broken } = watched()
    tv.switchOn().do("hold-up 2s", "mains off").wait(1500)
    expect(tv.faults()).not.toEqual([])
    eeprom.bytes[13] |= mark
    tv.wait(1000)
    expect(broken()).toEqual(expected)
  })
})

describe("S10", () => {
  function ignoreWrites(eeprom) {
    const exchange = eeprom.exchange.bind(eeprom)
    eeprom.exchange = (t, address, write, length) => exchange(t, address, write.slice(0, 1), length)
  }

  test("a latch that is stored keeps the set off, until someone asks", () => {
    const { tv, broken } = watched()
    tv.switchOn().run("+0s fault xray on\n+300ms fault xray off").run(MAINS_CYCLE).switchOn()
    expect(broken()).toEqual([])
  })

  test.each([
    ["xray", /^S10 the latch overvoltage is not in the EEPROM after 6\d ms$/],
    ["nack", /^S10 the latch no-answer is not in the EEPROM after 35\d\d ms$/],
  ])("a latch of %s that never arrives", (fault, text) => {
    const { tv, eeprom, broken } = watched()
    tv.switchOn()
    ignoreWrites(eeprom)
    tv.do(`fault ${fault} on`).wait(4000)
    expect(broken()).toEqual([expect.stringMatching(text)])
  })

  test("the time does not run while the EEPROM is away", () => {
    const { tv, eeprom, broken } = watched()
    tv.switchOn().do("fault eeprom on", "fault xray on").wait(500)
    expect(broken()).toEqual([])
    ignoreWrites(eeprom)
    tv.do("fault eeprom off").wait(100)
    expect(broken()).toEqual([expect.stringContaining("is not in the EEPROM")])
  })

  test("a program that is restarted in the pass that latches has had no time to store it", () => {
    const { tv, broken } = watched()
    tv.switchOn().wait(1005).do("fault xray on")
    tv.sim.at(tv.transfers().findLast(({ read }) => read.length).t + 10.1, () => tv.sim.restart())
    tv.wait(1000)
    const stoppedAt = tv.timeOf({ type: "log", text: "* stop program" })
    const latchedAt = tv.timeOf({ type: "fault", name: "overvoltage" })
    expect(stoppedAt).toBeGreaterThan(latchedAt)
    expect(stoppedAt).toBeLessThan(latchedAt + 10)
    expect(broken()).toEqual([])
  })

  test("a set that starts by itself after a latch", () => {
    const { tv, eeprom, broken } = watched()
    const before = tv.switchOn().set.eeprom.bytes.slice()
    tv.run("+0s fault xray on\n+1s fault xray off\n+0s mains off")
    eeprom.bytes.set(before)
    tv.run(MAINS_CYCLE)
    expect(broken()).toEqual([expect.stringContaining("started by itself after the latch")])
  })

  test.each([
    [false, []],
    [true, ["S10 the stored contrast went from 45 to 20 unasked"]],
  ])("a stored setting that is lost: %s", (lost, expected) => {
    const { tv, eeprom, broken } = watched()
    const before = tv.boot().do("set contrast 20").wait(3000).set.eeprom.bytes.slice()
    tv.do("set contrast 45").wait(3000).do("mains off")
    if (lost) eeprom.bytes.set(before)
    tv.do("mains on").boot().do("set brightness 10").wait(3000)
    expect(broken()).toEqual(expected)
  })
})
