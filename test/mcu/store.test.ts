import { createHash } from "node:crypto"
import fc from "fast-check"
import { describe, expect, test } from "vitest"
import { buildStore, maxProgramSize, readStore, STORE_GEOMETRY } from "../../platform/store.ts"
import { Bench, program } from "./bench.ts"
import { ACK, ask, frame, MANAGER, packetsIn, PIPE, SETTINGS } from "./packets.ts"

const geometry = STORE_GEOMETRY.pico
const text = value => new TextEncoder().encode(value)
const volume = value => new Map([["volume", text(`${value}`)]])
/** A store's digest, with its header and its 11 entries sorted. */
function inAnyOrder(store) {
  const entries = Array.from({ length: 12 }, (_, i) => store.subarray(24 * i, 24 * (i + 1)))
  const bytes = Buffer.concat([...entries.sort(Buffer.compare), store.subarray(24 * 12)])
  return createHash("sha256").update(bytes).digest("hex")
}

const erased = board => new Uint8Array(STORE_GEOMETRY[board].totalSize).fill(0xff)
const word = value => new Uint8Array(Uint32Array.of(value).buffer)

const DEPLOY = 0x80
const READ_BYTECODE = 0x81
const GET_SHA256 = 0x1182
const CLOSE = 0x20

/** Updates the program as a host does: through a pipe, waiting for each acknowledgement. */
function deploy(mcu, bytecode) {
  const port = ask(mcu, MANAGER, DEPLOY, word(bytecode.length)).readUInt16LE()
  let acknowledged
  mcu.onFrame(bytes => (acknowledged ||= packetsIn(bytes).some(p => p.serviceIndex === ACK)))
  const packets = Math.ceil(bytecode.length / 224)
  for (let index = 0; index <= packets; index++) {
    const command = (port << 7) | (index & 31) | (index === packets ? CLOSE : 0)
    const data = bytecode.subarray(224 * index, 224 * (index + 1))
    acknowledged = false
    mcu.sendFrame(frame(mcu.deviceId, PIPE, command, data, 3))
    mcu.runUntil(mcu.now + 100, () => acknowledged)
  }
}

describe("a store image", () => {
  test("reads back as it was built", () => {
    const settings = fc.dictionary(
      fc.string({ minLength: 1, maxLength: 13 }),
      fc.uint8Array({ minLength: 1, maxLength: 218, size: "max" }),
    )
    fc.assert(
      fc.property(settings, record => {
        const contents = { geometry, program, settings: new Map(Object.entries(record)) }
        expect(readStore(buildStore(contents))).toEqual(contents)
      }),
      { seed: 1, numRuns: 20 },
    )
  })

  test("holds a program of 110,464 bytes on the Pico", () => {
    expect(maxProgramSize(geometry)).toBe(110_464)
  })

  const many = Array.from({ length: 40 }, (_, index) => [`key${index}`, new Uint8Array(200)])
  test.each([
    [{ program: new Uint8Array(110_496) }, "110496 bytes; 110464 fit"],
    [{ program: new Uint8Array(33) }, "multiples of 32"],
    [{ settings: new Map([["fourteen-bytes", text("1")]]) }, "1 to 13 bytes"],
    [{ settings: new Map([["ab", new Uint8Array(230)]]) }, "232 bytes"],
    [{ settings: new Map(many) }, "does not fit"],
  ])("refuses what the runtime could not use (%#)", (contents, message) => {
    expect(() => buildStore({ geometry, settings: new Map(), ...contents })).toThrow(message)
  })

  test.each([erased("pico"), new Uint8Array(0), new Uint8Array(5000)])(
    "is not found (%#)",
    image => {
      expect(readStore(image)).toBeUndefined()
    },
  )

  test("of the wrong size is refused by the controller", () => {
    expect(() => new Bench({ flash: erased("esp32") })).toThrow("262144 bytes")
  })
})

