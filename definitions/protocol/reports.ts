/** Builds the service protocol's requests and reads its reports. */
import { REQUIRED_RECORDS } from "../layouts/flash.ts"
import { LOG_ENTRY, SETTING, STATUS } from "../layouts/reports.ts"
import { chipByCode, decodeStatusBytes } from "../registers/catalogue.ts"
import { faultByCode, type FaultInfo } from "./faults.ts"
import {
  FORMATS,
  span,
  type Chip,
  type FieldRate,
  type PresetGroup,
  type Values,
} from "../registers/field.ts"
import * as protocol from "./numbers.ts"
import type { Choice, CommandName, Reason, ResultName, ServiceMode, State } from "./numbers.ts"

export const u16 = (value: number): number[] => [value & 0xff, value >> 8]

const view = (bytes: Uint8Array): DataView =>
  new DataView(bytes.buffer, bytes.byteOffset, bytes.length)

export function commandNumber(command: CommandName): number {
  return protocol.FIRST_COMMAND + protocol.COMMANDS.indexOf(command)
}

/** A retry repeats its request's tag, and gets the same report without a second effect. */
export function encodeRequest(tag: number, args: Iterable<number> = []): Uint8Array {
  return Uint8Array.from([...u16(tag), ...args])
}

export interface Report {
  tag: number
  result: ResultName
  data: Uint8Array
}

export function decodeReport(payload: Uint8Array): Report | undefined {
  if (payload.length < 3) return undefined
  const result = protocol.RESULTS[payload[2]] ?? "failed"
  return { tag: view(payload).getUint16(0, true), result, data: payload.subarray(3) }
}

/** The report of `get`, and of `set` when it succeeds or is out of range. */
export function decodeSetting(data: Uint8Array): {
  value: number
  min: number
  max: number
  own?: true
} {
  const { own, ...setting } = SETTING.read(data)
  return own ? { ...setting, own: true } : setting
}

/** The names of a choice's options on this chip, each at the position that it travels as. */
export function optionsOf(chip: Chip, choice: Choice): string[] {
  if (choice === "format") return [...FORMATS]
  if (choice === "field-rate") return [...protocol.RATE_OPTIONS]
  if (choice === "programme")
    return Array.from({ length: protocol.PROGRAMME_COUNT }, (_, i) => String(i + 1))
  return Object.keys(chip.presets[choice satisfies PresetGroup] ?? {})
}

export interface Tuning {
  mhz: number
  positive: boolean
}

export function encodeTuning({ mhz, positive }: Tuning): number {
  return Math.round(mhz * protocol.STEPS_PER_MHZ) | (positive ? protocol.POSITIVE_MODULATION : 0)
}

export function decodeTuning(word: number): Tuning | undefined {
  if (!word) return undefined
  const steps = word & ~protocol.POSITIVE_MODULATION
  return { mhz: steps / protocol.STEPS_PER_MHZ, positive: steps !== word }
}

export interface Status {
  protocol: number
  firmware: string
  state: State
  reason: Reason
  chip?: string
  /** The latched fault. */
  fault?: FaultInfo
  /** Entries in the fault log. */
  faultCount: number
  /** The chip's status fields as last read; absent while its supply is off. */
  bits?: Values
  /** `locked` is absent where the chip cannot tell, `standard` where it has no decoder. */
  signal: { locked?: boolean; fieldRate: FieldRate; standard?: string }
  /** The option in force for each choice that has one. */
  choices: Partial<Record<Choice, string>>
  tuning?: Tuning
  searching: boolean
  blanked: boolean
  unsaved: boolean
  storage: "good" | "damaged" | "newer"
  eeprom: (typeof protocol.EEPROM_STATES)[number]
  eepromCopyDiffers: boolean
  serviceModes: ServiceMode[]
  vg2: (typeof protocol.VG2_ADVICE)[number]
  menu: (typeof protocol.MENU_ITEMS)[number]
  uptimeSeconds: number
  operatingMinutes: number
  /** The chassis declares that no vertical guard is wired. */
  unguarded: boolean
  /** The stored chassis is not used, because the board lacks a pin that it declares. */
  needsImage: boolean
  /** The firmware has found the guard that resets a controller which hangs. */
  guard: boolean
  /** That guard also mends the settings store after a power cut. */
  mend: boolean
  /** The pins that the board has; absent where the firmware is too old to give any a role. */
  pins?: protocol.BoardPin[]
  /** The positions, among the chassis's parts, of those that do not answer; absent if it has none. */
  silentParts?: number[]
  /** How many types of record and entry the firmware knows. */
  recordTypes: number
}

