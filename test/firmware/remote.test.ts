import { readFileSync } from "node:fs"
import { describe, expect, test } from "vitest"
import { ProgramManager } from "../../host/update/program-manager.ts"
import { parseCode, REMOTE_FAMILIES } from "../../definitions/protocol/remote.ts"
import { tryNoise, tryPresses } from "../../scripts/bench/remote-trials.ts"
import { edgesOf, frameWaveform, pressWaveform } from "../../sim/devices/remote-control.ts"
import { connect } from "../host/wired.ts"
import { bench, type Bench, type BenchOptions } from "../support/bench.ts"

const mapOf = (codes: Record<string, string>) =>
  Object.entries(codes).map(([key, text]) => ({ key, code: parseCode(text) }))
const withRemote = (remote, options: BenchOptions = {}) =>
  bench("tda9332", { ...options, configure: c => (c.remote = remote) }).boot()
const taken = (tv: Bench, since = 0) =>
  tv.events("key", since).map(({ name, repeat }) => (repeat ? "again" : name))
const play = (tv: Bench, edges: number[]) =>
  tv.wait(tv.set.receiver.play(tv.now, edges) + 150 - tv.now)

test("the standard remote wakes the set, works its sound, and switches it off", () => {
  const tv = bench("living-room").run(`
    2s     remote power
    14s    expect sound on
    14s    set volume 20
    +1s    remote volume-up
    +0.5s  expect volume 21
    +0s    remote mute hold 1s
    +1.5s  expect sound off
    +0s    remote volume-up
    +0.5s  expect sound on
    +0s    remote power hold 2s
    +3s    expect state standby`)
  expect(taken(tv)).toEqual(["power", "volume-up", "mute", "volume-up", "power"])
  expect(tv.events("key")[0]).toMatchObject({ from: "remote", repeat: false })
})

test.each([
  ["pico", 0, 43],
  ["esp32", 30, 40],
] as const)(
  "distorted presses of every protocol arrive once: %s, %i stray pulses a second",
  (board, straysPerSecond, least) => {
    const tally = tryPresses({ families: REMOTE_FAMILIES, presses: 4, board, straysPerSecond })
    expect(tally.received).toBeGreaterThanOrEqual(least)
    expect(tally.wrong).toBe(0)
  },
)

test("noise gives no code", () => {
  expect(tryNoise("pico", 200)).toEqual({ keys: 0, codes: 0 })
})

describe.each(["rc5 0", "nec 0x40", "sirc 1"])("a held key of %s", prefix => {
  const remote = mapOf({ "volume-up": `${prefix} 16`, mute: `${prefix} 13` })

  test("repeats the volume until it is let go, and nothing else", () => {
    const tv = bench("living-room", { configure: c => (c.remote = remote) })
      .boot()
      .switchOn()
    tv.do("remote mute hold 2s").wait(2500)
    const from = tv.now
    tv.do("remote volume-up hold 2s").wait(3000)
    const [first, second, ...repeats] = taken(tv)
    expect([first, second, new Set(repeats)]).toEqual(["mute", "volume-up", new Set(["again"])])
    expect(repeats.length).toBeGreaterThanOrEqual(10)
    expect(repeats.length).toBeLessThanOrEqual(14)
    expect(tv.events("key").at(-1).t - from).toBeLessThan(2150)
  })

  test("never falls behind, however long it is held", () => {
    const tv = bench("living-room", { configure: c => (c.remote = remote) })
      .boot()
      .switchOn()
    const from = tv.do("set volume 0", "remote volume-up hold 6s").now
    expect(tv.wait(7500).events("key").at(-1).t - from).toBeLessThan(6150)
    expect(taken(tv).filter(name => name !== "again")).toEqual(["volume-up"])
  })

  test("is told from the same key pressed again", () => {
    const tv = withRemote(remote).do("remote mute", "remote mute", "remote mute").wait(1500)
    expect(taken(tv)).toEqual(["mute", "mute", "mute"])
  })
})

