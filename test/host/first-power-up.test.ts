/** Follows docs/first-power-up.md, with the commands as that page prints them. */
import { readFileSync, writeFileSync } from "node:fs"
import { expect, test } from "vitest"
import { bench } from "../support/bench.ts"
import { Workshop } from "./workshop.ts"

const guide = readFileSync("docs/first-power-up.md", "utf8").replace(/\n +/g, " ")
const commandsIn = text => [...text.matchAll(/`sandcastle ([^`]+)`/g)].map(([, line]) => line)
const steps = Object.fromEntries(
  [...guide.matchAll(/^(\d+)\. (.*)/gm)].map(([, number, text]) => [number, commandsIn(text)]),
)

test("the guide leads a TDA933x from Vg2 down to a picture", async t => {
  const shop = new Workshop(t)
  const used = []
  const next = step => (used.push(steps[step].shift()), used.at(-1))
  const byHand = async (...actions) => {
    for (const action of actions) sim.type(action)
    await sim.prints(actions.at(-1))
  }
  writeFileSync(shop.path("my-set.json"), readFileSync("chassis/tda9330.json"))

  await shop.ok(next(1))
  const sim = await shop.plugIn("--chassis my-set.json")
  expect(await shop.ok(next(2))).toMatch(/standby.*\n.*TDA9330H/)
  await byHand("vg2 -3", "fault flyback on", "fault vertical on")

  // There is no terminal here to answer on.
  expect(await shop.ok(`${next(9)} --yes`)).toMatch(
    /pin 12 is tied to ground[^]*it is a TDA9330H[^]*\n1 check skipped; \d+ passed/,
  )
  expect(sim.out).not.toMatch(/drive +on/)

  const lineTest = shop.start(`${next(10)} --yes`)
  await lineTest.prints("15.6 kHz if all is well; flyback missing; vertical guard missing")
  expect(await lineTest.stop()).toMatchObject({ code: 0, out: expect.stringMatching(/standby\n$/) })

  await byHand("mains off", "fault flyback off", "fault vertical off", "mains on")
  await sim.prints(/mains on[^]*state +standby/)
  const aid = shop.start(next(11))
  await aid.prints("turn it up")
  await byHand("vg2 0")
  await aid.prints("on; vg2; Vg2: correct")
  expect((await aid.stop()).code).toBe(0)
  expect(await shop.ok(next(11))).toBe("on\n")

  await shop.ok(next(13))
  expect(await shop.ok(next(13))).toMatch(/last start +\d+ ms[^]*longest gap +\d+ ms[^]*heap .*KiB/)
  await shop.ok(next(14))
  await shop.ok(next(14))
  expect(used).toEqual(commandsIn(guide))
  expect((await sim.stop()).code).toBe(0)
  expect(readFileSync(shop.path("trace.jsonl"), "utf8")).not.toContain('"type":"fault"')
})

test.each(["tda8366", "tda9151"])("a %s, which has no Vg2 aid, goes the other way", chassis => {
  bench(chassis).run(`
    0s   vg2 -3
    3s   service line-test
    +20s expect drive on
    +0s  service off
    +2s  power on
    +10s expect state on
    +0s  vg2 0
    +1s  expect picture on
    +0s  expect fault none`)
})
