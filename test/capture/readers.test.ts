import { truncateSync } from "node:fs"
import fc from "fast-check"
import { describe, expect, test } from "vitest"
import { RecordingError } from "../../host/capture/read/recording-error.ts"
import { levels, metadata, read, saved, scratch, session, table } from "./recorder.ts"
import { trace, transfer, untimed, vcd, zip } from "./recorder.ts"

const BUS = [
  transfer(1, 0x46, [], [], false),
  transfer(2, 0x46, [], [0x80, 0x10, 0x00]),
  transfer(3, 0x46, [0x05, 0x20, 0x16, 0x2a]),
  transfer(4, 0x50, [0x10], [0xfe, 0x1e]),
  transfer(5, 0x25, [0xc3]),
]
const FORMATS = {
  "sigrok session": bus => session(levels(bus)),
  VCD: bus => vcd(levels(bus)),
  "Saleae table": table,
  trace,
}
const transfersIn = async (content, options?) =>
  untimed((await read(saved(content), options)).transfers)

describe.each(Object.entries(FORMATS))("a %s", (format, record) => {
  const whole = Buffer.from(record(BUS))
  const seeded = { seed: 9332, numRuns: 60 }

  /** The transfers, or none if the file was refused in printable words that name it. */
  async function readOrRefused(content) {
    const path = saved(content)
    return read(path).then(
      ({ transfers }) => transfers,
      error => {
        expect(error).toBeInstanceOf(RecordingError)
        expect(error.message).toContain(path)
        expect(error.message).not.toMatch(/\p{Cc}/u)
        return []
      },
    )
  }

  test("is known by its content and keeps its times", async () => {
    const recording = await read(saved(whole))
    expect(recording).toMatchObject({ format, notes: [] })
    expect(recording.transfers.map(({ t }) => t.toFixed(3))).toEqual(
      BUS.map(({ t }) => t.toFixed(3)),
    )
  })

  test("gives back any transfers", async () => {
    const bytes = fc.array(fc.nat(255), { maxLength: 8 })
    const buses = fc.array(fc.tuple(fc.nat(127), bytes, bytes), { minLength: 1, maxLength: 6 })
    const property = fc.asyncProperty(buses, async parts => {
      const bus = parts.map((part, i) => transfer(1 + 3 * i, ...part))
      expect(await transfersIn(record(bus))).toEqual(untimed(bus))
    })
    await fc.assert(property, seeded)
  })

  test("cut off anywhere gives only bytes that were on the bus", async () => {
    const property = fc.asyncProperty(fc.nat(whole.length), async length => {
      const transfers = await readOrRefused(whole.subarray(0, length))
      transfers.forEach(({ address, write, read }, i) => {
        expect(address).toBe(BUS[i].address)
        expect(write).toEqual(BUS[i].write.slice(0, write.length))
        expect(read).toEqual(BUS[i].read.slice(0, read.length))
      })
    })
    await fc.assert(property, { ...seeded, numRuns: 200 })
  })

  test("with bytes changed, added or lost is read or clearly refused", async () => {
    const edit = fc.tuple(fc.nat(whole.length), fc.nat(4), fc.array(fc.nat(255), { maxLength: 3 }))
    const property = fc.asyncProperty(
      fc.array(edit, { minLength: 1, maxLength: 4 }),
      async edits => {
        const bytes = [...whole]
        for (const [at, lost, added] of edits) bytes.splice(at, lost, ...added)
        for (const { t, address, write, read } of await readOrRefused(Buffer.from(bytes))) {
          expect(Number.isFinite(t) && address === (address & 0x7f)).toBe(true)
          expect([...write, ...read].every(byte => byte === (byte & 0xff))).toBe(true)
        }
      },
    )
    await fc.assert(property, { ...seeded, numRuns: 200 })
  })
})

