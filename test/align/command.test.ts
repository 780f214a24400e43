import { readFileSync, writeFileSync } from "node:fs"
import { parse } from "jsonc-parser"
import { expect, test } from "vitest"
import { ROWS } from "../../host/align/marks.ts"
import { worstError } from "../../scripts/bench/best-raster.ts"
import { readRuler } from "../../scripts/bench/ruler-trial.ts"
import { seededRandom, seededSpecimen } from "../../sim/tube/specimen.ts"
import { Workshop } from "../host/workshop.ts"

const tube = seededSpecimen("tda8376", 7)

/** Not too fast, because a service mode lapses by the simulated clock. */
async function switchedOn(context) {
  const shop = new Workshop(context)
  await shop.start(`sim --chassis tda8376 --serial ${shop.port} --speed 2`).prints(/state +standby/)
  expect(await shop.run("align")).toMatchObject({
    code: 1,
    err: expect.stringContaining("switch it on"),
  })
  await shop.ok("on")
  return shop
}

async function geometryOf(shop) {
  await shop.ok("backup now.json")
  const { geometry } = parse(readFileSync(shop.path("now.json"), "utf8"))
  return geometry[50]
}

function measure(settings) {
  const readings = readRuler(tube, settings, seededRandom(settings["ew-width"]))
  return Object.fromEntries(
    Object.keys(ROWS).map(row => [row, [1, 2, 3].map(n => readings[row + n])]),
  )
}

test.concurrent(
  "a readings file grows by a round at each run, and a repeat changes nothing",
  async t => {
    const shop = await switchedOn(t)
    const path = shop.path("tv.json")
    let file = { ...tube.glass, rounds: [] }
    let settings = await geometryOf(shop)
    expect(worstError(tube, settings, 5)).toBeGreaterThan(8)
    for (let round = 0; round < 2; round++) {
      writeFileSync(path, JSON.stringify({ ...file, rounds: [...file.rounds, measure(settings)] }))
      settings = (await shop.json("align --readings tv.json")).rounds[0].settings
      file = parse(readFileSync(path, "utf8"))
    }
    expect((await shop.json("align --readings tv.json")).rounds[0].changes).toEqual([])
    expect(worstError(tube, await geometryOf(shop), 5)).toBeLessThan(3)
  },
)

test.concurrent(
  "with prompts, Ctrl-C puts the set back and an answer of no keeps the round",
  async t => {
    const shop = await switchedOn(t)
    const before = await geometryOf(shop)
    const oneRound = async () => {
      const job = shop.start("align --width 406 --json")
      job.type("305")
      for (const row of Object.values(measure(before))) job.type(row.join(" "))
      await job.prints(/Measure again/)
      return job
    }
    expect(await (await oneRound()).stop()).toMatchObject({
      code: 1,
      err: expect.stringContaining("taken back"),
    })
    expect(await geometryOf(shop)).toEqual(before)
    expect(await shop.json("status")).toMatchObject({ unsaved: false, serviceModes: [] })

    const job = await oneRound()
    job.type("n")
    const { code, out } = await job.ended
    expect(code).toBe(0)
    const { settings } = JSON.parse(out).rounds[0]
    expect(before).not.toMatchObject(settings)
    expect(await geometryOf(shop)).toMatchObject(settings)
  },
)

test.concurrent("a round is not applied once the set has gone to standby", async t => {
  const shop = new Workshop(t)
  const sim = await shop.plugIn("--chassis tda8376", 2)
  await shop.ok("on")
  const before = await geometryOf(shop)
  const job = shop.start("align --width 406 --height 305")
  await job.prints("Round 1")
  sim.type("key power")
  await sim.prints(/state +stopping[^]*state +standby/)
  for (const row of Object.values(measure(before))) job.type(row.join(" "))
  expect(await job.ended).toMatchObject({
    code: 1,
    err: expect.stringContaining("state is standby, so nothing was changed; switch it on"),
  })
  expect(await geometryOf(shop)).toEqual(before)
})

test.concurrent("readings in centimetres move nothing until the unit is given", async t => {
  const shop = await switchedOn(t)
  const before = await geometryOf(shop)
  const inMm = measure(before)
  const rows = Object.entries(inMm).map(([row, all]) => [row, all.map(mm => mm / 10 || mm)])
  const file = { width: "406 mm", height: "305 mm", rounds: [Object.fromEntries(rows)] }
  writeFileSync(shop.path("cm.json"), JSON.stringify(file))
  expect(await shop.run("align --readings cm.json")).toMatchObject({
    code: 2,
    err: expect.stringContaining("would fit as centimetres"),
  })
  expect(await geometryOf(shop)).toEqual(before)

  writeFileSync(shop.path("cm.json"), JSON.stringify({ ...file, unit: "cm" }))
  expect(await shop.ok("align --readings cm.json")).toMatch(/up to [\d.]+ cm out.* [\d.]+ cm\./)
  const [{ round }] = (await shop.json("align --readings cm.json")).rounds
  expect(Object.values(round.readings)).toEqual(Object.values(inMm).flat())
})
