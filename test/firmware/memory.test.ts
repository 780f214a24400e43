/** Rule S10: what must outlive the mains does, and what must not does not. */
import { readFileSync } from "node:fs"
import { describe, expect, test } from "vitest"
import { bench, type Bench } from "../support/bench.ts"
import { cycleMains } from "./probes.ts"

function lastState(type = "24c08", options = {}, chassis = "tda9332") {
  const configure = c => Object.assign(c, { eeprom: { type, address: 0x50 }, mainsOn: "last" })
  return bench(chassis, { configure, ...options })
}
const running = (type?: string, options?: object) => lastState(type, options).boot().switchOn()
const log = (tv: Bench) => tv.faultLog().map(({ name }) => name)
const afterMains = (tv: Bench) => cycleMains(tv).wait(1000)

/** Does not wait for the reply. */
function* save() {
  yield ["save"]
}

/** The cause blows the mains fuse, 60 ms after the firmware has seen it. */
function tripAndBlowFuse(tv: Bench, fault = "xray") {
  tv.do(`fault ${fault} on`).until({ type: "fault" }).wait(60)
  return afterMains(tv.do("mains off", `fault ${fault} off`))
}

describe("a latch is remembered after 60 ms", () => {
  test.each(["24c02", "24c08"])("in a %s", type => {
    const tv = tripAndBlowFuse(running(type))
    expect([tv.state, log(tv), tv.faults()]).toEqual(["standby", ["overvoltage"], ["overvoltage"]])
    expect([afterMains(tv).state, log(tv)]).toEqual(["standby", ["overvoltage"]])
    expect(afterMains(tv.switchOn()).state).not.toBe("standby")
  })

  test.each([0, 25, 50, 110, 200])("%i ms into the EEPROM's part of a save", ms => {
    const tv = running().do("set v-amplitude 35").wait(300)
    tv.sim.client.converse(save())
    tv.until(event => event.type === "i2c" && event.address === 0x51).wait(ms)
    expect([tripAndBlowFuse(tv).state, log(tv)]).toEqual(["standby", ["overvoltage"]])
  })

  test("when it is found at a restart of the program", () => {
    const tv = running().do("restart").wait(200)
    expect([tripAndBlowFuse(tv).state, log(tv)]).toEqual(["standby", ["overvoltage"]])
  })

  test("by an EEPROM that has been dead for minutes, and is tried ever less often", () => {
    const tv = running().do("fault eeprom on", "set contrast 50").wait(140_000)
    const from = tv.now
    tv.do("fault eeprom off").wait(30_000)
    expect([tv.transfers(from, 0x50), tv.faults()]).toEqual([[], ["eeprom"]])
    expect(tripAndBlowFuse(tv, "vertical").state).toBe("standby")
  })

  test("from when an EEPROM that was dead at the time comes back", () => {
    const tv = running().do("fault eeprom on", "fault xray on").wait(20_000)
    tv.do("fault xray off", "fault eeprom off").wait(60)
    expect(afterMains(tv).state).toBe("standby")
  })

  test("by an EEPROM that could not be read at mains-on", () => {
    const tv = running().do("mains off", "fault eeprom on").wait(1000).do("mains on").boot()
    tv.wait(20_000).switchOn().wait(1000).do("fault eeprom off")
    expect(tripAndBlowFuse(tv).state).toBe("standby")
  })
})

test("the back-off begins afresh after a success", () => {
  const tv = running().do("fault eeprom on", "set contrast 40").wait(40_000)
  tv.do("fault eeprom off", "set contrast 41").wait(4000).do("set contrast 42").wait(1900)
  tv.do("fault eeprom on").wait(800).do("fault eeprom off").wait(2500)
  afterMains(tv).do("expect contrast 42")
})

describe("losing the mains", () => {
  test.each([100, 600, 3000])("is no fault with a hold-up of %i ms", ms => {
    const tv = running().wait(500).do(`hold-up ${ms}ms`, "mains off").wait(4000).do("mains on")
    expect(log(tv.until("on"))).toEqual([])
  })

  test.each(["nack", "bus-stuck"])("is told from a %s that outlasts the hold-up", fault => {
    const tv = running().do(`fault ${fault} on`).wait(1000).do(`fault ${fault} off`).wait(2300)
    expect(afterMains(tv).state).toBe("standby")
    expect(log(tv)).toEqual([fault === "nack" ? "no-answer" : fault])
  })
})

