import { execFileSync } from "node:child_process"
import { readFileSync, writeFileSync } from "node:fs"
import { describe, expect, test } from "vitest"
import { formatChassis } from "../../host/chassis/format.ts"
import { loadChassis } from "../../host/chassis/load.ts"
import { buildStore, readStore } from "../../platform/store.ts"
import { firmware } from "../../sim/simulation.ts"
import { findProgram, NO_PTY } from "../support/programs.ts"
import { sandcastle, scratch } from "./command.ts"

const sim = (chassis, ...args) => sandcastle("sim", "--chassis", chassis, ...args)
const readTrace = path =>
  readFileSync(path, "utf8")
    .trimEnd()
    .split("\n")
    .map(line => JSON.parse(line))

describe("sandcastle sim", () => {
  test("tours the set, with a short timeline and the POR-to-STB time", async () => {
    const { status, stdout } = await sim("tda9332")
    const states = [...stdout.matchAll(/s {2}state +(\w+)/g)].map(([, state]) => state)
    expect(states.join(" ")).toBe("standby starting warming on warming on stopping standby")
    expect(stdout).toMatch(/write 14 +v-amplitude 34 \(Height: 101.6 %\)/)
    expect(stdout).toMatch(/polls: \d+, refreshes: \d+/)
    expect(stdout).toMatch(/^POR to STB: \d\.\d\d ms \(wire time 4\.04 ms\)/m)
    expect(stdout.split("\n").length).toBeLessThan(100)
    expect(status).toBe(0)
  })

  test("tours a set with sound through a change of source to a silent standby", async () => {
    const { status, stdout } = await sim("living-room")
    expect(stdout).toMatch(/set +sound\n.*source scart2.*TEA6415C.*power standby.*no sound/s)
    expect(status).toBe(0)
  })

  test("--brief fits the remote's tour in a screenful", async () => {
    const { status, stdout } = await sim(
      "living-room",
      "--scenario",
      "scenarios/sofa.txt",
      "--brief",
    )
    expect(stdout).toMatch(/PROGRAMME 2.*VOLUME 25.*BRIGHTNESS 32.*standby/s)
    expect(stdout.split("\n").length).toBeLessThan(40)
    expect(status).toBe(0)
  })

  test("stretches the tour for a slow chassis", async () => {
    const chassis = formatChassis({ ...loadChassis("tda9151"), warmUpMs: 15_000 })
    const { stdout } = await sim(scratch()("slow.json", chassis), "--board", "esp32c3", "--json")
    expect(JSON.parse(stdout)).toMatchObject({ ok: true, board: "esp32c3", faults: ["chip-reset"] })
  })

  test("--blank leaves the controller unconfigured and the bus alone", async () => {
    const { stdout } = await sim("tda8376", "--blank", "--json")
    const expected = { ok: true, state: "unconfigured", counts: { transfers: 0, refusals: 1 } }
    expect(JSON.parse(stdout)).toMatchObject(expected)
  })

  test("exits with 1 for a failed expectation, in a file saved as UTF-16", async () => {
    const text = "\ufeff# from Notepad\r\n2s Expect State On\r\n"
    const scenario = scratch()("s.txt", Buffer.from(text, "utf16le"))
    const { status, stdout } = await sim("tda9332", "--scenario", scenario)
    expect(stdout).toContain("line 2: Expect State On failed; found standby")
    expect(status).toBe(1)
  })

  test("exits with 2 for bad input, and overwrites nothing", async () => {
    const file = scratch()
    const good = file("good.txt", "2s end")
    const kept = file("kept.jsonl", "earlier run")
    const cases = [
      [
        ["--scenario", file("bad.txt", "\n2s set contrast 70"), "--trace", kept],
        "bad.txt:2: contrast is 70",
      ],
      [["--scenario", file("big.txt", "#".repeat(2 ** 20 + 1))], "larger than the limit of 1 MiB"],
      [["--scenario", good, "--trace", good], "--trace and --scenario both name"],
      [
        ["--chassis", "test/fixtures/largest.json", "--board", "esp32"],
        "gives AUX3 and AUX4 a role",
      ],
      [["--firmware", good], "is not DeviceScript bytecode"],
      [["--serial", kept], NO_PTY || "exists and is not a simulator's port"],
    ]
    for (const [args, cause] of cases)
      expect(await sim("tda9332", ...args)).toMatchObject({
        status: 2,
        stderr: expect.stringContaining(cause),
      })
    expect([good, kept].map(path => readFileSync(path, "utf8"))).toEqual(["2s end", "earlier run"])
  })

  test("writes the same trace each time, and a VCD that sigrok decodes to its bytes", async ({
    skip,
  }) => {
    const file = scratch()
    const scenario = file(
      "s.txt",
      "2s power on\n2.3s lose transfer\n2.4s set hue 9\n2.4s save\n2.5s fault dip\n2.8s end",
    )
    const run = (...args) => sim("tda8366", "--scenario", scenario, ...args)
    await Promise.all([
      run("--trace", file("a"), "--vcd", file("a.vcd")),
      run("--trace", file("b")),
    ])
    const trace = readTrace(file("a"))
    expect(readTrace(file("b"))).toEqual(trace)

    expect(trace.map(event => event.t)).toEqual(trace.map(event => event.t).sort((a, b) => a - b))
    const members = type => Object.keys(trace.find(event => event.type === type)).join(" ")
    expect(["step", "pin", "i2c", "drive", "state", "flash"].map(members)).toEqual([
      "t type text",
      "t type name level",
      "t type end address write read ack",
      "t type on",
      "t type state reason",
      "t type",
    ])
    expect(trace).toContainEqual({ t: 2000, type: "step", text: "power on" })

    const sigrok = findProgram("sigrok-cli")
    skip(!sigrok)
    const shown = "i2c=address-read:address-write:data-read:data-write"
    const decode = ["-I", "vcd", "-i", file("a.vcd"), "-P", "i2c:scl=SCL:sda=SDA", "-A", shown]
    const decoded = execFileSync(sigrok, decode, { encoding: "utf8" })
    const bytes = [...decoded.matchAll(/(?:read|write): (\w\w)$/gm)].map(([, byte]) => byte)
    const transfers = trace.filter(event => event.type === "i2c")
    expect(transfers.length).toBeGreaterThan(40)
    expect(bytes.join("").toLowerCase()).toBe(
      transfers.map(({ address, write, read }) => address.toString(16) + write + read).join(""),
    )
  })

  test("--state keeps flash and EEPROM, also past a change of bytecode", async () => {
    const file = scratch()
    const fitted = { ...loadChassis("tda9332"), eeprom: { type: "24c04", address: 0x50 } }
    const chassis = file("set.json", formatChassis(fitted))
    const run = (steps, ...args) =>
      sim(chassis, "--state", file("state"), "--scenario", file("s.txt", steps), ...args)
    const saved = await run(
      "3s set v-shift 20\n3s save\n6s set contrast 41\n6s set v-slope 9\n20s end",
    )
    expect(saved.status).toBe(0)

    const flash = file("state/flash.bin")
    const older = { ...readStore(readFileSync(flash)), program: new Uint8Array(64) }
    writeFileSync(flash, buildStore(older))
    file("state/firmware.sha256", "of the older bytecode\n")
    const again = await run("3s expect v-shift 20\n3s expect contrast 41\n3s expect v-slope 31")
    expect(again.stdout).toContain("3 expectations met")
    expect(Buffer.compare(readStore(readFileSync(flash)).program, firmware())).toBe(0)

    const otherBoard = await run("2s end", "--board", "esp32")
    expect(otherBoard.stderr).toContain(
      "flash.bin has 131072 bytes, and the board esp32 has 262144",
    )
    expect(otherBoard.status).toBe(2)
  })
})
