/** The guard's real bytes, as `image` places them, on an emulated RP2040. */
import { describe, expect, test } from "vitest"
import { GUARD_MS } from "../../sim/mcu/guard.ts"
import { Chip } from "./rp2040.ts"

const standby = () => new Chip().run(200).beat(2)
const running = () => standby().setMode("SUPPLY", 1).setMode("LPSU", 1).beat(2)

/** The simulator's model must have the same limit, to within two ticks. */
function expectResetAfter(chip, ms) {
  const from = chip.now
  expect(Math.abs(chip.run(ms + 100).resetAt - from - ms)).toBeLessThanOrEqual(2)
}

test("lets the runtime read the flash's id before the first tick, then ticks each millisecond", () => {
  const { ticks } = new Chip().run(300)
  expect(ticks[0]).toBeCloseTo(134.2, 0)
  expect(ticks[100] - ticks[0]).toBeCloseTo(100, 1)
})

test("leaves the runtime's registers as they were", () => {
  const chip = running().stay("busy")
  const { registers } = chip.rp2040.core
  registers.set(Array.from({ length: 13 }, (_, i) => 0x1000 + i))
  const before = [...registers]
  expect([...chip.run(10).stay("busy").rp2040.core.registers]).toEqual(before)
})

describe("with the supply on", () => {
  test.each([
    ["low", 2, "asleep"],
    ["high", 1, "asleep"],
    ["low", 2, "busy"],
  ])("a heartbeat that rests %s drops the outputs and resets (%i, %s)", (_, beats, loop) => {
    const chip = running().beat(beats).stay(loop)
    expect(chip.drives("SUPPLY")).toBe(true)
    expectResetAfter(chip, GUARD_MS.supplied)
    expect([chip.drives("SUPPLY"), chip.drives("LPSU")]).toEqual([false, false])
  })

  test("a slow heartbeat is left alone", () => {
    expect(running().beat(6, 495).resetAt).toBeUndefined()
  })

  test("the time before the supply came on does not count", () => {
    expectResetAfter(standby().run(3000).setMode("SUPPLY", 1), GUARD_MS.supplied)
  })

  test("the slowest flash chip's erases do not count", () => {
    const chip = running()
    for (let sector = 0; sector < 4; sector++)
      chip.interrupts(false).run(400).interrupts(true).run(1)
    expect(chip.run(480).resetAt).toBeUndefined()
  })
})

describe("in standby", () => {
  test("a stopped program is left alone", () => {
    expect(standby().run(5000).resetAt).toBeUndefined()
  })

  test("a runtime that neither sleeps nor beats is reset", () => {
    expectResetAfter(standby().stay("busy"), GUARD_MS.standby)
  })

  test("a runtime that is busy is left alone if it beats, or sleeps now and then", () => {
    const chip = standby().stay("busy").beat(25)
    for (let i = 0; i < 3; i++) chip.stay("busy").run(1990).stay("asleep").run(2)
    expect(chip.resetAt).toBeUndefined()
  })

  test("a runtime that never sleeps is left alone, unless the supply is on", () => {
    const chip = new Chip().stay("busy").run(3000)
    expect(chip.resetAt).toBeUndefined()
    expectResetAfter(chip.setMode("SUPPLY", 1), GUARD_MS.supplied)
  })
})

test("a hang with interrupts off ends in the watchdog's reset, of all but the oscillators", () => {
  const chip = running()
  expectResetAfter(chip.interrupts(false), GUARD_MS.starved)
  expect(chip.rp2040.readUint32(0x40010008)).toBe(0x1fffc) // PSM WDSEL
})

test("tells the firmware that it is there, and whether it has reset the chip", () => {
  const signals = chip => [chip.reads("GUARD"), chip.reads("HUNG")]
  const listen = chip => chip.stay("asleep").setMode("GUARD").setMode("HUNG")
  const first = running()
  expect(signals(listen(first))).toEqual([0, 0])
  expect(signals(first.run(1.1))).toEqual([1, 0])
  const second = new Chip(first.run(600)).run(200)
  expect(signals(listen(second).run(1.1))).toEqual([1, 1])
  expectResetAfter(second.setMode("SUPPLY", 1), GUARD_MS.supplied)
})
