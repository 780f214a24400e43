/** What the firmware itself guarantees of the doctor's commands, whatever a host does with them. */
import { describe, expect, test } from "vitest"
import { Examiner } from "../../host/link/examiner.ts"
import { connect } from "../host/wired.ts"
import { bench } from "../support/bench.ts"

const standing = (chassis, options) => bench(chassis, options).wait(3000)
const keepAlive = (tv, seconds) => {
  for (let i = 0; i < seconds; i++) tv.wait(1000).status()
}
const raisedMs = tv => tv.edges("supply")[1].t - tv.edges("supply")[0].t

describe("the supply alone", () => {
  test("falls 3 s after the link has died", () => {
    const tv = standing("tda8366")
    tv.ask("raise_supply", [1])
    tv.wait(4000)
    expect(raisedMs(tv)).toBeGreaterThan(2900)
    expect(raisedMs(tv)).toBeLessThan(3200)
    expect(tv.state).toBe("standby")
  })

  test("falls 5 s after supplyMs under a live link, and asking again does not prolong that", () => {
    const tv = standing("tda8366")
    tv.ask("raise_supply", [1])
    keepAlive(tv, 2)
    expect(tv.request("raise_supply", [1]).result).toBe("needs-standby")
    keepAlive(tv, 4)
    expect(raisedMs(tv)).toBeCloseTo(5150, -2)
  })

  test("is not raised on a latched set, nor on a running one", () => {
    const tv = standing("tda9330").switchOn()
    const results = () =>
      Object.entries({ raise_supply: [1], sense: [0], probe: [0x46, 0x46] }).map(
        ([command, args]) => tv.request(command, args).result,
      )
    expect(results()).toEqual(["needs-standby", "needs-standby", "needs-standby"])
    tv.do("fault xray on").until("protection").wait(2000)
    expect(results()).toEqual(["latched", "ok", "ok"])
    expect(tv.edges("supply").map(edge => edge.level)).toEqual([1, 0])
  })

  test("rests before a start that is asked for meanwhile, so that the chip has reset", () => {
    const tv = standing("tda9330")
    tv.ask("raise_supply", [1])
    const asked = tv.wait(500).now
    tv.switchOn()
    const [fell, rose] = tv.edges("supply", asked)
    expect(rose.t - fell.t).toBeGreaterThanOrEqual(990)
    expect(tv.transfers(rose.t).find(transfer => transfer.ack).read[0] & 0x80).toBe(0x80)
    expect(tv.faults()).toEqual([])
  })

  test("latches an overvoltage that it reads", () => {
    const tv = standing("tda8376").do("fault xray on")
    tv.ask("raise_supply", [1])
    tv.until("protection", 300)
    expect(tv.faults()).toEqual(["overvoltage"])
  })
})

test("an address that the bus lacks is refused", () => {
  const tv = standing("tda8366")
  expect(tv.request("probe", [0, 8]).result).toBe("out-of-range")
  expect(tv.request("probe", [0x70, 0x80]).result).toBe("out-of-range")
})

describe("timing", () => {
  const timingOf = tv => connect(tv, ({ controller }) => new Examiner(controller).timing())
  const longestGap = (tv, since) => {
    const reads = tv.transfers(since).filter(transfer => transfer.read.length)
    return Math.max(...reads.slice(1).map((read, i) => read.t - reads[i].t))
  }

  test.each([
    ["tda9332", "pico"],
    ["tda9151", "esp32"],
  ])("a %s on a %s gives what the bus shows", async (chassis, board) => {
    const tv = standing(chassis, { board })
    expect((await timingOf(tv)).startMs).toBeUndefined()
    tv.switchOn().do("set v-amplitude +1", "save").wait(1000)
    const firstRead = tv.transfers().find(transfer => transfer.ack).t
    const driveAt = tv.timeOf({ type: "drive", on: true })
    const gapMs = longestGap(tv, driveAt)
    const timing = await timingOf(tv)
    // The firmware reads its clock just outside the start, and a collection can fall in between.
    expect(timing.startMs).toBeGreaterThan(driveAt - firstRead - 1)
    expect(timing.startMs).toBeLessThan(driveAt - firstRead + 4)
    expect(Math.abs(timing.longestGapMs - gapMs)).toBeLessThan(3)
  })

  test("the heap's extent holds all that is live, and leaves room for a start", async () => {
    const tv = standing("living-room").switchOn().do("power standby").until("standby")
    const { heapBytes, startMs } = await timingOf(tv)
    expect(heapBytes).toBeGreaterThan(tv.mcu.liveHeapBytes())
    expect(heapBytes).toBeLessThan(48 * 1024)
    expect(startMs).toBeGreaterThan(0)
  })

  test("the heap is left alone under a running set", async () => {
    const tv = standing("living-room").switchOn()
    expect((await timingOf(tv)).heapBytes).toBeUndefined()
    expect(longestGap(tv, tv.timeOf({ type: "state", state: "on" }))).toBeLessThan(20)
  })
})
