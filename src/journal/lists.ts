/** The ring that holds the programmes and the sources' own values, in a 24C08 or larger. */
import {
  ListsAt,
  RecordType,
  SHORT_LIST_SLOT_BYTES,
  SLOT_CHECKSUM_BYTES,
  SlotAt,
} from "../generated/layouts"
import { Eeprom } from "../hardware/chassis"
import { sameBytes } from "../runtime/bytes"
import { live, unsaved } from "../storage/store"
import { listRing } from "./map"
import { Ring } from "./ring"

const LIST_TYPES = (1 << RecordType.Programmes) | (1 << RecordType.Profiles)
const DID_NOT_FIT = 0xff

let ring: Ring | undefined
let newest: Buffer | undefined
let entryCount = 0

/** Whether a profiles record of this length has room. */
export function listsHold(profileBytes: number): boolean {
  return profilesAt() + profileBytes <= room()
}

export function hasLists(): boolean {
  return !!ring
}

function room(): number {
  return ring?.slotBytes - SlotAt.Contents - SLOT_CHECKSUM_BYTES
}

function coversUsage(): boolean {
  return ring.slotBytes === SHORT_LIST_SLOT_BYTES
}

function profilesAt(): number {
  return ListsAt.Records + (live().chassis.tuner ? live().programmes.length : 0)
}

/** Returns how many entries the ring holds, or undefined if the EEPROM does not answer. */
export async function readLists(eeprom: Eeprom): Promise<number | undefined> {
  ring = listRing(eeprom)
  const entries = ring ? await ring.read() : []
  newest = entries?.[0]
  entryCount = entries?.length
  return entryCount
}

function newestFor(bundleName: Buffer): Buffer | undefined {
  return newest && sameBytes(newest.slice(0, ListsAt.BundleEnd), bundleName) ? newest : undefined
}

/**
 * Adds the EEPROM's lists to `records`, which is by `RecordType`, if they belong to the bundle
 * whose checksum is `bundleName`.
 */
export function storedLists(bundleName: Buffer, records: Buffer[]): void {
  const entry = newestFor(bundleName)
  if (!entry) return
  const at = profilesAt()
  const length = entry[ListsAt.ProfilesLength]
  if (at > ListsAt.Records) records[RecordType.Programmes] = entry.slice(ListsAt.Records, at)
  if (length !== DID_NOT_FIT) records[RecordType.Profiles] = entry.slice(at, at + length)
}

/** The entry that the EEPROM lacks, if any. None is needed while flash has the same lists. */
export function dueLists(bundleName: Buffer, profiles: Buffer): Buffer | undefined {
  const stored = newestFor(bundleName)
  if (!ring || !(stored || unsaved() & LIST_TYPES)) return undefined
  const entry = Buffer.alloc(room())
  entry.set(bundleName)
  if (live().chassis.tuner) entry.set(live().programmes, ListsAt.Records)
  entry[ListsAt.ProfilesLength] = listsHold(profiles.length) ? profiles.length : DID_NOT_FIT
  if (listsHold(profiles.length)) entry.set(profiles, profilesAt())
  const isWhole = entryCount > 1 || !coversUsage()
  const isStored = stored && isWhole && sameBytes(stored.slice(0, entry.length), entry)
  return isStored ? undefined : entry
}

/**
 * In a 24C08 the list slots lie over former usage slots. The first entry is written to both, so
 * that no old usage entry survives there.
 */
export async function writeLists(entry: Buffer): Promise<boolean> {
  if (!entryCount && coversUsage() && !(await ring.append(entry))) return false
  if (!(await ring.append(entry))) return false
  newest = entry
  entryCount = 2
  return true
}
