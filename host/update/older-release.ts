/** What becomes of a controller's data when an earlier release is installed. */
import { REQUIRED_RECORDS, typeNumber } from "../../definitions/layouts/flash.ts"
import { packageVersion } from "../../platform/package.ts"
import { diffConfigurations } from "../chassis/diff.ts"
import { FailedError } from "../errors.ts"
import { hexLiterals } from "../image/bytecode.ts"
import type { Configuration } from "../records/configuration.ts"
import { keysBeyond } from "../records/records.ts"

export interface Release {
  version: string
  recordTypes: number
  /** Whether it reads the programmes and the sources' own values from an EEPROM. */
  readsLists: boolean
}

const RELEASES: Release[] = [
  { version: "0.1.0", recordTypes: REQUIRED_RECORDS, readsLists: false },
  { version: "0.2.0", recordTypes: typeNumber("entries"), readsLists: true },
]

/** A firmware names its version only as the three bytes that its status report has. */
export function olderRelease(bytecode: Uint8Array): Release | undefined {
  const versions = hexLiterals(bytecode).map(bytes => bytes.join("."))
  if (versions.includes(packageVersion())) return undefined
  return RELEASES.find(({ version }) => versions.includes(version))
}

/** @throws FailedError if the saved data has something that the release cannot look after. */
export function checkHolds(release: Release, saved: Configuration): void {
  const keys = keysBeyond(saved, release.recordTypes).map(key => `"${key}"`)
  if (keys.length)
    throw new FailedError(
      `firmware ${release.version} is too old for this chassis's ${keys.join(", ")}, so nothing was` +
        " changed. If the set is safe without that, take it out of a backup, restore the backup," +
        " and update again",
    )
}

/** For a release that reads no lists: the live data to put into flash, and what it has to leave out. */
export function carryOver(live: Configuration): { data: Configuration; dropped: string[] } {
  const data = { ...live, profiles: {} }
  const dropped = diffConfigurations(live, data).map(({ name, from }) => `${name} = ${from}`)
  return { data, dropped }
}
