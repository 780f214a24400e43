/** Prints how well the shipped firmware hears a remote, and what a flooded receiver costs it. */
import { REMOTE_FAMILIES } from "../../definitions/protocol/remote.ts"
import { faultToStop, survey } from "./firmware-measures.ts"
import { chassisNamed } from "../largest.ts"
import { framesToBus } from "./remote-timing.ts"
import { tryNoise, tryPresses, type Tally } from "./remote-trials.ts"

const BOARDS = ["pico", "esp32"] as const
const PRESSES = 200
const STRAYS_PER_SECOND = 30
const NOISE_BURSTS = 50_000
const TIMED_FRAMES = 60
const DELAY_LIMITS_MS = { "living-room": 100, largest: 150 }

function row(name: string, figure: string, limit: string, within: boolean, note = ""): void {
  const mark = within ? "ok" : "PAST"
  console.log(
    `  ${name.padEnd(36)}${figure.padStart(12)}  ${limit.padEnd(16)}${mark.padEnd(6)}${note}`.trimEnd(),
  )
  if (!within) process.exitCode = 1
}

const atMostMs = (name: string, ms: number, limit: number, note?: string): void =>
  row(name, `${ms.toFixed(2)} ms`, `at most ${limit}`, ms <= limit, note)

/** One line for each protocol. Returns the sum of their tallies. */
function receivedRows(least: number, straysPerSecond?: number): Omit<Tally, "received"> {
  const sum = { wrong: 0, misread: 0 }
  for (const family of REMOTE_FAMILIES) {
    const shares = BOARDS.map(board => {
      const tally = tryPresses({ families: [family], presses: PRESSES, board, straysPerSecond })
      sum.wrong += tally.wrong
      sum.misread += tally.misread
      return (100 * tally.received) / PRESSES
    })
    const share = (shares[0] + shares[1]) / 2
    const note = BOARDS.map((board, i) => `${board} ${shares[i].toFixed(1)}`).join(", ")
    row(
      `${family} presses received`,
      `${share.toFixed(1)} %`,
      `at least ${least}`,
      share >= least,
      note,
    )
  }
  return sum
}

console.log(`The remote, simulated on living-room; ${PRESSES} presses a protocol on each board`)
const clean = receivedRows(98)
row("Wrong or doubled keys", String(clean.wrong), "none", !clean.wrong, `${clean.misread} misread`)

console.log(`The same, with ${STRAYS_PER_SECOND} stray pulses a second`)
const strayed = receivedRows(90, STRAYS_PER_SECOND)
row("Wrong or doubled keys", String(strayed.wrong), "", true, `${strayed.misread} misread`)

console.log("On pico")
const mixed = tryPresses({ families: REMOTE_FAMILIES, presses: 50, board: "pico" })
row("Wrong keys, every protocol mapped", String(mixed.wrong), "none", !mixed.wrong)
const { keys, codes } = tryNoise("pico", NOISE_BURSTS)
row(
  `Keys in ${NOISE_BURSTS} bursts of noise`,
  String(keys),
  "none",
  !keys,
  `${codes} taken for a code`,
)
for (const [name, limit] of Object.entries(DELAY_LIMITS_MS)) {
  const [worst] = REMOTE_FAMILIES.map(family => ({
    family,
    ms: framesToBus(family, chassisNamed(name), TIMED_FRAMES).at(-1)!,
  })).sort((a, b) => b.ms - a.ms)
  atMostMs(`Frame's end to the bus, ${name}`, worst.ms, limit, worst.family)
}
const flooded = { chassis: "living-room", board: "pico", cpu: 1, lamp: true } as const
atMostMs("Gap between status reads, flooded", survey(flooded).gaps[0].ms, 20)
atMostMs("Overvoltage to stop, flooded", faultToStop(flooded, "xray"), 25)
