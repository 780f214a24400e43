import { describe, expect, test } from "vitest"
import { bench } from "../support/bench.ts"

/** A set whose line output stage is disconnected, as far as its chip can tell. */
function withoutScan(chassis, options) {
  const tv = bench(chassis, options).wait(3000)
  for (const fault of ["flyback", "vertical", "black-current"])
    if (tv.set.applies(fault)) tv.do(`fault ${fault} on`)
  return tv
}

const driveMs = tv => tv.events("drive").at(-1).t - tv.events("drive")[0].t

describe.each(["tda9332", "tda8376", "tda9150b"])("a line test on a %s", chassis => {
  test("outlasts a missing scan and the warm-up, but not an overvoltage", () => {
    const tv = withoutScan(chassis).run(`
      +0s   service line-test
      +17s  expect drive on
      +0s   expect state warming
      +0s   expect fault none
      +1s   fault xray on
      +500ms expect state protection
      +0s   expect fault overvoltage
      +0s   service line-test
      +0s   expect refused latched`)
    expect(tv.status().serviceModes).toEqual([])
  })

  test("stops 3 s after the link has died", () => {
    withoutScan(chassis).run(`
      +0s   service line-test
      +0s   link off
      +2.9s expect drive on
      +700ms expect state standby
      +0s   expect fault none`)
  })
})

test("it ends within two minutes, however often it is asked for, and shows no picture", () => {
  const tv = bench("tda9330").run(`
    3s    service line-test
    +60s  service line-test
    +0s   power on
    +0s   set RBL 0
    +61s  expect state standby
    +0s   expect fault none`)
  expect(driveMs(tv)).toBeGreaterThan(115_000)
  expect(driveMs(tv)).toBeLessThan(120_000)
  expect(tv.events("picture")).toEqual([])
})

test("a whole set stays blanked and silent", () => {
  const tv = bench("living-room").run(`
    3s   service line-test
    +10s service off
    +1s  expect state standby`)
  expect([...tv.events("picture"), ...tv.events("sound")]).toEqual([])
})

test.each(["service off", "power standby", "key power"])(
  "after %s, the next start has its scan checks",
  step => {
    withoutScan("tda9330").run(`
      +0s service line-test
      +2s ${step}
      +200ms power on
      +3s expect state protection
      +0s expect fault flyback`)
  },
)

test("it cannot take the scan checks from a set that is on", () => {
  bench("tda9330").wait(3000).switchOn().run(`
    +0s service line-test
    +0s expect refused needs-standby
    +0s fault vertical on
    +500ms expect state protection`)
})

test("a chip reset ends it, since that may have been a break in the mains", () => {
  const tv = bench("tda9330").run(`
    3s   service line-test
    +2s  fault dip
    +3s  expect state standby`)
  expect(tv.events("picture")).toEqual([])
})

test("a set that returns to its last state does not take it for having been on", () => {
  bench("living-room", { configure: c => (c.mainsOn = "last") }).run(`
    3s  service line-test
    +8s mains off
    +2s mains on
    +6s expect state standby`)
})

test("the service menu, whose aids need no link, does not keep it alive", () => {
  const code = ["menu", "up", "menu", "menu", "down", "menu", "menu", "up", "menu"]
  const tv = bench("living-room").run("3s service line-test").wait(1000)
  for (const key of code) tv.do(`key ${key}`).wait(300)
  tv.run(`
    +0s link off
    +4s expect state standby`)
})
