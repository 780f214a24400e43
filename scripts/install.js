/** Installs the packages unless they already match the lock file. It runs before any is there. */
import { spawnSync } from "node:child_process"
import { existsSync, readFileSync } from "node:fs"

const packagesIn = file => (existsSync(file) ? JSON.parse(readFileSync(file, "utf8")).packages : {})

// npm keeps a lock file of its own that lists what it really installed.
const installed = packagesIn("node_modules/.package-lock.json")
const isStale = Object.entries(packagesIn("package-lock.json")).some(
  ([path, { version, optional }]) => path && !optional && installed[path]?.version !== version,
)

if (isStale) {
  console.error("Installing packages")
  const install = "npm install --include=dev --no-save --no-audit --no-fund --loglevel=error"
  process.exitCode = spawnSync(install, { shell: true, stdio: ["ignore", 2, 2] }).status ?? 1
}
