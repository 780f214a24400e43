/** What the campaign runs on: each reference chassis on each board, and each twice fully fitted. */
import { formatChassis } from "../../host/chassis/format.ts"
import { parseChassis, REFERENCE_CHASSIS, REFERENCE_NAMES } from "../../host/chassis/load.ts"
import { simulate, type SimulatedOptions } from "../../host/cli/simulated.ts"
import { boardObjection } from "../../host/link/fit.ts"
import { EEPROM_BYTES, type EepromType } from "../../host/records/configuration.ts"
import type { Specimen } from "../../sim/campaign/specimen.ts"
import type { Subject } from "../../sim/campaign/trial.ts"
import { BOARD_NAMES, readBoardFile, type BoardName } from "../../sim/mcu/boards.ts"
import { chassisNamed, LARGEST } from "../largest.ts"
import { equippedChassis } from "./equipped.ts"

export interface ChassisOnBoard extends Subject {
  chassis: string
  board: BoardName
  /** The text of a chassis file for this specimen, unless `chassis` will do. */
  file(specimen?: Specimen): string | undefined
}

/** With an EEPROM, companion chips, degaussing and a start in the last state. */
function fittedFile(chassis: string, type: EepromType, discharging: boolean): string {
  const configuration = chassisNamed(chassis)
  const { wiring } = configuration
  return formatChassis({
    ...configuration,
    name: `${chassis}, fully fitted`,
    eeprom: { type, address: 0x50 },
    wiring: { ...wiring, ...(discharging && "FBC" in wiring && { FBC: 1 }) },
    mainsOn: "last",
    degaussMs: 400,
    companions: [
      { when: "supply", address: 0x40, delayMs: 10, bytes: [0x00, 0x1f, 0x80] },
      { when: "start", address: 0x41, delayMs: 50, bytes: [0x02, 0x01] },
      { when: "standby", address: 0x41, delayMs: 20, bytes: [0x02, 0x00] },
    ],
  })
}

export function subject(
  chassis: string,
  options: SimulatedOptions & { board: BoardName },
  file?: string,
): ChassisOnBoard {
  const { board } = options
  const configuration = file ? parseChassis(file, chassis) : chassisNamed(chassis)
  const name = `${file ? "fitted " : ""}${chassis} on ${board}`
  const suited = (warmUpMs = configuration.warmUpMs) => ({ ...configuration, warmUpMs })
  return {
    name,
    chassis,
    board,
    file: ({ warmUpMs } = {}) => (warmUpMs ? formatChassis(suited(warmUpMs)) : file),
    simulate: ({ warmUpMs, ...rest } = {}) => simulate(suited(warmUpMs), { ...options, ...rest }),
  }
}

/** Stands for the sets of `equippedChassis` among the chosen. */
export const EQUIPPED = "equipped"

/** Those that have every pin that the chassis declares. */
export function boardsFor(chassis: string): BoardName[] {
  const configuration = chassisNamed(chassis)
  return BOARD_NAMES.filter(
    board => !boardObjection(configuration, Object.keys(readBoardFile(board).pins)),
  )
}

/** `chosen` are reference chassis or chassis files. Only the bare ones are fitted. */
export function allSubjects(
  chosen: readonly string[] = [...REFERENCE_NAMES, LARGEST, EQUIPPED],
): ChassisOnBoard[] {
  const types = Object.keys(EEPROM_BYTES) as EepromType[]
  return chosen.flatMap(chassis => {
    if (chassis === EQUIPPED)
      return equippedChassis().map(({ chassis, board, file }) => ({
        ...subject(chassis, { board }, file),
        name: `equipped ${chassis} on ${board}`,
      }))
    const plain = boardsFor(chassis).map(board => subject(chassis, { board }))
    const place = REFERENCE_CHASSIS.indexOf(chassis.toLowerCase())
    if (place < 0) return plain
    const fitted = [0, 1].map(i => {
      const file = fittedFile(chassis, types[(2 * place + i) % types.length], i === 1)
      return subject(chassis, { board: BOARD_NAMES[(place + i) % BOARD_NAMES.length] }, file)
    })
    return [...plain, ...fitted]
  })
}
