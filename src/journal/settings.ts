/** Which of the viewer's settings the EEPROM keeps, and how they come back from it. */
import { LASTING_BITS } from "../generated/chips"
import { RECORD_TYPE_COUNT, ViewerAt } from "../generated/layouts"
import { IMAGE_BYTES } from "../generated/numbers"
import { NOTHING } from "../hardware/bus"
import { sameBytes } from "../runtime/bytes"
import { RecordType, viewerRecord, writeRecords } from "../storage/records"
import { live, putBack, recordsIn, revision, savedBundle } from "../storage/store"
import { hasLists } from "./lists"

/** The sources' own values without a technician's changes, which need a save. */
export const kept = { profiles: NOTHING }

export function keepProfiles(): void {
  kept.profiles = live().profiles.slice()
}

export function noRecords(): Buffer[] {
  const records: Buffer[] = []
  records.insert(0, RECORD_TYPE_COUNT)
  return records
}

function lastingBits(subaddress: number): number {
  return LASTING_BITS[(live().chassis.chip.code - 1) * IMAGE_BYTES + subaddress]
}

/** Whether the EEPROM keeps this field. One that no key can undo lasts only if it is saved. */
export function isLasting(id: number): boolean {
  return !!((lastingBits(id >> 3) >> (id & 7)) & 1)
}

/** By `RecordType`. The viewer record has the saved values of the fields that do not last. */
export function keptRecords(): Buffer[] {
  const saved = recordsIn(savedBundle())[RecordType.Viewer]
  const viewer = viewerRecord(live())
  for (let i = 0; i < ViewerAt.ImageEnd; i++) {
    const changed = viewer[i] ^ saved[i]
    if (changed) viewer[i] = saved[i] ^ (changed & lastingBits(i))
  }
  const records = noRecords()
  records[RecordType.Viewer] = viewer
  records[RecordType.Extras] = live().extras
  if (!hasLists()) return records
  records[RecordType.Programmes] = live().programmes
  records[RecordType.Profiles] = kept.profiles.slice()
  return records
}

/** Lays what differs between `before` and `after` over `stored`. A list or a station goes whole. */
function merge(type: RecordType, stored: Buffer, before: Buffer, after: Buffer): Buffer {
  if (sameBytes(before, after)) return stored
  if (type !== RecordType.Viewer && type !== RecordType.Extras) return after
  for (let i = 0; i < after.length; i++) {
    if (before[i] === after[i]) continue
    if (i < ViewerAt.Programme) stored[i] = after[i]
    else stored.set(after.slice(ViewerAt.Programme), ViewerAt.Programme)
  }
  return stored
}

/** An EEPROM may come up late. What has been changed since the boot from `bundle` then stands. */
export function restoreSettings(stored: Buffer[], bundle: Buffer): void {
  const atBoot = recordsIn(bundle)
  let seen = -1
  while (seen !== revision()) {
    seen = revision()
    const current = writeRecords(live())
    for (let type = 0; type < RECORD_TYPE_COUNT; type++)
      if (stored[type]) stored[type] = merge(type, stored[type], atBoot[type], current[type])
    if (putBack(stored, seen)) break
  }
  keepProfiles()
}
