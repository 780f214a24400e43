import { readFileSync } from "node:fs"
import { expect, test } from "vitest"
import { drawBlockDiagram, pinsOf } from "../../scripts/wiring/block-diagram.ts"
import { BOARD_NAMES } from "../../sim/mcu/boards.ts"

const guide = readFileSync(new URL("../../docs/hardware.md", import.meta.url), "utf8")

test.each(BOARD_NAMES)("the wiring guide lists the pins of %s, and no others", board => {
  const table = guide.split(/^#+ /m).find(text => text.startsWith("Signals\n"))
  const [heading, , ...rows] = table.match(/^\|.*/gm).map(row => row.split(/ *\| */))
  const column = heading.indexOf(`\`${board}\``)
  const listed = rows.filter(row => row[column]).map(row => [row[1].slice(1, -1), +row[column]])
  expect(Object.fromEntries(listed)).toEqual(pinsOf(board))
})

test.each(["esp32", "esp32c3"])("the diagram of an %s shows every pin", board => {
  for (const [signal, pin] of Object.entries(pinsOf(board)))
    expect(drawBlockDiagram(board)).toMatch(
      new RegExp(`>GPIO ${pin}</text>\n<text[^>]*>${signal}<`),
    )
})
