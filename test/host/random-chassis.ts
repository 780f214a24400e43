import fc from "fast-check"
import { objectionTo } from "../../host/chassis/read-values.ts"
import { MOMENTS, nominalConfiguration } from "../../host/records/configuration.ts"
import { CHIPS, fieldsOf, isPerSource } from "../../definitions/registers/catalogue.ts"
import { SOUND_INPUTS, SOUND_STANDARD_NAMES } from "../../host/records/equipment.ts"
import * as sources from "../../host/records/sources.ts"
import { SOUND_FIELDS } from "../../definitions/registers/sound.ts"
import { KEYS } from "../../definitions/protocol/numbers.ts"
import { optionsOf } from "../../definitions/protocol/reports.ts"

/** Adds some of all that needs the later records. */
function equip(c, { int, pick, some, values }) {
  const { chip } = c
  const maybe = value => (int(0, 2) ? value : undefined)
  const input = sources.inputInForce(c)
  c.ownSources = some(["scart2", "av-3", "constructor", "twelve-chars"]).map(name => ({
    name,
    input: pick([...c.sources]),
  }))
  const inForce = c.ownSources.find(own => own.input === input)
  if (inForce) c.ownSource = inForce.name
  const names = sources.sourceNames(c)

  c.verticalGuard = chip.family === "tda915x" || pick([false, true])
  c.eeprom =
    maybe(
      pick([
        { type: "24c64", address: 0x53, pageBytes: 32 },
        { type: "24c02", address: 0x50, pageBytes: 4 },
      ]),
    ) ?? c.eeprom
  c.display = maybe(
    pick([
      { type: "ff-osd", address: 0x10, columns: 40, rows: 3 },
      { type: "lcd", address: 0x3f, columns: 20, rows: 4 },
    ]),
  )
  const codes = some(KEYS).flatMap((key, i) =>
    [
      { protocol: "rc5", address: 31 },
      { protocol: "sirc20", address: 8191 },
    ].map(code => ({ key, code: { ...code, command: i } })),
  )
  c.remote = maybe(codes.length ? pick([codes, "rc5"]) : "rc5")
  if (c.tuner && int(0, 1)) c.tuner.channels = "us-cable"
  const feeds = pick(names)
  if (c.tuner && feeds && feeds !== sources.defaultTunerSource(c)) c.tuner.source = feeds

  c.sound = maybe(
    pick([
      { chip: "msp34xx", address: 0x42 },
      { chip: "tda8425", address: 0x41 },
    ]),
  )
  if (c.sound) {
    Object.assign(c.sound, { startVolume: int(0, 63), inputs: {} })
    Object.assign(c.settings, values(SOUND_FIELDS))
    for (const source of sources.audibleSources(c))
      sources.setSoundInput(c, source, pick(SOUND_INPUTS[c.sound.chip]))
  }
  if (c.sound?.chip === "msp34xx" && int(0, 1))
    Object.assign(c.sound, {
      standard: pick(SOUND_STANDARD_NAMES.slice(1)),
      ifInput: 2,
      outputs: pick([["scart1"], ["headphones"], ["scart1", "headphones"]]),
    })
  if (!c.lowPowerStartup && !int(0, 2)) c.supply = "always"
  if (!int(0, 2)) c.quietMs = int(1, 1000)
  c.companions = c.companions.filter(
    ({ address }) => ![c.sound?.address, c.display?.address].includes(address),
  )
  for (const source of some(names))
    c.companions.push({ when: "source", source, address: 3, delayMs: 0, bytes: [int(0, 255)] })

  for (const label of some(["AUX1", "AUX4", "KEY_DOWN"]))
    c.pins[label] = {
      role: pick(["protection", "mute", "mains-fail", "reset"]),
      active: pick(["high", "low"]),
    }
  if (int(0, 1)) c.pins.ADC1 = { role: "keys", volts: { power: 0, 7: int(200, 3100) / 1000 } }
  if (names.length && int(0, 1)) c.pins.ADC2 = { role: "scart", source: pick(names) }
  if (c.pins.ADC2 && int(0, 1)) c.pins.ADC2.wake = true
  if (!int(0, 2)) c.pins.AUX2 = { role: "protection", active: "low", filterMs: int(36, 2000) }
  if (names.length && !int(0, 2))
    c.pins.AUX3 = { role: "source", active: "high", sources: names.slice(int(0, names.length - 1)) }

  const own = (...classes) =>
    values(
      [pick(fieldsOf(chip, ...classes).filter(field => isPerSource(chip, field)))].filter(Boolean),
    )
  for (const source of some(names))
    c.profiles[source] = {
      settings: own("viewer", "alignment"),
      geometry: { 50: {}, 60: own("geometry") },
      formats: c.formats.zoom ? { zoom: { 50: own("geometry"), 60: {} } } : {},
    }
}

