/** What the page says of the set is so, and is taken off the screen when it stops being so. */
import { readFileSync } from "node:fs"
import { expect, test as anyTest } from "vitest"
import { inPageWords } from "../../console/page/page-words.ts"
import { FAULTS } from "../../definitions/protocol/faults.ts"
import { RESULTS } from "../../definitions/protocol/numbers.ts"
import { refusal } from "../../host/link/refusals.ts"
import { Workshop } from "../host/workshop.ts"
import { openPage, switchedOn, test } from "./browser.ts"
import { eventually } from "./running.ts"

const button = (page, name) => page.getByRole("button", { name, exact: true })
const gone = (page, text) => page.getByText(text).first().waitFor({ state: "detached" })

test("a session at a simulated living-room", async () => {
  const user = await switchedOn("living-room")
  for (const part of [discarding, measuring, leaving, restoring, faultFinding]) await part(user)
})

/** Discard says what the EEPROM has kept, and what is unsaved on another source is listed. */
async function discarding({ page, press, slider, shows, chip }) {
  const { brightness } = chip().settings
  await press("Picture")
  await slider("Brightness").fill("20")
  await eventually(() => button(page, "Undo").isEnabled()).toBe(true)
  expect(await button(page, "Discard").isEnabled()).toBe(false)

  await press("Geometry")
  await press("Width for tuner alone")
  await shows("1 of its own")
  await slider("Width").fill("40")
  await eventually(() => chip().settings["ew-width"]).toBe(40)
  await page.getByLabel("Source").first().selectOption("rgb")
  await shows("– → 40")
  expect(await page.locator(".control.unsaved").count()).toBe(0)
  await page.getByLabel("Source").first().selectOption("tuner")

  await press("Discard")
  await shows(/What the EEPROM keeps by itself has stayed: brightness/)
  expect(chip().settings).toMatchObject({ brightness: 20, "ew-width": 31 })
  // The changes of source come first.
  await eventually(async () => {
    await page.keyboard.press("Control+z")
    return chip().settings.brightness
  }).toBe(brightness)
  await gone(page, /has stayed/)
}

/** What was typed outlasts a look at another tab, and a lost link. */
async function measuring({ page, press, reaches, shows }) {
  const cable = page.getByRole("switch", { name: "Service cable" })
  await press("By ruler")
  await page.getByLabel("Overscan").fill("7")
  await press("Begin")
  await page.getByLabel("A1").fill("153")
  await press("Controls")
  await press("By ruler")
  expect(await page.getByLabel("A1").inputValue()).toBe("153")

  await cable.click()
  await reaches("no link")
  await cable.click()
  await shows(/was taken back/)
  expect(await page.getByLabel("Overscan").inputValue()).toBe("7")
  await press("Begin")
  expect(await page.getByLabel("A1").inputValue()).toBe("153")
  await press("Leave")
  await shows("The set is back as it was.")
}

/** Another page cannot change what Leave would undo, and a double click is one step. */
async function leaving({ page, press, shows, ask, desk }) {
  await press("Guided")
  await page.getByRole("button", { name: /Tube without marks/ }).click()
  const steps = page.getByRole("navigation", { name: "Steps" }).getByRole("button")
  await steps.nth(-2).click()
  await expect(ask("set", { name: "v-shift", value: 9 })).rejects.toThrow("on another page")
  const count = await steps.count()
  await shows(`step ${count - 1} of`)
  await button(page, "Next").hover()
  await page.mouse.down()
  await page.mouse.up()
  await shows(`step ${count} of`)
  await button(page, "Finish").hover()
  await page.mouse.down({ clickCount: 2 })
  await page.mouse.up({ clickCount: 2 })
  await press("Back")
  await eventually(() => desk.view().alignment?.step).toBe(count - 2)
  await press("Leave")
}

/** The preview shows what flash will lose, and nothing can be undone behind it. */
async function restoring({ page, press, reaches, slider, shows, desk }) {
  await press("Standby")
  await reaches("standby")
  await press("Controls")
  await slider("Height").fill("40")
  await shows("Unsaved changes")
  await press("Save")
  await shows(/^Saved\./)
  await slider("Height").fill("10")
  await shows("Unsaved changes")
  await gone(page, /^Saved\./)
  const [download] = await Promise.all([page.waitForEvent("download"), press("Back up")])
  const buffer = readFileSync(await download.path())
  await page.locator("[type=file]").setInputFiles({ name: "tv.json", mimeType: "", buffer })
  expect(await page.getByRole("dialog").innerText()).toMatch(/in flash.*v-amplitude\s+40 → 10/s)
  expect(await page.getByRole("dialog").innerText()).not.toContain("No value changes")
  await page.keyboard.press("Control+z")
  await press("Cancel")
  await press("Save")
  await shows(/^Saved\./)
  expect(desk.view().settings.find(({ name }) => name === "v-amplitude").value).toBe(10)
}

