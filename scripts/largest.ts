/** The test chassis that fills every limit at once. The bench and the campaign know it by name. */
import { join } from "node:path"
import { loadChassis } from "../host/chassis/load.ts"
import type { Configuration } from "../host/records/configuration.ts"
import { PACKAGE_ROOT } from "../platform/package.ts"

export const LARGEST = "largest"
export const LARGEST_FILE = join(PACKAGE_ROOT, "test", "fixtures", "largest.json")

/** What to give `--chassis`. */
export function fileOrName(name: string): string {
  return name === LARGEST ? LARGEST_FILE : name
}

/** As `loadChassis`, which does not know `largest`. */
export function chassisNamed(name: string): Configuration {
  return loadChassis(fileOrName(name))
}
