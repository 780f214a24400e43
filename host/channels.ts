/** Channel plans, and tunings as people write them. */
import { HIGHEST_MHZ, LOWEST_MHZ, STEPS_PER_MHZ } from "../definitions/protocol/numbers.ts"
import type { Tuning } from "../definitions/protocol/reports.ts"

/** A chassis record stores a plan's position in this list, so it may only grow at its end. */
export const CHANNEL_PLANS = ["ccir", "us-broadcast", "us-cable"] as const
export type ChannelPlan = (typeof CHANNEL_PLANS)[number]

/** Prefix, first and last number, the first one's picture carrier and the spacing, in MHz. */
type Band = readonly [string, number, number, number, number]

const US_VHF: Band[] = [
  ["CH", 2, 4, 55.25, 6],
  ["CH", 5, 6, 77.25, 6],
  ["CH", 7, 13, 175.25, 6],
]

const PLANS: Record<ChannelPlan, ReadonlyMap<string, number>> = {
  ccir: carriers([
    ["E", 2, 4, 48.25, 7],
    ["E", 5, 12, 175.25, 7],
    ["E", 21, 69, 471.25, 8],
    ["S", 1, 10, 105.25, 7],
    ["S", 11, 20, 231.25, 7],
    ["S", 21, 41, 303.25, 8],
    // The VHF channels of eastern Europe (OIRT), whose UHF channels are the E ones.
    ["R", 1, 2, 49.75, 9.5],
    ["R", 3, 5, 77.25, 8],
    ["R", 6, 12, 175.25, 8],
  ]),
  "us-broadcast": carriers([...US_VHF, ["CH", 14, 69, 471.25, 6]]),
  "us-cable": carriers([
    ["CH", 1, 1, 73.25, 6],
    ...US_VHF,
    ["CH", 14, 22, 121.25, 6],
    ["CH", 23, 94, 217.25, 6],
    ["CH", 95, 99, 91.25, 6],
    ["CH", 100, 158, 649.25, 6],
  ]),
}

/** The channels of some bands, as far as the firmware tunes. */
function carriers(bands: Band[]): Map<string, number> {
  const all = bands.flatMap(([prefix, first, last, mhz, spacing]) =>
    Array.from(
      { length: last - first + 1 },
      (_, i) => [prefix + (first + i), mhz + i * spacing] as const,
    ),
  )
  return new Map(all.filter(([, mhz]) => mhz <= HIGHEST_MHZ))
}

/** Each channel's picture carrier in MHz. */
export function channelsOf(plan: ChannelPlan = "ccir"): ReadonlyMap<string, number> {
  return PLANS[plan]
}

export const CHANNELS = channelsOf("ccir")

/** What `parseFrequency` takes, for messages. */
export function describeFrequencies(plan: ChannelPlan = "ccir"): string {
  const names = [...PLANS[plan].keys()]
  const channels =
    plan === "ccir"
      ? "E2 to E12, E21 to E69, S1 to S41, R1 to R12"
      : `${names[0]} to ${names.at(-1)} (${plan})`
  return `${LOWEST_MHZ} to ${HIGHEST_MHZ} MHz, or a channel: ${channels}`
}

export const FREQUENCIES = describeFrequencies("ccir")

/** The plan's name for a channel as sets and lists print it: "21", "C21", "ch 21", "K21", "S01". */
export function channelNamed(text: string, plan: ChannelPlan = "ccir"): string | undefined {
  const [, prefix, number] = /^([A-Z]*)[.-]?(\d+)$/.exec(compact(text)) ?? []
  if (prefix === undefined) return undefined
  const ordinary = /^(|C|CH|CHANNEL|K|KANAL)$/.test(prefix)
  const series = ordinary ? (plan === "ccir" ? "E" : "CH") : prefix.replace(/^S[EK]$/, "S")
  const name = series + Number(number)
  return PLANS[plan].has(name) ? name : undefined
}

/** The picture carrier that "E21", "471.25" or "471,25 MHz" means, on the tuner's nearest step. */
export function parseFrequency(text: string): number | undefined {
  return frequencyIn("ccir", text)
}

/** As `parseFrequency`, for any plan. A bare number is in MHz, as it is in stored files. */
export function frequencyIn(plan: ChannelPlan | undefined, text: string): number | undefined {
  const number = /^(\d+(?:[.,]\d+)?)(?:MHZ)?$/.exec(compact(text))?.[1]
  if (!number) return channelsOf(plan).get(channelNamed(text, plan) ?? "")
  const mhz = Math.round(Number(number.replace(",", ".")) * STEPS_PER_MHZ) / STEPS_PER_MHZ
  return mhz >= LOWEST_MHZ && mhz <= HIGHEST_MHZ ? mhz : undefined
}

/** As `frequencyIn`, for what a person types: a bare whole number is a channel if the plan has it. */
export function typedFrequency(text: string, plan?: ChannelPlan): number | undefined {
  return frequencyIn(plan, channelNamed(text, plan) ?? text)
}

function compact(text: string): string {
  return text.replace(/\s/g, "").toUpperCase()
}

/** The nearest channel within 1 MHz: transmitters and modulators are often offset. */
export function channelAt(mhz: number, plan: ChannelPlan = "ccir"): string | undefined {
  return [...PLANS[plan]]
    .map(([name, carrier]) => ({ name, offset: Math.abs(carrier - mhz) }))
    .filter(({ offset }) => offset <= 1)
    .sort((a, b) => a.offset - b.offset)[0]?.name
}

/** "471.25 MHz (E21), positive modulation" */
export function describeTuning({ mhz, positive }: Tuning, plan: ChannelPlan = "ccir"): string {
  const channel = channelAt(mhz, plan)
  return `${mhz} MHz${channel ? ` (${channel})` : ""}${positive ? ", positive modulation" : ""}`
}
