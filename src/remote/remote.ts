/** From frames to keys: tells a held key from a fresh press, and reports what was heard. */
import { FormatFlag, HOLD_GAP_SAMPLES } from "../generated/infrared"
import {
  Key,
  KeySource,
  LINK_TIMEOUT_MS,
  LISTEN_LEARNING,
  LISTEN_LONG,
  NO_REMOTE_KEY,
  PinLabel,
  REMOTE_ENTRY_BYTES,
  Result,
  SAME_PRESS,
} from "../generated/numbers"
import { NOTHING } from "../hardware/bus"
import { Equipment } from "../hardware/equipment"
import { optionalPins } from "../hardware/pins"
import { partOf } from "../runtime/bytes"
import { now } from "../runtime/clock"
import { pause } from "../runtime/scheduler"
import { startTask } from "../runtime/tasks"
import { isCodeAt, KEY_AT, keyOf, formatsOfMap, shortened, useMap } from "./code-map"
import { nextBurst } from "./decoder"
import { Burst } from "./frame"
import { sampleUntil } from "./sampler"

// All of these are our choices. A sample is about 0.1 ms.
/** A hand that passes through the light of a held `power` key must not switch the set again. */
const POWER_GAP_SAMPLES = 7800
/** While a key is held whose frames come too fast to decode them all, one is read in this time. */
const SKIM_SAMPLES = 1070
/**
 * A burst of the first length is more than a stray pulse; one of the second is more than a repeat
 * code.
 */
const DAMAGED_FRAME_SAMPLES = 100
const WHOLE_FRAME_SAMPLES = 240
const MAX_DAMAGED = 4
const HEARD_BYTES = 4 * REMOTE_ENTRY_BYTES
const EVERY_FORMAT = -1

type KeySink = (key: Key, from: KeySource, held: boolean) => void

const receiverPin = optionalPins[PinLabel.IR]
let offerKey: KeySink
let isReading = false
let listeningUntil = 0
let isLearning = false

/** The last frame that had a code. Its end moves on with repeat codes and damaged frames. */
let last: Burst = { start: 0, end: 0 }
/** The key that is down, and how many frames this press has had. */
let pressedKey: number = NO_REMOTE_KEY
let frames = 0
/**
 * Another code that belongs to this press and has no key in the map. Some remotes send a prefix, or
 * a different code while the button is held.
 */
let otherCode = NOTHING
let damaged = 0
let mayRepeat = false
let skimUntil = 0

let heardCount = 0
/** Newest first. */
let heard = NOTHING

function formatsAt(time: number): number {
  if (time < skimUntil) return 0
  return now < listeningUntil ? EVERY_FORMAT : formatsOfMap()
}

/** A damaged frame where the next one was due shows that the key is still down. */
function noteDamage(burst: Burst): void {
  const length = burst.end - burst.start
  if (length < DAMAGED_FRAME_SAMPLES || damaged++ >= MAX_DAMAGED) return
  last.end = burst.end
  // The damaged frame may have been another key's, so ignore any repeat codes that follow it.
  if (length > WHOLE_FRAME_SAMPLES) mayRepeat = false
}

/** Takes a frame that has a code. Returns true if it continues a press, and false for a new one. */
function noteFrame(burst: Burst, follows: boolean): boolean {
  const code = burst.code
  const isSame = follows && isCodeAt(last.code, 0, code)
  last = burst
  mayRepeat = true
  if (isSame) return true

  const key = keyOf(code)
  code[KEY_AT] = follows ? key | SAME_PRESS : key
  heard = partOf(code.concat(heard), 0, HEARD_BYTES)
  heardCount++
  // A button's second code comes by the second frame. An unknown code after that is another button.
  if (!follows || (frames === 1 && key === NO_REMOTE_KEY)) otherCode = code
  if (follows && (key === pressedKey || (key === NO_REMOTE_KEY && isCodeAt(otherCode, 0, code))))
    return true
  pressedKey = key
  frames = 0
  return false
}

async function receive(): Promise<void> {
  const burst = await nextBurst(formatsAt)
  const isLearningNow = isLearning && now < listeningUntil
  const patience = pressedKey === Key.Power && !isLearningNow ? POWER_GAP_SAMPLES : HOLD_GAP_SAMPLES
  const isSoon = burst.end - last.end <= patience
  if (!burst.code) return isSoon ? noteDamage(burst) : undefined
  const follows = isSoon && burst.protocol === last.protocol && burst.toggleBit === last.toggleBit
  let held = true
  if (!(burst.flags & FormatFlag.RepeatCode)) held = noteFrame(burst, follows)
  else if (follows && mayRepeat) last.end = burst.end
  else return
  frames++
  damaged = 0
  if (held && burst.flags & FormatFlag.Rapid) skimUntil = burst.start + SKIM_SAMPLES
  if (pressedKey === NO_REMOTE_KEY || isLearningNow) return
  offerKey(pressedKey, KeySource.Remote, held)
  // The key is acted on before the samples that follow are read.
  await pause(1)
}

function listenUntil(end: number): void {
  sampleUntil(receiverPin, formatsOfMap() ? Infinity : end)
  if (!isReading) startTask(receive)
  isReading = true
}

/** Loads the chassis's code map, and starts sampling if it has any codes. */
export function fitRemote(equipment: Equipment, sink: KeySink): void {
  offerKey = sink
  useMap(equipment)
  if (formatsOfMap() || isReading) listenUntil(0)
}

/** The `listen` request. A chassis without a remote is sampled only while a host asks. */
export function reportCodes(flags: number): Buffer | Result {
  if (!receiverPin) return Result.Absent
  isLearning = !!(flags & LISTEN_LEARNING)
  listeningUntil = now + LINK_TIMEOUT_MS
  listenUntil(listeningUntil)
  return Buffer.from([heardCount]).concat(flags & LISTEN_LONG ? heard : shortened(heard))
}
