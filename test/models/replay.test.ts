import { expect, test } from "vitest"
import { replay, Replay } from "../../sim/chips/replay.ts"
import type { ChipName } from "../../sim/chips/sheet.ts"

const r = (t: number, read: string) => ({ t, end: t + 0.4, write: "", read, ack: true })
const w = (t: number, write: string) => {
  return { t, end: t + 0.11 + 0.045 * write.length, write, read: "", ack: true }
}

function rules(chip: ChipName, transfers: ReturnType<typeof r>[], wiring = {}) {
  const address = chip.startsWith("tda83") ? 0x45 : 0x46
  const recording = transfers.map(transfer => ({ ...transfer, address }))
  return replay(chip, recording, wiring).map(({ rule }) => rule)
}

const LOAD = "0402" + "07".repeat(27)
const START = "0010081714"
const startUp = [r(0, "801000"), r(1, "001000"), w(2, LOAD), w(6, START)]

test("a good start passes", () => {
  expect(rules("tda9332", [...startUp, r(700, "201400"), r(5000, "211000")])).toEqual([])
})

test.each([
  ["S1", [...startUp.slice(0, 2), w(2, LOAD.slice(0, -2)), w(6, START)]],
  ["S2", [...startUp.slice(0, 3), w(30, START)]],
  ["S2", [...startUp.slice(0, 3), w(6, "0010081704")]],
  ["S3", [w(0, "05ff")]],
  ["S4", [...startUp, w(300, "0720")]],
  ["S6", [w(0, "021710")]],
  ["S7", [...startUp, w(10, "0000"), r(700, "201400")]],
  ["S8", [r(0, "301000"), w(1, "020704"), r(500, "001000"), w(501, START)]],
  ["identity", [r(0, "803000"), r(1, "003000"), ...startUp.slice(2)]],
])("%s shows on the bus", (rule, transfers) => {
  expect(rules("tda9332", transfers)).toEqual([rule])
})

test("a recording may begin in mid-run, and even in mid-refresh", () => {
  expect(rules("tda9332", [w(9000, START), w(9001, LOAD), r(9020, "201000")])).toEqual([])
  expect(rules("tda8376", [w(9000, "01d0"), r(9200, "1213"), w(9201, "01c0")])).toEqual([])
})

test("a start from a standby that the recording began in is not blamed for unseen loads", () => {
  expect(rules("tda9332", [r(0, "001000"), w(1, "020704"), w(100, "021714")])).toEqual([])
})

test("another controller may read POR once, and set the STB bits in two transfers", () => {
  const transfers = [r(0, "801000"), w(1, LOAD), w(5, "00100817"), w(6, "0314")]
  expect(rules("tda9332", transfers)).toEqual([])
})

test("a reset after an overvoltage may be a mains cycle", () => {
  expect(rules("tda9332", [r(-900, "301000"), ...startUp])).toEqual([])
})

test("the TDA8376's own procedure passes, and wiring is checked when it is given", () => {
  const all = "0003d0" + "1f".repeat(8) + "5f5f20202088a0202000"
  const transfers = [r(0, "8000"), r(1, "0000"), w(2, all)]
  expect(rules("tda8376", transfers)).toEqual([])
  expect(rules("tda8376", transfers, { crystals: "4.4" })).toEqual(["crystals"])
  expect(rules("tda8376a", transfers)).toEqual(["S1"])
})

test("transfer by transfer, other addresses and unanswered transfers are passed over", () => {
  const check = new Replay("tda9151")
  const bad = { ...w(0, ""), write: [0xfe, 0x00], address: 0x46 }
  expect(check.feed({ ...bad, address: 0x50 })).toEqual([])
  expect(check.feed({ ...bad, ack: false })).toEqual([])
  expect(check.feed(bad)[0].text).toContain("factory test mode")
  check.feed({ ...w(1, "0815"), address: 0x46 })
  expect([check.finish(), check.settings()]).toEqual([[], { "h-phase": 0x15 }])
})