describe("logic levels", () => {
  const steps = levels(BUS)

  test("unnamed lines are found among a clock, a dead channel and an inverted copy", async () => {
    const mixed = steps.map(([t, scl, sda], i) => [t, i % 2, sda, 0, 1 - sda, scl])
    const { transfers, notes } = await read(saved(vcd(mixed, ["D0", "D1", "D2", "D3", "D4"])))
    expect(untimed(transfers)).toEqual(untimed(BUS))
    expect(notes).toEqual(['By their behaviour, SCL is channel "D4" and SDA is channel "D1".'])
  })

  test("swapped probes are noticed, unless flags insist", async () => {
    const swapped = vcd(steps, ["SDA", "SCL"])
    expect(await transfersIn(swapped)).toEqual(untimed(BUS))
    expect(await transfersIn(swapped, { scl: "scl", sda: "0" })).not.toEqual(untimed(BUS))
  })

  test("one flag picks one of two buses", async () => {
    const other = [transfer(9, 0x45, [0x12, 0x20])]
    const second = levels(other).slice(1)
    const both = [...steps.map(s => [...s, 1, 1]), ...second.map(([t, ...s]) => [t, 1, 1, ...s])]
    const text = vcd(both, ["SCL", "SDA", "A", "B"])
    expect(await transfersIn(text, { scl: "a" })).toEqual(untimed(other))
    await expect(transfersIn(text, { sda: "C" })).rejects.toThrow(/"C" is no channel.*"A", "B"/)
  })

  test("a recording that begins inside a transfer starts with the next", async () => {
    const late = steps.filter(([us]) => us > 3150)
    expect(await transfersIn(vcd(late))).toEqual(untimed(BUS.slice(3)))
  })

  test("a 20 ns spike is ignored, and a lost or added clock spoils only its transfer", async () => {
    const ns = steps.map(([us, ...bits]) => [us * 1000, ...bits])
    const at = ns.findIndex(([t, scl]) => t > 3_150_000 && scl === 1)
    const [t, , sda] = ns[at]
    const pulse = width => ns.toSpliced(at + 1, 0, [t + 100, 0, sda], [t + 100 + width, 1, sda])
    const garbled = async steps =>
      (await read(saved(vcd(steps, undefined, "1 ns")))).transfers.map(one => !!one.garbled)
    expect(await transfersIn(vcd(pulse(20), undefined, "1 ns"))).toEqual(untimed(BUS))
    expect(await garbled(pulse(500))).toEqual([false, false, true, false, false])
    expect(await garbled(ns.toSpliced(at, 1))).toEqual([false, false, true, false, false])
  })

  test("wide samples may be split across many entries", async () => {
    const wide = session(steps, { scl: 20, sda: 9, unitsize: 3, entryBytes: 1000 })
    expect(await transfersIn(wide)).toEqual(untimed(BUS))
  })

  test("a VCD may have vectors, z for high, comments and Windows text", async () => {
    const text = vcd(steps)
      .replace("$enddefinitions $end", "$var reg 8 # bus [7:0] $end $& $comment #9 0! $end")
      .replace(/ 1!/g, "\nz!\nb1010 #")
      .replace(/ ([01])"/g, '\nb$1 "')
    const windows = Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le")
    expect(await transfersIn(windows)).toEqual(untimed(BUS))
  })
})

describe("a table", () => {
  const clean = table(BUS)
  const bareHex = byte => byte.toString(16)
  const german = clean
    .replaceAll('"', "")
    .replaceAll(",", ";")
    .replaceAll("0.000000125", "1.25E-07")
    .replaceAll(".", ",")
    .replaceAll("true", "WAHR")
    .replaceAll("false", "FALSCH")

  test.each(
    Object.entries({
      "8-bit addresses": table(BUS, { address: byte => byte }),
      "8-bit addresses without the read bit": table(BUS, { address: byte => byte & 0xfe }),
      decimal: table(BUS, { number: String }),
      "8-bit decimal": table(BUS, { number: String, address: byte => byte }),
      "hex without 0x": table(BUS, { number: bareHex }),
      binary: table(BUS, { number: byte => `0b${byte.toString(2).padStart(8, "0")}` }),
      "commas inside quotes": table(BUS, { name: "I2C, main" }).replace(/0\.(\d+)/g, '"0,$1"'),
      "a numbered analyser": table(BUS, { name: "I2C [1]" }),
      "a German spreadsheet's form": `\ufeffsep=;\r\n${german.replaceAll("\n", "\r\n")};;;;;;;\r\n`,
      "tabs in UTF-16": Buffer.from(
        `\ufeff${clean.toUpperCase().replaceAll(",", "\t")}`,
        "utf16le",
      ),
      "a title and empty rows": `My set\n\n${clean.replaceAll("\n", "\r\r")}`,
      "columns in another order": clean.replace(/^.+$/gm, row => row.split(",").reverse().join()),
      "a serial analyser's rows": clean.replace(/"stop".*\n/g, '$&"Serial","data",0,0,,,,?\n'),
      "its first rows missing": clean.replace("\n", '\n"I2C","data",0,0,true,,,0x07\n'),
    }),
  )("with %s reads like a clean one", async (_, content) => {
    expect(await transfersIn(content)).toEqual(untimed(BUS))
  })

  test("flags settle what the rows cannot", async () => {
    const bus = [transfer(1, 0x22, [0x12, 0x20])]
    const text = table(bus, { number: bareHex, address: byte => byte })
    expect(await transfersIn(text, { radix: 16, addressBits: 8 })).toEqual(untimed(bus))
  })

  test("--analyser takes one of two buses", async () => {
    const text = clean + table([transfer(9, 0x45, [1, 2])], { name: "I2C [1]" })
    expect(await transfersIn(text)).toHaveLength(BUS.length + 1)
    expect(await transfersIn(text, { analyser: "I2C" })).toEqual(untimed(BUS))
  })

  test("a written byte that is not acknowledged is marked, and the end of a read is not", async () => {
    const { transfers } = await read(saved(clean.replace("true,,,0x16", "false,,,0x16")))
    expect(transfers.map(one => one.refusedAt)).toEqual([
      undefined,
      undefined,
      2,
      undefined,
      undefined,
    ])
  })
})

describe("refusals name the cause", () => {
  const zeros = Buffer.alloc(4e6)
  const bomb = Array.from({ length: 2000 }, (_, i) => [`logic-1-${i + 1}`, zeros])
  const withMetadata = (...entries) => zip([["metadata", metadata()], ...entries])
  const endless = table([transfer(0, 0x50, Array(70_000).fill(0))])

  test.each([
    ["an empty file", "", /it is empty/],
    ["prose", "Dear Sir", /not a sigrok session \(.sr\), a VCD/],
    ["another zip", zip([["meta.json", "{}"]]), /export the I2C analyser's table/],
    ["a zip bomb", withMetadata(...bomb), /unpack to 8000 MB; the limit is 1000 MB/],
    [
      "a bomb that hides its size",
      withMetadata(["logic-1-1", zeros, 99]),
      /damaged.*too many bytes/,
    ],
    ["a bomb in the metadata", zip([["metadata", zeros]]), /metadata is over the limit/],
    ["a missing entry", withMetadata(["logic-1-2", "x"]), /"logic-1-1" is missing/],
    ["a bad sample rate", zip([["metadata", metadata({}, 1, "fast")]]), /samplerate is "fast"/],
    ["dead channels", vcd([[0, 1, 1]], ["D0", "D1"]), /no two channels behave.*"D0", "D1"/],
    ["time going back", vcd([[5, 1, 1], [4, 1, 0]]), /:6: time goes back from #5 to #4/], // prettier-ignore
    ["a line with no end", `{${" ".repeat(2e6)}`, /:1: the line is over the limit/],
    ["a transfer with no end", endless, /over the limit of 65538 bytes/],
    [
      "a byte too large",
      table(BUS).replace("0x2A", "0x12A"),
      /:16: data is "0x12A"; expected 0 to 255/,
    ],
    ["addresses of both sizes", table(BUS).replace("0x50", "0xA0"), /"0xA0" has 8 bits.*"0x25"/],
    ["a missing column", "name,type,start_time,duration\n", /:1: the table has no "ack" column/],
    ["odd hex in a trace", trace(BUS).replace("801000", "80100"), /:2: read is "80100"/],
    ["a terminal's escape", table(BUS).replace("0x2A", "\x1b[2J"), /data is " \[2J"/],
  ])("%s", async (_, content, message) => {
    await expect(read(saved(content))).rejects.toThrow(message)
  })

  test("a file over the limit, a missing one and a folder", async () => {
    const path = saved(table(BUS))
    truncateSync(path, 501e6)
    await expect(read(path)).rejects.toThrow("it is 501 MB; the limit is 500 MB")
    await expect(read(scratch())).rejects.toThrow("no such file")
    await expect(read(import.meta.dirname)).rejects.toThrow("not a regular file")
  })
})
