import { describe, expect, test } from "vitest"
import { formatChassis } from "../../host/chassis/format.ts"
import { loadChassis, REFERENCE_NAMES } from "../../host/chassis/load.ts"
import { carryOut, writeRepeat } from "../../scripts/campaign/findings.ts"
import { allSubjects, subject } from "../../scripts/campaign/subjects.ts"
import { Campaign, planCampaign } from "../../sim/campaign/plan.ts"
import { drawTolerances } from "../../sim/set/tolerances.ts"
import { sandcastle, scratch } from "./command.ts"

const SLICE = 60
const PICO = { board: "pico" }

describe("the campaign", () => {
  test(`a slice of ${SLICE} runs breaks no rule and comes to rest`, () => {
    const results = planCampaign(allSubjects(), { seed: 1, count: SLICE }).map(run => carryOut(run))
    expect(results.filter(result => result.failure)).toEqual([])
    expect(new Set(results.map(result => result.kind)).size).toBe(4)
    expect(new Set(results.map(result => result.subject.chassis)).size).toBe(
      REFERENCE_NAMES.length + 1,
    )
    expect(results.map(result => result.rest)).toEqual(
      expect.arrayContaining(["standby", "on", "protection"]),
    )
  })

  test("is the same for the same seed", () => {
    const plan = seed =>
      planCampaign([subject("tda9151", { board: "pico" })], { seed, count: 50 }).map(
        run => run.trial,
      )
    expect(plan(7)).toEqual(plan(7))
    expect(plan(7)).not.toEqual(plan(8))
  })

  test("a later sitting has the runs that a longer one would have had", () => {
    const subjects = [subject("tda9151", { board: "pico" })]
    const whole = planCampaign(subjects, { seed: 7, count: 600 })
    expect(new Campaign(subjects, 7).run(600)).toEqual(whole[599])
    const factors = whole.map(({ trial }) => trial.specimen.cpu ?? 1)
    expect([Math.min(...factors), Math.max(...factors)]).toEqual([0.7, 1.5])
  })

  test("catches a violation, and writes the few steps that repeat it", async () => {
    // This chassis file unblanks before the tube is warm.
    const file = formatChassis({ ...loadChassis("tda8376"), warmUpMs: 3000 })
    const lines = [
      [2000, "power on"],
      [2500, "set contrast 10"],
      [3000, "key up"],
      [9000, "fault dip"],
    ]
    const hasty = subject("tda8376", { board: "esp32" }, file)
    const trial = { lines, specimen: { cpu: 1.2 } }
    const result = carryOut({ kind: "random mix", subject: hasty, trial })
    expect(result.failure.kind).toBe("S7")
    expect(result.failure.scenario).toMatch(/^2000ms +power on\n\d+ms +end\n$/)

    const folder = scratch()("failures")
    const { status, stdout } = await sandcastle(...writeRepeat(result, folder, "s7").args, "--json")
    const [{ t, rule, text }] = JSON.parse(stdout).failures
    expect(status).toBe(1)
    expect(`at ${t} ms, violation of ${rule}: ${text}`).toBe(result.failure.description)
  })

  test("a finding is repeated with its spread, processor and wait for the tube", async () => {
    const spread = [...Array(100).keys()].find(seed => drawTolerances(seed).warmUpMs === 12_000)
    const specimen = { spread, cpu: 0.7, warmUpMs: 3000 }
    const trial = { lines: [[2000, "power on"]], specimen, finally: ["expect state on"] }
    const result = carryOut({ kind: "healthy set", subject: subject("tda8376", PICO), trial })
    const { args } = writeRepeat(result, scratch()("failures"), "s7")
    const [{ t, text }] = JSON.parse((await sandcastle(...args, "--json")).stdout).failures
    expect(`at ${t} ms, violation of S7: ${text}`).toBe(result.failure.description)
  })

  test("catches a false alarm", () => {
    const sluggish = subject("tda9332", { ...PICO, set: { warmUpMs: 60_000 } })
    const trial = { lines: [[2000, "power on"]] }
    const { failure } = carryOut({ kind: "healthy set", subject: sluggish, trial })
    expect(failure.description).toContain("S9: the fault warm-up was logged")
  })

  test("catches a set that does not come to rest", () => {
    const blank = subject("tda9332", { board: "pico", blank: true })
    const { failure } = carryOut({ kind: "random mix", subject: blank, trial: { lines: [] } })
    expect(failure.description).toContain("expect settled failed; found unconfigured")
  })
})