/** A fault outdates the doctor's report, is named at the top of a phone, and goes with its cause. */
async function faultFinding({ page, press, reaches, shows }) {
  await press("Doctor")
  await press("Check")
  await press("Leave it off")
  await shows(/checks skipped/)
  await shows(/^Checked at \d/)
  expect(await page.getByLabel("Findings").innerText()).not.toMatch(/`|--yes/)

  await press("Switch on")
  await reaches("on")
  const [chart, drive] = await Promise.all(
    [".chart svg", ".chart .drive text"].map(part => page.locator(part).first().boundingBox()),
  )
  expect(drive.x + drive.width).toBeLessThanOrEqual(chart.x + chart.width)
  expect(await button(page, "lamp on the IR receiver").getAttribute("title")).toMatch(/noise/)

  await page.setViewportSize({ width: 320, height: 568 })
  await press("bus-stuck")
  await reaches("protection")
  await shows("Since then the fault bus-stuck has latched")
  expect(await page.locator(".fault summary").allInnerTexts()).toEqual([
    expect.stringContaining("bus-stuck"),
  ])
  await press("Switch on")
  await shows(/latched \(\d+ bus-stuck\); read the fault log, repair the set, then press Clear/)
  const banner = await page.locator(".banner", { hasText: "bus-stuck" }).boundingBox()
  expect(banner.y + (await page.evaluate(() => scrollY)) + banner.height).toBeLessThan(284)
  for (const tab of ["Controls", "Guided", "By ruler", "Remote", "Doctor"]) {
    await press(tab)
    expect(await page.evaluate(() => document.documentElement.scrollWidth), tab).toBe(320)
  }
  await press("bus-stuck")
  await press("Clear")
  await gone(page, /is latched/)
}

test("on a serial port, the page follows a lost link and a restart", async context => {
  const shop = new Workshop(context)
  const set = await shop.plugIn("--chassis tda9151")
  const server = shop.start(`console --port ${shop.port}`)
  await server.prints(/Ctrl-C/)
  const { page, press, reaches, slider, shows } = await openPage(server.out.trim())
  await press("Switch on")
  await reaches("on")
  const height = await slider("Height").inputValue()
  await slider("Height").fill("40")
  await shows("Unsaved changes")

  await press("Guided")
  await page.getByRole("button", { name: /^Geometry/ }).click()
  await shows("step 1 of")
  await slider("Height").fill("50")
  await press("Controls")
  await page.locator('.control[title^="v-amplitude"] .raw', { hasText: "50" }).waitFor()
  void set.stop("SIGSTOP")
  await reaches("no link")
  await page.getByRole("group", { name: "Front keys" }).getByText("menu").click()
  await shows("there is no link")
  await shows("The set still has its changes")
  void set.stop("SIGCONT")
  await shows("was taken back, because the link was lost")
  await gone(page, "No link:")
  expect(await slider("Height").inputValue()).toBe("40")
  await gone(page, "there is no link")

  expect(await button(page, "Undo").isEnabled()).toBe(true)
  await set.stop()
  await shop.plugIn("--chassis tda9151")
  await eventually(() => slider("Height").inputValue()).toBe(height)
  expect(await button(page, "Undo").isEnabled()).toBe(false)
})

anyTest("advice on the page names no command for which the page has a button", () => {
  const refusals = RESULTS.filter(name => name !== "ok").map(name => refusal(name, "go").message)
  const advice = [...refusals, ...FAULTS.map(fault => fault.advice)].map(inPageWords)
  const hasButton = /`(sandcastle )?(on|standby|faults|save|discard|backup|restore|provision|set)\b/
  expect(advice.filter(text => hasButton.test(text))).toEqual([])
  expect(inPageWords("Run `sandcastle standby`, and then this again.")).toBe(
    "Press Standby, and check again.",
  )
})
