/**
 * The live records, and their two copies in flash. A save goes to the slot that is not in use, so
 * the last good copy is never touched until a newer one has been read back.
 */
import { MAX_BUNDLE_BYTES, RecordType } from "../generated/layouts"
import { Fault, Result } from "../generated/numbers"
import { boardPins } from "../hardware/pins"
import { logFault } from "../log/faults"
import { isLater, sameBytes } from "../runtime/bytes"
import { packBundle, unpackBundle } from "./bundle"
import { checkRecords } from "./check"
import { Copy, readSlot, writeSlot } from "./flash"
import { readRecords, Records, writeRecords } from "./records"

let inForce: Records | undefined
let saved: Buffer | undefined
let trouble = Fault.None
let pinsLacking = false
let changedTypes = 0
let changes = 0
let slotInUse = 0
let generation = 0
let beforeBlindSave: Buffer | undefined

/** A save that skips a generation was made without knowing what the EEPROM holds. */
const BLIND_STEP = 2

/** Undefined while the controller is unconfigured, as is `savedBundle`. */
export function live(): Records | undefined {
  return inForce
}

export function savedBundle(): Buffer | undefined {
  return saved
}

/** The bundle that the EEPROM may still name, if the one found at boot came from a blind save. */
export function blindlyReplaced(): Buffer | undefined {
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

export function noteChange(type: RecordType): void {
  changedTypes |= 1 << type
  changes++
}

/** The records of a bundle that is known to be intact. */
export function recordsIn(bundle: Buffer): Buffer[] {
  const list: Buffer[] = []
  unpackBundle(bundle, list)
  return list
}

function checked(list: Buffer[], known?: Records): Records | undefined {
  const records = readRecords(list, known)
  pinsLacking = !!(records?.chassis.neededPins & ~boardPins)
  return records && !pinsLacking && checkRecords(records) ? records : undefined
}

function use(records: Records, bundle: Buffer): void {
  inForce = records
  saved = bundle
  changedTypes = 0
  changes++
}

/** At boot: takes the newest good copy. `early` gets the first intact one, before any check. */
export async function load(early: (records: Records) => void): Promise<void> {
  const copies: Copy[] = []
  const lists: Buffer[][] = [[], []]
  const results: Result[] = []
  for (let slot = 0; slot < 2; slot++) {
    copies.push(await readSlot(slot))
    const result = unpackBundle(copies[slot].bundle, lists[slot])
    const records = result === Result.Ok && !results.includes(result) && readRecords(lists[slot])
    if (records) early(records)
    results.push(result)
  }
  if (copies[0].empty && copies[1].empty) return
  if (results.includes(Result.NewerData)) trouble = Fault.StorageNewer
  else {
    if (results.includes(Result.BadData)) trouble = Fault.StorageDamaged
    const newest = isLater(copies[0].generation, copies[1].generation) ? 0 : 1
    for (let i = 0; i < 2 && !inForce; i++) {
      slotInUse = newest ^ i
      generation = copies[slotInUse].generation ?? 0
      const records = results[slotInUse] === Result.Ok && checked(lists[slotInUse])
      if (records) use(records, copies[slotInUse].bundle)
      else trouble = Fault.StorageDamaged
    }
  }
  const other = copies[slotInUse ^ 1]
  if (trouble) logFault(trouble)
  else if (((generation - other.generation) & 0xff) === BLIND_STEP) beforeBlindSave = other.bundle
}

async function writeCopy(bundle: Buffer, isBlind?: boolean): Promise<boolean> {
  const next = (generation + (isBlind ? BLIND_STEP : 1)) & 0xff
  if (!(await writeSlot(slotInUse ^ 1, next, bundle))) {
    trouble = Fault.StorageDamaged
    logFault(Fault.SaveFailed)
    return false
  }
  slotInUse ^= 1
  generation = next
  saved = bundle
  trouble = Fault.None
  return true
}

/** Saves the live records whose bits are set in `types`. Flash is left alone if it has them. */
export async function save(types: number, isBlind: boolean): Promise<Result> {
  // Writing over a damaged copy hides that the alignment may be an old one: leave it to a technician.
  if (trouble && !(types & (1 << RecordType.Alignment))) return Result.BadData
  const list = recordsIn(saved)
  const current = writeRecords(inForce)
  const before = changes
  for (let type = 0; type < list.length; type++)
    if (types & (1 << type)) list[type] = current[type].slice()
  const bundle = packBundle(list)
  if (bundle.length > MAX_BUNDLE_BYTES) return Result.Full
  if (!checked(list, inForce)) return Result.BadData
  const needed = trouble || !sameBytes(bundle, saved)
  if (needed && !(await writeCopy(bundle, isBlind))) return Result.Failed
  if (changes === before) changedTypes &= ~types
  return Result.Ok
}

/** Stores a bundle from the host and makes it live. */
export async function replace(bundle: Buffer): Promise<Result> {
  if (trouble === Fault.StorageNewer) return Result.NewerData
  const list: Buffer[] = []
  const result = unpackBundle(bundle, list)
  if (result !== Result.Ok) return result
  const records = checked(list)
  if (!records) return pinsLacking ? Result.NeedsImage : Result.BadData
  const sameChassis =
    inForce &&
    sameBytes(inForce.chassisRecord, records.chassisRecord) &&
    sameBytes(inForce.equipmentRecord, records.equipmentRecord)
  if (!(await writeCopy(bundle))) return Result.Failed
  use(records, bundle)
  // The copy to fall back on must never describe another chassis.
  return sameChassis || (await writeCopy(bundle)) ? Result.Ok : Result.Failed
}

/** `kept` is by `RecordType`, with gaps. Returns a bit for each record that it changed in `list`. */
function lay(kept: Buffer[], list: Buffer[]): number {
  let types = 0
  for (let type = 0; type < kept.length; type++) {
    if (!kept[type] || sameBytes(kept[type], list[type])) continue
    list[type] = kept[type]
    types |= 1 << type
  }
  return types
}

/** Returns to the saved records, but for those in `kept`, which must be valid. */
export function discard(kept: Buffer[]): void {
  const list = recordsIn(saved)
  const types = lay(kept, list)
  use(readRecords(list, inForce), saved)
  changedTypes = types
}

/**
 * Makes the viewer's records that were kept elsewhere live: all of them, or none if one is invalid
 * or there has been a change since the revision `seen`.
 */
export function putBack(kept: Buffer[], seen: number): boolean {
  const list = writeRecords(inForce)
  const types = changedTypes | lay(kept, list)
  const records = checked(list, inForce)
  if (!records || changes !== seen) return false
  use(records, saved)
  changedTypes = types
  return true
}
