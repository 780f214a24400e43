/** Retakes docs/images/console.png: `npm run screenshot`. It needs Chromium, as the page's tests do. */
import { spawn } from "node:child_process"
import { once } from "node:events"
import { join } from "node:path"
import { createInterface } from "node:readline"
import { chromium, type Page } from "playwright-core"
import { PACKAGE_ROOT } from "../platform/package.ts"
import { findProgram } from "../test/support/programs.ts"

const PICTURE = join(PACKAGE_ROOT, "docs", "images", "console.png")
/** The set warms up in real time. */
const PATIENCE_MS = 120_000

/** Switches the set on, changes a control, and opens the menu on the tube. The last click takes the focus away. */
async function pose(page: Page): Promise<void> {
  const remote = page.getByRole("group", { name: "Remote control" })
  await page.getByRole("button", { name: "Switch on" }).click()
  await page.locator('[data-state="on"]').waitFor()
  await page.locator(".heard:not(.silent)").waitFor()
  await page.getByRole("slider", { name: "Height", exact: true }).press("ArrowRight")
  await page.getByText("Unsaved changes").waitFor()
  await remote.getByRole("button", { name: "menu" }).click()
  await page.locator(".osd", { hasText: "PICTURE" }).first().waitFor()
  await page.getByRole("heading", { name: "Sandcastle" }).click()
}

const executablePath = findProgram("chromium")
if (!executablePath) throw new Error("Chromium is missing: sudo apt-get install chromium")
const browser = await chromium.launch({ executablePath })
const command = [join(PACKAGE_ROOT, "bin", "sandcastle.js"), "console", "--chassis", "living-room"]
const server = spawn(process.execPath, command, { stdio: ["ignore", "pipe", "inherit"] })
try {
  const signal = AbortSignal.timeout(PATIENCE_MS)
  const [address] = await once(createInterface(server.stdout), "line", { signal })
  const page = await browser.newPage({ viewport: { width: 1366, height: 768 } })
  page.setDefaultTimeout(PATIENCE_MS)
  await page.goto(address)
  await pose(page)
  await page.screenshot({ path: PICTURE })
  console.log(`Wrote ${PICTURE}`)
} finally {
  await browser.close()
  server.kill("SIGINT")
}
