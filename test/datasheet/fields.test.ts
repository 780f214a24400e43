import { describe, expect, test } from "vitest"
import { createReferee } from "../../sim/chips/families.ts"
import { Replay } from "../../sim/chips/replay.ts"
import { CHIP_NAMES } from "../../sim/chips/sheet.ts"
import { FIELDS } from "./fields.ts"

describe.each(CHIP_NAMES)("the %s's model and the table of fields", chip => {
  const { address, bits, dacs, status } = FIELDS[chip]
  const { sheet } = createReferee(chip, { wiring: {}, recording: true, report() {} })

  test("agree on where each field lies, whatever its neighbours hold", () => {
    for (const { name, value, places } of [...bits, ...dacs]) {
      for (const neighbours of [0x00, 0xff]) {
        const check = new Replay(chip)
        for (const { subaddress, mask, bits } of places) {
          const write = [subaddress, bits | (neighbours & ~mask)]
          check.feed({ t: 0, end: 1, address, write, read: [], ack: true })
        }
        expect(check.settings()[name], name).toBe(value)
      }
    }
  })

  test("cover the same control bits", () => {
    const covered = (subaddress: number) =>
      [...bits, ...dacs]
        .flatMap(({ places }) => places)
        .reduce((all, place) => (place.subaddress === subaddress ? all | place.mask : all), 0)
    const left = [...sheet.control.fields].filter(([, { byte, mask }]) => mask & ~covered(byte))
    expect(left.map(([name]) => name)).toEqual(chip === "tda9331" ? ["dac-output"] : [])
  })

  test("agree on the status bits", () => {
    const modelled = [...sheet.status.fields].map(([name, { byte, mask }]) => [name, [byte, mask]])
    const listed = status.map(({ name, byte, mask }) => [name, [byte, mask]])
    expect(Object.fromEntries(modelled)).toEqual(Object.fromEntries(listed))
  })
})
