/** The one queue of keys. Whatever has keys feeds it, and a fiber of its own acts on them. */
import * as ds from "@devicescript/core"
import { HELD_KEY, Key, KeySource, Result } from "../generated/numbers"
import { now } from "../runtime/clock"
import { IS_SHIPPED_IMAGE } from "../runtime/image"
import { suspend, Wakeup } from "../runtime/scheduler"
import { actOnKey, repeats } from "./menu"
import { actWithoutMenus } from "./plain-keys"

/** Our choices. */
const REPEAT_AFTER_MS = 500
const REPEAT_MS = 120
const MAX_WAITING = 4

interface Press {
  key: Key
  from: KeySource
  repeat: boolean
  /** The fiber that waits for the result, if any. */
  asker?: ds.Fiber
}

const waiting: Press[] = []
const wakeup = new Wakeup()
/** Only the last key to go down repeats. */
let last: Press | undefined
let repeatAt = 0

function queue(press: Press): void {
  waiting.push(press)
  wakeup.now()
}

/** Call when a key goes down, and then as often as it is seen to be `held`. */
export function offerKey(key: Key, from: KeySource, held: boolean): void {
  if (!held) {
    last = { key, from, repeat: false }
    repeatAt = now + REPEAT_AFTER_MS
    if (waiting.length < MAX_WAITING) queue(last)
  } else if (now >= repeatAt && key === last?.key && from === last.from) {
    repeatAt = Math.max(repeatAt + REPEAT_MS, now)
    // Never queue a repeat behind another key: it would take effect after the key is let go.
    if (!waiting.length && repeats(key)) queue({ key, from, repeat: true })
  }
}

/** One press from the service link, or with `HELD_KEY` one repeat. */
export async function askKey(code: number): Promise<Result> {
  const key: Key = code % HELD_KEY
  const repeat = key !== code
  if (key > Key.Source12 || (repeat && !repeats(key))) return Result.OutOfRange
  queue({ key, from: KeySource.Link, repeat, asker: ds.Fiber.self() })
  return await suspend<Result>()
}

export async function serveKeys(): Promise<void> {
  while (!waiting.length) await wakeup.wait(Infinity)
  const press = waiting.shift()
  let result = Result.Failed
  try {
    console.log(`key ${press.key} ${press.from} ${+press.repeat}`)
    if (IS_SHIPPED_IMAGE) result = await actOnKey(press.key)
    else result = await actWithoutMenus(press.key)
  } finally {
    press.asker?.resume(result)
  }
}