describe.each(["pico", "esp32"])("the runtime on %s", board => {
  test("reads a built store without writing to it", () => {
    const bench = new Bench({ board, settings: volume(12) }).started()
    expect(bench.run("load").logs[0]).toBe("volume 12")
    expect(bench.mcu.counters.flashOperations).toBe(0)
  })

  test("keeps a setting through a power cut", () => {
    const bench = new Bench({ board }).started().run("save", 7).wait(50)
    expect(bench.of("flash")).toHaveLength(2)
    expect(readStore(bench.mcu.flash).settings).toEqual(volume(7))
    bench.mcu.powerOff()
    bench.mcu.powerOn()
    expect(bench.started().run("load").logs[0]).toBe("volume 7")
  })

  test("takes an update, and stores it as we would", () => {
    const contents = { geometry: STORE_GEOMETRY[board], settings: new Map() }
    const bench = new Bench({ board, flash: buildStore(contents) }).started()
    deploy(bench.mcu, program)
    expect(bench.wait(200).logs).toEqual(["started"])
    const sha256 = createHash("sha256").update(program).digest()
    expect(ask(bench.mcu, MANAGER, GET_SHA256)).toEqual(sha256)

    const built = buildStore({ ...contents, program })
    // The RP2040 works out the header's checksum, which nothing reads, before its last page is written.
    const checksumAt = Buffer.from(built).indexOf(program) - 128 + 12
    if (board === "pico")
      built.set(bench.mcu.flash.subarray(checksumAt, checksumAt + 4), checksumAt)
    expect(inAnyOrder(bench.mcu.flash)).toBe(inAnyOrder(built))
  })

  test("panics when asked to read its program out", () => {
    const bench = new Bench({ board }).started()
    const pipe = [...Buffer.from("0123456789abcdef", "hex"), 1, 0, 0, 0]
    bench.mcu.sendFrame(frame(bench.mcu.deviceId, MANAGER, READ_BYTECODE, pipe))
    expect(bench.wait(50).of("crash")[0].text).toContain("jd_queue_push")
  })
})

describe("the flash", () => {
  test("gathers the packets of an update into pages on the RP2040 alone", () => {
    const operations = board => {
      const { mcu } = new Bench({ board, settings: volume(3) }).started()
      deploy(mcu, program)
      // The erases, the index entry, and the two halves of the program's header.
      return mcu.counters.flashOperations - Math.ceil((128 + program.length) / 4096) - 3
    }
    expect(operations("pico")).toBe(Math.ceil((128 + program.length) / 256))
    expect(operations("esp32")).toBe(Math.ceil(program.length / 224))
  })

  test("stalls the controller while the store is compacted", () => {
    const bench = new Bench().started()
    let longest = 0
    for (let value = 0; value < 40; value++) {
      const setting = [...text("big\0"), ...new Uint8Array(220).fill(value)]
      const sent = bench.mcu.now
      bench.mcu.sendFrame(frame(bench.mcu.deviceId, SETTINGS, 0x81, setting))
      expect([...ask(bench.mcu, SETTINGS, 0x80, text("big"))]).toEqual(setting)
      longest = Math.max(longest, bench.mcu.now - sent)
    }
    expect(longest).toBeGreaterThan(2 * 45)
    expect(readStore(bench.mcu.flash).settings.get("big")[0]).toBe(39)
    expect(readStore(bench.mcu.flash).program).toEqual(program)
  })

  test.each([
    [{ operation: 1 }, "keeps the old value", true],
    [{ operation: 1, torn: true }, "loses the program", false],
    [{ operation: 2 }, "loses the program", false],
    [{ operation: 2, torn: "first-bits" }, "loses the program", false],
  ])("cut at %j of a setting %s", (cut, _, survives) => {
    const bench = new Bench({ settings: volume(100) }).started()
    const cuts = []
    bench.mcu.cutPowerAtFlash({ ...cut, onCut: t => cuts.push(t) })
    bench.request("save", 200).wait(100)
    expect(bench.mcu.powered).toBe(false)
    expect(cuts).toHaveLength(1)
    expect(readStore(bench.mcu.flash)?.settings).toEqual(survives ? volume(100) : undefined)

    bench.events = []
    bench.mcu.powerOn()
    expect(bench.started().logs).toEqual(survives ? ["started"] : [])
  })

  test("cut during an update leaves no program, with the settings intact", () => {
    const { mcu } = new Bench({ settings: volume(3) }).started()
    mcu.cutPowerAtFlash({ operation: 10, torn: true })
    deploy(mcu, program)
    expect(readStore(mcu.flash)).toEqual({ geometry, program: undefined, settings: volume(3) })
  })
})
