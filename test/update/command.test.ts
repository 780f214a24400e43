/** `sandcastle update` as a user runs it, against a simulator behind a pty. */
import { writeFileSync } from "node:fs"
import { expect, test } from "vitest"
import { sha256 } from "../../host/update/library.ts"
import { Workshop } from "../host/workshop.ts"
import { NEW, PACKAGED } from "./service-call.ts"

test("refuses a bad file, asks first, and finishes an update that was killed", async context => {
  const shop = new Workshop(context)
  for (const [name, bytes] of Object.entries({ NEW, SHORT: NEW.subarray(0, 9600) }))
    writeFileSync(shop.path(`${name}.devs`), bytes)
  await shop.plugIn("--chassis tda9332")
  await shop.ok("set v-amplitude 17")

  const refusals = [await shop.run("update SHORT.devs --yes"), await shop.run("update NEW.devs")]
  expect(refusals).toMatchObject([
    { code: 2, err: expect.stringContaining("SHORT.devs is truncated") },
    { code: 2, err: expect.stringContaining("add --yes") },
  ])

  const killed = shop.start("update NEW.devs --yes")
  await killed.prints("Writing the firmware")
  await killed.stop("SIGKILL")
  expect(await shop.json("update --yes")).toMatchObject({ sha256: sha256(PACKAGED) })
  expect(await shop.ok("get v-amplitude")).toBe("17\n")
})
