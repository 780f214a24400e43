/** Follows the incoming signal: its field rate, and how long it has been away. */
import { partsSeeSignal, partsSeeSixty } from "../devices/parts"
import { isBlanked } from "../drivers/blanking"
import { hasSignal } from "../drivers/receiver"
import { lastStatus } from "../drivers/shadow"
import { Reason, State } from "../generated/numbers"
import { currentState, isRunning } from "../log/state"
import { now } from "../runtime/clock"
import { switchOff } from "../sequencer/sequencer"
import { live } from "../storage/store"
import { followFieldRate } from "./picture"
import { isSearching } from "./search"

/** Our choice: a noisy or changing signal flips the rate bit for a few fields. */
const RATE_DEBOUNCE_MS = 300

let sixty = false
let rateSince = 0
let signalAt = 0

export function watchSignal(): void {
  const driver = live().driver
  const state = currentState()
  const reading = driver.sixtyHertz ? !!(lastStatus() & driver.sixtyHertz) : partsSeeSixty()
  if (reading !== sixty || !isRunning()) rateSince = now
  // Behind the blanking nobody sees the geometry jump.
  if (isRunning() && (isBlanked() || now - rateSince >= RATE_DEBOUNCE_MS)) followFieldRate(reading)
  sixty = reading

  const isPresent = driver.locked ? hasSignal(driver) : partsSeeSignal()
  if (state !== State.On || isPresent || isSearching()) signalAt = now
  else {
    const patienceMs = live().chassis.noSignalSeconds * 1000
    if (patienceMs && now - signalAt >= patienceMs) switchOff(Reason.NoSignal)
  }
}
