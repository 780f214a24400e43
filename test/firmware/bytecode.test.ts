/** The passes change when things happen, and nothing else. */
import { readFileSync } from "node:fs"
import { describe, expect, test } from "vitest"
import { compile, loadBuilt } from "../../scripts/build-firmware.ts"
import { subject } from "../../scripts/campaign/subjects.ts"
import { EAGER_SPACING, rewrite } from "../../scripts/firmware/pipeline.ts"
import { functionCodeEnd, RUNTIME_LIMIT_BYTES } from "../../scripts/firmware/size.ts"
import { CHOICES } from "../../definitions/protocol/numbers.ts"
import { optionsOf } from "../../definitions/protocol/reports.ts"
import { fieldsOf } from "../../definitions/registers/catalogue.ts"
import { change } from "../../sim/campaign/moves.ts"
import { planCampaign } from "../../sim/campaign/plan.ts"
import { judge } from "../../sim/campaign/trial.ts"
import { Random } from "../../sim/random.ts"
import { bench } from "../support/bench.ts"
import { readBundle } from "./probes.ts"

describe("the image of a plain devs build", () => {
  const { image } = compile(false)

  /** Takes seeded steps, each after the last has settled, and lists all that can be seen after each. */
  function story(chassis, options) {
    const tv = bench(chassis, options).wait(3000).switchOn()
    const { chip } = tv.configuration
    const random = new Random(chassis)
    const settings = ["viewer", "alignment", "geometry"].flatMap(kind => fieldsOf(chip, kind))
    const choices = CHOICES.flatMap(name =>
      optionsOf(chip, name).map(option => `${name} ${option}`),
    )
    const others = ["save", "discard", "key source", "signal 60", "signal 50", "signal none"]
    const drawn = () =>
      random.pick([change(random, settings), random.pick(choices), random.pick(others)])
    const steps = [...Array.from({ length: 20 }, drawn), "fault xray on", "clear faults"]
    const addresses = () =>
      [...new Set(tv.transfers(0, "all").map(({ address }) => address))].sort()
    const seen = steps.map(step => {
      const since = tv.do(step).wait(1000).now
      return {
        step,
        state: tv.wait(500).state,
        registers: tv.registers(since),
        set: tv.set.snapshot().settings,
      }
    })
    const refused = tv.events("refused").map(({ text, result }) => `${text}: ${result}`)
    return {
      seen,
      refused,
      faults: tv.faults(),
      saved: readBundle(tv, true),
      addresses: addresses(),
    }
  }

  test("fits, and says what it lacks", () => {
    expect(functionCodeEnd(image)).toBeLessThanOrEqual(RUNTIME_LIMIT_BYTES)
    const log = bench("tda9332", { program: image }).boot().events("log")
    expect(log.map(({ text }) => text)).toContainEqual(
      expect.stringContaining("not for a real set"),
    )
  })

  test.each(["tda9332", "living-room", "monitor"])(
    "does as the shipped one on %s, times aside",
    chassis => {
      // It has no display, and a remote that nobody uses changes nothing.
      const configure = c => delete c.display
      const plain = story(chassis, { configure, program: image, allow: ["S12"] })
      expect(plain).toEqual(story(chassis, { configure }))
    },
  )

  test("breaks S12, having no checks", () => {
    const tv = bench("living-room", { program: image, allow: ["S12"] })
      .wait(3000)
      .switchOn()
    tv.do("set v-amplitude 40", "save", "discard").wait(1000)
    expect(tv.events("violation")).toContainEqual(expect.objectContaining({ rule: "S12" }))
  })
})

describe("a build that looks for the supervisor at every chance", () => {
  const program = rewrite(loadBuilt("as-compiled"), EAGER_SPACING).image

  test.each([
    ["tda9332", "tour"],
    ["living-room", "sofa"],
  ])("plays the scenario of %s", (chassis, name) => {
    const tv = bench(chassis, { program }).run(readFileSync(`scenarios/${name}.txt`, "utf8"))
    expect(tv.events("expect").filter(({ ok }) => ok).length).toBeGreaterThan(5)
  })

  test("breaks no rule in a short campaign", () => {
    const subjects = ["living-room", "monitor"].map(name =>
      subject(name, { board: "pico", program }),
    )
    const runs = planCampaign(subjects, { seed: 1, count: 30 })
    expect(runs.flatMap(run => judge(run.subject, run.trial).failure ?? [])).toEqual([])
  })
})
