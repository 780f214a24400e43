import { readFileSync } from "node:fs"
import { join } from "node:path"
import { Command } from "commander"
import { expect, test, vi } from "vitest"
import { describeWholePart, parsePartFlags } from "../../host/capture/described-parts.ts"
import { parseChassis } from "../../host/chassis/load.ts"
import { SHIPPED_PARTS_FOLDER, shippedPartNames } from "../../host/chassis/part-descriptions.ts"
import { register } from "../../host/cli/parts.ts"

const fileOf = name => JSON.parse(readFileSync(join(SHIPPED_PARTS_FOLDER, `${name}.json`), "utf8"))

async function parts(...args) {
  const log = vi.spyOn(console, "log").mockImplementation(() => {})
  const program = new Command()
  register(program)
  try {
    await program.parseAsync(["parts", ...args], { from: "user" })
    return log.mock.calls[0][0]
  } finally {
    log.mockRestore()
  }
}

const settingsOf = part => {
  const file = {
    version: 2,
    chip: "tda9332",
    lineRate: "1fH",
    lowPowerStartup: false,
    parts: { x: part },
  }
  return parseChassis(JSON.stringify(file), "set.json").settings
}

test.each(shippedPartNames())("%s is valid, has no bytes, and says what is confirmed", name => {
  const { title, sources, addresses, registers, fields, status = {} } = fileOf(name)
  expect([typeof title, sources.length > 0, registers]).toEqual(["string", true, undefined])
  const flags = Object.values(status).filter(item => typeof item === "object")
  for (const item of [...Object.values(fields), ...flags])
    expect(item).toHaveProperty("confirmed", expect.any(Boolean))
  const [described] = parsePartFlags([`${addresses[0]}=${name}`])
  expect(describeWholePart(described).fields).toHaveLength(Object.keys(fields).length)
})

test("the names fit the bytes that open drivers send", () => {
  expect(settingsOf({ part: "tda8540", registers: { 0: 0xd2, 1: 0x07, 2: 0x03 } })).toMatchObject({
    "x.out0": 2,
    "x.out1": 0,
    "x.out2": 1,
    "x.out3": 3,
    "x.enables": 3,
  })
  // System B/G.
  expect(settingsOf({ part: "tda9887", registers: { 0: 0x14, 1: 0x70, 2: 0x49 } })).toMatchObject({
    "x.modulation": 2,
    "x.agc-takeover": 16,
    "x.picture-if": 2,
    "x.sound-carrier": 1,
  })
})

test("`parts` lists them all, and prints one", async () => {
  expect(await parts()).toMatch(/^tda8540 +0x48, … +8 of 8 +Video matrix/m)
  expect(JSON.parse(await parts("--json")).map(part => part.name)).toEqual(shippedPartNames())
  expect(JSON.parse(await parts("TDA4680"))).toEqual(fileOf("tda4680"))
  await expect(parts("tda4860")).rejects.toThrow('"tda4860" is shipped; did you mean')
})
