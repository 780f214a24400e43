/** A PLL tuner of the FI1216 kind. Frequencies are picture carriers in its steps of 62.5 kHz. */
import { NOTHING, request } from "../hardware/bus"
import { Tuner } from "../hardware/chassis"
import { now } from "../runtime/clock"

const POWER_ON_RESET = 0x80
const LOCKED = 0x40
/** Our choice: a jump across the whole band. */
const LOCK_MS = 300

let sent = 0

/** What the tuner was last sent; 0 when that is unknown. */
export function tunedTo(): number {
  return sent
}

export function forgetTuning(): void {
  sent = 0
}

async function tunerStatus(tuner: Tuner): Promise<number> {
  const read = await request(tuner.address, NOTHING, 1)
  return read ? read[0] : POWER_ON_RESET
}

/** Tunes, and waits for the lock. */
export async function tuneTo(tuner: Tuner, steps: number): Promise<boolean> {
  const divider = steps + tuner.intermediate
  const band = tuner.bands[steps < tuner.middleFrom ? 0 : steps < tuner.highFrom ? 1 : 2]
  const bytes = Buffer.from([divider >> 8, divider, tuner.control, band])
  // Going down, the band goes first, so that the old band's oscillator is not pulled below its
  // range.
  if (steps < sent) bytes.rotate(2)
  if (!(await request(tuner.address, bytes, 0))) return false
  sent = steps
  const deadline = now + LOCK_MS
  while (true) {
    // The time is taken before the read, since other fibers may run long before its result is seen.
    const isLastTry = now > deadline
    if ((await tunerStatus(tuner)) & LOCKED) return true
    if (isLastTry) return false
  }
}

/** True once after the tuner has lost its supply, and while it does not answer. */
export async function tunerWasReset(tuner: Tuner): Promise<boolean> {
  return !!((await tunerStatus(tuner)) & POWER_ON_RESET)
}
