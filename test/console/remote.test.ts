import { expect } from "vitest"
import { openPage, test } from "./browser.ts"
import { startConsole } from "./running.ts"

test("the Remote tab imports a file, counts a key's time down, and says that a reload ended the lesson", async () => {
  const { url, desk } = await startConsole("living-room")
  const { page, press, shows } = await openPage(url)
  const openTab = () => press("Remote")
  await openTab()
  const buffer = Buffer.from(
    "POWER,NECx2,7,7,2\n<b>Teletext</b>,NECx2,7,7,44\nMUTE,Zenith,5,1,10\n",
  )
  await page.locator("[name=read-remote]").setInputFiles({ name: "tv.csv", mimeType: "", buffer })
  await shows('the protocol "Zenith": MUTE')
  await shows("<b>Teletext</b>")
  await press("Store")
  await shows("The remote is stored.")
  await page.getByRole("row", { name: /power samsung 0x07 0x02/ }).waitFor()

  await press("Learn every key")
  await shows(/skipped in 1[0-4] s/)
  await page.reload()
  await openTab()
  await shows("The lesson ended when its page was reloaded or closed.")
  expect(desk.view().remote).toEqual({ power: ["samsung 0x07 0x02"] })
})