/** Any valid configuration, with each optional part now and then. */
export const anyConfiguration = fc.gen().map(g => {
  const int = (min, max) => g(fc.integer, { min, max })
  const pick = list => list[int(0, Math.max(0, list.length - 1))]
  const some = list => list.filter(() => int(0, 3) === 0)
  const tuning = () => ({ mhz: int(45 * 16, 865 * 16) / 16, positive: pick([false, true]) })

  const chip = pick(CHIPS)
  const c = nominalConfiguration(chip)
  const value = field => {
    const candidate = int(...(c.limits[field.name] ?? [field.min, field.max]))
    return objectionTo(c, field.name, candidate) ? 0 : candidate
  }
  const values = fields => Object.fromEntries(fields.map(field => [field.name, value(field)]))

  c.name = pick(["", 'Ünï "x" \\ // 0x1F /*', "*/ }"])
  if (chip.family === "tda933x") {
    c.lineRate = pick(["1fH", "2fH"])
    c.lowPowerStartup = pick([false, true])
  }
  if (c.clock)
    [c.lineRate, c.clock] = pick([
      ["1fH", { mhz: 6.75, prescaler: false }],
      ["2fH", { mhz: 13.5, prescaler: false }],
      ["2fH", { mhz: 27, prescaler: true }],
    ])
  else {
    c.sources = optionsOf(chip, "source").filter((_, i) => !i || int(0, 1))
    c.noSignalSeconds = int(0, 65_535)
  }
  Object.assign(c, {
    supplyMs: int(50, 5000),
    warmUpMs: int(3000, 30_000),
    degaussMs: int(0, 5000),
  })
  c.eeprom = pick([undefined, { type: "24c02", address: 0x57 }, { type: "24c08", address: 0x54 }])
  c.mainsOn = pick(["standby", c.eeprom ? "last" : "standby"])
  c.companions = Array.from({ length: int(0, 3) }, () => ({
    when: pick(MOMENTS.slice(0, 3)),
    address: int(0x08, 0x44),
    delayMs: int(0, 5000),
    bytes: [...g(fc.uint8Array, { minLength: 1, maxLength: 32 })],
  }))
  c.wiring = values(fieldsOf(chip, "wiring"))
  for (const { name, min, max } of some(fieldsOf(chip, "geometry", "alignment"))) {
    const lowest = int(min, max)
    c.limits[name] = [lowest, int(lowest, max)]
  }
  const geometry = fieldsOf(chip, "geometry")
  c.settings = values(fieldsOf(chip, "viewer", "alignment"))
  c.geometry = { 50: values(geometry), 60: values(geometry) }
  c.formats = {}
  for (const format of ["16:9", "zoom"].filter(() => int(0, 2)))
    c.formats[format] = { 50: values([pick(geometry)]), 60: values(some(geometry)) }
  c.format = pick(["normal", ...Object.keys(c.formats)])
  c.fieldRate = pick(["auto", "50", "60"])
  if (chip.name === "tda8366" || !int(0, 5)) {
    c.tuner = {
      address: int(0x60, 0x63),
      ifMHz: int(30 * 16, 60 * 16) / 16,
      control: 0xce,
      bandBytes: [1, 2, 4],
      bandEdgesMHz: [170, 450],
    }
    c.programme = int(1, 60)
    c.programmes = { [int(1, 60)]: tuning(), [c.programme]: tuning() }
    c.tuning = tuning()
  }
  if (int(0, 2)) equip(c, { int, pick, some, values })
  return c
})
