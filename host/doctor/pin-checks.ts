/** Judges what the controller has sampled on its pins. */
import { FRONT_KEYS, PIN_LABELS, SENSE_SAMPLES } from "../../definitions/protocol/numbers.ts"
import type { Sensed } from "../../definitions/protocol/examination.ts"
import type { Configuration } from "../records/configuration.ts"
import { MAX_PIN_MILLIVOLTS, type PinLabel } from "../records/equipment.ts"
import { ok, orElse, problem, skipped, warning, type Finding } from "./finding.ts"

const PIN_VOLTS = MAX_PIN_MILLIVOLTS / 1000
const LINES = ["SDA", "SCL"] as const
type Line = (typeof LINES)[number]

const sensedLines = ({ levels }: Sensed): Line[] => LINES.filter(line => `${line}_SENSE` in levels)

const isLow = (line: Line, rounds: Sensed[]): boolean => rounds.every(round => !round.highs[line])

const moves = (line: Line, rounds: Sensed[]): boolean =>
  !isLow(line, rounds) && rounds.some(round => round.highs[line] < SENSE_SAMPLES)

export function checkBoard({ levels }: Sensed, c?: Configuration): Finding[] {
  const needed = [
    ...["SUPPLY", "HEARTBEAT"],
    ...(c?.lowPowerStartup ? ["LPSU"] : []),
    ...(c?.degaussMs ? ["DEGAUSS"] : []),
    ...Object.keys(c?.pins ?? {}),
    ...(c?.remote ? ["IR"] : []),
  ]
  const lacking = needed.filter(label => !(label in levels))
  if (!lacking.length) return [ok("board", `the board file has ${needed.join(", ")}`)]
  const advice = "Add that to the board file, and flash a new `sandcastle image`."
  return [problem("board", `the board file has no ${lacking.join(" and no ")}`, advice)]
}

/** `rounds` were sampled with the sense pins pulled up, so only the set can make them low. */
export function checkLines(rounds: Sensed[], when: string): Finding[] {
  const lines = sensedLines(rounds[0])
  if (!lines.length) {
    const advice = "Give the board file SDA_SENSE and SCL_SENSE; without them a held bus is unseen."
    return [skipped("bus", "the board has no sense pins", advice)]
  }
  const low = lines.filter(line => isLow(line, rounds))
  const advice =
    "Look for a short, pull-ups on a switched rail, or an unpowered chip or old controller on that line."
  const levels = orElse(
    low.map(line => problem("bus", `${line} is held low ${when}`, advice)),
    ok("bus", `nothing holds ${lines.join(" or ")} low ${when}`),
  )
  const busy = lines.filter(line => moves(line, rounds))
  if (!busy.length) return [...levels, ok("second master", `none was heard ${when}`)]
  const cure =
    "Lift the old controller's SDA and SCL pins. If it is gone, look for a loose wire or interference."
  const text = `something else drives ${busy.join(" and ")} ${when}`
  return [...levels, problem("second master", text, cure)]
}

/** A pin that is on the bus stays high against its own pull-down; one that is not, follows it. */
export function checkSensePins(pulledUp: Sensed[], pulledDown: Sensed): Finding[] {
  const lines = sensedLines(pulledDown).filter(line => !isLow(line, pulledUp))
  if (!lines.length) return []
  const open = lines.filter(line => isLow(line, [pulledDown]))
  const findings = orElse(
    open.map(line =>
      problem(
        "sense pins",
        `${line}_SENSE is not wired, or ${line} has no pull-up`,
        `Join ${line}_SENSE to ${line} on the 3.3 V side, and measure 3.3 V there in standby.`,
      ),
    ),
    ok("sense pins", `wired to ${lines.join(" and ")}`),
  )
  if ("SCL_SENSE" in pulledDown.levels) return findings
  const text = "the board has no SCL_SENSE, so it cannot see SCL or clock the bus free"
  return [...findings, warning("sense pins", text, "Measure 3.3 V on SCL in standby.")]
}

function stuckOnLadder(label: PinLabel, keys: [string, number][], rounds: Sensed[]): Finding[] {
  const volts = PIN_VOLTS * Math.max(...rounds.map(round => round.levels[label] ?? 1))
  const [[nearest]] = [...keys, ["", PIN_VOLTS] as const].sort(
    ([, a], [, b]) => Math.abs(a - volts) - Math.abs(b - volts),
  )
  if (!nearest) return []
  const text = `${label} rests at ${volts.toFixed(1)} V, as if the key ${nearest} were stuck`
  return [problem("keys", text, "Free that key, and check the ladder's resistor to 3.3 V.")]
}

export function checkKeys(rounds: Sensed[], pins: Configuration["pins"] = {}): Finding[] {
  const stuck = FRONT_KEYS.flatMap(key => {
    const label = `KEY_${key.toUpperCase()}` as PinLabel
    if (pins[label] || rounds.some(round => round.levels[label] !== 0)) return []
    const advice = `Free the key, or find what shorts ${label} to ground.`
    return [problem("keys", `the key ${key} is stuck`, advice)]
  })
  const onLadders = PIN_LABELS.flatMap(label => {
    const use = pins[label]
    return use?.role === "keys" ? stuckOnLadder(label, Object.entries(use.volts), rounds) : []
  })
  return orElse([...stuck, ...onLadders], ok("keys", "none is stuck"))
}

export function checkInputs(
  role: "protection" | "mains-fail",
  rounds: Sensed[],
  { pins }: Configuration,
): Finding[] {
  return PIN_LABELS.flatMap(label => {
    const use = pins[label]
    if (use?.role !== role) return []
    const name = `${label}, a ${role} input,`
    if (rounds.every(round => round.levels[label] !== Number(use.active === "high")))
      return [ok("inputs", `${name} is at rest`)]
    const advice = `Measure that line, and check "active" in the chassis file; it says ${use.active}.`
    if (role === "mains-fail") return [problem("inputs", `${name} is active`, advice)]
    // The firmware heeds it only once the scan has come up, which a healthy line may need.
    return [warning("inputs", `${name} is active without line drive`, advice)]
  })
}
