/** What pins and crystals decide, so that no recording of the bus can show it. */
import { findField } from "../../../definitions/registers/catalogue.ts"
import { CLOCKS } from "../../../definitions/registers/tda915x.ts"
import { BadInputError } from "../../errors.ts"
import type { Configuration } from "../../records/configuration.ts"
import type { Draft } from "./draft.ts"
import type { Held } from "./held.ts"

/** What the user read off the circuit diagram. */
export interface LineStage {
  lineRate?: Configuration["lineRate"]
  lowPowerStartup?: boolean
  clockMHz?: number
  prescaler?: boolean
}

const FLAGS = {
  lineRate: "--line-rate",
  lowPowerStartup: "--low-power-startup",
  clockMHz: "--clock",
  prescaler: "--prescaler",
} as const

const ASKED_OF: Record<Configuration["chip"]["family"], (keyof LineStage)[]> = {
  tda933x: ["lineRate", "lowPowerStartup"],
  tda83xx: [],
  tda915x: ["lineRate", "clockMHz", "prescaler"],
}

/** Every clock that the sheets allow, 13.5 MHz at 1fH first. */
const CLOCKINGS = [true, false].flatMap(prescaler =>
  CLOCKS.flatMap(({ mhz, direct, prescaled }) => {
    const lineRate = prescaler ? prescaled : direct
    return lineRate ? [{ lineRate, clockMHz: mhz, prescaler }] : []
  }),
)

function assume(draft: Draft, key: keyof LineStage, value: unknown): void {
  draft.mark(key, "ASSUMED: a recording cannot show this. Check it against the circuit.")
  draft.tell(
    `Assumed "${key}": ${JSON.stringify(value)}, which a recording cannot show; ${FLAGS[key]} sets it.`,
  )
}

function takeClock(draft: Draft, told: LineStage): void {
  const keys = ["lineRate", "clockMHz", "prescaler"] as const
  const possible = CLOCKINGS.filter(one => keys.every(key => (told[key] ?? one[key]) === one[key]))
  const chosen = possible.find(one => one.lineRate === "1fH") ?? possible.at(-1)
  if (!chosen) {
    const allowed = CLOCKINGS.map(
      one =>
        `\n  --clock ${one.clockMHz} --prescaler ${one.prescaler ? "yes" : "no"} --line-rate ${one.lineRate}`,
    )
    throw new BadInputError(`the data sheet allows only these clocks:${allowed.join("")}`)
  }
  draft.configuration.lineRate = chosen.lineRate
  draft.configuration.clock = { mhz: chosen.clockMHz, prescaler: chosen.prescaler }
  for (const key of keys) {
    if (possible.some(one => one[key] !== chosen[key])) assume(draft, key, chosen[key])
  }
}

function takeTda933x(draft: Draft, told: LineStage, held: Held): void {
  const c = draft.configuration
  const SVF = findField(c.chip, "SVF")
  const doubled = SVF && held.value(SVF) === 1
  if (doubled && told.lineRate === "1fH") {
    throw new BadInputError(
      "--line-rate is 1fH, but the recording has SVF = 1, and 100 Hz needs 2fH",
    )
  }
  c.lineRate = told.lineRate ?? (doubled ? "2fH" : "1fH")
  c.lowPowerStartup = told.lowPowerStartup ?? false
  if (doubled) draft.mark("lineRate", "The recording has SVF = 1, and 100 Hz needs 2fH.")
  else if (!told.lineRate) assume(draft, "lineRate", c.lineRate)
  if (told.lowPowerStartup === undefined) assume(draft, "lowPowerStartup", false)
}

/** Where the user said nothing, takes the value that asks least of the set, and says so. */
export function takeLineStage(draft: Draft, told: LineStage, held: Held): void {
  const { family, part } = draft.configuration.chip
  for (const key of Object.keys(FLAGS) as (keyof LineStage)[]) {
    if (told[key] === undefined || ASKED_OF[family].includes(key)) continue
    throw new BadInputError(`${FLAGS[key]} does not apply to a ${part}`)
  }
  if (family === "tda933x") takeTda933x(draft, told, held)
  if (family === "tda915x") takeClock(draft, told)
}
