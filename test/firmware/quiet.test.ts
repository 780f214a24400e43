/** `quietMs`: what waits after line drive has started, and what does not. */
import { expect, test } from "vitest"
import { bench, type Bench } from "../support/bench.ts"
import { timeToStop } from "./probes.ts"

const [MSP, TDA8425] = [0x40, 0x41]
const MSP_RESET = [0x00, 0x80, 0x00]

const started = (chassis: string, more: object) =>
  bench(chassis, { configure: c => Object.assign(c, more) })
    .boot()
    .do("power on")
    .until("warming")

/** Every write to any device, as address and bytes. */
const written = (tv: Bench, since: number) =>
  tv
    .transfers(since, "all")
    .flatMap(({ address, write }) => (write.length ? [[address, write]] : []))

test("settings, refreshes and the other devices' set-up wait, and the sound chip is silenced", () => {
  const tv = started("living-room", { quietMs: 1000 })
  const from = tv.now
  tv.do("set contrast 17").wait(from + 980 - tv.now)
  expect(written(tv, from)).toEqual([[MSP, MSP_RESET]])
  expect(tv.transfers(from).length).toBeGreaterThan(90)
  expect(tv.wait(100).set.snapshot().settings.contrast).toBe(17)
  tv.until("on").wait(1500).do("expect sound on", "expect fault none")
})

test("without it they go at once", () => {
  const tv = started("living-room", {})
  const from = tv.now
  expect(tv.do("set contrast 17").wait(200).set.snapshot().settings.contrast).toBe(17)
  expect(tv.writes(from, 0x61)).not.toEqual([])
})

test("a reload after a flash-over, a restart, a stop and its latch go ahead", () => {
  const tv = started("tda9332", { quietMs: 1000, eeprom: { type: "24c02", address: 0x50 } })
  for (const fault of ["flashover", "dip"]) {
    const from = tv.wait(200).now
    expect(Object.keys(tv.do(`fault ${fault}`).wait(30).registers(from))).toHaveLength(32)
  }
  const from = tv.now
  expect(timeToStop(tv, "xray")).toBeLessThanOrEqual(25)
  expect(tv.writes(from, 0x50)).not.toEqual([])
})

test("a chip reset under a picture mutes the sound at once, and begins another quiet time", () => {
  const sound = { chip: "tda8425", address: TDA8425, startVolume: 40, inputs: {} }
  const tv = started("tda9332", { quietMs: 500, sound }).until("on").wait(300)
  const from = tv.do("expect sound on", "fault dip").wait(50).do("expect sound off").now
  expect(written(tv.wait(400), from)).toEqual([])
})
