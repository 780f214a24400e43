/** One start of a set, as every instrument writes it and as people save it again. */
import fc from "fast-check"
import { describe, expect, test } from "vitest"
import { adopt } from "../../host/capture/import/adopt.ts"
import { parseChassis } from "../../host/chassis/load.ts"
import { BadInputError, FailedError } from "../../host/errors.ts"
import { findChip } from "../../definitions/registers/catalogue.ts"
import { character, INSTRUMENTS, logic1Packets, logic1Text, recordWith } from "./instruments.ts"
import { OldController, RUNNING } from "./old-controller.ts"
import { levels, read, saved, session, table, transfer, untimed, vcd } from "./recorder.ts"

const CONTRAST = 0x07
const SHIFT = 0x0c
const HEIGHT = 0x14

/** An EEPROM read, a blanked load in one write, then 50 Hz and 60 Hz. */
function twoRates() {
  const old = new OldController("tda9332")
    .send(0x46, [], [], false)
    .send(0x50, [0x2c], [0x22, 0x2e])
  old.send(0x46, [], [0x80, 0x10, 0]).send(0x46, [0x00, ...old.registers.with(0, 0x10)])
  old.write({ 0x00: 0x00 }).poll(5).poll(1, 0x60)
  return old
    .write({ [SHIFT]: 29, [HEIGHT]: 50 })
    .poll(4)
    .write({ [CONTRAST]: 40 })
    .poll(1).transfers
}

async function imported(content, chip = "tda9332") {
  const { text, findings } = await adopt(saved(content), findChip(chip))
  return { chassis: parseChassis(text, "imported.json"), text, told: findings.join("\n") }
}
const chassisIn = async (content, chip?) => (await imported(content, chip)).chassis

const BUS = twoRates()
const CLEAN = await chassisIn(table(BUS))
const written = name => recordWith(INSTRUMENTS[name], BUS)

test("the clean table gives each field rate its geometry", () => {
  expect(CLEAN.settings.contrast).toBe(40)
  expect(CLEAN.geometry).toMatchObject({
    50: { "ew-width": 45, "v-amplitude": 36, "h-shift": 34 },
    60: { "ew-width": 45, "v-amplitude": 50, "h-shift": 29 },
  })
})

/** Changes the commas that part the cells. */
const separated = (text, by) => text.replace(/"[^"\n]*"|,/g, found => (found === "," ? by : found))

describe.each(Object.entries(INSTRUMENTS))("%s", (name, instrument) => {
  const text = written(name)

  test("is known by its content and gives the clean import", async () => {
    expect((await read(saved(text))).format).toBe(instrument.format)
    const { chassis, told } = await imported(text)
    expect(chassis).toEqual(CLEAN)
    expect(told).not.toMatch(/left out|not used|lost|could not/i)
    expect(told.includes("The log has no times")).toBe(!instrument.timed)
  })

  test("reads the same when it has been saved again", async () => {
    const windows = `\ufeff${text.replaceAll("\n", "\r\n")}`
    const variants = [
      windows,
      Buffer.from(windows, "utf16le"),
      Buffer.from(text.trimEnd(), "latin1"),
      `Télé du salon, 2 March\n\n${text}`.replaceAll("\n", "\r"),
    ]
    if (name !== "trace" && text.includes(",")) {
      const german = separated(text, ";").replace(/(\d)\.(\d)/g, "$1,$2")
      variants.push(`My set;;\n${german};;\n`, separated(text, "\t"))
    }
    const { transfers } = await read(saved(text))
    for (const variant of variants)
      expect(untimed((await read(saved(variant))).transfers)).toEqual(untimed(transfers))
  })

  test("damaged at random gives an import or a clear error", async () => {
    const whole = Buffer.from(text)
    const junk = fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('\n,;"[]+-01x')))
    const edit = fc.tuple(
      fc.noBias(fc.nat(whole.length)),
      fc.nat(40),
      fc.array(junk, { maxLength: 4 }),
    )
    const property = fc.asyncProperty(
      fc.array(edit, { minLength: 1, maxLength: 6 }),
      async edits => {
        const damage = (bytes, [at, lost, added]) =>
          Buffer.concat([bytes.subarray(0, at), Buffer.from(added), bytes.subarray(at + lost)])
        const path = saved(edits.reduce(damage, whole))
        const outcome = await adopt(path, findChip("tda9332")).catch(error => error)
        if (!(outcome instanceof Error)) return void parseChassis(outcome.text, path)
        if (!(outcome instanceof BadInputError || outcome instanceof FailedError)) throw outcome
        expect(outcome.message).toContain(path)
        expect(outcome.message).not.toMatch(/[^\P{Cc}\n]|undefined|NaN/u)
      },
    )
    await fc.assert(property, { seed: 9332, numRuns: Number(process.env.DAMAGE_RUNS ?? 12) })
  })
})

