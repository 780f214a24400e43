/** The words of the steps that shine on the infrared receiver. */
import { KEYS } from "../../definitions/protocol/numbers.ts"
import type { Code } from "../devices/remote-control.ts"
import type { SetDescription } from "../set/description.ts"
import type { Action } from "./step.ts"
import { StepError, type Words } from "./words.ts"

export function readRemoteKey(words: Words, { remote }: SetDescription): Code {
  if (!remote) throw new StepError(`this chassis has no remote; add "remote" to its file`)
  const key = words.oneOf("key", KEYS)
  const code = remote.find(entry => entry.key === key)?.code
  if (code) return code
  const fitted = KEYS.filter(known => remote.some(entry => entry.key === known))
  throw new StepError(`this chassis's remote has no key ${key}; it has: ${fitted.join(", ")}`)
}

/** A file's name needs quotation marks if it has spaces. The channel's name is all that follows. */
export function readRecordingName(words: Words): Action {
  const parts = [words.take("a recording's file")]
  while (!words.empty) parts.push(words.take("a word"))
  const [, quoted, bare, channel] = /^(?:"([^"]+)"|(\S+)) ?"?(.*?)"?$/.exec(parts.join(" "))!
  return { do: "ir", file: quoted ?? bare, channel: channel || undefined }
}
