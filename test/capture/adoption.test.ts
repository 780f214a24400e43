/** An owner's whole path, with the shipped firmware as the old controller and then as the new one. */
import { readFileSync } from "node:fs"
import { expect, test } from "vitest"
import { parseChassis } from "../../host/chassis/load.ts"
import { LCD, Sofa } from "../firmware/sofa.ts"
import { Bench, bench } from "../support/bench.ts"
import { capture } from "./command.ts"
import { saved, scratch, table } from "./recorder.ts"

const registersOf = ({ configuration, set }) =>
  new Map(configuration.parts.map(p => [p.address, set.snapshot().parts[p.name].registers]))

function sweep(tv, setting) {
  const from = tv.now
  for (const value of [0, 9, 18, 27, 36, 45, 54, 63]) tv.do(`set ${setting} ${value}`).wait(150)
  return saved(table(tv.transfers(from, "all")))
}

// The bytes are the data sheets': a TDA9332H's brightness is at 05, and the 9321's hue at 03.
test.each([
  { name: "monitor", controls: { brightness: [0x44, 0x00] } },
  { name: "widescreen", controls: { brightness: [0x46, 0x05], hue: [0x45, 0x03] } },
])("$name is adopted with no description, and its remote moves its controls", async set => {
  const old = bench(set.name, { set: { warmUpMs: 3000 }, configure: c => (c.warmUpMs = 3200) })
  old.boot().switchOn().wait(2500)
  const registers = registersOf(old)
  const file = scratch("json")
  const start = saved(table(old.transfers(0, "all")))
  await capture("import", start, "--chip", old.configuration.chip.name, "-o", file)
  for (const name in set.controls)
    await capture("field", name, sweep(old, name), "--chassis", file, "-o", file)

  // An import declares neither of these, so the owner adds them.
  const added = `"remote": "rc5", "display": ${JSON.stringify(LCD)}, "version"`
  const c = parseChassis(readFileSync(file, "utf8").replace('"version"', added), file)
  const tv = new Bench({ ...c, warmUpMs: 3200 }, { set: { warmUpMs: 3000 } }).boot().switchOn()
  expect(registersOf(tv.wait(500))).toEqual(registers)

  const sofa = new Sofa(tv, "remote").press("menu").choose("PICTURE")
  for (const [name, [address, register]] of Object.entries(set.controls)) {
    sofa.find(name.toUpperCase())
    const from = tv.now
    sofa.press("right")
    const writes = tv.transfers(from, "all").filter(one => one.address === address)
    expect(writes.map(one => one.write)).toContainEqual([register, 33])
  }
})
