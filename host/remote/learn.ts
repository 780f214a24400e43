/** Maps a remote key by key. It knows no terminal or page: a `Teacher` stands for the person. */
import { KEYS, type Key } from "../../definitions/protocol/numbers.ts"
import { formatCode, sameCode } from "../../definitions/protocol/remote.ts"
import type { RemoteCode, RemoteMap } from "../../definitions/protocol/remote.ts"
import type { Controller } from "../link/controller.ts"
import { codeOfButton } from "./decode.ts"
import { Listener, type Heard } from "./listener.ts"
import { storeMap } from "./store.ts"

const POLL_MS = 100
/** Our choice: time to find a key, and not too long to wait for one that the remote lacks. */
export const KEY_PATIENCE_MS = 15_000
/** Time for the next two frames of a button that sends more than one code. */
const SECOND_CODE_MS = 300

export interface Teacher {
  ask(key: Key): void
  /** Asked often while a key is awaited, with the time that is left until it is skipped. */
  wish(secondsLeft: number): "skip" | "finish" | undefined
  learnt(key: Key, code: RemoteCode): void
  skipped(key: Key): void
  /**
   * The code that was sent is `owner`'s, and the key is still awaited. If `mayMove`, it is from the
   * stored remote, and the same press again takes it.
   */
  taken(code: RemoteCode, owner: Key, mayMove: boolean): void
}

export function takenText(code: RemoteCode, owner: Key, mayMove: boolean): string {
  const orMove = mayMove ? `, or press it again to take it from ${owner}` : ""
  return `${formatCode(code)} is ${owner}; use another key${orMove}`
}

/** One code for each press of a button, however many that sends. */
class Presses {
  private readonly listener: Listener
  private readonly waiting: Heard[] = []

  constructor(private readonly controller: Controller) {
    this.listener = new Listener(controller, true)
  }

  async next(): Promise<Heard | undefined> {
    const { waiting } = this
    await this.poll()
    // These are from a button that has been dealt with, and is still down.
    while (waiting[0]?.samePress) waiting.shift()
    if (waiting.length === 0) return undefined
    await this.controller.link.sleep(SECOND_CODE_MS)
    await this.poll()
    const press = [waiting.shift()!]
    // Release 0.2.0 does not say which codes belong together.
    while (waiting[0] && waiting[0].samePress !== false) press.push(waiting.shift()!)
    const code = codeOfButton(press.map(heard => heard.code))
    return press.find(heard => heard.code === code)
  }

  async poll(): Promise<void> {
    this.waiting.push(...(await this.listener.poll()))
  }
}

/** Asks for each key in turn, and returns those that were pressed. Nothing is stored. */
export async function learnKeys(
  controller: Controller,
  keys: readonly Key[],
  teacher: Teacher,
): Promise<RemoteMap> {
  const { link } = controller
  const presses = new Presses(controller)
  const learnt: RemoteMap = []
  /** A stored key that is taught in this lesson gives its code up anyway. */
  const keepsItsCode = (key: Key, place: number): boolean =>
    !keys.includes(key, place) && !learnt.some(entry => entry.key === key)

  const awaitCode = async (place: number): Promise<RemoteCode | "skip" | "finish"> => {
    let warnedOf: RemoteCode | undefined
    let deadline = link.now + KEY_PATIENCE_MS
    for (; link.now < deadline; await link.sleep(POLL_MS)) {
      const heard = await presses.next()
      if (heard) {
        const { code, key: stored } = heard
        const owner = learnt.find(entry => sameCode(entry.code, code))?.key
        const isMeant = warnedOf && sameCode(warnedOf, code)
        if (owner) teacher.taken(code, owner, false)
        else if (stored && keepsItsCode(stored, place) && !isMeant)
          teacher.taken(code, stored, true)
        else return code
        warnedOf = code
        deadline = link.now + KEY_PATIENCE_MS
      }
      const wish = teacher.wish(Math.max(0, Math.ceil((deadline - link.now) / 1000)))
      if (wish) return wish
    }
    return "skip"
  }

  await presses.poll()
  for (const [place, key] of keys.entries()) {
    teacher.ask(key)
    const answer = await awaitCode(place)
    if (answer === "finish") break
    if (answer === "skip") teacher.skipped(key)
    else {
      learnt.push({ key, code: answer })
      teacher.learnt(key, answer)
    }
  }
  return learnt
}

/** A key that was learnt loses its old codes, and a code its old key. The rest stay. */
function withLearnt(old: RemoteMap, learnt: RemoteMap): RemoteMap {
  const isKept = (entry: RemoteMap[number]): boolean =>
    !learnt.some(({ key, code }) => key === entry.key || sameCode(code, entry.code))
  return [...old.filter(isKept), ...learnt]
}

/** The keys that storing a lesson would leave without any code. */
export function keysLost(old: RemoteMap, learnt: RemoteMap): Key[] {
  const has = (map: RemoteMap, key: Key): boolean => map.some(entry => entry.key === key)
  const next = withLearnt(old, learnt)
  return KEYS.filter(key => has(old, key) && !has(next, key))
}

/** Writes flash, unsaved changes included: make a backup first. Needs standby. */
export async function storeLearnt(controller: Controller, learnt: RemoteMap): Promise<void> {
  await storeMap(controller, old => withLearnt(old, learnt))
  await controller.listen(false)
}
