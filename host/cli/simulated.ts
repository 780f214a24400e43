/** Builds the simulated set that a chassis file describes, with a controller in it. */
import { STANDARD_RC5 } from "../../definitions/protocol/remote.ts"
import { CRYSTALS } from "../../definitions/registers/tda83xx.ts"
import type { ChipName, Wiring } from "../../sim/chips/sheet.ts"
import type { Broadcast } from "../../sim/devices/broadcast-sound.ts"
import type { SetWithFields } from "../../sim/scenario/fields.ts"
import type { SetDescription, SoundDescription } from "../../sim/set/description.ts"
import { Simulation, type SimulationOptions } from "../../sim/simulation.ts"
import { bundleToSettings } from "../records/bundle.ts"
import type { CompanionWrite, Configuration } from "../records/configuration.ts"
import { SOUND_INPUTS, type SoundStandard } from "../records/equipment.ts"
import { chassisFields } from "../records/fields.ts"
import { subaddressesOf } from "../records/parts.ts"
import { encodeConfiguration } from "../records/records.ts"
import { NO_SOURCE, soundInputOf, sourceNames } from "../records/sources.ts"

function wiringOf({ chip, lineRate, clock, wiring }: Configuration): Wiring {
  switch (chip.family) {
    case "tda933x":
      return { lineRate }
    case "tda83xx":
      return { crystals: CRYSTALS[2 * wiring.XA + wiring.XB] }
    case "tda915x":
      return {
        lineRate,
        clockMHz: clock?.mhz,
        prescaler: clock?.prescaler,
        ehtSense: wiring.BLDS ? "bleeder" : "aquadag",
        flybackLevel: wiring.FBL ? "low" : "high",
      }
  }
}

const BROADCASTS: Record<Exclude<SoundStandard, "auto">, Broadcast> = {
  bg: { system: "B/G", second: "stereo" },
  dk: { system: "D/K" },
  "bg-nicam": { system: "B/G", second: "NICAM" },
  "l-nicam": { system: "L", second: "NICAM" },
  "i-nicam": { system: "I", second: "NICAM" },
  "dk-nicam": { system: "D/K", second: "NICAM" },
  btsc: { system: "M" },
}

function soundOf(configuration: Configuration): SoundDescription | undefined {
  if (!configuration.sound) return undefined
  const { chip, address, ifInput } = configuration.sound
  const [first] = SOUND_INPUTS[chip]
  const sources = sourceNames(configuration)
  const used = (sources.length > 0 ? sources : [NO_SOURCE]).some(
    source => soundInputOf(configuration, source) === first,
  )
  const standard = configuration.tuner?.channels ? "btsc" : configuration.sound.standard
  const broadcast = standard && BROADCASTS[standard]
  return { chip, address, tunerInput: used ? first : undefined, ifInput, broadcast }
}

function sourceWritesOf({ companions }: Configuration): SetDescription["sourceWrites"] {
  const text = ({ address, bytes }: CompanionWrite): string => [address, ...bytes].join()
  const others = new Set(companions.filter(write => write.when !== "source").map(text))
  return companions.filter(write => !others.has(text(write)))
}

/** A set that is built just as its configuration says. */
export function describeSet(configuration: Configuration): SetWithFields {
  const { chip, lowPowerStartup, eeprom, tuner, companions, display, pins, verticalGuard } =
    configuration
  return {
    chip: chip.name as ChipName,
    ...wiringOf(configuration),
    lowPowerStartup,
    supply: configuration.supply,
    quietMs: configuration.quietMs,
    eeprom,
    tuner: tuner && {
      address: tuner.address,
      ifMHz: tuner.ifMHz,
      bands: tuner.bandBytes.map((byte, i) => ({ byte, belowMHz: tuner.bandEdgesMHz.at(i) })),
    },
    sound: soundOf(configuration),
    display,
    remote: configuration.remote === "rc5" ? STANDARD_RC5 : configuration.remote,
    pins,
    verticalGuard,
    sourceWrites: sourceWritesOf(configuration),
    parts: configuration.parts.map(part => ({ ...part, registers: subaddressesOf(part) })),
    fields: chassisFields(configuration),
    ownSources: configuration.ownSources.map(source => source.name),
    companions: [...new Set(companions.map(write => write.address))],
  }
}

export interface SimulatedOptions extends Omit<SimulationOptions, "set"> {
  /** Leaves the controller unprovisioned. */
  blank?: boolean
  /** Where the set differs from its configuration. */
  set?: Partial<SetDescription>
}

/** The controller is provisioned for the set, unless `blank`, `settings` or `flash` says otherwise. */
export function simulate(
  configuration: Configuration,
  { blank, set, settings, ...options }: SimulatedOptions = {},
): Simulation {
  return new Simulation({
    ...options,
    set: { ...describeSet(configuration), ...set },
    settings:
      settings ?? (blank ? new Map() : bundleToSettings(encodeConfiguration(configuration))),
  })
}
