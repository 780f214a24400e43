import { once } from "node:events"
import { request } from "node:http"
import { expect, test } from "vitest"
import { Workshop } from "../host/workshop.ts"
import { eventually, startConsole } from "./running.ts"

/** Unlike fetch, this sends any Host and Origin that it is given. */
async function statusOf(url, headers = {}, body) {
  const sent = request(url, { method: body ? "POST" : "GET", headers, agent: false }).end(body)
  const [response] = await once(
    sent.on("error", () => {}),
    "response",
  )
  response.destroy()
  return response.statusCode
}

test("only its own page, with this run's token, is answered", async () => {
  const { url, chip } = await startConsole("tda9332")
  const { origin, port, hostname } = new URL(url)
  const ON = '{"on":true}'
  expect(hostname).toBe("127.0.0.1")
  expect(await statusOf(url)).toBe(200)
  for (const path of ["/", "/events", `/${"x".repeat(24)}/`])
    expect(await statusOf(origin + path)).toBe(403)
  expect(await statusOf(`${origin}/power`, { origin }, ON)).toBe(403)
  expect(await statusOf(url, { host: `other.example:${port}` })).toBe(403)
  expect(await statusOf(`${url}events`, { origin: "http://other.example" })).toBe(403)
  for (const headers of [{}, { origin: "null" }, { origin: "http://127.0.0.1:1" }])
    expect(await statusOf(`${url}power`, headers, ON)).toBe(403)

  expect(await statusOf(`${url}..%2F..%2Fpackage.json`)).toBe(404)
  for (const [name, body] of [
    ["power", "{"],
    ["power", "[]"],
    ["power", '{"on":2}'],
    ["constructor", "{}"],
    ["set", '{"name":"PRD","value":0}'],
  ])
    expect(await statusOf(url + name, { origin }, body)).toBe(400)
  expect(await statusOf(`${url}power`, { origin, "content-length": 1e9 }, ON)).toBe(400)
  expect(chip().railVolts).toBe(0)

  expect(await statusOf(`${url}power`, { origin }, ON)).toBe(200)
  await eventually(() => chip().drive).toBe(true)
})

test("a change of field rate ends an alignment, and each rate's geometry is as it was", async () => {
  const { ask, desk, bench, chip } = await startConsole("tda8376")
  const geometry = async () => (await ask("backup")).text.replace(/^.*made.*$/m, "")
  await ask("power", { on: true })
  await eventually(() => desk.view().status.state).toBe("on")
  await ask("set", { name: "v-shift", value: 20 })
  await ask("set", { name: "format", value: "zoom" })
  const before = await geometry()

  await ask("guide", { procedure: "unmarked" })
  await ask("set", { name: "v-shift", value: 50 })
  await eventually(() => chip().settings).toMatchObject({ "v-shift": 50, EXP: 0, SBL: 1 })
  await expect(ask("save")).rejects.toThrow("leave the alignment first")
  bench.act({ do: "signal", name: "60" })
  await eventually(() => desk.view().interruption).toMatch(/back, because the field rate changed/)
  expect(await geometry()).toBe(before)
  await eventually(() => chip().settings).toMatchObject({ "v-shift": 31, EXP: 1, SBL: 0 })

  await ask("undo")
  expect((await ask("undo")).said).toMatch(/^Undid v-shift .*at 50 Hz in the normal format/)
  expect(desk.view()).toMatchObject({ unsaved: false, undo: null })
})

test("a lesson or the doctor has the set to itself, and ends with its page", async () => {
  const { ask, desk, chip } = await startConsole("living-room")
  await expect(ask("learn", { keys: [] })).rejects.toThrow("at least one key")
  await ask("learn", { keys: ["power"] })
  await expect(ask("power", { on: true })).rejects.toThrow("a remote is being learnt")
  desk.pageClosed("page")
  expect(desk.view().lesson).toBeNull()
  expect(desk.view().lessonEnding.text).toMatch(/reloaded or closed/)

  await eventually(() => ask("doctor")).toEqual({})
  await eventually(() => desk.view().checkup.question).toMatch(/main supply/)
  await expect(ask("power", { on: true })).rejects.toThrow("the doctor is at work")
  await ask("power", { on: false })
  desk.pageClosed("page")
  await ask("consent", { agreed: true })
  await eventually(() => desk.view().checkup.outcome?.report).toMatch(
    /did not check that the supply rises/,
  )
  expect(chip().railVolts).toBe(0)

  await eventually(() => ask("power", { on: true })).toEqual({})
  await expect(ask("learn", { keys: ["power"] })).rejects.toThrow("standby first")
})

test("the command serves a controller on a serial port, and stops cleanly", async context => {
  const shop = new Workshop(context)
  expect(await shop.run(`console --port ${shop.port}`)).toMatchObject({
    code: 1,
    err: expect.stringContaining("no such port"),
  })
  await shop.plugIn("--chassis tda9151")
  const job = shop.start(`console --port ${shop.port}`)
  await job.prints(/Ctrl-C/)
  const url = job.out.trim()
  const post = (name, body) => statusOf(url + name, { origin: new URL(url).origin }, body)
  await eventually(() => post("set", '{"name":"h-phase","value":9}')).toBe(200)
  expect(await post("press", '{"name":"power"}')).toBe(200)
  expect((await job.stop()).code).toBe(0)
  expect(await shop.ok("get h-phase")).toBe("9\n")
  expect(await shop.ok("status")).toMatch(/(starting|warming|on) \(key\)/)
})
