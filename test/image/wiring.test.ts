import { readFileSync } from "node:fs"
import { describe, expect, test } from "vitest"
import { drawWiring, pinsOf, wiringPath } from "../../scripts/draw-wiring.ts"
import { BOARD_NAMES } from "../../sim/mcu/boards.ts"

const guide = readFileSync(new URL("../../docs/hardware.md", import.meta.url), "utf8")

describe.each(BOARD_NAMES)("the wiring guide for %s", board => {
  test("lists the board file's pins, and no others", () => {
    const section = guide.split(/^#+ /m).find(text => text.startsWith(`\`${board}\`\n`))
    const rows = [...section.matchAll(/^\| `(\w+)` +\| (\d+) /gm)]
    expect(Object.fromEntries(rows.map(([, signal, pin]) => [signal, +pin]))).toEqual(pinsOf(board))
  })

  test("has a diagram that is up to date and shows every pin", () => {
    const diagram = readFileSync(wiringPath(board), "utf8")
    expect(diagram).toBe(drawWiring(board))
    for (const [signal, pin] of Object.entries(pinsOf(board)))
      expect(diagram).toMatch(new RegExp(`>GPIO ${pin}</text>\n<text[^>]*>${signal}<`))
  })
})
