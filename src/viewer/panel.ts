/** The keys on the set itself, each on a pin of its own or on a resistor ladder. */
import * as ds from "@devicescript/core"
import { RungAt } from "../generated/layouts"
import { Key, KeySource, MAX_PIN_MILLIVOLTS, PinLabel, PinRole } from "../generated/numbers"
import { Equipment, PinUse } from "../hardware/equipment"
import { keyPins, millivoltsOn, releasePin } from "../hardware/pins"
import { offerKey } from "./keys"

/**
 * Our choices. The tolerance allows for 5 % resistors and an ESP32's ADC, and the margin below full
 * scale for that ADC's error there.
 */
const RUNG_TOLERANCE_MV = 200
const RELEASED_MV = MAX_PIN_MILLIVOLTS - 100

const NONE = -1
const ALL_FRONT_KEYS = 0b11111
const NEVER_PRESSED = { value: 1 }

let ladders: PinUse[] = []
let rungs: Buffer
/** In the order of `Key`. */
const pins: { value: number }[] = []
/**
 * The last sample, and in `held` the debounced state. Each has a bit for each front key in its low
 * byte, and above that the result of `rungAt` in a byte for each ladder.
 */
let sampled = 0
/** Unknown at first, so that a key that is stuck at mains-on is not taken for a press. */
let held: number | undefined
/** The last key to go down, which may repeat. `NONE` once any key has changed since. */
let latest = NONE
let latestFrom: KeySource

export function fitPanel(equipment: Equipment): void {
  for (let key: number = Key.Power; key <= Key.Down; key++) {
    const hasOtherRole = equipment.neededPins & (1 << (PinLabel.KEY_POWER + key))
    pins[key] = (!hasOtherRole && keyPins[key]) || NEVER_PRESSED
    if (!hasOtherRole) releasePin(keyPins[key])
  }
  rungs = equipment.rungs
  ladders = []
  for (const use of equipment.pins) {
    if (use.role !== PinRole.Keys) continue
    use.pin.setMode(ds.GPIOMode.AnalogIn)
    ladders.push(use)
  }
  held = undefined
  latest = NONE
}

/** 1 more than the key of the rung that is nearest to a voltage, or 0 if none is near. */
function rungAt(label: PinLabel, millivolts: number): number {
  let nearest = 0
  let least = RUNG_TOLERANCE_MV
  for (let at = 0; at < rungs.length; at += RungAt.End) {
    const distance = Math.abs(millivolts - rungs.getAt(at + RungAt.Millivolts, "u16"))
    if (rungs[at + RungAt.Label] !== label || distance > least) continue
    least = distance
    nearest = 1 + rungs[at + RungAt.Key]
  }
  return nearest
}

function press(key: Key, from: KeySource): void {
  latest = key
  latestFrom = from
  offerKey(key, from, false)
}

/** A key counts once two samples agree; 30 ms apart, they outlast 20 ms of contact bounce. */
export function samplePanel(): void {
  // A loop would cost a further 1 % of the processor.
  const levels =
    pins[0].value |
    (pins[1].value << 1) |
    (pins[2].value << 2) |
    (pins[3].value << 3) |
    (pins[4].value << 4)
  let keys = levels ^ ALL_FRONT_KEYS
  for (let i = 0; i < ladders.length; i++) {
    const ladder = ladders[i]
    const millivolts = millivoltsOn(ladder.pin)
    if (millivolts < RELEASED_MV) keys = keys | (rungAt(ladder.label, millivolts) << (8 + 8 * i))
  }
  if (held === undefined) held = keys
  else if (keys === held) {
    if (latest !== NONE) offerKey(latest, latestFrom, true)
  } else if (keys === sampled) {
    latest = NONE
    for (let key: number = Key.Power; key <= Key.Down; key++)
      if (keys & ~held & (1 << key)) press(key, KeySource.Front)
    for (let shift = 8; keys >> shift; shift += 8) {
      const rung = (keys >> shift) & 0xff
      if (rung && rung !== ((held >> shift) & 0xff)) press(rung - 1, KeySource.Ladder)
    }
    held = keys
  }
  sampled = keys
}
