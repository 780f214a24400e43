/** Where this package's own files are, in a checkout and when installed as a bundle. */
import { existsSync, readFileSync } from "node:fs"
import { dirname, join } from "node:path"
import { fileURLToPath } from "node:url"

function rootAbove(folder: string): string {
  const isRoot = existsSync(join(folder, "package.json")) || dirname(folder) === folder
  return isRoot ? folder : rootAbove(dirname(folder))
}

export const PACKAGE_ROOT = rootAbove(dirname(fileURLToPath(import.meta.url)))

export function packageVersion(): string {
  return JSON.parse(readFileSync(join(PACKAGE_ROOT, "package.json"), "utf8")).version
}
