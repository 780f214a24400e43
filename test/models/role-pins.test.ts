import { expect, test } from "vitest"
import type { PinLabel } from "../../sim/harness.ts"
import type { PinUses } from "../../sim/set/role-pins.ts"
import { Bench } from "./bench.ts"
import { pollFor } from "./equipped.ts"

const pins: PinUses = {
  AUX1: { role: "protection", active: "low" },
  KEY_MENU: { role: "mains-fail", active: "high" },
  ADC1: { role: "keys", volts: { power: 0, "volume-up": 0.8 } },
  ADC2: { role: "scart" },
}

const level = (tv: Bench, label: PinLabel) => tv.set.sensePin(tv.t, label)
const running = () => new Bench("tda8366", { pins }).run()

test("every input begins inactive, and follows what is put on it", () => {
  const tv = running()
  const all = () => [
    level(tv, "AUX1"),
    level(tv, "KEY_MENU"),
    tv.set.senseVolts(tv.t, "ADC1"),
    tv.set.senseVolts(tv.t, "ADC2"),
  ]
  expect(all()).toEqual([1, 0, 3.3, 0])
  tv.set.input(tv.t, "KEY_MENU", 3.3)
  tv.set.input(tv.t, "ADC1", 1.6)
  tv.set.input(tv.t, "ADC2", 2.75)
  expect(tv.set.injected).toBe(false)
  tv.set.input(tv.t, "AUX1", 0)
  expect([...all(), tv.set.injected]).toEqual([0, 1, 1.6, 2.75, true])
})

test("mains-fail goes with the mains, and a protection input with the rail", () => {
  const tv = running()
  const both = () => [level(tv, "KEY_MENU"), level(tv, "AUX1")]
  tv.set.mains(tv.t, false, true)
  expect(both()).toEqual([1, 1])
  tv.wait(50)
  expect([...both(), tv.state.drive]).toEqual([1, 0, true])
  tv.set.mains(tv.t, true)
  expect(both()).toEqual([0, 1])
})

test("a key that is on the ladder gives its voltage, with bounce, and leaves its own pin alone", () => {
  const tv = running()
  const after = (ms: number) => tv.set.senseVolts(tv.wait(ms).t, "ADC1")
  tv.set.key(tv.t, "volume-up", true)
  expect([after(0), after(0.5), after(10)]).toEqual([0.8, 3.3, 0.8])
  tv.set.key(tv.t, "power", true)
  tv.set.key(tv.t, "up", true)
  expect([after(10), level(tv, "KEY_POWER"), level(tv, "KEY_UP")]).toEqual([0, "float", 0])
})

test("a protection input must stop a running set within 100 ms", () => {
  const stoppedAfter = (ms: number) => {
    const tv = running()
    tv.set.input(tv.t, "AUX1", 0)
    return pollFor(pollFor(tv, ms).stop(), 200).rules
  }
  expect([stoppedAfter(95), stoppedAfter(105)]).toEqual([[], ["protection-input"]])
})

test("its 100 ms count from the end of the longest slow start", () => {
  const tv = new Bench("tda8366", { pins })
  tv.set.input(0, "AUX1", 0)
  expect(pollFor(tv.powerUp().load().start(), 290).rules).toEqual([])
  expect(pollFor(tv, 20).rules).toEqual(["protection-input"])
})

test("without a guard pulse NDF stands, EVG = 1 blanks, and EVG = 0 breaks no rule", () => {
  const tv = new Bench("tda8366", { verticalGuard: false }).show().wait(1000).poll()
  expect([tv.state.status.NDF, tv.state.picture]).toEqual([1, false])
  expect([tv.write([0x0a, 0x1f]).state.picture, tv.rules]).toEqual([true, []])
  expect(tv.write([0x0b, 0x1f]).rules).toEqual(["S6"])
})

test("protection-input: an input with a filter is allowed that, and 65 ms", () => {
  const filtered: PinUses = { AUX1: { role: "protection", active: "low", filterMs: 500 } }
  const tv = pollFor(new Bench("tda8366", { pins: filtered }).run(), 100)
  tv.set.input(tv.t, "AUX1", 0)
  expect(pollFor(tv, 555).rules).toEqual([])
  expect(pollFor(tv, 20).rules).toEqual(["protection-input"])
})
