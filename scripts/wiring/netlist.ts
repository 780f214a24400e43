/** Reads the interface's SPICE netlist, which the drawings and the circuit's tests both start from. */
import { readFileSync } from "node:fs"
import { join } from "node:path"
import { PACKAGE_ROOT } from "../../platform/package.ts"

export const INTERFACE_FOLDER = join(PACKAGE_ROOT, "boards", "interface")

export interface Part {
  /** As on the schematic: R1, Q3, U2. */
  reference: string
  /** In the order of the part's pins. Ground is "0". */
  nodes: string[]
  /** As SPICE writes it: 4.7k, 100n, BC337. */
  value: string
  /** In per cent, where the netlist asks for a closer one than usual. */
  tolerance?: number
}

export function readNetlist(): Part[] {
  const lines = readFileSync(join(INTERFACE_FOLDER, "interface.cir"), "utf8").split(/\r?\n/)
  return lines
    .filter(line => /^[RCX]/.test(line))
    .map(line => {
      const [element, comment] = line.split(";")
      const [name, ...nodes] = element.trim().split(/\s+/)
      const value = nodes.pop()!
      const tolerance = comment ? parseFloat(comment) : undefined
      return { reference: name.replace(/^X/, ""), nodes, value, tolerance }
    })
}

/** As a parts list has it: "4.7 kΩ", "2.2 µF 5 %", "BC337". */
export function printedValue({ reference, value, tolerance }: Part): string {
  const unit = { R: "Ω", C: "F" }[reference[0]]
  if (!unit) return value
  const [, figure, prefix] = /^([\d.]+)(\D*)$/.exec(value)!
  return `${figure} ${prefix.replace("u", "µ")}${unit}${tolerance ? ` ${tolerance} %` : ""}`
}
