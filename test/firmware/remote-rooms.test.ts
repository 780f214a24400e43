/** Stray light, lost frames, buttons with two codes, and the keys for players. */
import { readFileSync } from "node:fs"
import { resolve } from "node:path"
import { expect, test } from "vitest"
import { parseCode } from "../../definitions/protocol/remote.ts"
import { loadInfrared } from "../../host/cli/sim/infrared.ts"
import { sourceNames } from "../../host/records/sources.ts"
import { frameWaveform } from "../../sim/devices/remote-control.ts"
import { parseScenario } from "../../sim/scenario/parse.ts"
import { Player } from "../../sim/scenario/player.ts"
import { bench } from "../support/bench.ts"

const fixture = name => resolve(import.meta.dirname, "../fixtures/remote", name)
const withCodes = (chassis, codes) =>
  bench(chassis, {
    configure: c =>
      (c.remote = Object.entries(codes).map(([key, text]) => ({ key, code: parseCode(text) }))),
  }).boot()
const taken = (tv, since = 0) =>
  tv.events("key", since).map(({ name, repeat }) => (repeat ? "again" : name))

/** One frame of each code, a period apart. Returns the keys that they gave. */
function send(tv, periodMs, codes) {
  const from = tv.now
  codes.forEach((code, i) =>
    tv.set.receiver.play(from + i * periodMs, frameWaveform(parseCode(code))),
  )
  return taken(tv.wait(codes.length * periodMs + 300), from)
}

test.each([
  ["blip-before-nec", ["power"]],
  ["held-power-sirc", ["power"]],
  ["held-power-rc5", ["power"]],
  ["rc5-no-toggle", ["1", "1"]],
  ["two-codes-tap", ["mute"]],
])("%s", async (name, keys) => {
  const tv = bench(name === "held-power-rc5" ? "living-room" : fixture("set.json"))
  const path = fixture(`${name}.txt`)
  const steps = parseScenario(readFileSync(path, "utf8"), tv.sim.description)
  await loadInfrared(steps, path)
  new Player(tv.sim).play(steps)
  expect(taken(tv.wait(1))).toEqual(keys)
})

test("a held button repeats, whichever second code it sends, and another button ends that", () => {
  const tv = withCodes("living-room", { "volume-up": "nec 4 0x17" }).switchOn().do("set volume 0")
  const [code, held, prefix] = ["nec 4 0x17", "nec 4 0x97", "nec 0xAA 1"]
  for (const frames of [[code, ...Array(9).fill(held)], Array(5).fill([prefix, code]).flat()]) {
    const [first, ...rest] = send(tv, 108, frames)
    expect([first, new Set(rest)]).toEqual(["volume-up", new Set(["again"])])
  }
  expect(send(tv, 108, [code, code, ...Array(8).fill(held)])).toEqual(["volume-up"])
})

test("power pressed again a second later acts again", () => {
  const tv = withCodes("tda9332", { power: "sirc 1 21" })
  expect(send(tv, 1000, ["sirc 1 21", "sirc 1 21"])).toEqual(["power", "power"])
})

test("on, off and a source's key do the same whatever the state", () => {
  const codes = { on: "rc6 0 1", off: "rc6 0 2", "source-2": "rc6 0 3", "source-12": "rc6 0 4" }
  const tv = withCodes("living-room", codes)
  const press = key => tv.do(`remote ${key}`).wait(400)
  expect(["off", "source-12"].map(key => press(key).state)).toEqual(["standby", "standby"])
  press("source-2").until("on")
  tv.do(`expect source ${sourceNames(tv.configuration)[1]}`)
  expect(["on", "source-2"].map(key => press(key).state)).toEqual(["on", "on"])
  press("off").until("standby")
  expect(press("on").state).not.toBe("standby")
})

test("a ladder can have a source's key", () => {
  const pins = { ADC1: { role: "keys", volts: { "source-12": 0, off: 1 } } }
  const tv = bench("tda9332", { configure: c => (c.pins = pins) }).boot()
  for (const volts of [0, 1, 3.3]) tv.do(`input ADC1 ${volts}`).wait(100)
  expect(taken(tv)).toEqual(["source-12", "off"])
})

test("a host written for 0.2.0 gets short entries, in which a later protocol is number 7", () => {
  const tv = withCodes("tda9332", { mute: "nec 4 9", ok: "jvc 3 23" })
  send(tv, 300, ["nec 4 9", "jvc 3 23"])
  expect([...tv.ask("listen", [0])]).toEqual([2, 23, 3, 0, (7 << 5) | 7, 9, 4, 0, (1 << 5) | 11])
})
