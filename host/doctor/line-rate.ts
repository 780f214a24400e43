/**
 * The line rate is set by the chip's own wiring, which the old controller may have been part of.
 * No status bit shows it, so all that the doctor can do is to say what to measure.
 */
import type { Configuration } from "../records/configuration.ts"
import { skipped, type Finding } from "./finding.ts"

const DOUBLES = "Left open, as it may be once the old controller is out, it doubles the line rate"
const HALVES = "Held low, as by an old controller with no supply, it halves the line rate"
const DAMAGE = "which can destroy the line output transistor"

function reminderFor({ chip, lineRate, clock }: Configuration): [cause: string, advice: string] {
  switch (chip.family) {
    case "tda933x": {
      const [level, danger] = lineRate === "1fH" ? ["tied to ground", DOUBLES] : ["open", HALVES]
      return [
        "pin 12 (HSEL)",
        `pin 12 is ${level}. ${danger}, ${DAMAGE}. Pins 5 (FLASH) and 29 (FBCSO) must rest low,` +
          " and pin 4 (EHTIN) must keep its overvoltage circuit.",
      ]
    }
    case "tda915x": {
      const [level, danger] = clock?.prescaler ? ["ground", DOUBLES] : ["pin 16", HALVES]
      return [
        `pin 5 (LLCS) with the ${clock?.mhz} MHz clock`,
        `pin 5 is tied to ${level}. ${danger}, ${DAMAGE}. Pin 14 (LLC) must have that clock,` +
          " and pin 3 (PROT) must keep its overvoltage circuit.",
      ]
    }
    case "tda83xx":
      return [
        "what is on pins XTAL1 and XTAL2",
        "the crystals are those of the chassis file, and stay connected without the old controller." +
          " Pin EHTO must keep its overvoltage circuit.",
      ]
  }
}

export function remindOfLineRate(c: Configuration): Finding {
  const [cause, advice] = reminderFor(c)
  return skipped(
    "line rate",
    `did not check that ${cause} gives ${c.lineRate}, as the bus cannot tell`,
    `Before line drive first runs, make sure that ${advice}`,
  )
}
