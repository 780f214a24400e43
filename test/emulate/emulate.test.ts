/** `npm run emulate`, on a stand-in for the runtime under the real guard. */
import { execFileSync } from "node:child_process"
import { readFileSync } from "node:fs"
import { join } from "node:path"
import { describe, expect, test } from "vitest"
import { readFirmware } from "../../host/image/bytecode.ts"
import { readFlashLayout } from "../../host/image/flash-layout.ts"
import { buildImage } from "../../host/image/image.ts"
import { readBootRom, readImageFile } from "../../scripts/emulate/files.ts"
import { emulatedImage } from "../../scripts/emulate/pico.ts"
import { compiledBoard } from "../../sim/mcu/wasm.ts"
import { espImage, uf2 } from "../image/runtimes.ts"
import { scratch } from "../sim/command.ts"
import { bench } from "../support/bench.ts"
import { findProgram } from "../support/programs.ts"

const gcc = findProgram("arm-none-eabi-gcc")

const saved = contents => scratch()("file", contents)

const imageOf = (runtime, options = {}) =>
  buildImage({
    layout: readFlashLayout("pico"),
    runtime: { name: "stand-in", bytes: runtime },
    boardFile: compiledBoard("pico"),
    firmware: readFirmware(),
    ...options,
  }).bytes

function standIn() {
  const [source, output] = [join(import.meta.dirname, "stand-in.c"), scratch()("stand-in")]
  const flags = "-mcpu=cortex-m0plus -mthumb -O1 -nostdlib -fno-toplevel-reorder -e start"
  execFileSync(gcc, [...flags.split(" "), "-Ttext=0x10000000", source, "-o", output])
  execFileSync(gcc.replace(/gcc(?=(\.exe)?$)/, "objcopy"), ["-O", "binary", output])
  return uf2(Buffer.concat([readFileSync(output)], 4096))
}

test.skipIf(!gcc)("machine code drives the set's bus, pins and flash, under the guard", () => {
  const file = readImageFile(saved(imageOf(standIn())))
  const tv = bench("tda9332", {
    image: emulatedImage({ image: file, bootRom: new Uint32Array(), hasUsbHost: true }),
    flash: file.store,
    configure: chassis => (chassis.eeprom = { address: 0x50, type: "24c02", pageBytes: 8 }),
    allow: ["crash"],
  })
  tv.do("key power hold 1s").until({ type: "guard" }, 1000)

  // What it wrote, the same read back, an unanswered address, the key, the receiver at rest, flash.
  expect([...tv.set.eeprom.bytes.subarray(0, 6)]).toEqual([0xa5, 0xa5, 1, 0, 0xf0, 0x5a])
  const [, readBack] = tv.events("i2c")
  expect(readBack).toMatchObject({ address: 0x50, write: "00", read: "a5ff" })
  expect(tv.events("i2c")[2].t - readBack.t).toBeCloseTo(0.48, 1)
  expect([tv.events("flash").length, tv.mcu.flash.at(-1)]).toEqual([1, 0x5a])
  const [on, off] = tv.edges("supply")
  expect(off.t - on.t).toBeCloseTo(500, -1)

  // It learns of the reset from the guard, and then makes a mistake that a real chip would not survive.
  expect(tv.wait(200).events("crash")).toMatchObject([
    { text: expect.stringContaining("ran from flash") },
  ])
})

describe("an image", () => {
  test("shows whether it has the guard and the mend", () => {
    const released = readFileSync("test/fixtures/v1/boards/pico.hex", "utf8").replace(/\s/g, "")
    const found = [{}, { withoutIdleFix: true }, { boardFile: Buffer.from(released, "hex") }]
      .map(options => readImageFile(saved(imageOf(uf2(), options))))
      .map(({ hasGuard, boardFile }) => [hasGuard, hasGuard && "guardMends" in boardFile])
    expect(found.join(" ")).toBe("true,true false,false true,false")
  })

  test.each([
    ["an ESP32's", () => espImage("esp32"), "only a Pico's image"],
    ["a bare runtime", () => uf2(), "has no firmware in it"],
    ["cut short", () => imageOf(uf2()).subarray(0, 5120), "is truncated"],
  ])("is refused if it is %s", (_, bytes, message) => {
    expect(() => readImageFile(saved(bytes()))).toThrow(message)
  })
})

describe("the boot ROM", () => {
  const words = Uint32Array.from({ length: 4096 }, (_, i) => (i === 4 ? 0x0201754d : i))
  const listed = [...words].map(word => `0x${word.toString(16).padStart(8, "0")},`)
  const listing = `// not 0x12345678\r\nconst rom = [\r\n${listed.join("\r\n")}]`

  test.each([
    ["bytes", Buffer.from(words.buffer)],
    ["a listing", listing],
    ["a listing in UTF-16", Buffer.from(`\ufeff${listing.toUpperCase()}`, "utf16le")],
  ])("is read from %s", (_, file) => {
    expect(readBootRom(saved(file))).toEqual(words)
  })

  test.each([Buffer.alloc(16384), Buffer.from(words.buffer, 0, 8192), listing.slice(0, 9000), ""])(
    "is told from other files (%#)",
    file => expect(() => readBootRom(saved(file))).toThrow("is not the RP2040's boot ROM"),
  )
})
