import { describe, expect, test } from "vitest"
import { CHIP_NAMES } from "../../sim/chips/sheet.ts"
import { Bench, PROCEDURES } from "./bench.ts"

describe.each(CHIP_NAMES)("%s", chip => {
  const { address, load, start, adjust, tripMask, stopMs } = PROCEDURES[chip]

  test("the right procedure gives a picture and a clean standby", () => {
    const bench = new Bench(chip).show()
    expect(bench.state).toMatchObject({ drive: true, picture: true, railVolts: 8, fieldRate: 50 })
    bench.stop().wait(stopMs).pin("SUPPLY", 0).wait(1000)
    expect(bench.events).toMatchObject([
      { type: "drive", on: true },
      { type: "picture", visible: true },
      ...(stopMs > 0
        ? [{ type: "picture", visible: false }, { on: false }]
        : [{ on: false }, { type: "picture", visible: false }]),
    ])
    expect(bench.state.railVolts).toBe(0)
  })

  test("answers only above its reset level, and shows the reset once", () => {
    const bench = new Bench(chip).pin("SUPPLY", 1).wait(99)
    expect(bench.tryRead()).toBe("nack")
    expect(bench.wait(1).read()[0] & 0x80).toBe(0x80)
    expect(bench.read()[0] & 0x80).toBe(0)
    expect(bench.wait(100).pin("SUPPLY", "float").wait(199).read()[0] & 0x80).toBe(0)
    expect(bench.wait(1).tryRead()).toBe("nack")
  })

  test("a dip cuts the drive and loses the registers", () => {
    const bench = new Bench(chip).run()
    bench.set.dip(bench.t)
    expect(bench.state).toMatchObject({ drive: false })
    expect(bench.state.settings).toEqual({})
    bench.poll().poll().load().start().wait(20)
    expect(bench.state.drive).toBe(true)
    expect(bench.rules).toEqual([])
  })

  test("gate: it may open only on a chip that has stopped, and keeps its pulses back", () => {
    const gated = () => {
      const bench = new Bench(chip, { supply: "always" }).run()
      bench.set.controllerRestarted(bench.t)
      return bench.pin("SUPPLY", 0).wait(1000)
    }
    expect(gated().state).toMatchObject({ drive: false, phase: "on", railVolts: 8 })
    expect(gated().pin("SUPPLY", 1).rules).toEqual(["gate"])
    expect(gated().stop().pin("SUPPLY", 1).rules).toEqual(stopMs ? ["gate"] : [])
    expect(gated().stop().wait(stopMs).pin("SUPPLY", 1).rules).toEqual([])
  })

  test("S1: a missing register", () => {
    const short = [...load.slice(0, -1), load.at(-1)!.slice(0, -1)]
    const bench = new Bench(chip).powerUp().write(...short)
    expect(bench.start().wait(150).poll().rules).toEqual(["S1"])
  })

  test("S1: registers loaded before a reset do not count", () => {
    const bench = new Bench(chip).run()
    bench.set.dip(bench.t)
    expect(bench.poll().start().wait(150).poll().rules).toEqual(["S1"])
  })

  test.each([0x20, 0xfe])("S3: subaddress %i", subaddress => {
    expect(new Bench(chip).powerUp().write([subaddress, 0]).rules).toEqual(["S3"])
  })

  test("S4: a write long after the last status read", () => {
    const bench = new Bench(chip).run()
    expect(bench.wait(24).write(adjust).rules).toEqual([])
    expect(bench.wait(1).write(adjust, adjust).rules).toEqual(["S4"])
  })

  test("S4: a write that was begun in time, and held up by a stuck bus", () => {
    const heldAfter = (ms: number) => {
      const bench = new Bench(chip).run().wait(ms)
      const transfer = { bitMs: 0.01, address, write: Uint8Array.from(adjust), readLength: 0 }
      bench.set.fault(bench.t, "bus-stuck", true)
      expect(bench.set.transfer({ ...transfer, start: bench.t })).toBe("held")
      bench.set.fault(bench.wait(50).t, "bus-stuck", false)
      bench.set.transfer({ ...transfer, start: bench.t })
      return bench.rules
    }
    expect([heldAfter(24), heldAfter(26)]).toEqual([[], ["S4"]])
  })

  test("S4: a stop needs no status read", () => {
    expect(new Bench(chip).run().wait(500).stop().rules).toEqual([])
  })

  test("a reset between a read and a refresh is not the controller's fault", () => {
    const bench = new Bench(chip).run()
    bench.set.dip(bench.t)
    bench.write(...load.slice(1), start).wait(100)
    expect(bench.state.drive).toBe(false)
    expect(bench.rules).toEqual([])
  })

  test("writing without ever looking is a violation, and the bytes are lost", () => {
    const bench = new Bench(chip).pin("SUPPLY", 1).wait(120).write(adjust)
    expect(bench.rules).toEqual([chip.startsWith("tda933") ? "S2" : "S4"])
    expect(bench.state.settings).toEqual({})
  })

  test("S5: the supply removed with the drive on", () => {
    expect(new Bench(chip).run().pin("SUPPLY", 0).rules).toEqual(["S5"])
  })

  test("S5: one lost transfer does not make the chip unreachable, but two do", () => {
    const afterLosing = (count: number) => {
      const bench = new Bench(chip).run()
      for (let i = 0; i < count; i++) {
        bench.set.failTransfer(1)
        bench.stop()
      }
      return bench.pin("SUPPLY", 0).rules
    }
    expect([afterLosing(1), afterLosing(2)]).toEqual([["S5"], []])
  })

  test.each([
    ["a silent chip", ({ set, t }: Bench) => set.fault(t, "nack", true)],
    ["a held bus", ({ set, t }: Bench) => set.fault(t, "bus-stuck", true)],
    ["a mains cut", ({ set, t }: Bench) => set.mains(t, false)],
    ["a restart", ({ set, t }: Bench) => set.controllerRestarted(t)],
  ])("S5: %s excuses it, and the drive dies with the rail", (_, cause) => {
    const bench = new Bench(chip).run()
    cause(bench)
    expect(bench.pin("SUPPLY", "float").wait(201).state.drive).toBe(false)
    expect(bench.rules).toEqual([])
  })

  function afterOvervoltage() {
    const bench = new Bench(chip).run()
    bench.set.fault(bench.t, "xray", true)
    bench.set.fault(bench.t, "xray", false)
    return bench
  }

  test("an overvoltage stops the drive, and a refresh cannot undo that before a read", () => {
    const bench = afterOvervoltage().write(start).wait(stopMs)
    expect(bench.state.drive).toBe(false)
    expect([bench.read()[0] & tripMask, bench.read()[0] & tripMask]).toEqual([tripMask, 0])
    expect(bench.rules).toEqual([])
  })

  test("S8: a refresh after the read restarts the drive", () => {
    const bench = afterOvervoltage().wait(stopMs).start().wait(20)
    expect(bench.state.drive).toBe(true)
    expect(bench.rules).toEqual(["S8"])
  })

  test.each([
    ["nothing", () => {}, ["S8"]],
    ["service", ({ set, t }: Bench) => set.faultCleared(t), []],
    ["a restart", ({ set, t }: Bench) => set.controllerRestarted(t), []],
  ])("S8: a new start after standby and %s", (_, lift, rules) => {
    const bench = afterOvervoltage().poll().stop().wait(stopMs).pin("SUPPLY", 0).wait(1000)
    lift(bench)
    expect(bench.run().rules).toEqual(rules)
  })

  test("status read with a subaddress", () => {
    const bench = new Bench(chip).powerUp()
    bench.transfer(address, [0x00], 1)
    expect(bench.rules).toEqual(["status-read"])
  })

  test("only the TDA933x takes 400 kHz", () => {
    const bench = new Bench(chip)
    bench.bitMs = 1 / 400
    expect(bench.run().rules).toEqual(chip.startsWith("tda933") ? [] : ["bus-speed"])
  })
})

