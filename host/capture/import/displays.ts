/** Recognises the displays that Sandcastle drives. Their text would pass for registers. */
import { DISPLAYS } from "../../chassis/keys.ts"
import type { Display } from "../../records/equipment.ts"
import { hex } from "../../wording.ts"
import type { Draft } from "./draft.ts"
import type { Neighbour } from "./neighbours.ts"

/** The port pin that an LCD's backpack wires to E. */
const LCD_ENABLE = 0x04
/** An FF OSD's frame begins with these two commands, which have a number in their low bits. */
const FF_OSD_COLUMNS = 0x40
const FF_OSD_ROWS = 0x10

/** Each half of a character is sent twice: with E high, and then low. */
function strobes(bytes: number[]): boolean {
  const falls = bytes.filter((byte, i) => byte & LCD_ENABLE && bytes[i + 1] === byte - LCD_ENABLE)
  return bytes.length > 2 && falls.length >= bytes.length / 3
}

const FITS: Record<Display["type"], (bytes: number[]) => boolean> = {
  lcd: strobes,
  "ff-osd": ([columns, rows]) =>
    (columns & 0xc0) === FF_OSD_COLUMNS && (rows & 0xfc) === FF_OSD_ROWS,
}

export function displayTypeOf({ address, writes }: Neighbour): Display["type"] | undefined {
  const fitsMost = (type: Display["type"]): boolean =>
    writes.filter(write => FITS[type](write.bytes)).length > writes.length / 2
  return (Object.keys(FITS) as Display["type"][]).find(
    type => DISPLAYS[type].addresses.some(at => at === address) && fitsMost(type),
  )
}

/** The bus does not show a display's size, so it is left to the user. Returns the other neighbours. */
export function leaveOutDisplays(draft: Draft, neighbours: Neighbour[]): Neighbour[] {
  for (const neighbour of neighbours) {
    const type = displayTypeOf(neighbour)
    const address = hex(neighbour.address)
    const key = `"display": { "type": "${type}", "address": "${address}" }`
    if (type) draft.tell(`${address} is a display. For menus on it, add ${key}.`)
  }
  return neighbours.filter(one => !displayTypeOf(one))
}
