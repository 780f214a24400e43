import { readFileSync } from "node:fs"
import fc from "fast-check"
import { describe, expect, test } from "vitest"
import { packBundle, unpackBundle } from "../../host/records/bundle.ts"
import * as protocol from "../../definitions/protocol/numbers.ts"
import { commandNumber } from "../../definitions/protocol/reports.ts"
import { frameCrc } from "../../sim/mcu/frame.ts"
import { reportsIn, requestFrame } from "../../sim/service-frames.ts"
import { bench, type Bench } from "../support/bench.ts"
import { longestPollGap, readBundle, timeToStop, writeBundle } from "./probes.ts"
import { BOARDS, CHASSIS } from "./sheets.ts"

const frameFor = (tv: Bench, command, payload: number[] | Uint8Array) =>
  Buffer.from(requestFrame(tv.sim.client.deviceId, command, Uint8Array.from(payload)))

test("the specification and the numbers that the code uses agree", () => {
  const text = readFileSync(new URL("../../services/sandcastle.md", import.meta.url), "utf8")
  const declared = [...text.matchAll(/command (\w+) @ (\w+)/g)].map(([, name, n]) => [name, +n])
  expect(declared).toEqual(protocol.COMMANDS.map(name => [name, commandNumber(name)]))
  expect(Number(/identifier: (\w+)/.exec(text)![1])).toBe(protocol.SERVICE_CLASS)
})

test("status gives the versions of the protocol and the firmware", () => {
  const { version } = JSON.parse(readFileSync("package.json", "utf8"))
  expect(bench("tda9332").status()).toMatchObject({ protocol: 1, firmware: version })
})

test("a request that is sent again with its tag takes effect once, and is answered twice", () => {
  const tv = bench("tda9332").boot().wait(100)
  const results: string[] = []
  tv.mcu.onFrame(frame =>
    results.push(...reportsIn(tv.sim.client.deviceId, frame).map(r => r.result)),
  )
  for (let i = 0; i < 2; i++) tv.wait(100).mcu.sendFrame(frameFor(tv, "key", [0x34, 0x12, 0]))
  tv.until("on")
  expect(results).toEqual(["ok", "ok"])
})

describe.each(BOARDS)("on %s", board => {
  test.each(CHASSIS)("a set reaches the bus of a %s within 50 ms", chassis => {
    const tv = bench(chassis, { board }).boot().switchOn()
    const { subaddress } = tv.configuration.chip.fields.find(f => f.name === "ew-width")!
    for (let value = 0; value < 30; value++) {
      const from = tv.wait(47.3).now
      tv.do(`set ew-width ${value}`).wait(55)
      const write = tv.writesTo(subaddress, from).find(write => write.value === value)!
      expect(write.end - from).toBeLessThanOrEqual(50)
    }
  })

  // Switching off and writing flash are sound requests that would end or stall the measurement.
  const SPARED = ["power", "key", "save", "clear_faults"].map(commandNumber)
  const packet = fc.record({
    command: fc
      .oneof(fc.integer({ min: 0x80, max: 0x94 }), fc.integer({ min: 0, max: 0xffff }))
      .filter(command => !SPARED.includes(command)),
    payload: fc.oneof(
      { weight: 4, arbitrary: fc.uint8Array({ maxLength: 6 }) },
      { weight: 2, arbitrary: fc.uint8Array({ minLength: 3, maxLength: 5, max: 8 }) },
      { weight: 1, arbitrary: fc.uint8Array({ minLength: 200, maxLength: 236 }) },
    ),
    serviceIndex: fc.constantFrom(1, 1, 1, 1, 1, 1, 0, 2, 0x3e),
    /** A size field that claims less than the packet holds. */
    claimed: fc.option(fc.nat(3), { freq: 2, nil: undefined }),
    gapMs: fc.constantFrom(0, 0, 0.3, 1, 5, 25),
  })

  test("malformed and flooding packets neither crash the firmware nor delay protection", () => {
    const floods = fc.array(packet, { minLength: 150, maxLength: 300 })
    const property = fc.property(fc.constantFrom(...CHASSIS), floods, (chassis, packets) => {
      const tv = bench(chassis, { board }).boot().switchOn()
      const from = tv.now
      let t = from
      for (const { command, payload, serviceIndex, claimed, gapMs } of [...packets, ...packets]) {
        const frame = frameFor(tv, command, payload)
        frame[12] = Math.max(0, frame[12] - (claimed ?? 0))
        frame[13] = serviceIndex
        frame.writeUInt16LE(frameCrc(frame))
        tv.sim.at((t += gapMs), () => tv.mcu.sendFrame(frame))
      }
      expect(longestPollGap(tv.wait((t - from) / 2), from)).toBeLessThanOrEqual(20)
      expect(timeToStop(tv, "xray")).toBeLessThanOrEqual(board === "pico" ? 25 : 35)
      expect(tv.wait(t - from).status().fault?.name).toBe("overvoltage")
    })
    fc.assert(property, { seed: 933, numRuns: 12, endOnFailure: true })
  })
})

