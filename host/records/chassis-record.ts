/** The chassis record: the chip, its line stage, and the devices that every version knows. */
import { CHASSIS, COMPANION, LIMIT } from "../../definitions/layouts/flash.ts"
import { STEPS_PER_MHZ } from "../../definitions/protocol/numbers.ts"
import { optionsOf } from "../../definitions/protocol/reports.ts"
import { chipByCode, fieldId } from "../../definitions/registers/catalogue.ts"
import type { Chip } from "../../definitions/registers/field.ts"
import { CLOCKS } from "../../definitions/registers/tda915x.ts"
import { StoredDataError } from "./bundle.ts"
import { EEPROM_BYTES, MAINS_ON, MOMENTS, nominalConfiguration } from "./configuration.ts"
import type { CompanionWrite, Configuration, EepromType } from "./configuration.ts"
import { sourceName, sourceNumber } from "./sources.ts"
import { fieldAt, imageOf, named, valuesOf } from "./values.ts"

const BLOCK_BYTES = 256
const FOR_A_SOURCE = MOMENTS.indexOf("source")

const steps = (mhz = 0): number => Math.round(mhz * STEPS_PER_MHZ)

function encodeCompanion(c: Configuration, write: CompanionWrite): Buffer {
  const moment = MOMENTS.indexOf(write.when) + (write.source ? sourceNumber(c, write.source) : 0)
  const header = COMPANION.write({ ...write, moment, length: write.bytes.length })
  return Buffer.concat([header, Buffer.from(write.bytes)])
}

function decodeCompanions(c: Configuration, list: Uint8Array): CompanionWrite[] {
  if (!list.length) return []
  const { moment, address, delayMs, length } = COMPANION.read(list)
  const end = COMPANION.bytes + length
  const when =
    moment < FOR_A_SOURCE
      ? { when: MOMENTS[moment] }
      : { when: "source" as const, source: sourceName(c, moment - FOR_A_SOURCE) }
  const write = { ...when, address, delayMs, bytes: [...list.subarray(COMPANION.bytes, end)] }
  return [write, ...decodeCompanions(c, list.subarray(end))]
}

export function encodeChassis(c: Configuration): Buffer {
  const { chip, tuner, eeprom, clock } = c
  const limits = named(c, c.limits).map(field => {
    const [min, max] = c.limits[field.name]
    return { field: fieldId(field), min, max }
  })
  const companions = Buffer.concat(c.companions.map(write => encodeCompanion(c, write)))
  return CHASSIS.write({
    chip: chip.code,
    flags: [
      ...(c.lowPowerStartup ? (["low-power-startup"] as const) : []),
      ...(c.lineRate === "2fH" ? (["double-line-rate"] as const) : []),
      ...(clock?.prescaler ? (["prescaler"] as const) : []),
    ],
    clock: CLOCKS.findIndex(({ mhz }) => mhz === clock?.mhz) + 1,
    mainsOn: MAINS_ON.indexOf(c.mainsOn),
    supplyMs: c.supplyMs,
    warmUpMs: c.warmUpMs,
    degaussMs: c.degaussMs,
    noSignalSeconds: c.noSignalSeconds,
    sources: c.sources.reduce((mask, source) => mask | (1 << sourceNumber(c, source)), 0),
    eepromAddress: eeprom?.address,
    eepromBlocks: eeprom && EEPROM_BYTES[eeprom.type] / BLOCK_BYTES,
    tunerAddress: tuner?.address,
    intermediate: steps(tuner?.ifMHz),
    tunerControl: tuner?.control,
    bands: Uint8Array.from(tuner?.bandBytes ?? []),
    middleFrom: steps(tuner?.bandEdgesMHz[0]),
    highFrom: steps(tuner?.bandEdgesMHz[1]),
    companionBytes: companions.length,
    limitCount: limits.length,
    wiring: imageOf(chip, "wiring", c.wiring),
    lists: Buffer.concat([LIMIT.writeList(limits), companions, Buffer.from(c.name)]),
  })
}

/** What the record does not speak of is nominal. `names` has what its source numbers and field ids stand for. */
export function decodeChassis(
  record: Uint8Array,
  names: (chip: Chip) => Pick<Configuration, "ownSources" | "parts">,
): Configuration {
  const r = CHASSIS.read(record)
  const chip = chipByCode(r.chip)
  if (!chip) throw new StoredDataError("newer", `it is for an unknown chip (code ${r.chip})`)
  const limitsEnd = r.limitCount * LIMIT.bytes
  const companionsEnd = limitsEnd + r.companionBytes
  const limits = LIMIT.readList(r.lists.subarray(0, limitsEnd))
  const types = Object.keys(EEPROM_BYTES) as EepromType[]
  const type = types.find(name => EEPROM_BYTES[name] === r.eepromBlocks * BLOCK_BYTES)
  const prescaler = r.flags.includes("prescaler")
  const c: Configuration = {
    ...nominalConfiguration(chip),
    ...names(chip),
    name: Buffer.from(r.lists.subarray(companionsEnd)).toString(),
    lineRate: r.flags.includes("double-line-rate") ? "2fH" : "1fH",
    lowPowerStartup: r.flags.includes("low-power-startup"),
    clock: r.clock ? { mhz: CLOCKS[r.clock - 1].mhz, prescaler } : undefined,
    wiring: valuesOf(chip, "wiring", r.wiring),
    sources: optionsOf(chip, "source").filter((_, i) => r.sources & (1 << i)),
    mainsOn: MAINS_ON[r.mainsOn],
    supplyMs: r.supplyMs,
    warmUpMs: r.warmUpMs,
    degaussMs: r.degaussMs,
    noSignalSeconds: r.noSignalSeconds,
    eeprom: type && { type, address: r.eepromAddress },
  }
  if (r.tunerAddress)
    c.tuner = {
      address: r.tunerAddress,
      ifMHz: r.intermediate / STEPS_PER_MHZ,
      control: r.tunerControl,
      bandBytes: [r.bands[0], r.bands[1], r.bands[2]],
      bandEdgesMHz: [r.middleFrom / STEPS_PER_MHZ, r.highFrom / STEPS_PER_MHZ],
    }
  for (const { field, min, max } of limits) c.limits[fieldAt(c, field).name] = [min, max]
  c.companions = decodeCompanions(c, r.lists.subarray(limitsEnd, companionsEnd))
  return c
}
