import { describe, expect, test } from "vitest"
import { KEYS, type Key } from "../../definitions/protocol/numbers.ts"
import { drawTolerances } from "../../sim/set/tolerances.ts"
import { bench, type Bench } from "../support/bench.ts"
import { pulses } from "./probes.ts"
import { CHASSIS, TDA915X_CHASSIS } from "./sheets.ts"

const press = (tv: Bench, ...keys: string[]) =>
  keys.reduce((tv, key) => tv.do(`key ${key}`).wait(500), tv)
const running = (chassis: string) => bench(chassis).boot().switchOn()

test.each(CHASSIS)(
  "the power key switches a %s on and off, once for each bouncing press",
  chassis => {
    const tv = bench(chassis).run(`
    2s   key power
    12s  expect state on
    12s  expect reason key
    12s  key power hold 3s
    16s  expect state standby`)
    expect(tv.edges("supply").map(({ level }) => level)).toEqual([1, 0])
  },
)

test("a key that is stuck at mains-on does not start the set", () => {
  expect(bench("tda9332").run("0s key power hold 5s\n6s end").edges("supply")).toEqual([])
})

describe.each([
  ["tda9330", 0x05, 0x07, 4],
  ["tda9331", 0x05, 0x07, 4],
  ["tda9332", 0x05, 0x07, 4],
  ["tda8366", 0x10, 0x12, 5],
  ["tda8376", 0x10, 0x12, 4],
  ["tda8376a", 0x10, 0x12, 4],
])("the menu of a %s", (chassis, brightness, contrast, itemsBeforeStore) => {
  test("changes the picture and stores it, but not a technician's unsaved alignment", () => {
    const tv = press(running(chassis), "menu", "up", "up", "menu", "down").do("set ew-width 5")
    expect([tv.registers()[brightness], tv.registers()[contrast]]).toEqual([34, 31])
    expect(tv.events("flash")).toEqual([])
    press(tv, ...Array(itemsBeforeStore - 1).fill("menu"))
    expect(tv.status().menu).toBe("store")
    press(tv, "up").do("mains off").wait(1000).do("mains on").boot()
    tv.do("expect brightness 34", "expect contrast 31", "expect ew-width 31")
  })
})

test.each(TDA915X_CHASSIS)("the menu of a %s offers only the format and the store", chassis => {
  const tv = running(chassis)
  const items = [1, 2, 3].map(() => press(tv, "menu").status().menu)
  expect(items).toEqual(["format", "store", "closed"])
  expect(press(tv, "menu", "up").status().choices.format).not.toBe("normal")
  expect(tv.request("key", [1]).result).toBe("absent")
})

test("a held key repeats, and stops at the chassis file's limit", () => {
  const tv = bench("tda9332", { configure: c => (c.limits.brightness = [0, 50]) })
  press(tv.boot().switchOn(), "menu").do("key up hold 1s").wait(1200)
  expect(tv.get("brightness")).toBeGreaterThanOrEqual(36)
  expect(tv.get("brightness")).toBeLessThanOrEqual(39)
  expect(tv.do("key up hold 4s").wait(4200).registers()[0x05]).toBe(50)
})

test("the menu closes by itself after 10 s", () => {
  const tv = press(running("tda9332"), "menu")
  expect([tv.wait(9000).status().menu, tv.wait(1000).status().menu]).toEqual([
    "brightness",
    "closed",
  ])
})

test("the source key goes round the sources that the chassis has", () => {
  const tv = bench("tda8376", { configure: c => (c.sources = ["internal", "s-video", "rgb"]) })
  tv.boot().switchOn()
  const seen = [1, 2, 3].map(() => press(tv, "source").status().choices.source)
  expect(seen).toEqual(["s-video", "rgb", "internal"])
})

test("up and down step through the programmes that are stored", () => {
  const tv = running("tda8366").do("store 7 48.25", "store 60 855.25")
  const seen = ["up", "up", "up", "down"].map(key => press(tv, key).status().choices.programme)
  expect(seen).toEqual(["7", "60", "1", "60"])
})

const ask = (tv: Bench, ...keys: Key[]) =>
  keys.map(key => tv.request("key", [KEYS.indexOf(key)]).result).at(-1)
const taken = (tv: Bench) =>
  tv.events("key").map(({ name, from, repeat }) => `${name} ${from}${repeat ? " again" : ""}`)

test("the trace has each key as the firmware takes it, wherever it came from", () => {
  const tv = running("tda9332").do("key menu hold 1s").wait(1200).do("key up hold 0.6s").wait(900)
  ask(tv, "left", "back")
  expect(taken(tv)).toEqual(["menu front", "up front", "up front again", "left link", "back link"])
  expect([tv.get("brightness"), tv.status().menu]).toEqual([33, "closed"])
  expect(tv.request("key", [KEYS.length]).result).toBe("out-of-range")
})

