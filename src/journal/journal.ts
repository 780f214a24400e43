/**
 * The EEPROM as a `Device`. What changes in use goes there, never to flash: the fault log, the
 * hours, the last state and the viewer's settings.
 */
import { Power } from "../devices/device"
import { readEeprom } from "../devices/eeprom"
import { DeviceTask, startDeviceTask } from "../devices/device-task"
import { HeaderAt, RecordType } from "../generated/layouts"
import { EepromState, Fault, Result, State } from "../generated/numbers"
import { Eeprom } from "../hardware/chassis"
import { logFault } from "../log/faults"
import { sameBytes, sha256 } from "../runtime/bytes"
import { now } from "../runtime/clock"
import { pause } from "../runtime/scheduler"
import { lastingIntent } from "../sequencer/intent"
import { supplyIsOn } from "../sequencer/supply"
import { live, revision } from "../storage/store"
import { forgetCopy, updateCopy } from "./copy"
import { readHistory, writeHistory } from "./history"
import { hasLists, listsHold } from "./lists"
import { extrasRoom } from "./map"
import { fitMark, noteHeader } from "./mark"
import { claim, claimIfBlank, ownerOf } from "./ownership"
import { kept, keptRecords } from "./settings"
import {
  beforeStoring,
  expectUsage,
  readUsage,
  restoreUsage,
  usageIsDue,
  usageIsUnread,
  writeUsage,
} from "./usage"

// All of these are our choices.
/** How often to look for something to write. */
const LOOK_MS = 250
/** Each try may be a write, and a worn EEPROM is to be spared. */
const LONGEST_RETRY_MS = 10 * 60 * 1000
/**
 * How long the boot waits for the EEPROM. Only the first scan of a blank 24C64 takes longer, and
 * that has no settings to restore.
 */
const BOOT_WAIT_MS = 1500
/** Computing the digest of a larger EEPROM would hold up the status poll. */
const MAX_DIGEST_BYTES = 2048
/** The heap may have no free block for a whole EEPROM. This is the size of the smallest. */
const PIECE_BYTES = 256

/** Called once after the boot, when the EEPROM has been read. It must call `restore`, if given. */
export type OnRead = (restore?: () => void) => Promise<void>

let eeprom: Eeprom | undefined
let task: DeviceTask | undefined
let state = EepromState.None
let whenRead: OnRead | undefined
let triedIntent: State | undefined
let triedRevision = 0
/** Writes that are due because of a save, a new chassis record or an earlier write that failed. */
let usageOwed = false
let copyOwed = false

export function eepromState(): EepromState {
  return state
}

/** Whether the EEPROM may hold settings that have not been restored yet. */
export function settingsAreUnread(): boolean {
  return usageIsUnread() && state !== EepromState.Foreign && state !== EepromState.Newer
}

/** A bit for each `RecordType` whose live record the EEPROM keeps without a save. */
export function keptTypes(): number {
  if (state !== EepromState.Ours) return 0
  let types = 1 << RecordType.Viewer
  const extras = live().extras
  if (extras.length <= extrasRoom(eeprom) || sameBytes(extras, keptRecords()[RecordType.Extras]))
    types |= 1 << RecordType.Extras
  if (!hasLists()) return types
  const profiles = live().profiles
  if (listsHold(profiles.length) && sameBytes(profiles, kept.profiles))
    types |= 1 << RecordType.Profiles
  return types | (1 << RecordType.Programmes)
}

function fail(): boolean {
  state = EepromState.Failed
  triedIntent = lastingIntent()
  triedRevision = revision()
  return false
}

async function findOwner(): Promise<EepromState> {
  const header = await readEeprom(eeprom, 0, HeaderAt.End)
  if (!header) return EepromState.Failed
  noteHeader(header)
  if (ownerOf(header) !== EepromState.Foreign) return ownerOf(header)
  const owner = await claimIfBlank(eeprom, header)
  return owner === EepromState.Ours ? await findOwner() : owner
}

/**
 * Nothing is written until all has been read, so a silent EEPROM is never taken for an empty one.
 */
async function open(): Promise<boolean> {
  forgetCopy()
  const owner = await findOwner()
  if (owner === EepromState.Failed) return fail()
  if (owner === EepromState.Foreign && owner !== state) logFault(Fault.EepromForeign)
  if (owner === EepromState.Newer && owner !== state) logFault(Fault.StorageNewer)
  const isOurs = owner === EepromState.Ours
  if (isOurs && !((await readHistory(eeprom)) && (await readUsage(eeprom)))) return fail()
  const tell = whenRead
  whenRead = undefined
  if (tell) await tell(isOurs ? restoreUsage : undefined)
  state = owner
  return !isOurs || (await updateCopy(eeprom, false)) || fail()
}

async function writeWhatIsDue(): Promise<boolean> {
  if (state !== EepromState.Ours) return true
  // A write of the lists takes so long that a later change may be due at its end.
  while (usageIsDue() || usageOwed) {
    usageOwed = false
    if (!(await writeUsage())) {
      usageOwed = true
      return fail()
    }
  }
  if (!(await writeHistory())) return fail()
  if (!copyOwed) return true
  copyOwed = false
  if (await updateCopy(eeprom, true)) return true
  copyOwed = true
  return fail()
}

/** Call at boot with `onRead`, and without when the chassis record has been replaced. */
export async function fitJournal(fitted: Eeprom | undefined, onRead?: OnRead): Promise<void> {
  eeprom = fitted
  task = undefined
  state = EepromState.None
  whenRead = onRead
  usageOwed = !onRead
  copyOwed = false
  forgetCopy()
  fitMark(eeprom)
  beforeStoring(undefined)
  if (!eeprom) return onRead && (await onRead())
  expectUsage(!!onRead)
  task = startDeviceTask({
    fault: Fault.Eeprom,
    power: Power.Standby,
    idleMs: LOOK_MS,
    longestRetryMs: LONGEST_RETRY_MS,
    setUp: open,
    wasReset: async () => state === EepromState.None,
    update: writeWhatIsDue,
    hasNews: () => lastingIntent() !== triedIntent || revision() !== triedRevision,
  })
  if (!onRead) return await task.settle()
  // Wait only until the settings are restored, and not for the whole round: writing the first copy
  // of the alignment can take a second.
  const until = now + BOOT_WAIT_MS
  while (state === EepromState.None && now < until) await pause(1)
}

/**
 * Takes over an EEPROM that holds another controller's data. `digest` proves that the host has a
 * dump of exactly these contents.
 */
export async function adoptEeprom(digest: Buffer): Promise<Result> {
  if (state !== EepromState.Foreign) return Result.Absent
  if (eeprom.size > MAX_DIGEST_BYTES && supplyIsOn()) return Result.NeedsStandby
  const pieces: Buffer[] = []
  for (let at = 0; at < eeprom.size; at += PIECE_BYTES) {
    const piece = await readEeprom(eeprom, at, PIECE_BYTES)
    if (!piece) return Result.Failed
    pieces.push(piece)
  }
  // The set may have been switched on during the read.
  if (eeprom.size > MAX_DIGEST_BYTES && supplyIsOn()) return Result.NeedsStandby
  if (!sameBytes(sha256(pieces).slice(0, digest.length), digest)) return Result.BadData
  if ((await claim(eeprom)) !== EepromState.Ours) return Result.Failed
  state = EepromState.None
  usageOwed = true
  expectUsage(false)
  await task.settle()
  return Result.Ok
}

export async function journalSaved(withAlignment: boolean): Promise<void> {
  usageOwed = true
  if (withAlignment) copyOwed = true
  if (state === EepromState.Ours) await task.settle()
}