test.each([
  ["tda9332", "esp32"],
  ["living-room", "pico"],
])("a discard at any moment of a pass keeps the polls of a %s on a %s going", (chassis, board) => {
  const tv = bench(chassis, { board }).boot().switchOn()
  const from = tv.now
  for (let i = 0; i < 20; i++) tv.wait(100 + i / 2).ask("discard")
  expect(longestPollGap(tv, from)).toBeLessThanOrEqual(20)
})

test("a sustained flood of sound requests does not exhaust the heap", () => {
  const tv = bench("tda9332").boot().switchOn()
  const from = tv.now
  for (let i = 0; i < 10_000; i++) tv.wait(0.5).mcu.sendFrame(frameFor(tv, "status", [i, i >> 8]))
  expect(longestPollGap(tv, from)).toBeLessThanOrEqual(20)
  expect(tv.wait(500).status().state).toBe("on")
})

test("every command refuses arguments of the wrong length", () => {
  const tv = bench("tda8366").boot()
  for (const command of protocol.COMMANDS.filter(name => name !== "stage_data"))
    expect(tv.request(command, [1, 1, 1, 1, 1]).result, command).toBe("malformed")
  expect(tv.request("stage_data", [0]).result).toBe("malformed")
})

test("an upload that is out of order, or too long for the store, is refused", () => {
  const tv = bench("tda9332").boot()
  const stage = (at: number) =>
    tv.request("stage_data", [at, at >> 8, ...Array(224).fill(0)]).result
  expect(stage(224)).toBe("malformed")
  // 3,200 bytes fit, which is 14 whole chunks.
  expect(Array.from({ length: 15 }, (_, i) => stage(224 * i)).indexOf("malformed")).toBe(14)
})

test("a bundle with a sound checksum and any contents is refused, or runs within the rules", () => {
  const edit = fc.tuple(fc.nat(3), fc.nat(130), fc.nat(255))
  const cut = fc.option(fc.tuple(fc.nat(3), fc.nat(100)), { freq: 2, nil: undefined })
  const results = new Set<string>()
  const edits = fc.array(edit, { maxLength: 2 })
  const property = fc.property(fc.constantFrom(...CHASSIS), edits, cut, (chassis, edits, cut) => {
    // The set stays as it is, so a changed declaration of its wiring is no fault of the firmware's.
    const tv = bench(chassis, { allow: ["wiring", "crystals", "tuner-control"] }).boot()
    const records = unpackBundle(readBundle(tv))
    for (const [record, at, value] of edits) if (record || at) records[record][at] = value
    if (cut) records[cut[0]] = records[cut[0]].subarray(0, cut[1])
    results.add(writeBundle(tv, packBundle(records)))
    tv.do("power on").wait(1000)
  })
  fc.assert(property, { seed: 8366, numRuns: 120 })
  expect(results).toEqual(new Set(["ok", "bad-data"]))
})

test("a set does not wait behind the refresh of a chip that takes one register a transfer", () => {
  const tv = bench("tda9151").boot().switchOn()
  const { subaddress } = tv.configuration.chip.fields.find(f => f.name === "v-wait")!
  for (let i = 1; i <= 100; i++) {
    const from = tv.wait(37 + (i % 13) * 7).now
    tv.do(`set v-wait ${i}`).wait(50)
    expect(
      tv.writesTo(subaddress, from).find(({ value }) => value === i)!.end - from,
    ).toBeLessThanOrEqual(50)
  }
})