test("any traffic gives one import, whatever recorded it", async () => {
  const dac = fc.integer({ min: 1, max: 63 })
  const traffic = fc.record({
    chip: fc.constantFrom(...Object.keys(RUNNING)),
    eeprom: fc.array(fc.nat(255), { minLength: 1, maxLength: 6 }),
    companion: fc.array(fc.nat(255), { minLength: 1, maxLength: 4 }),
    widths: fc.array(fc.tuple(dac, fc.integer({ min: 3, max: 6 })), { minLength: 1, maxLength: 3 }),
  })
  const property = fc.asyncProperty(traffic, async ({ chip, eeprom, companion, widths }) => {
    // An ASCII export can be trusted only if it spells out a byte that cannot be printed.
    const old = new OldController(chip).send(0x50, [0x80], eeprom).send(0x25, companion).start()
    for (const [width, polls] of widths)
      old.write({ [chip === "tda9332" ? 0x0e : 0x04]: width }).poll(polls)
    const first = await chassisIn(session(levels(old.transfers)), chip)
    expect(first.geometry[50]["ew-width"]).toBe(widths.at(-1)[0])
    for (const [name, instrument] of Object.entries(INSTRUMENTS))
      expect(await chassisIn(recordWith(instrument, old.transfers), chip), name).toEqual(first)
  })
  await fc.assert(property, { seed: 8366, numRuns: 8 })
})

describe("a stop inside the ninth clock", () => {
  test.each([
    ["reads", one => one.read.length > 0],
    ["every transfer", one => one.ack],
  ])("of %s loses nothing", async (_, hasty) => {
    const { chassis, told } = await imported(vcd(levels(BUS, hasty)))
    expect([chassis, told]).toEqual([CLEAN, expect.not.stringContaining("Not used")])
  })

  test("is not taken for granted in a write that has lost any one clock", async () => {
    const steps = levels([transfer(1, 0x46, [HEIGHT, 0x24]), transfer(2, 0x46, [], [0x20])])
    const rises = [...steps.keys()].filter(i => steps[i][1] > steps[i - 1]?.[1]).slice(9, 27)
    for (const at of rises) {
      const { transfers } = await read(saved(vcd(steps.toSpliced(at, 1))), { scl: "0", sda: "1" })
      expect(transfers.map(one => one.garbled)).toEqual([true, undefined])
    }
  })
})

describe("what the reader could not use", () => {
  const rows = table(BUS).split("\n")
  const last = rows.findLastIndex(row => row.endsWith("0x28"))
  const unanswered = rows.with(last, rows[last].replace("true,,,0x28", ",,,0x3F"))
  const withError = unanswered.map((row, i) =>
    i === 0 ? `${row},"error"` : row && `${row},${i === last ? '"missing ack/nak"' : ""}`,
  )

  test.each([
    ["no acknowledge", unanswered],
    ["an error", withError],
  ])("a byte with %s is left out, and its setting named", async (_, rows) => {
    const { chassis, told, text } = await imported(rows.join("\n"))
    expect(chassis).toEqual(CLEAN)
    expect(told).toContain(`Left out: 1 byte in 1 of ${BUS.length} transfers`)
    expect(told).toContain("may have left an earlier value in contrast.")
    expect(text).toMatch(/"contrast": 40,.*DOUBT/)
  })

  test("a lost write that a refresh made good is said to have cost nothing", async () => {
    const refresh = table([transfer(BUS.at(-1).end + 1, 0x46, [CONTRAST, 40])])
    const { told, text } = await imported(unanswered.join("\n") + refresh)
    expect(told).toContain("cost nothing")
    expect(text).not.toContain("DOUBT")
  })

  test("lost status reads are counted, with what they may have hidden", async () => {
    const { told } = await imported(table(BUS).replaceAll("true,,,0x60", ",,,0x60"))
    expect(told).toMatch(
      /6 of 12 status reads went unused.*one rate's geometry taken for the other/,
    )
  })

  test("a transfer whose start was not sampled is counted", async () => {
    const steps = levels(BUS)
    const start = steps.findIndex(([us]) => us >= Math.round(BUS.at(-2).t * 1000))
    const { told } = await imported(vcd(steps.toSpliced(start, 1)))
    expect(told).toMatch(
      /1 of \d+ transfers, whose start or address is missing[^]*any value may be/,
    )
  })

  test.each([
    ["Bus Pirate", "0x14+0x32+", "0x14+0x3+"],
    ["Bus Pirate", "0x14+0x32+", "0x14+0x32"],
    ["sniffer, angles", "<WRITE 0x32 ACK>", "<WRIT 0x32 ACK>"],
    ["sniffer, commas", "WRITE,0x32", "WRITE,032"],
    ["sniffer, bits", "00110010+", "0011001+"],
    ["sniffer, letters", "14a32a", "14a3a"],
    ["sniffer, Dev=", "=14 32", "=14 3"],
    ["sigrok-cli annotations", "Data write: 32", "Data wite: 32"],
  ])("in a %s log, %s that came as %s is never taken for a value", async (name, sent, came) => {
    const { chassis, told } = await imported(written(name).replace(sent, came))
    expect(chassis.geometry[60]["v-amplitude"]).toBe(36)
    expect(told).toMatch(/could not be read in full[^]*earlier value in v-amplitude/)
  })

  test("an ASCII export that has lost its bytes says so", async () => {
    const dots = imported(table(BUS, { number: byte => character(byte, ".") }))
    await expect(dots).rejects.toThrow(BadInputError)
    await expect(dots).rejects.toThrow(/exported as ASCII.*are lost.*in hexadecimal/)
  })
})

