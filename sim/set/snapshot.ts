import type { Discharge, DrivePhase } from "../chips/chip.ts"
import type { ChipName } from "../chips/sheet.ts"
import type { Signal } from "../chips/surroundings.ts"
import type { PartSnapshot } from "../devices/part.ts"
import type { Drive, PinLabel } from "../harness.ts"
import type { Fault } from "./faults.ts"

/** The set at one moment, as plain data that survives JSON. */
export interface SetSnapshot {
  t: number
  chip: ChipName
  mains: boolean
  railVolts: number
  /** By subaddress; null where undefined or not written since the chip's reset. */
  registers: (number | null)[]
  /** The known registers: DACs by setting name, control bits by upper-case mnemonic. */
  settings: Record<string, number>
  /** What a status read would return, by mnemonic; empty while the chip has no supply. */
  status: Record<string, number>
  drive: boolean
  phase: DrivePhase
  /** Whether the chip or a part blanks the picture, as told to or by itself. */
  blanked: boolean
  /** Whether a viewer sees a picture. */
  picture: boolean
  /** Where the beam went in the last slow stop. */
  discharge: Discharge
  /** The tube's, from 0 to 1. It emits from 0.9. */
  warmth: number
  /** Hz. */
  fieldRate: number
  signal: Signal
  /** Null without a tuner, or while it cannot lock. */
  tunedMHz: number | null
  /** What a viewer hears, in words such as "scart1" or "tuner, B/G NICAM"; null for silence. */
  heard: string | null
  /** What a viewer reads on the display; null without one. */
  screen: { onTube: boolean; lines: string[] } | null
  /** By name. */
  parts: Record<string, PartSnapshot>
  faults: Fault[]
  /** What the controller does to each pin that it has touched. */
  pins: Partial<Record<PinLabel, Drive>>
}
