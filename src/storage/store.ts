/**
 * The live records, and their two copies in flash. A save goes to the slot that is not in use, so
 * the last good copy is never touched until a newer one has been read back.
 */
import { Driver } from "../drivers/driver"
import { driverFor } from "../drivers/families"
import {
  CHANGING_RECORDS,
  MAX_ANNEX_BYTES,
  MAX_BUNDLE_BYTES,
  MAX_DATA_BYTES,
  RecordType,
} from "../generated/layouts"
import { Fault, Result } from "../generated/numbers"
import { Chassis, readChassis } from "../hardware/chassis"
import { boardPins } from "../hardware/pins"
import { logFault } from "../log/faults"
import { isLater, sameBytes } from "../runtime/bytes"
import {
  emptyRecords,
  packBundle,
  packedLength,
  recordsIn,
  sameBundle,
  sameChassis,
  unpackAnnex,
  unpackBundle,
} from "./bundle"
import { checkRecords } from "./check"
import { Chunks, lengthOf } from "./chunks"
import { ANNEX_SLOT, readChunk, readSlot, Slot, writeSlot } from "./flash"
import { previewChassis } from "./preview"
import { readRecords, Records, writeRecords } from "./records"

let inForce: Records | undefined
let saved: Chunks | undefined
let trouble = Fault.None
let pinsLacking = false
let changedTypes = 0
let changes = 0
let changesAtLists = 0
let slotInUse = 0
let generation = 0
let annexBytes = 0
/** False where a power cut has come between the two writes of a new chassis. */
let copiesShareChassis = true
let beforeBlindSave: Chunks | undefined

/**
 * A blind save is one made before the EEPROM's settings could be read. It advances the generation
 * by 2 instead of 1, which is how the next boot recognises it.
 */
const BLIND_STEP = 2

/** Undefined while the controller is unconfigured, as is `savedBundle`. */
export function live(): Records | undefined {
  return inForce
}

export function savedBundle(): Chunks | undefined {
  return saved
}

/**
 * After a blind save, the bundle that it replaced. The EEPROM's settings may still refer to that.
 */
export function blindlyReplaced(): Chunks | undefined {
  return beforeBlindSave
}

/** `StorageDamaged` until a save mends it; `StorageNewer` forbids every write. */
export function storageFault(): Fault {
  return trouble
}

/** The stored chassis is not in use, because it declares a pin that this board lacks. */
export function needsImage(): boolean {
  return pinsLacking && !!trouble && !inForce
}

/** A bit for each `RecordType` whose live record has changed since it was saved. */
export function unsaved(): number {
  return changedTypes
}

/** Counts changes, so that others can notice one. */
export function revision(): number {
  return changes
}

/** The `revision` that last changed the programmes or the profiles. */
export function listsRevision(): number {
  return changesAtLists
}

export function noteChange(type: RecordType): void {
  changedTypes |= 1 << type
  changes++
  if (type === RecordType.Programmes || type === RecordType.Profiles) changesAtLists = changes
}

function checked(list: Buffer[], known?: Records): Records | undefined {
  const records = readRecords(list, known)
  pinsLacking = !!(records?.chassis.neededPins & ~boardPins)
  return records && !pinsLacking && checkRecords(records) ? records : undefined
}

function use(records: Records, bundle: Chunks): void {
  inForce = records
  saved = bundle
  changedTypes = 0
  changesAtLists = ++changes
}

interface Copy extends Slot {
  /** By `RecordType`, from the bundle and its annex. */
  list: Buffer[]
  annexBytes: number
  result: Result
}

async function readCopy(slot: number): Promise<Copy> {
  const copy = (await readSlot(slot)) as Copy
  copy.list = emptyRecords()
  copy.annexBytes = 0
  copy.result = unpackBundle(copy.chunks, copy.list)
  if (copy.result !== Result.Ok || !copy.list[RecordType.Entries].length) return copy
  const annex = (await readSlot(ANNEX_SLOT + slot)).chunks
  copy.annexBytes = lengthOf(annex)
  copy.result = unpackAnnex(annex, copy.list)
  return copy
}