describe("logs vary", () => {
  const wire = byte => byte
  const logic1Character = byte => {
    const text = String.fromCharCode(byte)
    return { " ": "' '", ",": "COMMA" }[text] ?? (byte > 32 && byte < 127 ? text : `'${byte}'`)
  }
  const both = byte => `${logic1Character(byte)} (0x${byte.toString(16).padStart(2, "0")})`
  const nibbles = byte => `0b  ${byte.toString(2).padStart(8, "0").replace(/..../, "$&  ")}`
  const reversed = text => text.replace(/^.+$/gm, row => row.split(",").reverse().join())
  const sigrokRows = levels(BUS).map(([us, scl, sda]) => `${us},0.25,${sda},${scl}\n`)

  test.each(
    Object.entries({
      "Logic 1 in ASCII": recordWith(logic1Text({ number: logic1Character, address: wire }), BUS),
      "Logic 1 in ASCII and hex": recordWith(logic1Packets({ number: both }), BUS),
      "Logic 1 in binary": recordWith(logic1Text({ number: nibbles }), BUS),
      "Logic 1 in 8-bit decimal": recordWith(logic1Packets({ number: String, address: wire }), BUS),
      "packets that are not numbered": written("Logic 1 packets").replace(
        /^([\d.]+),\d+/gm,
        "$1,0",
      ),
      "packets in another order": reversed(written("Logic 1 packets")),
      "levels with the time last": reversed(written("Saleae raw")),
      "levels with a row of units and a column of remarks": written("Saleae raw")
        .replace("\n", ",Remark\ns,V,V,-\n")
        .replace(/\d$/gm, "$&,ok"),
      "levels with no sample rate": written("sigrok raw").replace(/^;.*\n/gm, ""),
      "sigrok's changes beside an analogue channel": `; Samplerate: 1 MHz\nTime,A0,SDA,SCL\n${sigrokRows.join("")}`,
      "a sniffer's words in another order": reversed(written("sniffer, commas")),
      "a sniffer's addresses in bare hex": written("sniffer, commas").replaceAll(",70,", ",46,").replaceAll(",80,", ",50,"), // prettier-ignore
      "the Arduino IDE's time stamps": written("sniffer, bits").replace(
        /^S/gm,
        "21:35:43.239 -> S",
      ),
      "a Bus Pirate on one line": written("Bus Pirate").replaceAll("]\n", "]") + "\nI2C>",
      "a Bus Pirate's lines wrapped": written("Bus Pirate").replaceAll(
        "[0x8C+0x00+",
        "[\n0x8C+0x00+\n",
      ),
      "a Bus Pirate 5 in colour": written("Bus Pirate").replaceAll("0x", " \x1b[33m0x\x1b[0m"),
      "bytes in brackets with no 0x": written("Bus Pirate").replaceAll("0x", ""),
      "annotations with their bits": written("sigrok-cli annotations").replace(/^.*Data/gm, "i2c-1: 1\n$&"), // prettier-ignore
      "annotations in a spreadsheet's quotes": written("PulseView annotations").replace(/.+/g, '"$&",'), // prettier-ignore
      "annotations of the bytes alone": written("sigrok-cli annotations").replace(/.*(St\w+|ACK).*\n/g, ""), // prettier-ignore
    }),
  )("%s", async (_, text) => expect(await chassisIn(text)).toEqual(CLEAN))

  test("addresses that could have either width say which was assumed", async () => {
    const bus = [transfer(1, 0x22, [1]), transfer(9, 0x22, [], [2])]
    const seven = await read(saved(recordWith(logic1Text(), bus)))
    const eight = await read(saved(recordWith(logic1Text({ address: wire }), bus)))
    expect([untimed(seven.transfers), untimed(eight.transfers)]).toEqual([
      untimed(bus),
      untimed(bus),
    ])
    expect(seven.notes).toEqual([expect.stringMatching(/7 were assumed; --address-bits 8/)])
    expect(eight.notes).toEqual([expect.stringMatching(/8 were assumed; --address-bits 7/)])
    const odd = [transfer(1, 0x45, [1, 2])]
    expect((await read(saved(recordWith(logic1Text(), odd)))).notes).toEqual([])
  })

  test("with no times and no polls, a fade to black is not taken for the contrast", async () => {
    const old = new OldController("tda9332").start()
    for (let contrast = 39; contrast >= 0; contrast--) old.write({ [CONTRAST]: contrast })
    const text = recordWith(INSTRUMENTS["Bus Pirate"], old.transfers)
    expect((await chassisIn(text)).settings.contrast).toBe(40)
  })
})
