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
/** Of a held key of a rapid protocol, only one frame in this time is read. */
const SKIM_SAMPLES = 1070
/** A burst this long is no stray pulse, and one this long is no repeat code. */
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
/** The key of the press that it belongs to, and how many frames that press has had. */
let pressedKey: number = NO_REMOTE_KEY
let frames = 0
/** A code of that press which needs no key: a prefix, or what is sent while the button is held. */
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
  // It may have been another key's, and the repeat codes that follow would then be that key's.
  if (length > WHOLE_FRAME_SAMPLES) mayRepeat = false
}

/** Takes a frame that has a code. Returns whether it only holds the key that is down. */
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
  // A remote sends its second code from the start. One that comes later is another button's.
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

/** The one way in which the receiver starts with a chassis. */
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
