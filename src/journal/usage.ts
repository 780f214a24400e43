/** The ring that holds the last state, the hours and the viewer's settings. */
import { BUNDLE_CHECKSUM_BYTES, RecordType, UsageAt } from "../generated/layouts"
import { State } from "../generated/numbers"
import { Eeprom } from "../hardware/chassis"
import { operatingMinutes, restoreMinutes } from "../log/hours"
import { putNumber, sameBytes, u16At } from "../runtime/bytes"
import { now } from "../runtime/clock"
import { lastingIntent } from "../sequencer/intent"
import { blindlyReplaced, revision, savedBundle } from "../storage/store"
import { dueLists, readLists, storedLists, writeLists } from "./lists"
import { listsOverlap, SHORT_USAGE_SLOTS, usageRing } from "./map"
import { Ring } from "./ring"
import { keepProfiles, kept, keptRecords, noRecords, restoreSettings } from "./settings"

/** Our choices: each of these costs one write. */
const MINUTES_A_WRITE = 10
const SETTLED_MS = 2000

let ring: Ring
/** How many of its slots are left beside the lists. */
let slotsLeft = Infinity
let newest: Buffer | undefined
let storedIntent = State.Standby
let storedMinutes = 0
let storedRevision = 0
let seenRevision = 0
let changedAt = 0
/** The bundle that the controller booted with, until the ring has been read for the first time. */
let bootBundle: Buffer | undefined

/** Before the first write, what the set was doing when the mains last went. */
export function lastIntent(): State {
  return storedIntent
}

/** An entry counts only beside the bundle that it names, so that a restore overrules it. */
function nameOf(bundle: Buffer): Buffer {
  return bundle.slice(bundle.length - BUNDLE_CHECKSUM_BYTES)
}

/** At boot the stored settings are still to be taken up; new records from the host overrule them. */
export function expectUsage(atBoot: boolean): void {
  bootBundle = atBoot ? savedBundle() : undefined
  storedRevision = atBoot ? revision() : -1
  keepProfiles()
}

export async function readUsage(eeprom: Eeprom): Promise<boolean> {
  ring = usageRing(eeprom)
  slotsLeft = listsOverlap(eeprom) ? SHORT_USAGE_SLOTS : Infinity
  const entries = await ring.read()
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

/** Whether the settings in the EEPROM have yet to be taken up. */
export function usageIsUnread(): boolean {
  return !!bootBundle
}

function newestNames(bundle: Buffer | undefined): boolean {
  if (!newest || !bundle) return false
  return sameBytes(newest.slice(UsageAt.Bundle, UsageAt.BundleEnd), nameOf(bundle))
}

/** After the first `readUsage` since the boot: makes the settings in the EEPROM live. */
export function restoreUsage(): void {
  if (newestNames(blindlyReplaced())) bootBundle = blindlyReplaced()
  const stored = noRecords()
  if (newestNames(bootBundle)) {
    stored[RecordType.Viewer] = newest.slice(UsageAt.Viewer, UsageAt.ViewerEnd)
    if (newest[UsageAt.ExtrasLength])
      stored[RecordType.Extras] = newest.slice(UsageAt.Extras, UsageAt.ExtrasEnd)
  }
  storedLists(nameOf(bootBundle), stored)
  const untouched = storedRevision === revision()
  restoreSettings(stored, bootBundle)
  if (untouched) storedRevision = revision()
  bootBundle = undefined
}

/** Whether the EEPROM is behind. A viewer's changes wait until they have stopped. */
export function usageIsDue(): boolean {
  const latest = revision()
  if (latest !== seenRevision) changedAt = now
  seenRevision = latest
  if (latest !== storedRevision && now - changedAt >= SETTLED_MS) return true
  if ((lastingIntent() ?? storedIntent) !== storedIntent) return true
  return operatingMinutes() - storedMinutes >= MINUTES_A_WRITE
}

export async function writeUsage(): Promise<boolean> {
  const written = revision()
  const name = nameOf(savedBundle())
  const records = keptRecords()
  const minutes = operatingMinutes()
  const entry = Buffer.alloc(UsageAt.End)
  entry[UsageAt.Intent] = lastingIntent() ?? storedIntent
  putNumber(entry, UsageAt.Minutes, 3, minutes)
  entry.set(name, UsageAt.Bundle)
  entry.set(records[RecordType.Viewer], UsageAt.Viewer)
  entry[UsageAt.ExtrasLength] = records[RecordType.Extras].length
  entry.set(records[RecordType.Extras], UsageAt.Extras)
  const lists = dueLists(name, kept.profiles)
  // In a 24C08 the newest entry must first be out of the lists' way.
  if (lists) ring.inUse = slotsLeft
  if (!(await ring.append(entry)) || (lists && !(await writeLists(lists)))) return false
  storedIntent = entry[UsageAt.Intent]
  storedMinutes = minutes
  storedRevision = written
  return true
}
