/** The front keys: sampled by the supervisor, acted on in a fiber of their own. */
import * as ds from "@devicescript/core"
import { keyPins } from "../drivers/pins"
import { Key } from "../generated/numbers"
import { now } from "../runtime/clock"
import { pressKey, repeats } from "./menu"

/** Our choices. */
const REPEAT_AFTER_MS = 500
const REPEAT_MS = 100
const MAX_WAITING = 4

const NONE = -1

let sampled = NONE
/** Unknown at first, so that a key that is stuck at mains-on is not taken for a press. */
let held: number | undefined
let repeatAt = 0

const waiting: Key[] = []
let idleFiber: ds.Fiber | undefined

function queue(key: Key): void {
  if (waiting.length < MAX_WAITING) waiting.push(key)
  idleFiber?.resume(undefined)
  idleFiber = undefined
}

/** A key counts once two samples agree; 30 ms apart, they outlast any contact bounce. */
export function sampleKeys(): void {
  let key: number = Key.Down
  while (key !== NONE && keyPins[key]?.value !== 0) key--
  if (held === undefined) held = key
  else if (key === sampled && key !== held) {
    held = key
    repeatAt = now + REPEAT_AFTER_MS
    if (key !== NONE) queue(key)
  } else if (key === held && key !== NONE && now >= repeatAt && repeats(key)) {
    repeatAt = now + REPEAT_MS
    queue(key)
  }
  sampled = key
}

export async function serveKeys(): Promise<void> {
  while (waiting.length) await pressKey(waiting.shift())
  idleFiber = ds.Fiber.self()
  await ds.suspend()
}