type Early = (chassis: Chassis, driver: Driver) => void

/** Returns false if `list` describes no chassis. */
function tellEarly(early: Early, list?: Buffer[]): boolean {
  const chassis = list && readChassis(list)
  const driver = chassis && driverFor(chassis)
  if (driver) early(chassis, driver)
  return !!driver
}

/**
 * At boot: takes the newest good copy. `early` is told the chassis as soon as it is known, long
 * before the copy has been checked.
 */
export async function load(early: Early): Promise<void> {
  let isTold = tellEarly(early, await previewChassis())
  const copies: Copy[] = []
  const results: Result[] = []
  for (let slot = 0; slot < 2; slot++) {
    const copy = await readCopy(slot)
    if (!isTold && copy.result === Result.Ok) isTold = tellEarly(early, copy.list)
    copies.push(copy)
    results.push(copy.result)
  }
  if (copies[0].empty && copies[1].empty) return
  if (results.includes(Result.NewerData)) trouble = Fault.StorageNewer
  else {
    if (results.includes(Result.BadData)) trouble = Fault.StorageDamaged
    const newest = isLater(copies[0].generation, copies[1].generation) ? 0 : 1
    for (let i = 0; i < 2 && !inForce; i++) {
      slotInUse = newest ^ i
      const copy = copies[slotInUse]
      generation = copy.generation ?? 0
      annexBytes = copy.annexBytes
      const records = copy.result === Result.Ok && checked(copy.list)
      if (records) use(records, copy.chunks)
      else trouble = Fault.StorageDamaged
    }
  }
  if (trouble) return logFault(trouble)
  const other = copies[slotInUse ^ 1]
  copiesShareChassis = sameChassis(saved, other.chunks)
  if (((generation - other.generation) & 0xff) === BLIND_STEP) beforeBlindSave = other.chunks
}

/** A chunk of the annex, without its generation. Memory holds only the parts that are in use. */
export async function readAnnexChunk(chunk: number): Promise<Buffer | undefined> {
  return (await readChunk(ANNEX_SLOT + slotInUse, chunk))?.slice(1)
}

/** The old annex goes first, which makes room for a longer bundle. */
async function writeWithAnnex(
  slot: number,
  next: number,
  bundle: Chunks,
  annex: Chunks,
): Promise<boolean> {
  await writeSlot(ANNEX_SLOT + slot, next, [])
  if (!(await writeSlot(slot, next, bundle))) return false
  return await writeSlot(ANNEX_SLOT + slot, next, annex)
}

/**
 * Writes the copy that is not in use, and makes it the current one. If no `annex` is given, the
 * slot keeps the annex that it has.
 */
async function writeCopy(bundle: Chunks, annex?: Chunks, isBlind?: boolean): Promise<boolean> {
  const slot = slotInUse ^ 1
  const next = (generation + (isBlind ? BLIND_STEP : 1)) & 0xff
  const isWritten = annex
    ? await writeWithAnnex(slot, next, bundle, annex)
    : await writeSlot(slot, next, bundle)
  if (!isWritten) {
    trouble = Fault.StorageDamaged
    logFault(Fault.SaveFailed)
    return false
  }
  copiesShareChassis = !!saved && sameChassis(saved, bundle)
  beforeBlindSave = isBlind ? saved : undefined
  slotInUse = slot
  generation = next
  saved = bundle
  trouble = Fault.None
  return true
}

/** The records of the saved bundle, with the live ones in place of those in `types`. */
function savedWith(types: number): Buffer[] {
  const list = recordsIn(saved, ~types)
  const current = writeRecords(inForce)
  for (let type = 0; type < list.length; type++) if (types & (1 << type)) list[type] = current[type]
  return list
}

