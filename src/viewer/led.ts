/** The LED. docs/viewer.md lists its patterns. */
import { serviceModes, vg2Advice } from "../control/aids"
import { isSearching } from "../control/search"
import { ServiceMode, State, Vg2 } from "../generated/numbers"
import { drivePin, ledPin } from "../hardware/pins"
import { currentState } from "../log/state"
import { now } from "../runtime/clock"
import { pause } from "../runtime/scheduler"
import { latchedFault } from "../sequencer/intent"
import { menuItem } from "./menu"

const LONG_MS = 800
const SHORT_MS = 200
const GAP_MS = 400
const BETWEEN_CODES_MS = 2000
const TICK_MS = 100

/** The state that the pattern under way belongs to. */
let shown: State

/** Holds a level, unless the state changes meanwhile. */
async function hold(lit: boolean, ms: number): Promise<void> {
  const end = now + ms
  if (currentState() !== shown) return
  drivePin(ledPin, lit)
  while (now < end && currentState() === shown) await pause(TICK_MS)
}

async function blink(times: number, litMs: number, darkMs: number): Promise<void> {
  for (let i = 0; i < times; i++) {
    await hold(true, litMs)
    await hold(false, darkMs)
  }
}

/** Tens long and units short, as Philips sets do. */
async function blinkCode(code: number): Promise<void> {
  await hold(false, BETWEEN_CODES_MS / 2)
  await blink(Math.idiv(code, 10), LONG_MS, GAP_MS)
  await blink(code % 10, SHORT_MS, GAP_MS)
  await hold(false, BETWEEN_CODES_MS / 2)
}

async function showVg2(advice: Vg2): Promise<void> {
  if (advice === Vg2.Correct) await hold(true, TICK_MS)
  else if (advice === Vg2.Higher) await blink(1, TICK_MS, TICK_MS)
  else await blink(1, GAP_MS, GAP_MS)
}

/** Shows one round of the pattern that is due. */
export async function showLed(): Promise<void> {
  const state = currentState()
  shown = state
  if (state === State.Protection) await blinkCode(latchedFault())
  else if (state === State.Standby) await hold(true, BETWEEN_CODES_MS)
  else if (state === State.Unconfigured) await blink(1, TICK_MS, BETWEEN_CODES_MS)
  else if (serviceModes() & ServiceMode.Vg2) await showVg2(vg2Advice())
  else if (state !== State.On || isSearching()) await blink(1, SHORT_MS, SHORT_MS)
  else if (!menuItem()) {
    drivePin(ledPin, false)
    await pause(GAP_MS)
  } else {
    await blink(menuItem(), TICK_MS, SHORT_MS)
    await hold(false, LONG_MS)
  }
}
