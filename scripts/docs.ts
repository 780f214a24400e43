/** `npm run docs`: rewrites the generated pages. With `--check`, fails if one is stale instead. */
import { existsSync, readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { format, resolveConfig } from "prettier"
import { PACKAGE_ROOT } from "../platform/package.ts"
import { referencePages } from "./docs/reference.ts"

const read = (page: string): string => readFileSync(join(PACKAGE_ROOT, page), "utf8")

for (const [page, text] of referencePages(read)) {
  const filepath = join(PACKAGE_ROOT, page)
  const formatted = await format(text, { ...(await resolveConfig(filepath)), filepath })
  if (existsSync(filepath) && read(page) === formatted) continue
  if (process.argv.includes("--check")) {
    console.error(`${page} is stale; run "npm run docs"`)
    process.exitCode = 1
  } else writeFileSync(filepath, formatted)
}
