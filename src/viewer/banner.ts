/** The banner: a line of text that is shown for a moment after a key. */
import { Item } from "../generated/menus"
import { isRunning } from "../log/state"
import { now } from "../runtime/clock"

/** Our choice. */
const BANNER_MS = 3000

let banner = Item.None
let endsAt = 0

export function showBanner(item: Item): void {
  banner = item
  endsAt = now + BANNER_MS
}

export function currentBanner(): Item {
  return now < endsAt && isRunning() ? banner : Item.None
}
