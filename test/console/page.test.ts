import { once } from "node:events"
import { readdirSync, readFileSync } from "node:fs"
import { createServer } from "node:http"
import { join } from "node:path"
import { expect, onTestFinished } from "vitest"
import { MARKS } from "../../host/align/marks.ts"
import { parseChassis } from "../../host/chassis/load.ts"
import { worstError } from "../../scripts/bench/best-raster.ts"
import { openPage, switchedOn, test } from "./browser.ts"
import { eventually, startConsole } from "./running.ts"

test("a control moves the register and the raster; a fault shows its advice", async () => {
  const { page, press, reaches, slider, shows, chip } = await switchedOn("tda9332")
  await shows("24 ms window")
  await shows("load 00–03 with STB0 1, STB1 1")
  await press("Registers")
  const circleHeight = () => page.locator(".tube .circle").evaluate(path => path.getBBox().height)
  const before = await circleHeight()

  await slider("Height").press("Home")
  await eventually(() => chip().registers[0x14]).toBe(0)
  await eventually(() => page.locator('[data-register="14"]').textContent()).toBe("00")
  await eventually(circleHeight).toBeLessThan(0.88 * before)
  await eventually(() => page.locator(".control.unsaved").allInnerTexts()).toEqual([
    "Height\n0\n80 %\nall",
  ])
  await page.keyboard.press("Control+z")
  await eventually(circleHeight).toBe(before)
  await eventually(() => page.locator(".unsaved").count()).toBe(0)

  await press("overvoltage")
  await reaches("protection")
  await shows(/check the line supply voltage/)
  expect(await page.locator(".raster").count()).toBe(0)
  await press("Switch on")
  await shows(/a fault is latched \(\d+ overvoltage\)/)
})

test("a guided alignment is finished, with service blanking and the Vg2 indicator", async () => {
  const { page, press, slider, shows, chip } = await switchedOn("tda9332")
  await press("Guided")
  await page.getByRole("button", { name: /Tube with middle marks/ }).click()
  await slider("Vertical shift").press("ArrowRight")
  await eventually(() => chip().settings).toMatchObject({ SBL: 1, "v-shift": 32 })
  for (let step = 2; step <= 11; step++) {
    await press("Next")
    await shows(`step ${step} of 11`)
  }
  for (const [volts, advice] of [
    ["0.5", "Turn it down"],
    ["-0.5", "Turn it up"],
    ["0", "In the window: stop"],
  ]) {
    await slider("Vg2 knob").fill(volts)
    await shows(advice)
  }
  await press("Finish")
  await shows("Unsaved changes")
  expect(chip().settings).toMatchObject({ SBL: 0, "v-shift": 32 })
})

test("leaving, losing the link or closing the page puts the set back", async () => {
  const { page, press, reaches, slider, shows, chip, desk } = await switchedOn("tda8366")
  const before = chip().registers
  const cable = page.getByRole("switch", { name: "Service cable" })
  const ways = [
    () => press("Leave"),
    async () => {
      await cable.click()
      await reaches("no link")
      await shows(/No link:/)
      await cable.click()
      await shows(/taken back, because the link was lost/)
    },
    () => page.close(),
  ]
  await press("Guided")
  for (const leave of ways) {
    await page.getByRole("button", { name: /Tube without marks/ }).click()
    await slider("Vertical slope").press("End")
    await eventually(() => chip().settings).toMatchObject({ SBL: 1, "v-slope": 63 })
    await leave()
    await eventually(() => chip().registers).toEqual(before)
    await eventually(() => desk.view().status).toMatchObject({ unsaved: false, serviceModes: [] })
  }
})

test("a service menu's word finds its settings", async () => {
  const { page } = await openPage((await startConsole("tda9332")).url)
  const labels = () => page.locator(".scroll .control label").allTextContents()
  await page.getByLabel("Find a setting").fill("keystone")
  await eventually(labels).toEqual(["Trapezium"])
  await page.getByLabel("Find a setting").fill("SC")
  await eventually(labels).toEqual(["S-correction", "Soft clipping"])
})

