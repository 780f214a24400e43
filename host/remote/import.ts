/** Makes a remote's map from the buttons of a published file. */
import { COMMON_KEYS, KEYS, type Key } from "../../definitions/protocol/numbers.ts"
import { formatCode, sameCode, type RemoteMap } from "../../definitions/protocol/remote.ts"
import { MAX_REMOTE_CODES } from "../records/equipment.ts"
import type { Button } from "./files/button.ts"
import { keyForName } from "./key-names.ts"

export const NO_SUCH_KEY = "the set has no such key"

export interface ImportReport {
  mapped: { key: Key; name: string; code: string }[]
  left: { name: string; line: number; code?: string; why: string }[]
  /** Of the keys that most remotes have. */
  missing: Key[]
}

export function matchButtons(buttons: Button[]): { map: RemoteMap; report: ImportReport } {
  const whyLeft = new Map(buttons.map(button => [button, button.problem ?? NO_SUCH_KEY]))
  const named = buttons
    .flatMap(button => {
      const match = button.code && keyForName(button.name)
      return match ? { button, code: button.code!, key: match.key, rank: match.rank } : []
    })
    .sort((a, b) => a.rank - b.rank)
  const firsts = new Map(named.toReversed().map(entry => [entry.key, entry]))
  const taken: typeof named = []
  // Every key gets one code before any gets a second.
  for (const entry of new Set([...named.filter(each => firsts.get(each.key) === each), ...named])) {
    const { button, code, key, rank } = entry
    const owner = taken.find(other => sameCode(other.code, code))
    const first = taken.find(other => other.key === key)
    if (owner) whyLeft.set(button, `${owner.key} has that code already`)
    // Another remote of the same file may be a video recorder's, whose keys must not work the set.
    else if (first && (rank > first.rank || button.remote !== first.button.remote))
      whyLeft.set(button, `${key} has a code already`)
    else if (taken.length === MAX_REMOTE_CODES)
      whyLeft.set(button, `a remote may have ${MAX_REMOTE_CODES} codes`)
    else {
      taken.push(entry)
      whyLeft.delete(button)
    }
  }
  taken.sort((a, b) => KEYS.indexOf(a.key) - KEYS.indexOf(b.key))
  const report = {
    mapped: taken.map(({ key, button, code }) => ({
      key,
      name: button.name,
      code: formatCode(code),
    })),
    left: [...whyLeft].map(([{ name, line, code }, why]) => ({
      name,
      line,
      code: code && formatCode(code),
      why,
    })),
    missing: COMMON_KEYS.filter(key => !taken.some(entry => entry.key === key)),
  }
  return { map: taken.map(({ key, code }) => ({ key, code })), report }
}
