import { describe, expect, test } from "vitest"
import { formatChassis } from "../../host/chassis/format.ts"
import { loadChassis } from "../../host/chassis/load.ts"
import { carryOut, writeRepeat } from "../../scripts/campaign/findings.ts"
import { allSubjects, subject } from "../../scripts/campaign/subjects.ts"
import { planCampaign } from "../../sim/campaign/plan.ts"
import { sandcastle, scratch } from "./command.ts"

const SLICE = 150

describe("the campaign", () => {
  test(`a slice of ${SLICE} runs breaks no rule and comes to rest`, { timeout: 180_000 }, () => {
    const results = planCampaign(allSubjects(), { seed: 1, count: SLICE }).map(run => carryOut(run))
    expect(results.filter(result => result.failure)).toEqual([])
    expect(new Set(results.map(result => result.kind)).size).toBe(3)
    expect(new Set(results.map(result => result.subject.chassis)).size).toBe(8)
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
    const result = carryOut({ kind: "random mix", subject: hasty, trial: { lines } })
    expect(result.failure.kind).toBe("S7")
    expect(result.failure.scenario).toMatch(/^2000ms +power on\n\d+ms +end\n$/)

    const folder = scratch()("failures")
    const { status, stdout } = await sandcastle(...writeRepeat(result, folder, "s7").args, "--json")
    const [{ t, rule, text }] = JSON.parse(stdout).failures
    expect(status).toBe(1)
    expect(`at ${t} ms, violation of ${rule}: ${text}`).toBe(result.failure.description)
  })

  test("catches a set that does not come to rest", () => {
    const blank = subject("tda9332", { board: "pico", blank: true })
    const { failure } = carryOut({ kind: "random mix", subject: blank, trial: { lines: [] } })
    expect(failure.description).toContain("expect settled failed; found unconfigured")
  })
})
