import { existsSync, readdirSync, readFileSync } from "node:fs"
import { dirname } from "node:path"
import { describe, expect, test } from "vitest"
import { loadChassis } from "../../host/chassis/load.ts"
import { capture } from "./command.ts"
import { INSTRUMENTS, recordWith } from "./instruments.ts"
import { OldController } from "./old-controller.ts"
import { saved, scratch, table } from "./recorder.ts"

const recorded = old => saved(table(old.transfers), "csv")
const logged = old => saved(recordWith(INSTRUMENTS["sniffer, letters"], old.transfers), "txt")
const CHIP = ["--chip", "TDA9332H"]

describe("decode", () => {
  const old = new OldController("tda9332").send(0x46, [], [], false).send(0x46, [], [], false)
  old.send(0x46, [], [0x80, 0x10, 0]).send(0x46, [], [0x20, 0x10, 0]).write({ 0x07: 32 })
  for (let i = 0; i < 50; i++) old.write({ 0x07: 32 }).send(0x50, [i], [i]).wait(20)
  old.send(0x46, [0x06, 22, 40]).write({ 0xfe: 0 }).wait(20, 0xe0).write({ 0x07: 40 })
  const path = recorded(old)

  test("speaks the data sheet's words and folds what changes nothing", async () => {
    const { out, err } = await capture("decode", path, ...CHIP)
    expect(out.replace(/ *(to )?[\d.]+ s\b */g, "").split("\n")).toEqual([
      "no-answer  2 transfers",
      "status     POR, FSI 50 Hz, N2 N1, ID TDA9332H, HPOL positive, VPOL positive, HBC below",
      "status     POR cleared, SL",
      "write      contrast 32",
      "unchanged  50 writes and 50 reads",
      "write      saturation 22, contrast 32 → 40",
      "remark     a write to FE, which the chip lacks",
      "status     POR, FSI 50 Hz → 60 Hz",
      "write      contrast 40",
      "",
    ])
    expect(err).toContain("0x50 (A0 in 8 bits): 50 transfers, probably an EEPROM")
  })

  test("gives the same as JSON", async () => {
    const entries = JSON.parse((await capture("decode", path, ...CHIP, "--json")).out)
    expect(entries).toHaveLength(9)
    expect(entries[5].changes[1]).toEqual({ name: "contrast", from: 32, to: 40 })
  })

  test("gives lines, and no seconds, for a log with no times", async () => {
    expect((await capture("decode", logged(old), ...CHIP)).out).toContain(
      "line 5  write      contrast 32",
    )
    const [first] = JSON.parse((await capture("decode", logged(old), "--json")).out)
    expect(first).toMatchObject({ t: null, end: null, line: 1, address: 0x46 })
  })

  test("without a chip shows every transfer", async () => {
    const lines = (await capture("decode", path)).out.trim().split("\n")
    expect(lines).toHaveLength(old.transfers.length)
    expect(lines[6]).toMatch(/i2c +0x50 write 00 read 00$/)
  })

  test("of a chip that is not there says what is, and leaves no file", async () => {
    const output = scratch()
    const failure = capture("decode", path, "--chip", "tda8366", "-o", output)
    await expect(failure).rejects.toThrow(/nothing answers[^]*0x46.*--chip tda9332/)
    expect(readdirSync(dirname(output)).filter(name => name.includes(".dat"))).toEqual([])
  })
})

describe("check", () => {
  function startedAfter(ms) {
    const old = new OldController("tda9332").send(0x46, [], [0x80, 0x10, 0])
    old.t += ms
    old
      .send(0x46, [0x04, ...old.registers.slice(4)])
      .send(0x46, [0x00, ...old.registers.slice(0, 4)])
    return old.wait(500)
  }

  test("passes a start inside the 24 ms window, and fails one outside it", async () => {
    const good = await capture("check", recorded(startedAfter(15)), ...CHIP)
    expect(good).toMatchObject({ status: 0, out: expect.stringContaining("break no rule") })
    const late = await capture("check", recorded(startedAfter(25)), ...CHIP)
    expect(late.status).toBe(1)
    expect(late.out).toMatch(/S2: STB was set 2\d\.\d ms after the read that showed POR = 1/)
  })

  test("counts every breach of a rule but shows only the first", async () => {
    const old = startedAfter(0)
    for (let i = 0; i < 30; i++) old.write({ 0xfe: 0 }).wait(20)
    const { ok, counts, violations } = JSON.parse(
      (await capture("check", recorded(old), ...CHIP, "--json")).out,
    )
    expect([ok, counts, violations.length]).toEqual([false, { S3: 30 }, 20])
  })

  test("says which rules a log with no times cannot show, and judges the others", async () => {
    const old = startedAfter(25)
    const { status, out } = await capture("check", logged(old), ...CHIP)
    expect([status, out]).toEqual([0, expect.stringMatching(/cannot judge:\n +S2.*\n +S4.*\n +S7/)])
    const broken = await capture("check", logged(old.write({ 0xfe: 0 })), ...CHIP, "--json")
    expect(JSON.parse(broken.out)).toMatchObject({
      violations: [{ rule: "S3", t: null, line: old.transfers.length }],
      unjudged: [{ rule: "S2" }, { rule: "S4" }, { rule: "S7" }],
    })
  })

  test("never passes a recording that has nothing to check", async () => {
    await expect(capture("check", saved(table([])), ...CHIP)).rejects.toThrow("no I²C transfer")
  })
})

describe("import", () => {
  const path = recorded(new OldController("tda9332").start().wait(2000))

  test("writes a file that loads, and keeps the one that was there", async () => {
    const output = saved("my edits", "json")
    const flags = ["--line-rate", "2FH", "--low-power-startup", "yes", "-o", output]
    const { out, err } = await capture("import", path, ...CHIP, ...flags)
    expect(loadChassis(output)).toMatchObject({ lineRate: "2fH", lowPowerStartup: true })
    expect(out).toContain("Only 50 Hz was recorded")
    expect(err).toContain(`${output}.1.bak`)
    expect(readFileSync(`${output}.1.bak`, "utf8")).toBe("my edits")
  })

  test("without -o prints the file alone on standard output", async () => {
    const { out, err } = await capture("import", path, ...CHIP)
    expect(loadChassis(saved(out)).settings.contrast).toBe(40)
    expect(err).toContain("--line-rate")
  })

  test("writes nothing when it fails, and never over the recording", async () => {
    const output = scratch()
    await expect(capture("import", path, "--chip", "tda9151", "-o", output)).rejects.toThrow("fit")
    expect(existsSync(output)).toBe(false)
    await expect(capture("import", path, ...CHIP, "-o", path)).rejects.toThrow("is the recording")
    await expect(capture("import", path, "--chip", "tda1")).rejects.toThrow("It takes tda9330")
  })
})
