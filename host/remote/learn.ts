/** Maps a remote key by key. It knows no terminal or page: a `Teacher` stands for the person. */
import type { Key } from "../../definitions/protocol/numbers.ts"
import { formatCode, STANDARD_RC5 } from "../../definitions/protocol/remote.ts"
import type { RemoteCode, RemoteMap } from "../../definitions/protocol/remote.ts"
import { diffConfigurations } from "../chassis/diff.ts"
import { FailedError } from "../errors.ts"
import type { Controller } from "../link/controller.ts"
import type { Configuration } from "../records/configuration.ts"
import { MAX_REMOTE_CODES } from "../records/equipment.ts"
import { Listener } from "./listener.ts"

const POLL_MS = 100
/** Our choice: time to find a key, and not too long to wait for one that the remote lacks. */
export const KEY_PATIENCE_MS = 15_000

export interface Teacher {
  ask(key: Key): void
  /** Asked often while a key is awaited. */
  wish(): "skip" | "finish" | undefined
  learnt(key: Key, code: RemoteCode): void
  skipped(key: Key): void
  /** The code that was sent has just been given to `owner`; the key is still awaited. */
  taken(code: RemoteCode, owner: Key): void
}

const sameCode = (a: RemoteCode, b: RemoteCode): boolean => formatCode(a) === formatCode(b)

/** Asks for each key in turn, and returns those that were pressed. Nothing is stored. */
export async function learnKeys(
  controller: Controller,
  keys: readonly Key[],
  teacher: Teacher,
): Promise<RemoteMap> {
  const { link } = controller
  const listener = new Listener(controller, true)
  const learnt: RemoteMap = []

  const awaitCode = async (): Promise<RemoteCode | "skip" | "finish"> => {
    for (
      const deadline = link.now + KEY_PATIENCE_MS;
      link.now < deadline;
      await link.sleep(POLL_MS)
    ) {
      for (const { code } of await listener.poll()) {
        const owner = learnt.find(entry => sameCode(entry.code, code))
        if (!owner) return code
        teacher.taken(code, owner.key)
      }
      const wish = teacher.wish()
      if (wish) return wish
    }
    return "skip"
  }

  await listener.poll()
  for (const key of keys) {
    teacher.ask(key)
    const answer = await awaitCode()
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
function withLearnt(configuration: Configuration, learnt: RemoteMap): Configuration {
  const { remote = [] } = configuration
  const kept = (remote === "rc5" ? STANDARD_RC5 : remote).filter(
    old => !learnt.some(({ key, code }) => key === old.key || sameCode(code, old.code)),
  )
  const count = kept.length + learnt.length
  if (count > MAX_REMOTE_CODES)
    throw new FailedError(
      `the remote would have ${count} codes, and may have ${MAX_REMOTE_CODES}; take some out of the chassis file`,
    )
  return { ...configuration, remote: [...kept, ...learnt] }
}

/** Writes flash, unsaved changes included: make a backup first. Needs standby. */
export async function storeLearnt(controller: Controller, learnt: RemoteMap): Promise<void> {
  const next = withLearnt(await controller.readConfiguration("live"), learnt)
  await controller.writeConfiguration(next)
  const [wrong] = diffConfigurations(next, await controller.readConfiguration("saved"))
  if (wrong)
    throw new FailedError(`the controller stored another ${wrong.name}; restore the backup`)
  await controller.listen(false)
}
