import { createHash } from "node:crypto"
import { existsSync, mkdirSync } from "node:fs"
import { join } from "node:path"
import type { BoardName } from "../../../sim/mcu/boards.ts"
import type { Simulation } from "../../../sim/simulation.ts"
import { BadInputError, causeOf } from "../../errors.ts"
import { buildStore, readStore, STORE_GEOMETRY } from "../../../platform/store.ts"
import { EEPROM_BYTES, type EepromType } from "../../records/configuration.ts"
import { readLimited } from "../../text-file.ts"
import { writeWhole } from "../../write-file.ts"

const FLASH = "flash.bin"
const EEPROM = "eeprom.bin"
/** Of the bytecode that the simulator last put into the flash. */
const INSTALLED = "firmware.sha256"
const MAX_FILE_BYTES = 1024 * 1024

const digestOf = (program: Uint8Array): Buffer =>
  Buffer.from(`${createHash("sha256").update(program).digest("hex")}\n`)

/** The folder of `--state`: what a controller and its set keep without mains. */
export class StateFolder {
  private readonly onDisk = new Map<string, Buffer>()

  /** `program` is the bytecode that this run is to use. */
  constructor(
    private readonly path: string,
    private readonly program: Uint8Array,
  ) {}

  /**
   * The kept flash, if any. Other bytecode than last time, or any with `reinstall`, replaces the
   * program and keeps the data; otherwise what an update did to the program lasts too.
   */
  readFlash(board: BoardName, reinstall: boolean): Uint8Array | undefined {
    const flash = this.read(FLASH, STORE_GEOMETRY[board].totalSize, `the board ${board}`)
    if (!flash) return undefined
    if (!reinstall && this.read(INSTALLED)?.equals(digestOf(this.program))) return flash
    const store = readStore(flash)
    if (store?.program && Buffer.compare(store.program, this.program) === 0) return flash
    const settings = store?.settings ?? new Map()
    return buildStore({ geometry: STORE_GEOMETRY[board], program: this.program, settings })
  }

  readEeprom(type: EepromType): Uint8Array | undefined {
    return this.read(EEPROM, EEPROM_BYTES[type], `this chassis's ${type}`)
  }

  /** Writes what has changed. Each file is replaced whole, so a kill is like a mains cut. */
  keep(sim: Simulation): void {
    this.write(FLASH, sim.mcu.flash)
    if (sim.set.eeprom) this.write(EEPROM, sim.set.eeprom.bytes)
  }

  /** Call it once, when the run is about to begin. */
  begin(sim: Simulation): void {
    try {
      mkdirSync(this.path, { recursive: true })
    } catch (error) {
      throw new BadInputError(`${this.path}: cannot make this folder: ${causeOf(error)}`)
    }
    this.keep(sim)
    this.write(INSTALLED, digestOf(this.program))
  }

  private read(name: string, size?: number, owner?: string): Buffer | undefined {
    const file = join(this.path, name)
    if (!existsSync(file)) return undefined
    const bytes = readLimited(file, MAX_FILE_BYTES)
    if (size !== undefined && bytes.length !== size)
      throw new BadInputError(
        `${file} has ${bytes.length} bytes, and ${owner} has ${size}; ` +
          "use the board and chassis that it was made with, or another --state folder",
      )
    this.onDisk.set(name, Buffer.from(bytes))
    return bytes
  }

  private write(name: string, bytes: Uint8Array): void {
    if (this.onDisk.get(name)?.equals(bytes)) return
    writeWhole(join(this.path, name), bytes)
    this.onDisk.set(name, Buffer.from(bytes))
  }
}
