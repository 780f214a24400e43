import { readFileSync } from "node:fs"
import { expect, test } from "vitest"
import { checkCodeSize, functionCodeEnd } from "../../scripts/firmware/size.ts"
import { firmware } from "../../sim/simulation.ts"
import { bench } from "../support/bench.ts"

/** The shipped bytecode, but a menu's change of a setting begins by calling `undefined`. */
function withBadMenu(): Uint8Array {
  const image = Buffer.from(firmware())
  const { functions } = JSON.parse(readFileSync("build/firmware-dbg.json", "utf8"))
  image.set([0x2e, 0x02], functions.find(({ name }) => name === "stepSetting").startpc)
  return image
}

test.each([
  ["a task", tv => tv.do("key up")],
  ["a service request", tv => tv.request("key", [3])],
])("an exception in %s ends in an orderly stop, and the program runs on", (_, provoke) => {
  const tv = bench("tda9330", { program: withBadMenu(), allow: ["firmware"] })
  const from = tv.boot().switchOn().do("key menu").wait(500).now
  provoke(tv)
  tv.until("protection")
  expect(tv.states(from)).toEqual(["stopping", "protection"])
  expect(tv.status().fault?.name).toBe("firmware")
  expect(tv.events("log", from).map(({ text }) => text)).toContainEqual(
    expect.stringContaining("TypeError"),
  )
})

test("the build refuses function code past 60 KiB", () => {
  const image = Buffer.from(firmware())
  const spare = 60 * 1024 - functionCodeEnd(image)
  const grow = (bytes: number) => image.writeUInt32LE(image.readUInt32LE(44) + bytes, 44)
  grow(spare)
  expect(() => checkCodeSize(image)).not.toThrow()
  grow(1)
  expect(() => checkCodeSize(image)).toThrow("the limit is 61440")
})
