/** The ring that holds the last state, the hours and the viewer's settings. */
import { RecordType, USAGE_SLOT_BYTES, UsageAt } from "../generated/layouts"
import { State } from "../generated/numbers"
import { Eeprom } from "../hardware/chassis"
import { dateEarlyFaults } from "../log/faults"
import { operatingMinutes, restoreMinutes } from "../log/hours"
import { partOf, putNumber, sameBytes, u16At } from "../runtime/bytes"
import { now } from "../runtime/clock"
import { lastingIntent } from "../sequencer/intent"
import { checksumOf } from "../storage/bundle"
import { Chunks } from "../storage/chunks"
import { blindlyReplaced, listsRevision, live, revision, savedBundle } from "../storage/store"
import { dueLists, hasLists, readLists, storedLists, writeLists } from "./lists"
import { extrasRoom, usageBytes, usageRing } from "./map"
import { Ring } from "./ring"
import { keepProfiles, kept, keptRecords, noRecords, restoreSettings } from "./settings"

// Our choices. A change must be stored within 3 s, and each write wears the EEPROM.
const MINUTES_A_WRITE = 10
/** Changes are gathered for this long, from the first one. */
const GATHER_MS = 2000
/** The lists take a second or more to write, so they have less time to wait. */
const GATHER_LISTS_MS = 500

let ring: Ring
/** How many of the ring's slots remain once the lists have taken their room. */
let slotsLeft = Infinity
let newest: Buffer | undefined
let storedIntent = State.Standby
let storedMinutes = 0
let storedRevision = 0
/** Every change before this moment has been stored. */
let upToDateAt = 0
/** The bundle that the controller booted with, until the ring has been read for the first time. */
let bootBundle: Chunks | undefined
let editKept: ((records: Buffer[]) => void) | undefined

/** `edit` may change the records, by `RecordType`, that are about to be stored. They are copies. */
export function beforeStoring(edit?: (records: Buffer[]) => void): void {
  editKept = edit
}

/**
 * The intent in the EEPROM. Until the first write, that is what the set was doing when the mains
 * last went.
 */
export function lastIntent(): State {
  return storedIntent
}

/**
 * Call before `readUsage`. At boot the EEPROM's settings are to be restored. Otherwise the host has
 * just sent new records, which replace them.
 */
export function expectUsage(atBoot: boolean): void {
  bootBundle = atBoot ? savedBundle() : undefined
  storedRevision = atBoot ? revision() : -1
  keepProfiles()
}

export async function readUsage(eeprom: Eeprom): Promise<boolean> {
  ring = usageRing(eeprom, live().extras.length)
  slotsLeft = Math.idiv(usageBytes(eeprom), ring.slotBytes)
  let entries = await ring.read()
  // If parts have just been added to the chassis, the hours are still in slots of the usual size.
  if (entries?.length === 0 && ring.slotBytes > USAGE_SLOT_BYTES)
    entries = await usageRing(eeprom, 0).read()
  const lists = entries && (await readLists(eeprom))
  if (lists === undefined) return false
  if (lists) ring.inUse = slotsLeft
  newest = entries[0]
  if (!newest) return true
  storedIntent = newest[UsageAt.Intent]
  storedMinutes = u16At(newest, UsageAt.Minutes) | (newest[UsageAt.Minutes + 2] << 16)
  restoreMinutes(storedMinutes)
  return true
}

/** Whether the settings in the EEPROM have yet to be restored. */
export function usageIsUnread(): boolean {
  return !!bootBundle
}

/**
 * Whether the newest entry holds this bundle's checksum. Its settings apply only to that bundle, so
 * that restoring a backup overrules them.
 */
function newestNames(bundle: Chunks | undefined): boolean {
  if (!newest || !bundle) return false
  return sameBytes(newest.slice(UsageAt.Bundle, UsageAt.BundleEnd), checksumOf(bundle))
}

/** After the first `readUsage` since the boot: makes the settings in the EEPROM live. */
export function restoreUsage(): void {
  dateEarlyFaults()
  if (newestNames(blindlyReplaced())) bootBundle = blindlyReplaced()
  const stored = noRecords()
  if (newestNames(bootBundle)) {
    stored[RecordType.Viewer] = newest.slice(UsageAt.Viewer, UsageAt.ViewerEnd)
    stored[RecordType.Extras] = partOf(newest, UsageAt.Extras, newest[UsageAt.ExtrasLength])
  }
  storedLists(checksumOf(bootBundle), stored)
  const untouched = storedRevision === revision()
  restoreSettings(stored, bootBundle)
  if (untouched) storedRevision = revision()
  bootBundle = undefined
}

/** Whether the EEPROM is behind. Later changes do not put off the storing of an earlier one. */
export function usageIsDue(): boolean {
  if (revision() === storedRevision) upToDateAt = now
  const waited = now - upToDateAt
  if (waited >= GATHER_MS) return true
  if (waited >= GATHER_LISTS_MS && hasLists() && listsRevision() > storedRevision) return true
  if ((lastingIntent() ?? storedIntent) !== storedIntent) return true
  return operatingMinutes() - storedMinutes >= MINUTES_A_WRITE
}

export async function writeUsage(): Promise<boolean> {
  const written = revision()
  const began = now
  const name = checksumOf(savedBundle())
  const records = keptRecords()
  editKept?.(records)
  const minutes = operatingMinutes()
  const extras = partOf(records[RecordType.Extras], 0, extrasRoom(live().chassis.eeprom))
  const entry = Buffer.alloc(UsageAt.Extras).concat(extras)
  entry[UsageAt.Intent] = lastingIntent() ?? storedIntent
  putNumber(entry, UsageAt.Minutes, 3, minutes)
  entry.set(name, UsageAt.Bundle)
  entry.set(records[RecordType.Viewer], UsageAt.Viewer)
  entry[UsageAt.ExtrasLength] = extras.length
  const lists = dueLists(name, kept.profiles)
  // In a 24C08 the lists overwrite the later usage slots, so this entry must go to an earlier one.
  if (lists) ring.inUse = slotsLeft
  // Much that counts as a change, such as an alignment, leaves the entry as it is.
  const isStored = !lists && newest && sameBytes(partOf(newest, 0, entry.length), entry)
  if (!isStored && !(await ring.append(entry))) return false
  if (lists && !(await writeLists(lists))) return false
  newest = entry
  upToDateAt = began
  storedIntent = entry[UsageAt.Intent]
  storedMinutes = minutes
  storedRevision = written
  return true
}
