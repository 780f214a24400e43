/** The supervisor is on time whatever the other fibers do, and rule S12 notices when it is not. */
import { describe, expect, test } from "vitest"
import { LARGEST_FILE } from "../../scripts/largest.ts"
import { scenarioText } from "../../sim/campaign/trial.ts"
import { workout } from "../../sim/campaign/workout.ts"
import { Random } from "../../sim/random.ts"
import { checkTrust } from "../../sim/referees/trust.ts"
import { bench, type Bench } from "../support/bench.ts"
import { timeToStop } from "./probes.ts"

/** It reads all of its blank 24C64 before it claims it. */
const FIRST_BOOT_MS = 6000

function exercise(tv: Bench, steps: number) {
  const lines = workout(tv.sim.description, new Random("timing"), steps)
  return tv.run(scenarioText(lines.map(([t, step]) => [Math.ceil(tv.now) + t, step])))
}

const rulesBroken = (tv: Bench) => [...new Set(tv.events("violation").map(({ rule }) => rule))]

describe("S12", () => {
  test("holds on the largest chassis under keys, saves, searches and changes of source", () => {
    const tv = exercise(bench(LARGEST_FILE).wait(FIRST_BOOT_MS).switchOn(), 40)
    expect(tv.events("key").length).toBeGreaterThan(20)
    expect([tv.state, rulesBroken(tv)]).toEqual(["on", []])
  })

  test.each([
    ["a flash write", ["set v-amplitude 40", "save"]],
    ["a held bus", ["fault bus-stuck on", "fault bus-stuck off"]],
    ["a restart", ["restart"]],
    [
      "a restart, during which the drive comes and goes",
      ["restart", "fault flashover", "fault flashover"],
    ],
  ])("excuses %s", (_, steps) => {
    const tv = bench("tda9332", { board: "esp32" }).switchOn()
    for (const step of steps) tv.do(step).wait(100)
    expect(rulesBroken(tv.wait(2000))).toEqual([])
  })
})

describe("while the programme or the source is changing", () => {
  test.each([120, 150, 180, 210, 250])(
    "an overvoltage %i ms after a key stops the set in 25 ms, and is kept",
    ms => {
      const tv = bench(LARGEST_FILE)
      checkTrust(tv.sim)
      tv.wait(FIRST_BOOT_MS).switchOn().do("remote programme-up").wait(ms)
      expect(timeToStop(tv, "xray")).toBeLessThan(25)
    },
  )

  test("a vertical failure stops a slow controller in 100 ms", () => {
    const tv = bench(LARGEST_FILE, { cpu: 1.5 }).wait(FIRST_BOOT_MS).switchOn()
    for (const source of ["cvbs", "rgb", "cvbs", "rgb"]) tv.wait(50).do(`source ${source}`)
    tv.sim.send("choose", [0, 1])
    expect(timeToStop(tv, "vertical")).toBeLessThan(100)
  })
})

test("readings that come 30 ms apart and all show a vertical failure do not heal it", () => {
  const tv = bench("tda9332").switchOn().wait(1000)
  // Two transfers of every three are lost, up to the one that should stop the set.
  for (let n = 1; n <= 12; n++) if (n % 3) tv.set.failTransfer(n)
  expect(timeToStop(tv, "vertical")).toBeLessThan(145)
  expect(tv.faults()).toEqual(["vertical"])
})
