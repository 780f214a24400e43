/** A person at the console's page. The tests of a file share one browser. */
import { chromium } from "playwright-core"
import { afterAll, beforeAll, expect, onTestFinished, test as anyTest } from "vitest"
import { PATIENCE } from "../support/patience.ts"
import { findProgram } from "../support/programs.ts"
import { startConsole } from "./running.ts"

const executablePath = findProgram("chromium")
export const test = anyTest.skipIf(!executablePath)

let browser
beforeAll(async () => {
  browser = await chromium.launch({ executablePath, ...PATIENCE })
})
afterAll(() => browser?.close())

export async function openPage(url) {
  const page = await browser.newPage({ viewport: { width: 1366, height: 768 } })
  page.setDefaultTimeout(PATIENCE.timeout)
  const errors = []
  page.on("pageerror", error => errors.push(error.message))
  onTestFinished(async () => {
    await page.context().close()
    expect(errors).toEqual([])
  })
  await page.goto(url)
  const press = name => page.getByRole("button", { name, exact: true }).click()
  const reaches = state => page.locator(`[data-state="${state}"]`).waitFor()
  const slider = name => page.getByRole("slider", { name, exact: true })
  const shows = text => page.getByText(text).first().waitFor()
  return { page, press, reaches, slider, shows }
}

export async function switchedOn(chassis, changes) {
  const console = await startConsole(chassis, changes)
  const user = await openPage(console.url)
  await user.press("Switch on")
  await user.reaches("on")
  return { ...console, ...user }
}
