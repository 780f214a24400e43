/** The keys that fit a controller to a particular chassis: what they accept, refuse and warn of. */
import { expect, test } from "vitest"
import { parseChassis } from "../../host/chassis/load.ts"
import { boardWarnings, chassisWarnings } from "../../host/chassis/warnings.ts"
import { keysBeyond } from "../../host/records/records.ts"

const TDA8366 = '"chip": "tda8366", "crystals": "4.4"'
const TDA9332 = '"chip": "tda9332", "lineRate": "1fH"'
const read = (more: string, chip = TDA8366) =>
  parseChassis(`{ "version": 1, ${chip}, ${more} }`, "set.json")

const pin = (use: string, label = "AUX1") => `"pins": { "${label}": { ${use} } }`
const msp = (more: string) => `"sound": { "chip": "msp34xx", ${more} }`
const tuner = (more: string) => `"tuner": { "address": "0x61", ${more} }`

test.each([
  ['"supply": "never"', /switched.*always/],
  ['"quietMs": 1001', /0 to 1000/],
  [pin('"role": "protection", "filterMs": 19'), /20 to 2000/],
  [pin('"role": "protection", "filterMs": 2001'), /20 to 2000/],
  [pin('"role": "mute", "filterMs": 100'), /not "filterMs"/],
  [pin('"role": "reset", "wake": true'), /not "wake"/],
  [pin('"role": "source"'), /sources/],
  [pin('"role": "source", "sources": []'), /empty/],
  [pin('"role": "source", "sources": ["hdmi"]'), /hdmi/],
  [msp('"standard": "a2"'), /btsc/],
  [msp('"ifInput": 3'), /1 or 2/],
  [msp('"outputs": ["scart2"]'), /headphones/],
  ['"sound": { "chip": "tda8425", "ifInput": 2 }', /for an msp34xx/],
  [tuner('"type": "uv916"'), /fi1216.*bandBytes/],
])("%s is refused", (more, message) => {
  expect(() => read(more)).toThrow(message)
})

test("a chip that is always fed cannot have low-power start-up", () => {
  const always = (on: boolean) => read(`"supply": "always", "lowPowerStartup": ${on}`, TDA9332)
  expect(always(false).supply).toBe("always")
  expect(() => always(true)).toThrow(/"lowPowerStartup" must be false/)
})

test("release 0.2.0 is too old for each new key, but not for one at its default", () => {
  const beyond = (more: string) => keysBeyond(read(more), 7)
  expect(beyond('"supply": "always", "quietMs": 250')).toEqual(["supply", "quietMs"])
  expect(beyond(pin('"role": "reset"'))).toEqual(["reset"])
  expect(beyond(pin('"role": "scart", "source": "rgb", "wake": true', "ADC2"))).toEqual(["wake"])
  const defaults = [
    '"supply": "switched", "quietMs": 0',
    pin('"role": "protection", "filterMs": 35'),
    msp('"standard": "auto", "ifInput": 1, "outputs": []'),
  ]
  expect(beyond(defaults.join())).toEqual([])
})

test("a tuner's type gives its band bytes and edges, unless the file does", () => {
  expect(read(tuner('"type": "FM1216ME MK3"')).tuner).toMatchObject({
    control: 0x8e,
    bandBytes: [0x01, 0x02, 0x04],
    bandEdgesMHz: [158, 442],
  })
  expect(read(tuner('"type": "fi1216", "bandBytes": [1, 2, 8]')).tuner).toMatchObject({
    bandBytes: [1, 2, 8],
    bandEdgesMHz: [168.25, 447.25],
  })
})

test("American channels are warned of while the sound standard is detected", () => {
  const warned = (channels: string, standard: string) =>
    chassisWarnings(
      read(`${tuner(`"channels": "${channels}"`)}, ${msp(`"standard": "${standard}"`)}`),
    )
  expect(warned("us-cable", "auto")).toEqual([expect.stringContaining('"btsc"')])
  expect([...warned("us-cable", "btsc"), ...warned("ccir", "auto")]).toEqual([])
})

test("a ladder that an ESP32 cannot tell apart is warned of, on that board alone", () => {
  const warned = (volts: string, board: string) =>
    boardWarnings(read(pin(`"role": "keys", "volts": { ${volts} }`, "ADC1")), board)
  const fine = '"power": 0, "up": 0.4, "down": 2'
  const rough = '"power": 0, "up": 1, "down": 1.2, "menu": 2.5'
  expect(warned(rough, "esp32")).toEqual([expect.stringContaining("menu, up, down;")])
  expect([...warned(fine, "esp32"), ...warned(rough, "pico")]).toEqual([])
})
