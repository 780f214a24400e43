/** What a set may have beside its deflection chip: sound, pins with roles, a remote, a display. */
import { PIN_LABELS, type Key } from "../../definitions/protocol/numbers.ts"
import type { RemoteMap } from "../../definitions/protocol/remote.ts"
import type { FieldRate, Formats, Values } from "../../definitions/registers/field.ts"

// Records hold a name's position in its list, so new names go last.

export const SOUND_CHIPS = ["msp34xx", "tda8425"] as const
export type SoundChip = (typeof SOUND_CHIPS)[number]

/** The first of each list is the default. */
export const SOUND_ADDRESSES = { msp34xx: [0x40, 0x42, 0x44], tda8425: [0x41] } as const
/** The first of each list is where a tuner's sound arrives. */
export const SOUND_INPUTS = {
  msp34xx: ["tuner", "scart1", "scart2", "scart3", "scart4", "mono"],
  tda8425: ["1", "2"],
} as const

/** `doctor` must not try to read these. */
export const WRITE_ONLY_SOUND_CHIPS: readonly SoundChip[] = ["tda8425"]

/** Our choice: loud enough for any room, and no shock. */
export const DEFAULT_START_VOLUME = 40

/** The MSP's code for each standard. */
export const SOUND_STANDARDS = {
  auto: 0x01,
  bg: 0x03,
  dk: 0x04,
  "bg-nicam": 0x08,
  "l-nicam": 0x09,
  "i-nicam": 0x0a,
  "dk-nicam": 0x0b,
  btsc: 0x20,
} as const
export type SoundStandard = keyof typeof SOUND_STANDARDS
export const SOUND_STANDARD_NAMES = Object.keys(SOUND_STANDARDS) as SoundStandard[]

/** An MSP's outputs beside the loudspeakers. */
export const SOUND_OUTPUTS = ["scart1", "headphones"] as const

export interface Sound {
  chip: SoundChip
  address: number
  /** The most that the volume may be at switch-on. */
  startVolume: number
  /** One of `SOUND_INPUTS` by source name. `soundInputOf` supplies those that are left out. */
  inputs: Record<string, string>
  // These are for an MSP. Each is left out at its default: "auto", 1, and none.
  standard?: Exclude<SoundStandard, "auto">
  ifInput?: 2
  outputs?: (typeof SOUND_OUTPUTS)[number][]
}

/** A source that the chassis file names: one of the chip's, and its `"when": "source"` writes. */
export interface OwnSource {
  name: string
  /** An option of the chip's `source`. A TDA915x has none. */
  input?: string
}

export const MAX_OWN_SOURCES = 7

export { PIN_LABELS }
export type PinLabel = (typeof PIN_LABELS)[number]

// prettier-ignore
export const PIN_ROLES = [
  "protection", "mute", "mains-fail", "keys", "scart", "source", "reset",
] as const

/** How long a protection input must be active before it stops the set. */
export const DEFAULT_FILTER_MS = 35
export const MIN_FILTER_MS = 20
export const MAX_FILTER_MS = 2000

export type PinUse =
  /** `filterMs` is left out at its default. */
  | { role: "protection"; active: "high" | "low"; filterMs?: number }
  | { role: "mute" | "mains-fail" | "reset"; active: "high" | "low" }
  /** `sources` are in the order of `sourceNames`. */
  | { role: "source"; active: "high" | "low"; sources: string[] }
  /** The voltage on the pin while each key of a resistor ladder is down. */
  | { role: "keys"; volts: Partial<Record<Key, number>> }
  | { role: "scart"; source: string; wake?: true }

export const MAX_PIN_MILLIVOLTS = 3300
export const MAX_REMOTE_CODES = 64

export const DISPLAY_TYPES = ["ff-osd", "lcd"] as const

export interface Display {
  type: (typeof DISPLAY_TYPES)[number]
  address: number
  columns: number
  rows: number
}

export const MIN_COLUMNS = 16
export const MAX_COLUMNS = 40
export const MAX_ROWS = 4

/** Only what differs, for one source, from the common values. */
export interface Profile {
  settings: Values
  geometry: Record<FieldRate, Values>
  /** For a field that a picture format changes too. */
  formats: Formats
}

export const MAX_PROFILE_VALUES = 60

export const MAX_QUIET_MS = 1000

export interface Equipment {
  /** The chip is fed in standby too, and SUPPLY gates its line drive. Left out if it is switched. */
  supply?: "always"
  /** After line drive starts, routine writes wait this long. Left out if it is 0. */
  quietMs?: number
  /** Beside `sources`. */
  ownSources: OwnSource[]
  sound?: Sound
  pins: Partial<Record<PinLabel, PinUse>>
  /** False where no guard pulse is wired. */
  verticalGuard: boolean
  remote?: "rc5" | RemoteMap
  display?: Display
}
