/** The latest faults, newest first. */
import { lastStatus } from "../drivers/shadow"
import { LogEntryAt } from "../generated/layouts"
import { ALSO_WITHOUT_MAINS, Fault, State } from "../generated/numbers"
import { putNumber } from "../runtime/bytes"
import { now } from "../runtime/clock"
import { operatingMinutes } from "./hours"
import { currentState } from "./state"

const ENTRY_BYTES = LogEntryAt.End
const MAX_ENTRIES = 16

/** Our choice: no standby supply keeps the controller alive for longer without the mains. */
export const HOLD_UP_MS = 3000

const entries = Buffer.alloc(MAX_ENTRIES * ENTRY_BYTES)
let count = 0

/** How many of the newest entries, and whether a clearing of the log, the EEPROM still lacks. */
let unstored = 0
let clearUnstored = false
/**
 * No entry is stored until this time. Losing the mains causes some faults too, and those are known
 * to be real only if the controller is still running `HOLD_UP_MS` later.
 */
let doubtEndsAt = 0

export function faultCount(): number {
  return count
}

function enter(fault: Fault, seenStatus: number, seenState: number): void {
  entries.rotate(-ENTRY_BYTES)
  entries[LogEntryAt.Code] = fault
  entries[LogEntryAt.State] = seenState
  putNumber(entries, LogEntryAt.StatusBytes, 3, seenStatus)
  putNumber(entries, LogEntryAt.OperatingMinutes, 3, operatingMinutes())
  putNumber(entries, LogEntryAt.UptimeSeconds, 4, Math.floor(now / 1000))
  count = Math.min(count + 1, MAX_ENTRIES)
  unstored = Math.min(unstored + 1, MAX_ENTRIES)
}

/** The status and state default to the present ones. */
export function logFault(fault: Fault, seenStatus?: number, seenState?: number): void {
  enter(fault, seenStatus ?? lastStatus(), seenState ?? currentState())
  console.log(`fault ${fault}`)
  if (mayBeMains(fault)) doubtEndsAt = now + HOLD_UP_MS
}

/** Whether losing the mains would cause this fault too. */
export function mayBeMains(fault: Fault): boolean {
  return ALSO_WITHOUT_MAINS.indexOf(fault) >= 0
}

/** Lets the entries be stored now, without waiting to see whether the mains has gone. */
export function endDoubt(): void {
  doubtEndsAt = 0
}

/**
 * Adds an entry for a latched fault whose code reached the EEPROM (journal/mark.ts), but whose full
 * entry did not before the mains went. The fault is an old one, so nothing is printed.
 */
export function recoverFault(fault: Fault): void {
  for (let i = 0; i < count; i++) if (entries[i * ENTRY_BYTES] === fault) return
  if (!clearUnstored) enter(fault, 0, State.Protection)
}

/** Call when the hours have been read from the EEPROM: until then, faults were logged at 0 h. */
export function dateEarlyFaults(): void {
  for (let i = 0; i < unstored; i++)
    putNumber(entries, i * ENTRY_BYTES + LogEntryAt.OperatingMinutes, 3, operatingMinutes())
}

export function addOlderFault(entry: Buffer): void {
  if (count < MAX_ENTRIES && !clearUnstored)
    entries.blitAt(count++ * ENTRY_BYTES, entry, 0, ENTRY_BYTES)
}

export function faultLog(): Buffer {
  return entries.slice(0, count * ENTRY_BYTES)
}

export function clearFaultLog(): void {
  count = 0
  unstored = 0
  clearUnstored = true
}

/** The oldest entry that the EEPROM lacks. One of all zeros says that the log was cleared. */
export function takeUnstoredFault(): Buffer | undefined {
  if (clearUnstored) {
    clearUnstored = false
    return Buffer.alloc(ENTRY_BYTES)
  }
  if (!unstored || now <= doubtEndsAt) return undefined
  unstored--
  return entries.slice(unstored * ENTRY_BYTES, (unstored + 1) * ENTRY_BYTES)
}

/** Undoes `takeUnstoredFault` after a write that failed. */
export function keepUnstoredFault(entry: Buffer): void {
  if (entry[0]) unstored = Math.min(unstored + 1, count)
  else clearUnstored = true
}
