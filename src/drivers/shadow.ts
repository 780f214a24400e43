/**
 * The chip's registers are write-only, so this is their only readable copy. A register holds the
 * settings' bits, except for those that the firmware forces: line drive, blanking and the like.
 */
import { ChipTable } from "../generated/chips"
import { FieldClass, IMAGE_BYTES } from "../generated/numbers"
import { NOTHING, transfer } from "../hardware/bus"
import { now } from "../runtime/clock"

/** What the settings ask for, and what goes on the bus. */
export const wanted = Buffer.alloc(IMAGE_BYTES)
export const registers = Buffer.alloc(IMAGE_BYTES)
const forced = Buffer.alloc(IMAGE_BYTES)

/** Bit n is set while subaddress n has yet to be written. */
let dirty = 0
/** The dirty registers that have a new value, and are not just due for a refresh. */
let changed = 0
/** The time of the last pass that wrote registers. */
let flushedAt = 0

let status = 0
/**
 * Status flags to ignore in the next read. The chip holds a flag until it is read, so these may be
 * left from a cause that has ended.
 */
let staleFlags = 0

/** Our choice: more single writes than this would delay the next status poll. */
const MAX_WRITES_A_PASS = 4

let allRegisters = 0
let autoIncrement = false
let address = 0
let statusBytes = 0

export function attach(table: ChipTable): void {
  allRegisters = table.registers
  autoIncrement = table.autoIncrement
  address = table.address
  statusBytes = table.statusBytes
  wanted.fillAt(0, IMAGE_BYTES, 0)
  forced.blitAt(0, table.masks, FieldClass.Protection * IMAGE_BYTES, IMAGE_BYTES)
  registers.blitAt(0, forced, 0, IMAGE_BYTES)
}

function update(subaddress: number, value: number): void {
  if (registers[subaddress] === value) return
  registers[subaddress] = value
  changed |= 1 << subaddress
  dirty |= changed
}

/**
 * Takes new settings, all at once: the supervisor never sees half of a geometry, or half of a field
 * that spans two registers. `differing` lists the subaddresses that differ from `wanted`.
 */
export function want(image: Buffer, differing: number[]): void {
  for (const subaddress of differing) {
    const mask = forced[subaddress]
    wanted[subaddress] = image[subaddress]
    update(subaddress, (image[subaddress] & ~mask) | (registers[subaddress] & mask))
  }
}

/**
 * Special `bits` for `force`: `SET` sets the whole field; `RELEASE` hands it back to the settings.
 */
export const SET = 0xff
export const RELEASE = -1

/** Overrides a field. `place` is its subaddress × 256 + its mask; an absent one is ignored. */
export function force(place: number | undefined, bits: number): void {
  if (!place) return
  const subaddress = place >> 8
  if (bits === RELEASE) {
    forced[subaddress] &= ~place
    bits = wanted[subaddress]
  } else forced[subaddress] |= place
  update(subaddress, (registers[subaddress] & ~place) | (bits & place & 0xff))
}

/** Whether the chip has been told of every change. */
export function isWritten(): boolean {
  return !changed
}

export function isDirty(): boolean {
  return !!dirty
}

/** Whether registers wait to be written again that have no new value. */
export function needsReload(): boolean {
  return dirty !== changed
}

export function lastFlushAt(): number {
  return flushedAt
}

export function markAllDirty(): void {
  dirty = allRegisters
}

export function markAllClean(): void {
  dirty = 0
  changed = 0
}

/**
 * A plain read with no subaddress. It clears the chip's reset flag, so no result may be ignored.
 */
export async function readStatus(): Promise<boolean> {
  const read = await transfer(address, NOTHING, statusBytes)
  if (!read) return false
  status = (read[0] | (read[1] << 8) | (read[2] << 16)) & ~staleFlags
  staleFlags = 0
  return true
}

/** The status bytes as last read, the first in the low byte. */
export function lastStatus(): number {
  return status
}

/** Leaves these flags out of the next read. One whose cause lasts shows in the read after it. */
export function discountOnce(flags: number): void {
  staleFlags = flags
}

export function forgetStatus(): void {
  status = 0
}

/** Writes consecutive registers in one transfer. */
async function write(first: number, count: number): Promise<Buffer | undefined> {
  const bytes = Buffer.alloc(count + 1)
  bytes[0] = first
  bytes.blitAt(1, registers, first, count)
  return await transfer(address, bytes, 0)
}

/** Writes the first few runs of dirty registers. Those of a failed write stay dirty. */
export async function flush(): Promise<boolean> {
  // Without auto-increment a refresh takes several passes, which a change must not wait for.
  let due = (!autoIncrement && changed) || dirty
  let first = 0
  flushedAt = now
  for (let writes = 0; due && writes < MAX_WRITES_A_PASS; writes++) {
    while (!(due & (1 << first))) first++
    let end = first + 1
    if (autoIncrement) while (end < IMAGE_BYTES && due & (1 << end)) end++
    if (!(await write(first, end - first))) return false
    const written = end < IMAGE_BYTES ? due & ~(-1 << end) : due
    due &= ~written
    dirty &= ~written
    changed &= ~written
    first = end
  }
  return true
}

/**
 * `Driver.drive` for a chip with one drive bit. A stop is urgent, so the write goes out before the
 * shadow is updated.
 */
export function driveBit(place: number): (on: boolean) => Promise<boolean> {
  const subaddress = place >> 8
  const bytes = Buffer.from([subaddress, 0])
  return async on => {
    bytes[1] = on ? registers[subaddress] | place : registers[subaddress] & ~place
    const written = await transfer(address, bytes, 0)
    force(place, on ? SET : 0)
    return !!written
  }
}
