/** The heaviest ordinary use: keys, saves, searches and changes of source, hard on each other's heels. */
import { optionsOf } from "../../definitions/protocol/reports.ts"
import { findChip } from "../../definitions/registers/catalogue.ts"
import type { Random } from "../random.ts"
import type { SetDescription } from "../set/description.ts"
import { frontKeys } from "../set/role-pins.ts"
import type { Line } from "./trial.ts"

const SWITCH_OFF = ["power", "off"]
/** Long enough for a press of any remote to count by itself. */
const LEAST_GAP_MS = 150
const LONGEST_GAP_MS = 900

/** `count` steps, timed from the first. None switches the set off. */
export function workout(set: SetDescription, random: Random, count: number): Line[] {
  const remoteKeys = (set.remote ?? []).map(({ key }) => key).filter(k => !SWITCH_OFF.includes(k))
  const ownKeys = frontKeys(set.pins).filter(key => !SWITCH_OFF.includes(key))
  const inputs = optionsOf(findChip(set.chip)!, "source")
  const sources = [...inputs, ...(set.ownSources ?? [])].map(source => `source ${source}`)
  const pressed = remoteKeys.map(key => `remote ${key}`)
  const kinds = [
    pressed,
    pressed,
    pressed.map(step => `${step} hold 800ms`),
    ownKeys.map(key => `key ${key}`),
    sources,
    set.tuner ? ["save", "discard", "search next", "search all"] : ["save", "discard"],
  ].filter(steps => steps.length > 0)
  let t = 0
  return Array.from({ length: count }, (): Line => {
    const line: Line = [t, random.pick(random.pick(kinds))]
    t += random.integer(LEAST_GAP_MS, LONGEST_GAP_MS)
    return line
  })
}
