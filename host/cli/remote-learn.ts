/** `sandcastle remote learn`: the terminal as the teacher. */
import { createInterface } from "node:readline"
import { COMMON_KEYS, KEYS, SUPPLY_OFF, type Key } from "../../definitions/protocol/numbers.ts"
import { formatCode, REMOTE_FAMILIES, type RemoteMap } from "../../definitions/protocol/remote.ts"
import { counted } from "../capture/notation.ts"
import { BadInputError, FailedError } from "../errors.ts"
import type { Controller } from "../link/controller.ts"
import { mapOf } from "../records/remote-record.ts"
import { KEY_PATIENCE_MS, keysLost, learnKeys, storeLearnt, takenText } from "../remote/learn.ts"
import { didYouMean, either, quote } from "../wording.ts"
import { statusInStandby } from "./replace-data.ts"
import { backUpBefore, interruption, note, show } from "./session.ts"
import { tell, withController, type SessionOptions } from "./session.ts"

/** The seconds at which it says how long is left. */
const COUNTDOWN = [10, 5]

function keyCalled(name: string): Key {
  const key = KEYS.find(known => known === name.toLowerCase().replaceAll("_", "-"))
  if (key) return key
  const advice = didYouMean(name, KEYS, `; use ${either(KEYS)}`)
  throw new BadInputError(`there is no key ${quote(name)}${advice}`)
}

async function learnAtTerminal(
  options: SessionOptions,
  controller: Controller,
  keys: readonly Key[],
  interrupted: AbortSignal,
): Promise<RemoteMap> {
  const typed: string[] = []
  const input = createInterface({ input: process.stdin }).on("line", line => typed.push(line))
  let secondsBefore = 0
  note(
    `Enter, or ${KEY_PATIENCE_MS / 1000} s without a press, skips a key. q and Enter skips the rest.`,
  )
  try {
    return await learnKeys(controller, keys, {
      ask: key => tell(options, `Press ${key} on the remote.`),
      wish: seconds => {
        if (interrupted.aborted) throw new FailedError("interrupted; nothing was changed")
        if (seconds !== secondsBefore && COUNTDOWN.includes(seconds)) note(`  ${seconds} s left`)
        secondsBefore = seconds
        const line = typed.shift()
        return line === undefined ? undefined : /^q/i.test(line.trim()) ? "finish" : "skip"
      },
      learnt: (key, code) => tell(options, `  ${key} is ${formatCode(code)}`),
      skipped: key => tell(options, `  ${key} is left as it was`),
      taken: (...taken) => tell(options, `  ${takenText(...taken)}`),
    })
  } finally {
    input.close()
    process.stdin.destroy()
  }
}

/** Someone may have switched the set on meanwhile. Returns false if the user gives up. */
async function awaitStandby(controller: Controller, interrupted: AbortSignal): Promise<boolean> {
  if (SUPPLY_OFF.includes((await controller.status()).state)) return true
  await controller.listen(false)
  note("The set has been switched on. What was learnt is kept, and stored once it is in standby.")
  note("Switch it to standby with its own key, or press Ctrl-C to give up.")
  await controller.watch(async ({ state }) => SUPPLY_OFF.includes(state) || interrupted.aborted)
  return !interrupted.aborted
}

export async function runLearn(names: string[], options: SessionOptions): Promise<void> {
  const keys = names.length > 0 ? [...new Set(names.map(keyCalled))] : COMMON_KEYS
  await withController(options, async controller => {
    await controller.chip()
    const { unsaved } = await statusInStandby(controller, "learn a remote")
    if (unsaved) note("Warning: the set has unsaved changes, which will be saved with the keys.")
    const old = mapOf(await controller.readConfiguration("live"))
    if (names.length === 0 && old.length > 0)
      note("A full lesson replaces the old remote: only the keys that you skip keep their codes.")
    const interrupted = interruption()
    const learnt = await learnAtTerminal(options, controller, keys, interrupted)
    if (learnt.length === 0)
      throw new FailedError(
        "no key was learnt, so nothing was changed; if you pressed one, check the receiver's" +
          ` wiring, and that the remote sends ${either(REMOTE_FAMILIES)}`,
      )
    const codes = Object.fromEntries(learnt.map(({ key, code }) => [key, formatCode(code)]))
    if (!(await awaitStandby(controller, interrupted)))
      throw new FailedError(
        `nothing was stored; for a chassis file, it was "remote": ${JSON.stringify(codes)}`,
      )
    const backups = await backUpBefore(options, controller, "learn")
    await storeLearnt(controller, learnt)
    const lost = keysLost(old, learnt)
    if (lost.length > 0) note(`Warning: the remote now has no code for ${either(lost)}.`)
    const text = `Stored ${counted(learnt.length, "key")}. \`sandcastle backup\` puts the map into a chassis file.`
    show(options, { learnt: codes, backups }, text)
  })
}
