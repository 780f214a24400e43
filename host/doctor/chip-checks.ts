/** Judges how the deflection chip answered when the supply alone was raised. */
import type { Sensed } from "../../definitions/protocol/examination.ts"
import { CHIPS, decodeStatusBytes } from "../../definitions/registers/catalogue.ts"
import type { Chip } from "../../definitions/registers/field.ts"
import { TIMING_RANGES, type Configuration } from "../records/configuration.ts"
import { either, hex } from "../wording.ts"
import { ok, problem, skipped, type Finding } from "./finding.ts"

/** The chip may have been ready this much sooner: a pass, and a `sense` that held it up. */
const LATENESS_MS = 40
/** Our choice, for a cold set and tired capacitors. */
const SUPPLY_MARGIN = 1.5

/** A TDA915x's status has only PON and PROT. */
const TDA915X_UNUSED = 0x3f

const READ_MARKING = "Read the chip's marking, and provision the chassis file for that chip."

export function checkRise(answerMs: number, { supply, supplyMs }: Configuration): Finding {
  if (supply === "always") return ok("supply", "the chip answers, as one that is always fed should")
  const text = `the chip answers within ${answerMs} ms, and supplyMs is ${supplyMs}`
  if (answerMs - LATENESS_MS <= supplyMs) return ok("supply", text)
  const enough = Math.min(
    TIMING_RANGES.supplyMs[1],
    Math.ceil((answerMs * SUPPLY_MARGIN) / 50) * 50,
  )
  const advice = `Set "supplyMs" to ${enough} in the chassis file, or find why the supply is slow.`
  return problem("supply", text, advice)
}

/** What its status says that it is; `undefined` where that agrees with the declared chip. */
function otherIdentity(chip: Chip, bytes: Uint8Array): string | undefined {
  if (chip.family === "tda915x") return bytes[0] & TDA915X_UNUSED ? "another chip" : undefined
  const field = chip.status.find(({ meanings }) => meanings?.includes(chip.part))
  if (!field) return undefined
  const part = field.meanings?.[decodeStatusBytes(chip, bytes)[field.name]]
  if (part === chip.part) return undefined
  return CHIPS.some(known => known.part === part) ? `a ${part}` : "another chip"
}

export function checkChip({ statusBytes }: Sensed, { chip }: Configuration): Finding[] {
  const bytes = statusBytes.subarray(0, chip.statusBytes)
  const seen = `status ${[...bytes].map(hex).join(" ")}`
  const other = otherIdentity(chip, bytes)
  if (other)
    return [
      problem("chip", `it is ${other}, not the declared ${chip.part} (${seen})`, READ_MARKING),
    ]
  const advice = "Read its marking: another chip's bytes can start its line drive wrongly."
  const identity =
    chip.family === "tda933x"
      ? ok("chip", `it is a ${chip.part} (${seen})`)
      : skipped("chip", `${seen} fits a ${chip.part}, but no status can prove that`, advice)
  if (!decodeStatusBytes(chip, bytes).NRF) return [identity]
  const text = "its reference oscillator is not locked"
  return [identity, problem("chip", text, "Check the 12 MHz resonator.")]
}

/** `strangers` are the undeclared addresses that answered. Silence that is to be expected is no finding. */
export function explainSilence(c: Configuration, strangers: number[], waitedMs: number): Finding[] {
  const { chip } = c
  const others = CHIPS.filter(other => strangers.includes(other.address))
  const silent = `the ${chip.part} at ${hex(chip.address)} does not answer`
  if (others.length) {
    const parts = either(others.map(other => other.part))
    const text = `${silent}, but something at ${hex(others[0].address)} does, as a ${parts} would`
    return [problem("chip", text, READ_MARKING)]
  }
  if (c.lowPowerStartup) return []
  if (c.supply === "always") {
    const clock = chip.family === "tda915x" ? " It also needs its line-locked clock." : ""
    const advice = `Measure the chip's 8 V in standby; if it is off, "supply" must be "switched".${clock}`
    return [problem("chip", `${silent}, so the gate in its line drive stayed closed`, advice)]
  }
  const hint = {
    tda933x: ' If the line stage makes that supply, declare "lowPowerStartup".',
    tda915x: " It also needs its line-locked clock.",
    tda83xx: "",
  }[chip.family]
  const advice = `Check that SUPPLY switches the chip's 8 V, then SDA and SCL at its pins.${hint}`
  return [problem("chip", `${silent} within ${waitedMs} ms of the supply`, advice)]
}
