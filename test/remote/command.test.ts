import { writeFileSync } from "node:fs"
import { expect, test } from "vitest"
import { decodePresses } from "../../host/remote/decode.ts"
import { readReceiverOutput } from "../../host/remote/recording.ts"
import { formatCode, parseCode } from "../../definitions/protocol/remote.ts"
import { edgesOf, pressWaveform } from "../../sim/devices/remote-control.ts"
import { distort } from "../../sim/set/receiver.ts"
import { Workshop } from "../host/workshop.ts"
import { sandcastle, scratch } from "../sim/command.ts"

/** Each channel is low between each two of its edges, which begin 10 ms in. */
function vcd(channels: Record<string, number[]>): string {
  const ids = Object.keys(channels).map((_, i) => String.fromCharCode(33 + i))
  const changes = Object.values(channels)
    .flatMap((edges, i) => edges.map((t, n) => [Math.round(1000 * (t + 10)), `${n % 2}${ids[i]}`]))
    .sort((a, b) => a[0] - b[0])
  return [
    "$timescale 1 us $end",
    ...Object.keys(channels).map((name, i) => `$var wire 1 ${ids[i]} ${name} $end`),
    "$enddefinitions $end #0",
    ...ids.map(id => `1${id}`),
    ...changes.map(([t, change]) => `#${t} ${change}`),
  ].join("\n")
}

const press = (code: string, holdMs = 0) => pressWaveform(parseCode(code), { holdMs })
const CARRIER = edgesOf(Array(301).fill(1), 0.014)

test.each([
  "rc5 31 127",
  "rc5 0 0",
  "nec 0x40 0x12",
  "nec 0xEA41 0xFF",
  "sirc 1 20",
  "sirc 151 0",
  "sirc 8191 127",
  "samsung 0x07 0x02",
  "kaseikyo 0x20028000 0x3DBD",
  "rca 15 42",
  "jvc 3 23",
  "rc6 255 12",
  "sharp 1 22",
  "proton 20 18",
  "matsushita 2 32",
  "matsushita22 2 32",
])("%s is read at both ends of the tolerances", code => {
  for (const [clock, stretchMs] of [
    [0.94, -0.13],
    [0.94, 0.16],
    [1.06, -0.13],
    [1.06, 0.16],
  ]) {
    const { presses, otherBursts } = decodePresses(distort(press(code, 300), { clock, stretchMs }))
    expect([presses.map(p => formatCode(p.code)), otherBursts]).toEqual([[code], 0])
  }
})

test("the receiver's channel is found, or the reason given", async () => {
  const file = scratch()
  const read = (channels, name?) => readReceiverOutput(file("a.vcd", vcd(channels)), name)
  const nec = press("nec 1 2")
  expect((await read({ idle: [], raw: CARRIER, D2: nec })).channel).toBe("D2")
  expect((await read({ wire: nec, "IR in": nec })).channel).toBe("IR in")
  await expect(read({ a: nec, b: nec })).rejects.toThrow('could be on "a" or "b"')
  await expect(read({ a: nec, raw: CARRIER }, "RAW")).rejects.toThrow("still has the carrier")
  await expect(read({ a: nec }, "b")).rejects.toThrow('it has "a"')
})

test("remote decode lists the presses of a recording", async () => {
  const edges = [...press("nec 0x40 0x12", 300), ...press("rc5 0 16").map(t => t + 1000)]
  const { status, stdout } = await sandcastle(
    "remote",
    "decode",
    scratch()("a.vcd", vcd({ IR: edges })),
  )
  expect([status, stdout]).toEqual([
    0,
    "0.0100 s  nec 0x40 0x12  1 frame, 2 repeat codes\n1.0100 s  rc5 0 16       2 frames\n",
  ])
})

test("a scenario plays a recording that lies beside it, and names the line of one that does not", async () => {
  const file = scratch()
  file("My Remote.vcd", vcd({ "IR Toy": press("rc5 0 12"), other: press("rc5 0 13") }))
  const run = line =>
    sandcastle("sim", "--chassis", "living-room", "--scenario", file("s.txt", line))
  const played = await run('3s ir "My Remote.vcd" ir toy\n4s expect reason key')
  expect([played.status, played.stdout]).toEqual([0, expect.stringContaining("power (remote)")])
  const missing = await run("3s ir Absent.sr")
  expect([missing.status, missing.stderr]).toEqual([
    2,
    expect.stringMatching(/s\.txt:1: Absent\.sr: cannot read/),
  ])
})

test("remote learn stores what is pressed, even if the set is switched on meanwhile, and monitor then shows it", async context => {
  const shop = new Workshop(context)
  writeFileSync(shop.path("a.vcd"), vcd({ IR: press("sirc 1 21") }))
  const sim = await shop.plugIn("--chassis tda9332", 1)
  expect(await shop.run("remote learn mutte")).toMatchObject({
    code: 2,
    err: expect.stringContaining('"mute"?'),
  })

  const learn = shop.start("remote learn MUTE ok")
  await learn.prints(/Press mute/)
  sim.type("ir a.vcd")
  await learn.prints(/Press ok/)
  sim.type("key power")
  await sim.prints(/starting/)
  learn.type("")
  await learn.prints(/What was learnt is kept/)
  sim.type("key power")
  expect(await learn.ended).toMatchObject({
    code: 0,
    out: expect.stringContaining("mute is sirc 1 21"),
  })

  const monitor = shop.start("monitor")
  await monitor.prints(/standby/)
  sim.type("ir a.vcd")
  await monitor.prints(/remote: sirc 1 21 \(mute\)/)
})
