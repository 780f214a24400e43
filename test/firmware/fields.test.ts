import { describe, expect, test } from "vitest"
import {
  CHIPS,
  decodeStatusBytes,
  fieldId,
  findBit,
  findField,
} from "../../definitions/registers/catalogue.ts"
import { decodeSetting } from "../../definitions/protocol/reports.ts"
import { FIELDS, type ControlField } from "../datasheet/fields.ts"
import { bench, type Bench } from "../support/bench.ts"

const DRIVE = ["STB", "STB0", "STB1", "LFSS"]
const PROTECTION = ["PRD", "EVG", "SFM"]
// prettier-ignore
const WIRING = [
  "FBC", "AKB", "TFBC", "GAI", "HDTV", "VSR", "ESS", "OPC", "OSO", "SVF",
  "XA", "XB", "HCO", "CVS",
  "FBL", "VAP", "BLDS", "VPR", "CSU",
]

function expectOnBus(tv: Bench, { name, places }: ControlField, set = true) {
  const registers = tv.registers()
  for (const { subaddress, mask, bits } of places)
    expect(registers[subaddress] & mask, name).toBe(set ? bits : 0)
}

/** The bus's registers without a field's own bits. */
function otherBits(tv: Bench, { places }: ControlField) {
  const registers = tv.registers()
  for (const { subaddress, mask } of places) registers[subaddress] &= ~mask
  return registers
}

describe.each(CHIPS)("$part", chip => {
  const { bits, dacs, status, address } = FIELDS[chip.name]
  const fixed = [...DRIVE, ...PROTECTION, ...WIRING]

  test("the catalogue has the sheet's fields and no others", () => {
    const named = [...bits, ...dacs].map(
      ({ name }) => (findField(chip, name) ?? findBit(chip, name)?.field)?.name ?? `no ${name}`,
    )
    expect(new Set(named)).toEqual(new Set(chip.fields.map(({ name }) => name)))
    expect(chip.address).toBe(address)
  })

  test("each setting changes its own bits on the bus, and no others", () => {
    const tv = bench(chip.name).boot().switchOn().wait(100)
    for (const field of [...dacs, ...bits].filter(({ name }) => !fixed.includes(name))) {
      const before = otherBits(tv, field)
      expectOnBus(tv.do(`set ${field.name} ${field.value}`).wait(30), field)
      if (bits.includes(field)) expectOnBus(tv.do(`set ${field.name} 0`).wait(30), field, false)
      else expect(tv.get(field.name)).toBe(field.value)
      expect(otherBits(tv, field), field.name).toEqual(before)
    }
  })

  test("each wiring bit comes from the chassis record", () => {
    for (const field of bits.filter(({ name }) => WIRING.includes(name)))
      for (const value of [0, 1]) {
        const tv = bench(chip.name, { configure: c => (c.wiring[field.name] = value) })
        expectOnBus(tv.boot().do("power on").until("warming"), field, value === 1)
      }
  })

  test("wiring, protection and drive bits cannot be set", () => {
    const tv = bench(chip.name).boot().switchOn().wait(100)
    const before = tv.registers()
    for (const field of bits.filter(({ name }) => fixed.includes(name))) {
      const id = fieldId(findField(chip, field.name)!)
      expect(tv.request("set", [id, 1 - tv.get(field.name), 0]).result).toBe("read-only")
      if (!WIRING.includes(field.name)) expectOnBus(tv, field)
    }
    expect(tv.wait(600).registers()).toEqual(before)
  })

  test("each DAC takes its whole range, and refuses one more", () => {
    const tv = bench(chip.name).boot()
    for (const { name, places } of dacs) {
      const { mask } = places[0]
      const [min, max] = name === "v-lines" ? [200, 910] : [0, mask / (mask & -mask)]
      const set = (value: number) =>
        tv.request("set", [fieldId(findField(chip, name)!), value & 0xff, value >> 8])
      expect([set(min).result, set(max).result], name).toEqual(["ok", "ok"])
      const refusal = set(max + 1)
      expect(refusal.result).toBe("out-of-range")
      expect(decodeSetting(refusal.data)).toEqual({ value: max, min, max })
    }
  })

  test("each status bit is decoded from its place", () => {
    for (const { name, byte, mask } of status) {
      const bytes = [0, 0, 0].with(byte, mask)
      const set = Object.entries(decodeStatusBytes(chip, bytes)).filter(([, value]) => value)
      const [, stem, digit] = /^(ID|CD)(\d)$/.exec(name) ?? []
      expect(set).toEqual([stem ? [stem, 1 << Number(digit)] : [name, 1]])
    }
    const width = chip.status.reduce((sum, field) => sum + field.width, 0)
    expect(width).toBe(status.length)
  })
})

test("the chassis file's limits hold in every picture format", () => {
  const tv = bench("tda9332", { configure: c => (c.limits["ew-width"] = [20, 40]) }).boot()
  for (const format of ["normal", "zoom"]) {
    tv.do(`format ${format}`, "set ew-width 41", "expect refused out-of-range")
    tv.do("set ew-width 19", "expect refused out-of-range", "set ew-width 40", "expect ew-width 40")
  }
})

test("multi-sync is refused unless the chassis declares it", () => {
  const tv = bench("tda9332", { configure: c => (c.sources = ["yuv", "rgb"]) }).boot()
  tv.do("set VGA 1", "expect refused out-of-range", "source vga", "expect refused absent")
})

test.each([
  [0, 0, [0, 1, 5, 6]],
  [0, 1, [0, 1, 5]],
  [1, 0, [0, 2, 3, 4]],
  [1, 1, [0, 1, 2, 3, 4, 5]],
])("with XA = %i and XB = %i only the standards %j can be forced", (XA, XB, standards) => {
  const tv = bench("tda8376", { configure: c => Object.assign(c.wiring, { XA, XB }) }).boot()
  const taken = [0, 1, 2, 3, 4, 5, 6, 7].filter(cm => tv.request("set", [8, cm, 0]).result === "ok")
  expect(taken).toEqual(standards)
})
