/** From bursts to keys: tries each decoder, tells a held key from a fresh press, and maps it. */
import {
  Key,
  KeySource,
  LINK_TIMEOUT_MS,
  NO_REMOTE_KEY,
  PinLabel,
  REMOTE_ENTRY_BYTES,
  REMOTE_KEY_BITS,
  RemoteProtocol,
  Result,
} from "../generated/numbers"
import { NOTHING } from "../hardware/bus"
import { optionalPins } from "../hardware/pins"
import { partOf, putNumber } from "../runtime/bytes"
import { now } from "../runtime/clock"
import { startTask } from "../runtime/tasks"
import { NO_CODE, protocolOf, REPEAT_CODE } from "./code"
import { decodeNec } from "./nec"
import { burstEnd, nextBurst, pulses, wasCut } from "./pulses"
import { decodeRc5 } from "./rc5"
import { sampleUntil } from "./sampler"
import { decodeSirc } from "./sirc"

/** 130 ms. A held key's frames come at most 114 ms apart, and 6 % more from a slow remote. */
const HOLD_BYTES = 81
/** 80 ms. A held SIRC key sends frames faster than they can be decoded, so two in three are not. */
const SKIM_BYTES = 50
const HEARD_BYTES = 4 * REMOTE_ENTRY_BYTES

type KeySink = (key: Key, from: KeySource, held: boolean) => void

const receiverPin = optionalPins[PinLabel.IR]
let offerKey: KeySink
let map = NOTHING
let isReading = false
let learningUntil = 0

let lastCode = NO_CODE
let lastKey: number = NO_REMOTE_KEY
let lastEnd = 0
let skimUntil = 0
/** A burst since `lastCode` was no code. It may have been any frame. */
let missedOne = false

let heardCount = 0
/** Newest first. */
let heard = NOTHING

function lastByteOf(code: number, key: number): number {
  return (protocolOf(code) << REMOTE_KEY_BITS) | key
}

function keyOf(code: number): number {
  const command = code & 0xff
  const wanted = (lastByteOf(code, NO_REMOTE_KEY) << 24) | (code & 0xffffff)
  for (let at = map.indexOf(command); at >= 0; at = map.indexOf(command, at + 1))
    if (at % REMOTE_ENTRY_BYTES === 0 && (map.getAt(at, "i32") | (NO_REMOTE_KEY << 24)) === wanted)
      return map[at + 3] & NO_REMOTE_KEY
  return NO_REMOTE_KEY
}

/** A seam can turn one code into another, unless the code has a check of its own. */
function decode(count: number): number {
  let code = decodeNec(pulses, count)
  if (wasCut())
    return protocolOf(code) === RemoteProtocol.Necx && keyOf(code) === NO_REMOTE_KEY
      ? NO_CODE
      : code
  if (code === NO_CODE) code = decodeSirc(pulses, count)
  return code === NO_CODE ? decodeRc5(pulses, count) : code
}

function notePress(code: number): void {
  lastCode = code
  lastKey = keyOf(code)
  const entry = Buffer.alloc(REMOTE_ENTRY_BYTES)
  putNumber(entry, 0, 3, code)
  entry[3] = lastByteOf(code, lastKey)
  heard = partOf(entry.concat(heard), 0, HEARD_BYTES)
  heardCount++
}

async function receive(): Promise<void> {
  const count = await nextBurst(skimUntil)
  if (!count) {
    lastEnd = burstEnd()
    return
  }
  const code = decode(count)
  const protocol = protocolOf(lastCode)
  // RC-5 can afford patience, since its toggle bit marks a fresh press.
  const patience = HOLD_BYTES * (protocol === RemoteProtocol.Rc5 ? 3 : missedOne ? 2 : 1)
  const follows = burstEnd() - lastEnd <= patience
  const repeatsNec =
    follows && !missedOne && protocol > RemoteProtocol.Rc5 && protocol <= RemoteProtocol.Necx
  missedOne = code === REPEAT_CODE ? !repeatsNec : code === NO_CODE
  if (missedOne) return
  lastEnd = burstEnd()
  const held = follows && (code === lastCode || code === REPEAT_CODE)
  if (!held) notePress(code)
  else if (protocol > RemoteProtocol.Necx) skimUntil = lastEnd + SKIM_BYTES
  if (lastKey !== NO_REMOTE_KEY && now >= learningUntil) offerKey(lastKey, KeySource.Remote, held)
}

function listenFor(ms: number): void {
  sampleUntil(receiverPin, map.length ? Infinity : now + ms)
  if (!isReading) startTask(receive)
  isReading = true
}

/** `codes` is the chassis's map, which is empty if it has no remote. */
export function fitRemote(codes: Buffer, sink: KeySink): void {
  map = codes
  offerKey = sink
  if (map.length || isReading) listenFor(0)
}

/** The `listen` request. A chassis without a remote is sampled only while a host asks. */
export function reportCodes(learning: boolean): Buffer | Result {
  if (!receiverPin) return Result.Absent
  learningUntil = learning ? now + LINK_TIMEOUT_MS : 0
  listenFor(LINK_TIMEOUT_MS)
  return Buffer.from([heardCount]).concat(heard)
}