test("a contact that bounces for 20 ms gives one key for each press", () => {
  const spread = Array.from({ length: 200 }, (_, seed) => seed).find(
    seed => drawTolerances(seed).bounceMs > 19.5,
  )
  expect(spread).toBeDefined()
  const tv = bench("tda9332", { spread }).boot()
  for (let i = 0; i < 30; i++) tv.do("key menu").wait(201)
  expect(taken(tv)).toEqual(Array(30).fill("menu front"))
})

describe("programme keys", () => {
  const tuned = () =>
    bench("tda8366").boot().do("store 2 48.25", "store 12 855.25", "store 7 503.25")
  const programme = (tv: Bench) => tv.status().choices.programme

  test("two digits within 2 s choose a programme, and a later one stands alone", () => {
    const tv = tuned().switchOn()
    const after = (first: Key, ms: number, second: Key) => {
      ask(tv.wait(2500), first)
      ask(tv.wait(ms), second)
      return programme(tv)
    }
    expect(after("1", 1800, "2")).toBe("12")
    expect(after("1", 2100, "2")).toBe("2")
    expect(after("0", 0, "7")).toBe("7")
    expect(after("7", 0, "2")).toBe("2")
  })

  test("a digit wakes the set on its programme, and a step wakes it on the last one", () => {
    const tv = tuned()
    expect([ask(tv, "format"), ask(tv, "7")]).toEqual(["needs-on", "ok"])
    expect(programme(tv.until("on"))).toBe("7")
    ask(tv.do("power standby").until("standby"), "programme-up")
    expect(programme(tv.until("on"))).toBe("7")
    ask(tv.do("source cvbs"), "programme-up")
    expect(tv.status().choices).toMatchObject({ source: "tuner", programme: "12" })
  })

  test("none wakes a set with a latched fault", () => {
    const tv = running("tda9332").wait(500).do("fault xray on").until("protection")
    expect([ask(tv, "1"), ask(tv, "programme-down"), tv.wait(2000).state]).toEqual([
      "latched",
      "latched",
      "protection",
    ])
  })
})

test("the format key goes round the formats", () => {
  const tv = running("tda9332")
  const seen = [1, 2, 3].map(() => (ask(tv, "format"), tv.status().choices.format))
  expect(seen).toEqual(["16:9", "zoom", "normal"])
})

describe("the LED", () => {
  test("is lit in standby, blinks while starting and is dark when on", () => {
    const tv = bench("tda9332").boot().wait(1000).do("expect pin led 1")
    const from = tv.now
    expect(pulses(tv.switchOn(), "led", from).length).toBeGreaterThan(10)
    const lit = tv.wait(500).do("expect pin led 0").now
    expect(tv.wait(3000).edges("led", lit)).toEqual([])
  })

  test.each([
    ["xray", "-."],
    ["flyback", "-..."],
    ["nack", "---."],
  ])("blinks the code of the fault %s as %s, over and over", (fault, code) => {
    const tv = running("tda9332").wait(500).do(`fault ${fault} on`).until("protection")
    const blinks = pulses(tv.wait(15_000), "led", tv.timeOf({ type: "fault" }))
    const shown = blinks.map(ms => (ms > 600 ? "-" : ".")).join("")
    expect(shown.slice(0, 2 * code.length)).toBe(code + code)
  })

  test("counts out the menu item", () => {
    const tv = press(running("tda9332"), "menu", "menu", "menu").wait(2000)
    const from = tv.now
    const starts = tv
      .wait(8000)
      .edges("led", from)
      .filter(({ level }) => level)
    const groups = starts.map((edge, i) => (edge.t - starts[i - 1]?.t > 700 ? " ." : ".")).join("")
    expect(groups).toContain(" ... ... ")
  })
})

test.each(CHASSIS)("a %s degausses at a cold start, and then lets the coil cool", chassis => {
  const tv = running(chassis).do("fault dip").wait(3000).do("power standby").wait(5000).switchOn()
  const [first, ...more] = pulses(tv, "degauss", 0)
  expect([Math.round(first / 100), more]).toEqual([12, []])
  tv.do("power standby")
    .until("standby")
    .mcu.addUptime(15 * 60_000)
  expect(pulses(tv.switchOn().wait(1500), "degauss", 0)).toHaveLength(2)
})

test("a stuck key neither disables the others nor acts again", () => {
  running("tda9332").run("+0s key down hold 10s\n+2s key power\n+1s expect state standby")
  bench("tda9332").run("2s key power hold 30s\n12s key up\n14s expect state on")
})

test("a degaussing pulse that a failed start cuts short is given again", () => {
  const tv = bench("tda9332").run("2s power on\n2s lose transfer 3\n15s expect state on")
  expect(pulses(tv, "degauss", 0).map(ms => Math.round(ms / 100))).toEqual([2, 12])
})
