/** The mains goes at a bad moment, or for less time than the controller's supply holds up. */
import { describe, expect, test } from "vitest"
import { decodeConfiguration } from "../../host/records/records.ts"
import { checkTrust } from "../../sim/referees/trust.ts"
import { bench } from "../support/bench.ts"
import { cycleMains, readBundle } from "./probes.ts"

const LARGEST = "test/fixtures/largest.json"
const MAINS_FAIL = { AUX3: { role: "mains-fail", active: "low" } }

function livingRoom(more: object) {
  const configure = c => Object.assign(c, { mainsOn: "last", pins: {} }, more)
  const tv = bench("living-room", { configure })
  checkTrust(tv.sim)
  return tv.boot()
}

describe("a change is stored within 3 s", () => {
  test("though others follow it", () => {
    const tv = livingRoom({}).switchOn().run(`
      +0s     remote 2
      +1500ms remote volume-up
      +1400ms remote volume-up`)
    cycleMains(tv).do("expect programme 2")
  })

  test("on the largest chassis, also one that comes just after a write has begun", () => {
    const tv = bench(LARGEST).boot().switchOn().do("store 8 599.25")
    tv.until(event => event.type === "i2c" && event.address === 0x50)
    tv.do("set volume 33").wait(2900)
    expect(decodeConfiguration(readBundle(cycleMains(tv)))).toMatchObject({
      settings: { volume: 33 },
      programmes: { 8: { mhz: 599.25 } },
    })
  })

  test("and an alignment, which the EEPROM does not keep, does not wear it", () => {
    const tv = livingRoom({}).do("set volume 33").wait(3000)
    const written = tv.set.eeprom!.bytesWritten
    expect(tv.do("set v-amplitude 40").wait(3000).set.eeprom!.bytesWritten).toBe(written)
  })
})

describe("after a short break with no mains-fail pin", () => {
  const breakMains = tv => tv.do("hold-up 2s", "mains off").wait(1000).do("mains on").wait(4000)

  test("the set waits for a person, each time", () => {
    const tv = livingRoom({}).switchOn()
    for (const request of ["remote power", "power on"])
      breakMains(tv).do("expect state protection", "expect fault no-answer", request).until("on")
  })

  test.each(["starting", "warming"])("a supply that fails again while %s stays latched", state => {
    const tv = breakMains(livingRoom({}).switchOn())
    tv.do("power on").until(state).do("fault nack on").until("protection")
    tv.do("fault nack off", "power on", "expect refused latched")
  })

  test("another fault that had latched first stays latched", () => {
    const tv = livingRoom({}).switchOn().do("fault vertical on")
    tv.until("stopping").do("fault nack on").until("protection")
    tv.do("fault nack off", "power on", "expect refused latched")
  })
})

describe.each([
  ["with a mains-fail pin", MAINS_FAIL],
  ["without one", {}],
])("a break %s", (_, pins) => {
  test.each([300, 2000])("of %i ms ends a line test", ms => {
    const tv = livingRoom({ pins }).do("hold-up 3s", "service line-test").wait(2000)
    const back = tv.do("mains off").wait(ms).do("mains on").now
    tv.wait(4000).do("expect drive off")
    expect(tv.events("drive").filter(({ t, on }) => on && t > back)).toEqual([])
  })

  test("ends the other service modes, though the link lives on", () => {
    const tv = livingRoom({ pins }).switchOn().do("hold-up 3s", "service aligning")
    tv.do("mains off").wait(1000).do("mains on").wait(500)
    expect(tv.status().serviceModes).toEqual([])
  })
})

describe("what SCART pin 8 chose", () => {
  const borrowed = source => {
    const tv = livingRoom({ pins: { ADC2: { role: "scart", source } } }).switchOn()
    return tv.do("input ADC2 1.5").wait(3500).do(`expect source ${source}`, "expect format 16:9")
  }

  test.each(["rgb", "scart2"])("is given back after the mains has been off: %s", source => {
    const tv = borrowed(source).do("set volume 9").wait(3000).do("mains off", "input ADC2 0")
    cycleMains(tv).do("expect source tuner", "expect format normal", "expect volume 9")
  })

  test("is chosen again while the pin is high, and given back later", () => {
    const tv = cycleMains(borrowed("rgb")).wait(1000).do("expect source rgb", "input ADC2 0")
    tv.wait(1000).do("expect source tuner", "expect format normal")
  })

  test("yields to a source that the viewer has chosen since", () => {
    const tv = borrowed("rgb").do("source s-video").wait(3000).do("mains off", "input ADC2 0")
    cycleMains(tv).do("expect source s-video", "expect format normal")
  })
})
