/** Finds the description that a part's `part` key names: a shipped one, or a file of the user's. */
import { existsSync, readdirSync } from "node:fs"
import { isAbsolute, join } from "node:path"
import { PACKAGE_ROOT } from "../../platform/package.ts"
import { readTextFile } from "../text-file.ts"
import { didYouMean, either } from "../wording.ts"
import { parseEntries, type Entry } from "./entry.ts"

export const SHIPPED_PARTS_FOLDER = join(PACKAGE_ROOT, "chassis", "parts")
export const MAX_DESCRIPTION_BYTES = 64 * 1024

export function shippedPartNames(): string[] {
  const files = existsSync(SHIPPED_PARTS_FOLDER) ? readdirSync(SHIPPED_PARTS_FOLDER) : []
  return files.flatMap(file => /^(.+)\.json$/.exec(file)?.[1] ?? []).sort()
}

export interface Description {
  root: Entry
  isShipped: boolean
}

/** A relative path begins at `folder`, which is the chassis file's. */
export function readDescription(entry: Entry, folder: string): Description {
  const name = entry.text().trim()
  const shipped = shippedPartNames()
  const isShipped = shipped.includes(name.toLowerCase())
  const own = isAbsolute(name) ? name : join(folder, name.replaceAll("\\", "/"))
  const path = isShipped ? join(SHIPPED_PARTS_FOLDER, `${name.toLowerCase()}.json`) : own
  if (!name || !existsSync(path))
    entry.refuse(
      /[./\\]/.test(name)
        ? `there is no file ${path}`
        : "no description of that name is shipped" +
            didYouMean(name, shipped, `; it takes a file's path, or ${either(shipped)}`),
    )
  return { root: parseEntries(readTextFile(path, MAX_DESCRIPTION_BYTES), path), isShipped }
}

/** One object of a part: as its description has it, and then as the chassis file does. */
export type Layers = (Entry | undefined)[]

/** The members of every layer. A later layer's replace an earlier one's. */
export function mergedMembers<Key extends string>(
  layers: Layers,
  keys: readonly Key[],
): Partial<Record<Key, Entry>> {
  return Object.assign({}, ...layers.map(layer => layer?.members(keys)))
}

/** The layers of one member. A `null` removes what earlier layers gave. */
export function layersOf(layers: Layers, name: string): Entry[] {
  const found = layers.flatMap(
    layer => layer?.entries().find(entry => entry.name.toLowerCase() === name.toLowerCase()) ?? [],
  )
  return found.slice(found.findLastIndex(entry => entry.type === "null") + 1)
}
