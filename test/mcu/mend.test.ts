/** The guard's mend, as shipped. `npm run bench -- power-cuts` boots the firmware after every cut. */
import { beforeAll, describe, expect, test } from "vitest"
import { bundleFromSettings, splitData } from "../../host/records/bundle.ts"
import { buildStore, readStore, STORE_GEOMETRY } from "../../platform/store.ts"
import * as trials from "../../scripts/bench/power-cut-trials.ts"
import { mendWrites } from "../../sim/mcu/mend.ts"
import { tear, TEARS } from "../../sim/mcu/tear.ts"
import { Random } from "../../sim/random.ts"
import { bench } from "../support/bench.ts"

const { bootOn, cutsInMend, everyCut, storeAfter, WORK } = trials

function mended(store) {
  const result = Buffer.from(store)
  for (const { offset, data } of mendWrites(store))
    data.forEach((byte, i) => (result[offset + i] &= byte))
  return result
}

/** As the host's own reader of the store sees it. */
function savedIn(store) {
  const contents = readStore(store)
  if (!contents?.program) return "formatted"
  const data = bundleFromSettings(contents.settings)
  return data ? splitData(data).bundle.toString("hex") : "none"
}

const recordings = {}
const recordingOf = name => (recordings[name] ??= WORK[name]())

describe.each(Object.keys(WORK))("a power cut in %s", name => {
  const random = new Random(name)
  let recording, cuts
  beforeAll(() => {
    recording = recordingOf(name)
    cuts = random
      .shuffled(everyCut(recording))
      .slice(0, 24)
      .map(cut => storeAfter(recording, cut))
  })

  test("would format the store, and after the mend leaves the old data or the new", () => {
    expect(cuts.map(savedIn)).toContain("formatted")
    for (const store of cuts.map(mended)) {
      expect([recording.old, recording.new]).toContain(savedIn(store))
      expect(mendWrites(store)).toEqual([])
    }
  })

  test("and another in the mend leave a controller that boots with one of the two", () => {
    const again = cuts.flatMap(store => [...cutsInMend(store, [random.pick(TEARS)])]).slice(0, 12)
    for (const store of again)
      expect([recording.old, recording.new]).toContain(savedIn(mended(store)))
    expect(["old", "new"]).toContain(bootOn(again[0], recording))
  })

  test("is not seen where there was none", () => {
    expect([recording.states[0], recording.states.at(-1)].flatMap(mendWrites)).toEqual([])
  })
})

test("a set whose mains goes at any moment of a save starts afterwards", () => {
  for (const operation of [1, 2, 3]) {
    const tv = bench("tda9332").boot().do("set v-amplitude 40")
    tv.sim.cutMainsAtFlash({ operation, torn: true })
    expect(tv.request("save").result).toBe("no-reply")
    tv.do("mains on").boot().do("power on").until("warming")
  }
})

describe("the mend", () => {
  const ENTRY = { first: 24, bytes: 24, offset: 16, size: 20 }
  const [SECOND_AREA, GENERATION] = [8192, 8]
  const value = new Uint8Array(225).fill(7)
  const built = (settings = new Map()) =>
    Buffer.from(buildStore({ geometry: STORE_GEOMETRY.pico, settings }))
  const entryAt = index => ENTRY.first + index * ENTRY.bytes

  test("seals an entry whose torn size still fits its place, but would panic the runtime", () => {
    const store = built(new Map([["d0", value]]))
    store[entryAt(10) + ENTRY.size] |= 6
    expect(readStore(store).settings.get("d0")).toHaveLength(231)
    expect(readStore(mended(store)).settings.has("d0")).toBe(false)
  })

  test.each([
    ["key", 2],
    ["offset", ENTRY.offset + 2],
    ["size", ENTRY.size + 2],
  ])("seals a program's entry with a torn %s", (_, at) => {
    const program = new Uint8Array(64).fill(1)
    const store = Buffer.from(
      buildStore({ geometry: STORE_GEOMETRY.pico, program, settings: new Map() }),
    )
    store.copy(store, entryAt(11), entryAt(0), entryAt(1))
    store[entryAt(11) + at] |= 0x08
    expect(mended(store)[entryAt(11)]).toBe(0)
    expect(readStore(mended(store)).program).toEqual(program)
  })

  describe("keeps the area in use after a cut in the erase of the other", () => {
    test.each([
      ["has raised its generation", 0x40, 0],
      ["has made its generation the next, and damaged its index", 0x02, 0x80],
    ])("which %s", (_, generationBits, indexBits) => {
      const { store, states, old } = recordingOf("a compaction of a full store")
      const erase = states.findIndex(state => state[0] === 0xff) - 1
      const cut = Buffer.from(store)
      cut.set(states[erase])
      expect([cut[GENERATION], cut[SECOND_AREA + GENERATION]]).toEqual([1, 2])
      cut[GENERATION] |= generationBits
      cut[entryAt(3) + 10] |= indexBits
      expect(savedIn(cut)).not.toBe(old)
      expect(savedIn(mended(cut))).toBe(old)
    })
  })

  test("leaves alone what is no store of this layout", () => {
    const esp32 = buildStore({ geometry: STORE_GEOMETRY.esp32, settings: new Map() })
    const others = [esp32.fill(0, 4000, 4100), new Uint8Array(16384), new Random("").bytes(16384)]
    expect(others.flatMap(mendWrites)).toEqual([])
  })

  test("is safe in a compaction, since even a store with no chassis has 10 keys", () => {
    const store = built()
    const keys = Array.from({ length: 10 }, (_, i) =>
      store.toString("latin1", entryAt(i)).slice(0, 3),
    )
    expect(new Set(keys.filter(key => key.startsWith(":"))).size).toBe(10)
  })
})

test.each(TEARS)("a tear of the kind %s changes only bits that were to change", kind => {
  const [before, after] = ["before", "after"].map(seed => new Random(seed).bytes(256))
  const cells = Buffer.from(before)
  tear(cells, after, 0.5, "", kind)
  const stray = cells.filter((byte, i) => (byte ^ before[i]) & ~(after[i] ^ before[i]))
  expect([stray.length, cells.equals(before), cells.equals(after)]).toEqual([
    0,
    false,
    kind === "all",
  ])
})