export function decodeStatus(data: Uint8Array): Status {
  const report = STATUS.read(data)
  const flag = (name: (typeof protocol.STATUS_FLAGS)[number]): boolean =>
    report.flags.includes(name)
  const chip = chipByCode(report.chip)
  const bits = chip && report.running ? decodeStatusBytes(chip, report.statusBytes) : undefined
  const choices: Status["choices"] = {}
  protocol.CHOICES.forEach((choice, i) => {
    const option = chip && optionsOf(chip, choice)[report.choices[i]]
    if (option) choices[choice] = option
  })
  const colour = chip?.status.find(field => field.name === "CD")
  return {
    protocol: report.protocol,
    firmware: report.firmware.join("."),
    state: report.state,
    reason: report.reason,
    chip: chip?.name,
    fault: report.fault ? faultByCode(report.fault) : undefined,
    faultCount: report.faultCount,
    bits,
    signal: {
      locked:
        bits && (bits.SL !== undefined || report.equipment.includes("part-sees-signal"))
          ? flag("locked")
          : undefined,
      fieldRate: flag("sixty") ? 60 : 50,
      standard: bits && colour?.meanings?.[bits.CD],
    },
    choices: report.sourceName ? { source: report.sourceName, ...choices } : choices,
    tuning: decodeTuning(report.tuning),
    searching: flag("searching"),
    blanked: flag("blanked"),
    unsaved: flag("unsaved"),
    storage: flag("storage-newer") ? "newer" : flag("storage-damaged") ? "damaged" : "good",
    eeprom: report.eeprom,
    eepromCopyDiffers: flag("eeprom-copy-differs"),
    serviceModes: [...report.serviceModes],
    vg2: report.vg2,
    menu: report.menu,
    uptimeSeconds: report.uptimeSeconds,
    operatingMinutes: report.operatingMinutes,
    unguarded: report.equipment.includes("unguarded"),
    needsImage: report.equipment.includes("needs-image"),
    guard: report.equipment.includes("hang-guard"),
    mend: report.equipment.includes("store-mend"),
    pins: report.recordTypes ? [...report.pins] : undefined,
    silentParts: report.equipment.includes("has-parts")
      ? span(0, 7).filter(i => report.silentParts & (1 << i))
      : undefined,
    recordTypes: report.recordTypes || REQUIRED_RECORDS,
  }
}

export interface LoggedFault extends FaultInfo {
  state: State
  /** The chip's status as read when the fault was seen; unused bytes are 0. For a part, its address. */
  statusBytes: number[]
  /** The name of the part that it concerns. */
  part?: string
  operatingMinutes: number
  /** Since the controller was powered, on that occasion. */
  uptimeSeconds: number
}

/** Newest first. */
export function decodeFaultLog(data: Uint8Array): LoggedFault[] {
  return LOG_ENTRY.readList(data).map(({ code, ...entry }) => ({
    ...faultByCode(code),
    ...entry,
    statusBytes: [...entry.statusBytes],
  }))
}

/** An EEPROM behind a stuck bus cannot answer, and is not to blame. */
export function eepromCondition({ eeprom, fault }: Status): Status["eeprom"] | "out of reach" {
  return eeprom === "failed" && fault?.name === "bus-stuck" ? "out of reach" : eeprom
}