/** The bundle that a save would write. */
export function liveBundle(): Chunks {
  return packBundle(savedWith(CHANGING_RECORDS))
}

function fitsInFlash(list: Buffer[]): boolean {
  return packedLength(list) <= Math.min(MAX_BUNDLE_BYTES, MAX_DATA_BYTES - annexBytes)
}

/** Whether there is room to save the live records. */
export function liveRecordsFit(): boolean {
  return fitsInFlash(savedWith(CHANGING_RECORDS))
}

/**
 * Saves the live records whose bits are set in `types`. Flash is left alone if it has them.
 * `isBlind` says that the EEPROM may hold settings which have not been read yet.
 */
export async function save(types: number, isBlind: boolean): Promise<Result> {
  // Writing over a damaged copy hides that the alignment may be an old one: leave it to a
  // technician.
  if (trouble && !(types & (1 << RecordType.Alignment))) return Result.BadData
  const before = changes
  const list = savedWith(types)
  if (!fitsInFlash(list)) return Result.Full
  const bundle = packBundle(list)
  if (!checked(list, inForce)) return Result.BadData
  if (trouble || !sameBundle(bundle, saved)) {
    // A second blind save would overwrite the only bundle to which the EEPROM's settings refer.
    if (isBlind && beforeBlindSave) return Result.EepromUnread
    const otherLacksAnnex = annexBytes && (trouble || !copiesShareChassis)
    const annex = otherLacksAnnex ? (await readSlot(ANNEX_SLOT + slotInUse)).chunks : undefined
    if (annex && unpackAnnex(annex, list) !== Result.Ok) return Result.BadData
    if (!(await writeCopy(bundle, annex, isBlind))) return Result.Failed
  }
  if (changes === before) changedTypes &= ~types
  return Result.Ok
}

/** Stores a bundle from the host, with its annex, which may be empty, and makes them live. */
export async function replace(bundle: Chunks, annex: Chunks): Promise<Result> {
  if (trouble === Fault.StorageNewer) return Result.NewerData
  if (lengthOf(bundle) > MAX_BUNDLE_BYTES || lengthOf(annex) > MAX_ANNEX_BYTES) return Result.Full
  const list = emptyRecords()
  let result = unpackBundle(bundle, list)
  const hasAnnex = annex.length || list[RecordType.Entries].length
  if (result === Result.Ok && hasAnnex) result = unpackAnnex(annex, list)
  if (result !== Result.Ok) return result
  const records = checked(list)
  if (!records) return pinsLacking ? Result.NeedsImage : Result.BadData
  if (!(await writeCopy(bundle, annex))) return Result.Failed
  annexBytes = lengthOf(annex)
  use(records, bundle)
  // The copy to fall back on must never describe another chassis.
  return copiesShareChassis || (await writeCopy(bundle, annex)) ? Result.Ok : Result.Failed
}

/**
 * Puts the records of `kept`, which may have gaps, into `list`. Both are by `RecordType`. Returns a
 * bit for each record that this changed.
 */
function overlay(kept: Buffer[], list: Buffer[]): number {
  let types = 0
  for (let type = 0; type < kept.length; type++) {
    if (!kept[type] || sameBytes(kept[type], list[type])) continue
    list[type] = kept[type]
    types |= 1 << type
  }
  return types
}

/** Goes back to the saved records, except for those in `kept`, which must be valid. */
export function discard(kept: Buffer[]): void {
  const list = recordsIn(saved, CHANGING_RECORDS)
  const types = overlay(kept, list)
  use(readRecords(list, inForce), saved)
  changedTypes = types
}

/** Makes the viewer's records from the EEPROM live: all of them, or none if one is invalid. */
export function putBack(kept: Buffer[]): void {
  const list = writeRecords(inForce)
  const types = changedTypes | overlay(kept, list)
  const records = checked(list, inForce)
  if (!records) return
  use(records, saved)
  changedTypes = types
}
