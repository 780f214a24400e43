/** Which of the viewer's settings the EEPROM keeps, and how they come back from it. */
import { LASTING_BITS } from "../generated/chips"
import { RECORD_TYPE_COUNT, ViewerAt } from "../generated/layouts"
import { IMAGE_BYTES } from "../generated/numbers"
import { NOTHING } from "../hardware/bus"
import { partOf, sameBytes } from "../runtime/bytes"
import { recordsIn } from "../storage/bundle"
import { Chunks } from "../storage/chunks"
import { Field } from "../storage/fields"
import { RecordType, viewerRecord, VIEWERS_RECORDS, writeRecords } from "../storage/records"
import { live, putBack, savedBundle } from "../storage/store"
import { hasLists } from "./lists"
import { extrasRoom } from "./map"

/**
 * The profiles as the EEPROM is to keep them: without a technician's changes, which need a save.
 */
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

/**
 * Whether the EEPROM keeps this field. A field that no key can change back is not kept, and
 * survives the mains only if it is saved.
 */
export function isLasting(field: Field): boolean {
  if (field.record) return field.record === RecordType.Extras
  return !!((lastingBits(field.id >> 3) >> (field.id & 7)) & 1)
}

/** `start`, followed by the rest of `record`. */
function overlaid(record: Buffer, start: Buffer): Buffer {
  return start.concat(record.slice(start.length))
}

/**
 * The records as the EEPROM is to keep them, by `RecordType`. A field that it does not keep, or has
 * no room for, has its saved value.
 */
export function keptRecords(): Buffer[] {
  const saved = recordsIn(savedBundle(), (1 << RecordType.Viewer) | (1 << RecordType.Extras))
  const savedViewer = saved[RecordType.Viewer]
  const viewer = viewerRecord(live())
  for (let i = 0; i < ViewerAt.ImageEnd; i++) {
    const changed = viewer[i] ^ savedViewer[i]
    if (changed) viewer[i] = savedViewer[i] ^ (changed & lastingBits(i))
  }
  const records = noRecords()
  records[RecordType.Viewer] = viewer
  records[RecordType.Extras] = overlaid(
    saved[RecordType.Extras],
    partOf(live().extras, 0, extrasRoom(live().chassis.eeprom)),
  )
  if (!hasLists()) return records
  records[RecordType.Programmes] = live().programmes
  records[RecordType.Profiles] = kept.profiles.slice()
  return records
}

/**
 * Applies the changes from `before` to `after` to `stored`, byte by byte. A list that has changed
 * is taken whole, and so is the station: its programme number and tuning.
 */
function merge(type: RecordType, stored: Buffer, before: Buffer, after: Buffer): Buffer {
  if (sameBytes(before, after)) return stored
  if (type !== RecordType.Viewer && type !== RecordType.Extras) return after
  for (let i = 0; i < after.length; i++) {
    if (before[i] === after[i]) continue
    if (type === RecordType.Extras || i < ViewerAt.Programme) stored[i] = after[i]
    else stored.set(after.slice(ViewerAt.Programme), ViewerAt.Programme)
  }
  return stored
}

/**
 * Makes the EEPROM's settings live. It may answer long after the boot, so any setting that has been
 * changed since then, from its value in `bundle`, keeps its new value.
 */
export function restoreSettings(stored: Buffer[], bundle: Chunks): void {
  const atBoot = recordsIn(bundle, VIEWERS_RECORDS)
  const current = writeRecords(live())
  const extras = stored[RecordType.Extras]
  if (extras) stored[RecordType.Extras] = overlaid(atBoot[RecordType.Extras], extras)
  for (let type = 0; type < RECORD_TYPE_COUNT; type++)
    if (stored[type]) stored[type] = merge(type, stored[type], atBoot[type], current[type])
  putBack(stored)
  keepProfiles()
}
