/** What a builder works from says the same as the netlist that is simulated. */
import { readFileSync } from "node:fs"
import { expect, test } from "vitest"
import { DRAWINGS, wiringPath } from "../../scripts/draw-wiring.ts"
import { printedValue, readNetlist } from "../../scripts/wiring/netlist.ts"
import { drawSchematic } from "../../scripts/wiring/schematic.ts"

const parts = readNetlist()

test.each(Object.keys(DRAWINGS))("docs/wiring/%s.svg is up to date", name => {
  expect(readFileSync(wiringPath(name), "utf8")).toBe(DRAWINGS[name]())
})

test("following the schematic's wires and labels gives the netlist", () => {
  const pins = parts.flatMap(({ reference, nodes }) =>
    nodes.map((node, i) => ({ pin: `${reference}.${i + 1}`, node })),
  )
  const nets = drawSchematic().nets()
  const nodeOf = name => pins.find(({ pin }) => pin === name)?.node ?? name
  const withoutPico = net => net.filter(name => !name.startsWith("A1."))

  for (const { pin, node } of pins) {
    const drawn = withoutPico(nets.find(net => net.includes(pin)) ?? [])
    expect([...new Set(drawn.map(nodeOf))], `what ${pin} is joined to`).toEqual([node])
    const others = pins.filter(other => other.node === node).map(other => other.pin)
    expect(drawn, `what ${pin} is joined to`).toEqual(expect.arrayContaining(others))
  }
})

// From the pin-out in the Pico's data sheet.
test("the schematic has the Pico's power and bus on the right pins of its header", () => {
  const nets = drawSchematic().nets()
  const expected = { VSYS: [39], VLOGIC: [36], 0: [3, 38], SDA: [6, 9], SCL: [7, 10], ADC2: [32] }
  for (const [node, numbers] of Object.entries(expected))
    for (const number of numbers)
      expect(nets.find(net => net.includes(`A1.${number}`))).toContain(node)
})

test("the parts list has each part once, with the netlist's value", () => {
  const rows = readFileSync("docs/wiring/parts.md", "utf8").matchAll(
    /^\| ([A-Z]\d.*?) +\| (.+?) +\|/gm,
  )
  const listed = [...rows].flatMap(([, references, value]) =>
    references.split(", ").map(reference => `${reference} ${value}`),
  )
  expect(listed.sort()).toEqual(parts.map(part => `${part.reference} ${printedValue(part)}`).sort())
})