test("the repeat codes of an NEC frame that was missed do not repeat the key before", () => {
  const tv = withRemote(mapOf({ "volume-up": "nec 0x40 1" }))
  const held = pressWaveform(parseCode("nec 0x40 1"), { holdMs: 400 })
  const damaged = pressWaveform(parseCode("nec 0x40 2"), { holdMs: 1500 }).filter(
    (_, i) => i !== 20 && i !== 21,
  )
  expect(taken(play(tv, [...held, ...damaged.map(t => t + 432)]))).toEqual(["volume-up"])
})

test("another device's code gives no key, and neither does a frame that is cut short", () => {
  const tv = withRemote("rc5")
  play(tv, frameWaveform(parseCode("rc5 5 13")))
  play(tv, frameWaveform(parseCode("rc5 0 13")).slice(0, -2))
  expect(taken(tv)).toEqual([])
  // 11 0 00000 001101, from the protocol's description: the first half, a space, is not seen.
  const mute = [1, 1, 2, ...Array(14).fill(1), 2, 1, 1, 2, 2, 1]
  expect(taken(play(tv, edgesOf(mute, 0.889)))).toEqual(["mute"])
})

test("a lamp delays neither the poll nor a stop, gives no key, and leaves the remote working", () => {
  const tv = withRemote("rc5").switchOn().do("fault lamp on")
  const from = tv.now
  const reads = tv
    .wait(3000)
    .transfers(from)
    .filter(({ read }) => read.length)
  expect(Math.max(...reads.slice(1).map(({ t }, i) => t - reads[i].t))).toBeLessThan(14)
  const faultAt = tv.do("fault xray on").now
  expect(tv.until("protection").timeOf({ type: "fault" }) - faultAt).toBeLessThan(20)
  expect(taken(tv.do("fault lamp off").wait(50).do("remote mute").wait(300))).toEqual(["mute"])
})

describe.each(["pico", "esp32"] as const)("the transfer that a %s leaves running", board => {
  test.each([0, 700, 1400])("harms no restart %i ms on, and the remote comes back", ms => {
    const tv = withRemote("rc5", { board }).wait(ms).do("restart").wait(1900)
    expect(taken(tv.do("remote mute").wait(300))).toEqual(["mute"])
  })
})

test("the released firmware is not started until the transfer before it is over", async () => {
  const released = readFileSync(new URL("../fixtures/v1/firmware.devs", import.meta.url))
  const tv = withRemote("rc5")
  await connect(tv, async ({ controller }) => {
    const manager = new ProgramManager(controller.link)
    await manager.stop()
    await manager.deploy(released, () => {})
    await manager.start()
    await controller.status(4000)
  })
  const logged = (text: string) => tv.events("log").findLast(event => event.text.includes(text)).t
  expect(logged("* start:") - logged("stop program")).toBeGreaterThan(1580)
})

describe("a resistor ladder", () => {
  const pins = {
    ADC1: { role: "keys", volts: { left: 0, ok: 0.8, back: 1.6, mute: 3 } },
    KEY_MENU: { role: "mains-fail", active: "low" },
  }
  const laddered = (board = "pico") =>
    bench("tda9332", { board, configure: c => (c.pins = pins) }).boot()
  const touch = (tv: Bench, volts: number, ms = 100) =>
    tv.do(`input ADC1 ${volts}`).wait(ms).do("input ADC1 3.3").wait(100)

  test.each(["pico", "esp32"])("gives the key whose voltage is near, on a %s", board => {
    const tv = laddered(board)
    for (const volts of [0.1, 0.72, 0.9, 1.2, 1.5, 1.7, 2.2, 2.95]) touch(tv, volts)
    expect(taken(tv)).toEqual(["left", "ok", "ok", "back", "back", "mute"])
    expect(tv.events("key")[0].from).toBe("ladder")
  })

  test("gives no key for a voltage that it only passes through", () => {
    const tv = laddered()
    for (let i = 0; i < 5; i++) touch(tv.do("input ADC1 1.6").wait(20), 0.8)
    expect(taken(tv)).toEqual(Array(5).fill("ok"))
  })

  test("and a KEY_ pin with another role is no key", () => {
    const tv = laddered()
      .do("input KEY_MENU 0")
      .wait(200)
      .do("input KEY_MENU 1", "key up")
      .wait(300)
    expect(taken(tv)).toEqual(["up"])
  })
})
