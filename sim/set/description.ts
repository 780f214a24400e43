import type { Broadcast } from "../devices/broadcast-sound.ts"
import type { EepromDescription } from "../devices/eeprom.ts"
import type { ChipName, Wiring } from "../chips/sheet.ts"
import type { MspRevision } from "../devices/msp-demodulator.ts"
import type { PartDescription } from "../devices/part.ts"
import type { Code } from "../devices/remote-control.ts"
import type { TunerDescription } from "../devices/tuner.ts"
import type { Station } from "./aerial.ts"
import type { PinUses } from "./role-pins.ts"
import type { SourceWrite } from "./source-referee.ts"

export interface SoundDescription {
  /** One that `Fittings` has a model of. */
  chip: string
  address: number
  /** The input on which broadcast sound arrives, if a source uses it. */
  tunerInput?: string
  /** An MSP's. Unless it is given it is G, or what the spread draws. */
  revision?: MspRevision
  /** The MSP's IF input that the tuner is wired to; 1 unless given. */
  ifInput?: number
  /** What every station sends where the set is used. Unless it is given, they differ. */
  broadcast?: Broadcast
}

export interface DisplayDescription {
  type: "ff-osd" | "lcd"
  address: number
  columns: number
  rows: number
}

/** What a simulated set is built of. */
export interface SetDescription extends Wiring {
  chip: ChipName
  /** The 8 V rail comes from the line stage, which the TDA933x's pin 22 must start. */
  lowPowerStartup?: boolean
  /** After line drive starts, routine writes may wait this long. */
  quietMs?: number
  eeprom?: EepromDescription
  tuner?: TunerDescription
  sound?: SoundDescription
  display?: DisplayDescription
  parts?: PartDescription[]
  pins?: PinUses
  /** The keys of its remote control. One that is listed twice sends its first code. */
  remote?: { key: string; code: Code }[]
  /** The 7-bit addresses of switches, and of chips that acknowledge and do nothing else. */
  companions?: number[]
  /** The companion writes that belong to a source and to no other moment. */
  sourceWrites?: SourceWrite[]
  /** The names of the chassis's own sources, for scenarios. */
  ownSources?: string[]
  /** What the aerial offers a tuner; `defaultStations()` unless given. */
  stations?: Station[]
  /** Whether the controller's spare pins are wired to the bus; they are unless this is false. */
  sensePins?: boolean
  /** From the start of line drive until a cold tube emits. */
  warmUpMs?: number
  /** A seed, from which the parts' tolerances are drawn. They are nominal unless it is given. */
  spread?: number
}

export function hasSound({ sound, parts = [], pins = {} }: SetDescription): boolean {
  if (sound || parts.some(part => Object.keys(part.mute ?? {}).length > 0)) return true
  return Object.values(pins).some(use => use.role === "mute")
}
