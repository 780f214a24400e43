/** Redraws docs/wiring/ from the board files and the netlist: `npx tsx scripts/draw-wiring.ts`. */
import { writeFileSync } from "node:fs"
import { join } from "node:path"
import { fileURLToPath } from "node:url"
import { PACKAGE_ROOT } from "../platform/package.ts"
import { drawBlockDiagram } from "./wiring/block-diagram.ts"
import { drawDriveGates } from "./wiring/drive-gate.ts"
import { drawSchematic, SCHEMATIC_SIZE } from "./wiring/schematic.ts"

export const DRAWINGS: Record<string, () => string> = {
  pico: () => drawSchematic().toSvg(...SCHEMATIC_SIZE),
  esp32: () => drawBlockDiagram("esp32"),
  esp32c3: () => drawBlockDiagram("esp32c3"),
  "drive-gate": drawDriveGates,
}

export const wiringPath = (name: string): string =>
  join(PACKAGE_ROOT, "docs", "wiring", `${name}.svg`)

if (process.argv[1] === fileURLToPath(import.meta.url))
  for (const [name, draw] of Object.entries(DRAWINGS)) writeFileSync(wiringPath(name), draw())
