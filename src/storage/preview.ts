/**
 * A first look at which chip the set has. After a restart of the program the chassis runs on its
 * capacitors, and they do not last until a whole copy has been read and its checksum computed.
 */
import { ChassisAt, RecordType } from "../generated/layouts"
import { NOTHING } from "../hardware/bus"
import { partOf } from "../runtime/bytes"
import { recordsIn, sameBundle } from "./bundle"
import { ANNEX_SLOT, readChunk } from "./flash"

const PREVIEWED = (1 << RecordType.Chassis) | (1 << RecordType.Options)

/** By `RecordType`: what a slot's first chunk has of the chassis record and the options. */
async function previewSlot(slot: number): Promise<Buffer[]> {
  const chunk = ((await readChunk(slot, 0)) ?? NOTHING).slice(1)
  const list = recordsIn([chunk], PREVIEWED)
  const chassis = partOf(list[RecordType.Chassis], 0, ChassisAt.Lists)
  chassis.fillAt(ChassisAt.CompanionBytes, ChassisAt.Spare - ChassisAt.CompanionBytes, 0)
  list[RecordType.Chassis] = chassis
  return list
}

/**
 * By `RecordType`: the chassis record without its lists, and the options. In place of a checksum,
 * both copies must agree on them; undefined if they do not.
 */
export async function previewChassis(): Promise<Buffer[] | undefined> {
  for (const slot of [0, ANNEX_SLOT]) {
    const list = await previewSlot(slot)
    if (list[RecordType.Chassis].length)
      return sameBundle(list, await previewSlot(slot + 1)) ? list : undefined
  }
  return undefined
}
