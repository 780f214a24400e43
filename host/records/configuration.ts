/** Everything that a controller stores: what a chassis file describes and a backup holds. */
import { defaultsOf } from "../../definitions/registers/catalogue.ts"
import type { Chip, FieldRate, Format, Formats, Values } from "../../definitions/registers/field.ts"
import type { RATE_OPTIONS } from "../../definitions/protocol/numbers.ts"
import { optionsOf, type Tuning } from "../../definitions/protocol/reports.ts"
import type { ChannelPlan } from "../channels.ts"
import type { Equipment, Profile } from "./equipment.ts"
import type { Part } from "./parts.ts"

export const MAINS_ON = ["standby", "on", "last"] as const

/**
 * When a companion write is sent: after the supply has settled and before the chip is first read,
 * after line drive has started, after it has stopped and before the supply goes, or while the
 * picture is blanked for one source.
 */
export const MOMENTS = ["supply", "start", "standby", "source"] as const

export const EEPROM_BYTES = {
  "24c02": 256,
  "24c04": 512,
  "24c08": 1024,
  "24c16": 2048,
  "24c32": 4096,
  "24c64": 8192,
} as const
export type EepromType = keyof typeof EEPROM_BYTES

/** These take two address bytes, where the smaller ones fill several bus addresses. */
export function hasLongAddresses(type: EepromType): boolean {
  return EEPROM_BYTES[type] > EEPROM_BYTES["24c16"]
}

export const PAGE_SIZES = [4, 8, 16, 32] as const
/** Right for every maker's part but the oldest 24C02s. */
export const DEFAULT_PAGE_BYTES = 8

/** A TEA6415C may sit here, among the addresses that I²C reserves. */
export const VIDEO_SWITCH_ADDRESS = 0x03

export const MAX_NAME_BYTES = 48
/** Each companion write takes 5 bytes beside its data. */
export const MAX_COMPANION_BYTES = 512
/** Longer writes would hold up the status poll. */
export const MAX_COMPANION_WRITE = 32
export const MAX_COMPANION_DELAY_MS = 5000

/** The range of each timing. The firmware checks the same ones. */
export const TIMING_RANGES = {
  supplyMs: [50, 5000],
  warmUpMs: [3000, 30_000],
  degaussMs: [0, 5000],
  noSignalSeconds: [0, 65_535],
} as const

export interface CompanionWrite {
  when: (typeof MOMENTS)[number]
  /** The source's name, if `when` is "source". */
  source?: string
  /** 7-bit, 0x03 or 0x08 to 0x77; never a declared device's or an EEPROM's (0x50 to 0x57). */
  address: number
  /** The wait before this write. */
  delayMs: number
  bytes: number[]
}

export interface Tuner {
  /** 0x60 to 0x63. */
  address: number
  ifMHz: number
  control: number
  /** The low, middle and high band's byte, and the two frequencies between them. */
  bandBytes: [number, number, number]
  bandEdgesMHz: [number, number]
  /** The source that it feeds, unless that is the default; see `tunerSourceOf`. */
  source?: string
  /** The channel plan, unless it is CCIR. */
  channels?: ChannelPlan
}

export interface Configuration extends Equipment {
  name: string
  chip: Chip
  /** TDA933x and TDA915x; the others are always 1fH. */
  lineRate: "1fH" | "2fH"
  /** TDA933x. */
  lowPowerStartup: boolean
  /** TDA915x. */
  clock?: { mhz: 6.75 | 13.5 | 27; prescaler: boolean }
  /** Every field of the class `wiring`. */
  wiring: Values
  /** Narrowed ranges, by field name. */
  limits: Record<string, [min: number, max: number]>
  /** The options of the chip's `source` preset that this chassis has, in the catalogue's order. */
  sources: string[]
  mainsOn: (typeof MAINS_ON)[number]
  /** From supply on to the first read of the chip. */
  supplyMs: number
  /** How long the picture stays blanked where the chip cannot tell that the tube is warm. */
  warmUpMs: number
  /** 0 for no degaussing. */
  degaussMs: number
  /** Standby after this long without a signal; 0 for never. */
  noSignalSeconds: number
  /** `address` is 0x50 to 0x57, with the block-select bits of a larger type at 0. */
  eeprom?: { type: EepromType; address: number; pageBytes?: number }
  tuner?: Tuner
  companions: CompanionWrite[]
  parts: Part[]
  /** Every field of the classes `viewer` and `alignment`, by its name in `chassisFields`. */
  settings: Values
  /** Every field of the class `geometry`, in the `normal` format. */
  geometry: Record<FieldRate, Values>
  formats: Formats
  /** By source name. */
  profiles: Record<string, Profile>
  /** The one of `ownSources` that is in force. Otherwise the bits in `settings` give the source. */
  ownSource?: string
  format: Format
  fieldRate: (typeof RATE_OPTIONS)[number]
  /** By programme number, from 1. */
  programmes: Record<number, Tuning>
  programme?: number
  tuning?: Tuning
}

/** The catalogue's nominal values, with nothing optional fitted. */
export function nominalConfiguration(chip: Chip): Configuration {
  return {
    name: "",
    chip,
    lineRate: "1fH",
    lowPowerStartup: false,
    clock: chip.family === "tda915x" ? { mhz: 13.5, prescaler: true } : undefined,
    wiring: defaultsOf(chip, "wiring"),
    limits: {},
    // Multi-sync can overload a line stage that was not built for it, so it must be declared.
    sources: optionsOf(chip, "source").filter(source => source !== "vga"),
    mainsOn: "standby",
    supplyMs: 150,
    warmUpMs: 7000,
    degaussMs: 0,
    noSignalSeconds: 0,
    companions: [],
    parts: [],
    ownSources: [],
    pins: {},
    verticalGuard: true,
    profiles: {},
    settings: defaultsOf(chip, "viewer", "alignment"),
    geometry: { 50: defaultsOf(chip, "geometry"), 60: defaultsOf(chip, "geometry") },
    formats: structuredClone(chip.formats),
    format: "normal",
    fieldRate: "auto",
    programmes: {},
  }
}
