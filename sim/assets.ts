import { existsSync, readFileSync } from "node:fs"
import { dirname, join } from "node:path"
import { fileURLToPath } from "node:url"

function findPackageRoot(): string {
  const start = dirname(fileURLToPath(import.meta.url))
  for (let folder = start; ; folder = dirname(folder)) {
    const manifest = join(folder, "package.json")
    if (existsSync(manifest) && JSON.parse(readFileSync(manifest, "utf8")).name === "sandcastle-tv")
      return folder
    if (dirname(folder) === folder) throw new Error(`${start} is outside the sandcastle-tv package`)
  }
}

/** The folder that holds `build/`, `boards/` and `chassis/`, in a checkout or an installed package. */
export const packageRoot = findPackageRoot()
