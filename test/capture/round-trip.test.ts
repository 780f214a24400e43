/** The shipped firmware plays the old controller, and then the new one. */
import fc from "fast-check"
import { expect, test } from "vitest"
import { adopt } from "../../host/capture/import/adopt.ts"
import { loadChassis, parseChassis } from "../../host/chassis/load.ts"
import { CHIPS, fieldsOf } from "../../definitions/registers/catalogue.ts"
import { replay } from "../../sim/chips/replay.ts"
import { VcdWriter } from "../../sim/vcd.ts"
import { bench } from "../support/bench.ts"
import { read, saved, session, table } from "./recorder.ts"

/** Every DAC anywhere in its range, except a contrast of 0, which is no picture. */
function align(c, seed) {
  const random = (...classes) => {
    const dacs = fieldsOf(c.chip, ...classes).filter(({ name }) => name === name.toLowerCase())
    const values = dacs.map(({ name, min, max }) => [
      name,
      fc.noBias(fc.integer({ min: name === "contrast" ? 1 : min, max })),
    ])
    return fc.sample(fc.record(Object.fromEntries(values)), { seed: seed++, numRuns: 1 })[0]
  }
  Object.assign(c.settings, random("viewer", "alignment"))
  for (const rate of [50, 60]) Object.assign(c.geometry[rate], random("geometry"))
}

/** Switches on, shows each field rate, and switches off. Returns the registers at each rate. */
function watch(chassis) {
  const tv = bench(chassis.chip.name, { configure: c => Object.assign(c, chassis) })
  const at50 = tv.boot().switchOn().wait(1000).registers()
  const at60 = tv.do("signal 60").wait(2000).registers()
  tv.do("power standby").until("standby")
  return { tv, registers: [at50, at60] }
}

/** [µs, SCL, SDA] from the simulator's VCD. */
function busLevels(vcd) {
  const [scl, sda] = ["SCL", "SDA"].map(name => new RegExp(`(\\S+) ${name} `).exec(vcd)[1])
  const levels = {}
  return vcd
    .split("\n#")
    .slice(1)
    .map(step => {
      const [us, ...changes] = step.trim().split("\n")
      for (const change of changes) levels[change.slice(1)] = Number(change[0])
      return [Number(us), levels[scl], levels[sda]]
    })
}

function recordings(tv) {
  let vcd = ""
  const writer = new VcdWriter(text => (vcd += text))
  for (const event of tv.trace) writer.add(event)
  writer.end(tv.now)
  return {
    jsonl: tv.trace.map(event => `${JSON.stringify(event)}\n`).join(""),
    csv: table(tv.transfers(0, "all")),
    vcd,
    sr: session(busLevels(vcd)),
  }
}

test.each(CHIPS)(
  "a $part with random alignment starts the same from each recording",
  async chip => {
    const original = loadChassis(chip.name)
    align(original, 100 * chip.code)
    const { tv, registers } = watch(original)
    const imports = []
    for (const [extension, content] of Object.entries(recordings(tv))) {
      const path = saved(content, extension)
      imports.push(parseChassis((await adopt(path, chip)).text, path))
      if (extension === "sr") expect(replay(chip.name, (await read(path)).transfers)).toEqual([])
    }
    // Equal chassis make equal runs, so one run speaks for the four.
    for (const imported of imports) expect(imported).toEqual(imports[0])
    expect(imports[0].settings).toEqual(original.settings)
    expect(watch(imports[0]).registers).toEqual(registers)
  },
)

test.each(
  CHIPS.flatMap(chip => Object.keys(chip.formats).map(format => [chip.name, format, chip])),
)("a %s left in %s starts the same", async (name, format, chip) => {
  const original = { ...loadChassis(name), format }
  align(original, 1000 * chip.code)
  const { tv, registers } = watch(original)
  const path = saved(table(tv.transfers(0, "all")))
  const imported = parseChassis((await adopt(path, chip)).text, path)
  expect(imported.format).toBe(format)
  expect(watch(imported).registers).toEqual(registers)
})

test("the living room's devices and switch writes are found again", async () => {
  const original = loadChassis("living-room")
  const tv = bench("living-room").boot().switchOn().wait(3000)
  for (const source of original.sources.filter(name => name !== "tuner"))
    tv.do(`source ${source}`).wait(1500)
  const { text } = await adopt(saved(table(tv.transfers(0, "all"))), original.chip)
  const imported = parseChassis(text, "imported.json")
  expect(imported.sound).toEqual(original.sound)
  expect(imported.eeprom.type).toBe("24c32")
  expect(imported.tuner).toEqual(original.tuner)
  expect(imported.tuning).toEqual(original.tuning)
  const switched = c => c.companions.filter(w => w.address === 0x43 && c.sources.includes(w.source))
  expect(switched(imported)).not.toEqual([])
  expect(switched(imported)).toEqual(switched(original))
})
