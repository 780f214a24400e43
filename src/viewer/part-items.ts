/**
 * The parts' fields in the menus. One with a standard name takes that name's item. The rest share
 * one item on a page of their own, which shows them in turn.
 */
import { MORE_FOR_VIEWERS } from "../generated/layouts"
import { Item, PART_PLACES } from "../generated/menus"
import { ownerOf } from "../hardware/parts"
import { live } from "../storage/store"

/** The field that a shared item shows. */
let shown = -1

/** The number of the field that an item stands for, or -1. */
export function partFieldOf(item: Item): number {
  const places = live().chassis.parts?.menuPlaces
  if (!places) return -1
  return places[shown] === PART_PLACES[item] ? shown : places.indexOf(PART_PLACES[item])
}

export function isShared(item: Item): boolean {
  return PART_PLACES[item] >= MORE_FOR_VIEWERS
}

/** Moves a shared item on by 1 or -1 field, going round at the ends. With 0, to its first. */
export function stepSharedItem(item: Item, by: number): void {
  if (!isShared(item)) return
  const places = live().chassis.parts.menuPlaces
  shown = by ? partFieldOf(item) : -1
  while (by) {
    shown = (shown + by + places.length) % places.length
    if (places[shown] === PART_PLACES[item]) return
  }
}

/** The name of a shared item's field, or of the part that has it. */
export function sharedName(item: Item, ofPart: boolean): string {
  const parts = live().chassis.parts
  const field = partFieldOf(item)
  let at = 0
  for (let i = ofPart ? parts.menuPlaces.length + ownerOf(parts, field) : field; i; i--)
    at = parts.names.indexOf(0, at) + 1
  return parts.names.slice(at, parts.names.indexOf(0, at)).toString().toUpperCase()
}