test.each([
  ["tda9332", [0x03, 0x34]],
  ["tda9332", [0x05, 0x40]],
  ["tda9330", [0x03, 0x16]],
  ["tda8376", [0x0d, 0x80]],
  ["tda8376", [0x13, 0x01]],
  ["tda8376", [0x16, 0x00]],
  ["tda8376a", [0x0c, 0x80]],
  ["tda8376a", [0x0c, 0x40]],
  ["tda9150b", [0x0b, 0x86]],
  ["tda9150b", [0x0b, 0x46]],
  ["tda9150b", [0x0b, 0x06, 0x00]],
  ["tda9151", [0x0f, 0x00]],
] as const)("S3: the %s refuses %j", (chip, write) => {
  expect(new Bench(chip).run().write([...write]).rules).toEqual(["S3"])
})

test.each([
  ["tda9331", [0x03, 0x16]],
  ["tda8366", [0x02, 0xc0]],
  ["tda8376", [0x0c, 0xc0]],
  ["tda9151", [0x0a, 0xf8]],
] as const)("S3: the %s takes %j", (chip, write) => {
  expect(new Bench(chip).run().write([...write]).rules).toEqual([])
})

test.each(["tda9332", "tda8366", "tda8376"] as const)("S4: %s written on after POR", chip => {
  const bench = new Bench(chip).run()
  bench.set.dip(bench.t)
  expect(bench.poll().stop().rules).toEqual([])
  expect(bench.write(bench.procedure.adjust).rules).toEqual(["S4"])
})

test.each([
  ["tda9332", 51],
  ["tda8376", 149],
] as const)("S5: the %s is still stopping after %i ms", (chip, ms) => {
  expect(new Bench(chip).run().stop().wait(ms).pin("SUPPLY", 0).rules).toEqual(["S5"])
})

test.each([
  ["tda9332", "PRD", [0x03, 0x10]],
  ["tda9332", "EVG", [0x04, 0x00]],
  ["tda8366", "PRD", [0x0b, 0x1f]],
  ["tda8376", "EVG", [0x0a, 0x1f]],
  ["tda9150b", "PRD", [0x0f, 0x00]],
] as const)("S6: the %s running without %s, reported once", (chip, _, write) => {
  expect(new Bench(chip).run().write([...write], [...write]).rules).toEqual(["S6"])
})

test.each(["tda9332", "tda8366", "tda8376a"] as const)("S7: %s unblanked when cold", chip => {
  const bench = new Bench(chip).run().wait(4700).poll()
  expect(bench.write(bench.procedure.unblank!).rules).toEqual(["S7"])
})