test("aligning by ruler refuses what cannot be so, and straightens the simulated tube", async () => {
  const { page, press, reaches, shows, chip, bench } = await switchedOn("living-room")
  const errorMm = () => worstError(bench.specimen, chip().settings, 5)
  const measure = () => press("Read the simulated tube")
  const isRefused = async (typed, why) => {
    for (const [mark, text] of Object.entries(typed)) await page.getByLabel(mark).fill(`${text}`)
    const before = errorMm()
    await press("Solve and apply")
    await shows(why)
    expect(errorMm()).toBe(before)
  }
  const begin = async unit => {
    await page.getByLabel(/^Ruler/).selectOption(unit)
    await press("Begin")
    await measure()
  }
  expect(errorMm()).toBeGreaterThan(10)
  await press("By ruler")
  await page.getByLabel("Grid").selectOption("240p Test Suite, 320 × 240")
  await begin("in")
  await shows("C is line 1 above it")
  await isRefused({ A1: 160 }, 'A1 is "160"; it takes 0 to 7.99 in')
  await press("Leave")

  await begin("cm")
  const first = {}
  for (const { name } of MARKS) first[name] = await page.getByLabel(name).inputValue()
  await isRefused({ A2: "h", B2: "h", C2: "h", D2: "h", E2: "h" }, "cannot be off the glass")
  await measure()
  await isRefused(
    { B3: 1.53 },
    /B3 is 1.53 cm, and the aim is [\d.]+ cm\); check the decimal point/,
  )
  await measure()
  await isRefused({ A1: 11, A3: 10 }, "wrong are A1 (11 cm) and A3 (10 cm), so")
  await measure()
  await press("Solve and apply")
  await shows(/^[12]\.\d\d → 0\.\d\d cm expected now$/)

  await isRefused(first, "nothing has moved since round 1; are these the old readings?")
  await measure()
  await press("Solve and apply")
  await shows("Round 3")
  await eventually(errorMm).toBeLessThan(3)

  await measure()
  await press("Standby")
  await reaches("standby")
  await press("Solve and apply")
  await shows("state is standby, so nothing was changed")
  await press("Finish")
  await shows("The alignment is in force")
})

test("save and restore make a backup first, and a file's text stays text", async () => {
  const name = "<img src=x onerror=alert(1)>"
  const { url, home, desk } = await startConsole("tda9332", { name })
  const { page, press, slider, shows } = await openPage(url)
  const upload = buffer =>
    page.locator("[type=file]").setInputFiles({ name: "tv.json", mimeType: "", buffer })
  const backups = () =>
    readdirSync(join(home, "backups")).map(file => file.replace(/.*before-/, ""))
  await shows(name)
  const [download] = await Promise.all([page.waitForEvent("download"), press("Back up")])
  const text = readFileSync(await download.path(), "utf8")
  expect(parseChassis(text, "download").name).toBe(name)

  await slider("Width").fill("40")
  await shows("Unsaved changes")
  await press("Save")
  await shows(/Saved\. Backup/)
  expect(backups().sort()).toEqual(["save-live.json", "save-saved.json"])

  await upload(Buffer.from('{"version":1,\n"chip":"<b>x</b>"}'))
  await shows('tv.json:2: chip is "<b>x</b>"')
  await upload(Buffer.from(`\ufeff${text}`, "utf16le"))
  await shows("40 → 31")
  await press("Write to the controller")
  await shows(/Restored and read back/)
  expect(backups()).toContain("restore-saved.json")
  expect(desk.view().settings).toContainEqual(
    expect.objectContaining({ name: "ew-width", value: 31 }),
  )
  expect(await page.locator("img").count()).toBe(0)
})

test("the remote works the whole set by pointer and keyboard, and names stay text", async () => {
  const { url, chip } = await startConsole("living-room", { name: "<b>den</b>" })
  const { page, press, reaches, slider, shows } = await openPage(url)
  const remote = page.getByRole("group", { name: "Remote control" })
  const heard = () => page.locator(".heard").textContent()
  await reaches("standby")
  await remote.getByRole("button", { name: "power" }).click()
  await reaches("on")
  await eventually(heard).toMatch(/^tuner/)
  await press("Sound")
  await remote.focus()
  await page.keyboard.down("-")
  await eventually(async () => Number(await slider(/^Volume/).inputValue())).toBeLessThan(20)
  await page.keyboard.up("-")
  // The banner soon goes, so each look has a press of its own.
  const banner = () => page.keyboard.press("+").then(() => page.locator(".osd").allTextContents())
  await eventually(banner).toEqual([expect.stringMatching(/^VOLUME/)])
  await page.keyboard.press("m")
  await eventually(heard).toBe("silent")

  await press("Geometry")
  await page.getByLabel("Source").first().selectOption("scart2")
  await press("Width for scart2 alone")
  await slider("Width").fill("40")
  await eventually(() => chip().settings["ew-width"]).toBe(40)
  await shows("1 of its own")
  await press("Width for scart2 alone")
  await eventually(() => chip().settings["ew-width"]).toBe(31)
  await shows("<b>den</b>")
})

test("a page from another origin cannot switch the set on, even with the token", async () => {
  const { url, chip } = await startConsole("tda9332")
  const other = createServer((_, response) => response.end("another site")).listen(0, "127.0.0.1")
  await once(other, "listening")
  onTestFinished(() => void other.close())
  const { page } = await openPage(`http://127.0.0.1:${other.address().port}/`)
  const [response] = await Promise.all([
    page.waitForResponse(`${url}power`),
    page.evaluate(
      to => fetch(to, { method: "POST", mode: "no-cors", body: '{"on":true}' }).catch(() => {}),
      `${url}power`,
    ),
  ])
  expect(response.status()).toBe(403)
  expect(chip().pins.SUPPLY).not.toBe(1)
})