describe("an EEPROM that comes up late", () => {
  function late(prepare: (tv: Bench) => void, ms: number) {
    const tv = running().do("set contrast 45", "set brightness 20", "fault flashover").wait(3000)
    prepare(tv)
    tv.do("mains off", "fault eeprom on").wait(1000).do("mains on").boot()
    return tv.wait(ms)
  }

  test("gives back the settings, the log and the last state", () => {
    const tv = late(() => {}, 1000)
      .do("fault eeprom off")
      .until("on")
      .do("expect contrast 45")
    expect(log(tv)).toEqual(["eeprom", "flashover"])
  })

  test("still holds a latch", () => {
    const trip = tv => tv.do("fault xray on").wait(1000).do("fault xray off")
    const tv = late(trip, 1000).do("fault eeprom off").wait(5000)
    expect([tv.state, afterMains(tv).state]).toEqual(["standby", "standby"])
  })

  test("does not start the set minutes later, and keeps its last state", () => {
    const tv = late(() => {}, 20_000)
      .do("fault eeprom off")
      .wait(20_000)
    tv.do("expect state standby", "expect contrast 45")
    expect(afterMains(tv).state).not.toBe("standby")
  })

  test.each([[[]], [["save"]]])("yields to what was changed meanwhile %j", more => {
    const tv = late(() => {}, 500)
      .do("set brightness 50", ...more, "fault eeprom off")
      .wait(6000)
    afterMains(tv).do("expect contrast 45", "expect brightness 50")
  })
})

describe.each([
  ["tda9332", "POC"],
  ["tda8366", "PHL"],
  ["tda8366", "VSW"],
])("on a %s, %s, which no key can undo,", (chassis, bit) => {
  const changed = () => lastState("24c04", {}, chassis).boot().do(`set ${bit} 1`, "set contrast 9")

  test("lasts until the mains goes, or a discard", () => {
    const tv = changed().wait(3000).do(`expect ${bit} 1`)
    expect(tv.status().unsaved).toBe(true)
    afterMains(tv).do(`expect ${bit} 0`, "expect contrast 9")
    changed().do("discard", `expect ${bit} 0`, "expect contrast 9")
  })

  test("stays if it is saved", () => {
    afterMains(changed().do("save", "set contrast 8").wait(3000)).do(`expect ${bit} 1`)
  })
})

describe("the claim of a blank EEPROM", () => {
  const erasedBut = (at, bytes) => {
    const eeprom = new Uint8Array(512).fill(0xff)
    eeprom.set(Buffer.from(bytes, "latin1"), at)
    return lastState("24c04", { eeprom }).boot()
  }

  test("may lose the mains at any byte", () => {
    for (let byte = 1; byte <= 16; byte++) {
      const tv = lastState("24c04")
      tv.sim.cutMainsAtEepromByte(byte)
      expect(tv.wait(2500).mcu.powered, `byte ${byte}`).toBe(false)
      tv.do("mains on").boot()
      expect([tv.status().eeprom, tv.faults()], `byte ${byte}`).toEqual(["ours", []])
    }
  })

  test.each([
    ["a whole first page garbled", 0, "????????le-tv\x00\x01\x01"],
    ["the rest of the second page garbled", 8, "???????\x01"],
    ["only the first page, as version 0.1.0 begins", 0, "Sandcast"],
  ])("is finished with %s", (_, at, bytes) => {
    expect(erasedBut(at, bytes).status().eeprom).toBe("ours")
  })

  test.each([0, 7, 8, 14, 16])("spares one stranger's byte at %i", at => {
    expect(erasedBut(at, "?").status().eeprom).toBe("foreign")
  })
})

test("a save while the EEPROM is unread keeps what is in it, though the mains goes first", () => {
  const tv = lastState().boot().do("set contrast 14", "set brightness 15").wait(3000)
  tv.do("fault eeprom on")
  cycleMains(tv).do("expect contrast 32", "set brightness 40", "set v-amplitude 35", "save")
  tv.do("mains off", "fault eeprom off")
  for (let boots = 0; boots < 2; boots++)
    cycleMains(tv).do("expect contrast 14", "expect brightness 40", "expect v-amplitude 35")
  tv.do("set contrast 32").wait(3000)
  cycleMains(tv).do("expect contrast 32", "expect brightness 40")
})

test("a second such save is refused, since the EEPROM names the copy that it would replace", () => {
  const tv = lastState().boot().do("set contrast 14").wait(3000).do("fault eeprom on")
  cycleMains(tv).do("set v-amplitude 35", "save", "set v-amplitude 36")
  expect(tv.request("save").result).toBe("eeprom-unread")
  expect(cycleMains(tv).do("set v-amplitude 37").request("save").result).toBe("eeprom-unread")
  cycleMains(tv.do("fault eeprom off")).do("expect contrast 14", "expect v-amplitude 35")
  expect(tv.do("set v-amplitude 36").request("save").result).toBe("ok")
})

test("a hang is logged with the set's hours, which are read only afterwards", () => {
  const dump = readFileSync("test/fixtures/v2/used/eeprom.hex", "utf8").replace(/\s/g, "")
  const tv = lastState("24c16", { eeprom: Buffer.from(dump, "hex") }).boot()
  tv.do("hang").wait(5000)
  for (const log of [tv.faultLog(), cycleMains(tv).faultLog()])
    expect(log[0]).toMatchObject({ name: "hang", operatingMinutes: 11 })
})
