/** The live records as they were when the service menu was opened, for its UNDO CHANGES. */
import { kept } from "../journal/settings"
import { exclusively } from "../storage/lock"
import { writeRecords } from "../storage/records"
import { discard, live, revision } from "../storage/store"
import { applyRecords } from "./commands"
import { beginSwitch } from "./switching"

let records: Buffer[] | undefined
let keptProfiles: Buffer | undefined
/** The revision of the records after the menu's last key. */
let menusRevision = -1

/**
 * Call when the service menu opens. The set may have stopped while the menu was last open, with its
 * changes neither kept nor undone. If nothing else has changed since, the older checkpoint stays,
 * so that they can still be undone.
 */
export function setCheckpoint(): void {
  if (records && revision() === menusRevision) return
  records = []
  for (const record of writeRecords(live())) records.push(record.slice())
  keptProfiles = kept.profiles.slice()
}

export function noteMenusChanges(): void {
  menusRevision = revision()
}

export function dropCheckpoint(): void {
  records = undefined
  keptProfiles = undefined
}

export async function returnToCheckpoint(): Promise<void> {
  await exclusively(async () => {
    await beginSwitch()
    discard(records)
    kept.profiles = keptProfiles
    applyRecords()
  })
  dropCheckpoint()
}
