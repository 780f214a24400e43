/**
 * Replaces a controller's firmware. The runtime has room for one program and erases it first, and a
 * power cut in any write can format its store. So the old firmware and the data are safe on this
 * computer before anything is written, and each run starts from what the controller really holds.
 */
import { SUPPLY_OFF } from "../../definitions/protocol/numbers.ts"
import type { Status } from "../../definitions/protocol/reports.ts"
import { backUpAutomatically, backUpRecords, formatBackup, keepBackup } from "../backups.ts"
import { FailedError } from "../errors.ts"
import { checkRunsOn } from "../image/bytecode.ts"
import type { Controller } from "../link/controller.ts"
import { LinkError } from "../link/link.ts"
import { readStoredRecords } from "../link/stored-records.ts"
import { bundleFromSettings } from "../records/bundle.ts"
import type { Configuration } from "../records/configuration.ts"
import { encodeConfiguration } from "../records/records.ts"
import { checkHealth, decodeIfKnown, statusIfAnswering, type Verdict } from "./health.ts"
import { closeJournal, journalPath, readJournal, writeJournal, type Journal } from "./journal.ts"
import { findFirmware, keepFirmware, sha256 } from "./library.ts"
import { carryOver, checkHolds, olderRelease, type Release } from "./older-release.ts"
import { ProgramManager } from "./program-manager.ts"
import { renewStore, restoreRecords } from "./store-repair.ts"

/** In their order. A roll-back repeats those from `standby` on. */
export type Stage = "backup" | "standby" | "save" | "restore" | "deploy" | "verify" | "health"

/** The person at the computer. */
export interface Operator {
  tell(text: string): void
  /** Rejects unless they agree. */
  confirm(question: string): Promise<void>
  /** `done` runs from 0 to 1 within a stage. */
  progress(stage: Stage, done: number): void
}

export interface UpdateResult {
  /** The new firmware's version, and the old one's if it answered. */
  firmware: string
  previous?: string
  sha256: string
  backups: string[]
}

/** What a roll-back would install. */
interface Fallback {
  /** The hash of the last firmware that worked on this controller. */
  previous?: string
  /** That firmware if `isOld`, and else the packaged one. */
  bytecode: Uint8Array
  isOld: boolean
  /** There was such a firmware, and this computer has no copy. */
  isMissing: boolean
}

const NO_COPY =
  "This computer has no copy of the installed firmware, and a controller cannot give one:" +
  " if the new one fails, the firmware that came with this sandcastle goes in."

/** Our choice: a stop may include the chassis's companion writes, with their delays. */
const STANDBY_MS = 20_000
/** Our choice. A firmware that starts while the chip still answers takes the set to be running. */
const SUPPLY_DECAY_MS = 1000
const DEPLOY_ATTEMPTS = 2

const toHex = (bytes?: Uint8Array): string | undefined =>
  bytes && Buffer.from(bytes).toString("hex")
const encoded = (configuration: Configuration): string | undefined =>
  toHex(encodeConfiguration(configuration))
const isOff = ({ state }: Status): boolean => SUPPLY_OFF.includes(state)

class Update {
  private readonly manager: ProgramManager
  private readonly id: string
  private journal!: Journal
  /** What the firmware found on the controller said, if it answered. */
  private before?: Status

  constructor(
    private readonly controller: Controller,
    private readonly operator: Operator,
  ) {
    this.manager = new ProgramManager(controller.link)
    this.id = controller.link.runtime.deviceId
  }

  async run(firmware: Uint8Array, packaged: Uint8Array): Promise<UpdateResult> {
    checkRunsOn(await this.manager.version(), firmware)
    const target = sha256(firmware)
    const unfinished = readJournal(this.id)
    this.before = await statusIfAnswering(this.controller)
    // The runtime hashes the program in one go, and meanwhile nothing supervises the set.
    const isRunning = this.before && !isOff(this.before)
    let fallback = isRunning ? undefined : await this.findFallback(packaged, unfinished)

    if (unfinished) this.operator.tell("An earlier update was interrupted; this one finishes it.")
    if (fallback?.isMissing) this.operator.tell(NO_COPY)
    const release = olderRelease(firmware)
    const lost = await this.lostData(unfinished)
    if (release) await this.explainGoingBack(release, lost)
    if (lost) await this.confirmPuttingBack()
    await this.operator.confirm(this.question())
    // The set may have been used while the question stood.
    this.before &&= await this.controller.status()

    const backups = await this.backUp({ target, ...unfinished }, lost)
    if (this.before) await this.bringToStandby()
    if (!fallback) {
      fallback = await this.findFallback(packaged, unfinished)
      if (fallback.isMissing) await this.confirmWithoutCopy(unfinished)
    }
    for (const bytecode of [fallback.bytecode, firmware]) keepFirmware(bytecode)
    this.note({ target, previous: fallback.previous })
    const whole = release && !release.readsLists ? await this.carryOverLiveData() : undefined
    if (this.before?.unsaved && !whole) await this.saveChanges()
    const verdict = await this.install(firmware)
    if ("defect" in verdict) {
      if (whole) this.note({ data: whole })
      throw await this.rollBack(verdict.defect, fallback)
    }
    closeJournal(this.id)
    const versions = { firmware: verdict.healthy.firmware, previous: this.before?.firmware }
    return { ...versions, sha256: target, backups }
  }

  private async findFallback(packaged: Uint8Array, unfinished?: Journal): Promise<Fallback> {
    const installed = await this.manager.hash()
    const hasWorked = this.before && installed !== unfinished?.target
    const previous = hasWorked ? installed : unfinished?.previous
    const old = previous === sha256(packaged) ? packaged : previous && findFirmware(previous)
    return { previous, bytecode: old || packaged, isOld: !!old, isMissing: !!previous && !old }
  }

  /**
   * The journal's data, if a power cut has lost it: by a format, which takes the program too, or
   * by tearing the update's own save. Any other data stands, since the set may have been used since
   * the interruption. So does an empty store beside a program, which someone has erased.
   */
  private async lostData(unfinished?: Journal): Promise<string | undefined> {
    if (!unfinished?.data) return undefined
    const records = await readStoredRecords(this.controller.link)
    const stored = toHex(bundleFromSettings(records))
    if (stored) {
      if (stored !== unfinished.replaces || this.before?.unsaved) return undefined
      if (this.before?.storage === "damaged") return unfinished.data
      this.operator.tell("The changes that it was to save are only in the backup that it made.")
      return undefined
    }
    const wasErased = !records.size && !unfinished.restoring && (await this.manager.hash())
    return wasErased ? undefined : unfinished.data
  }

  private async confirmPuttingBack(): Promise<void> {
    this.operator.tell(
      `The controller has lost its data, and ${journalPath(this.id)} has it as it was at that update.` +
        " To go on without it, delete that file.",
    )
    await this.operator.confirm("Put that data back?")
  }

  /** Refuses a release that cannot run this chassis, and names the settings that it cannot keep. */
  private async explainGoingBack(release: Release, lost?: string): Promise<void> {
    const { before, controller, operator } = this
    const saved = decodeIfKnown(lost ?? (await this.storedBundle()))
    if (!saved) return
    checkHolds(release, saved)
    if (release.readsLists) return
    const firmware = `Firmware ${release.version}`
    if (saved.eeprom && (!before?.chip || before.eeprom === "failed"))
      operator.tell(`${firmware} will not find programmes that are only in the unread EEPROM.`)
    if (!before?.chip) return
    const { dropped } = carryOver(await controller.readConfiguration("live"))
    if (dropped.length)
      operator.tell(
        `${firmware} gives no source values of its own, so only the backup will keep these:` +
          dropped.map(line => `\n  ${line}`).join(""),
      )
  }

  /**
   * For a release that finds programmes only in flash. `mendStore` writes what this notes.
   * Returns the live data with nothing left out, for a roll-back.
   */
  private async carryOverLiveData(): Promise<string | undefined> {
    if (!this.before?.chip) return undefined
    const live = await this.controller.readConfiguration("live")
    this.note({ data: encoded(carryOver(live).data) })
    return encoded(live)
  }

  /** Declining leaves the journal as this run found it. */
  private async confirmWithoutCopy(unfinished?: Journal): Promise<void> {
    if (unfinished) writeJournal(this.id, unfinished)
    else closeJournal(this.id)
    this.operator.tell(NO_COPY)
    await this.operator.confirm("Go on with the update?")
    await this.bringToStandby()
  }

  private question(): string {
    const { before } = this
    const facts = before
      ? [
          !isOff(before) && "The set will go to standby.",
          before.unsaved && "Its unsaved changes will be saved.",
        ]
      : ["No firmware answers, so standby cannot be confirmed: see that the set is off."]
    for (const fact of facts) if (fact) this.operator.tell(fact)
    return "Update the firmware?"
  }

  private note(changes: Partial<Journal>): void {
    this.journal = { ...this.journal, ...changes }
    writeJournal(this.id, this.journal)
  }

  private async storedBundle(): Promise<string | undefined> {
    return toHex(bundleFromSettings(await readStoredRecords(this.controller.link)))
  }

  /** Makes the backups, and opens the journal with the data in flash, or the data that it has lost. */
  private async backUp(journal: Journal, lost?: string): Promise<string[]> {
    const { controller, before } = this
    this.operator.progress("backup", 0)
    const stored = await this.storedBundle()
    const paths = before
      ? await backUpAutomatically(controller, "update")
      : await this.backUpWithoutFirmware(stored)
    for (const path of paths) this.operator.tell(`Backup: ${path}`)

    // The data is read from either copy, so the other may still be half written.
    const isHalfRestored = journal.restoring && stored === journal.data
    this.note({
      ...journal,
      data: lost ?? stored,
      restoring: !!lost || isHalfRestored,
      replaces: lost && journal.replaces,
    })
    return paths
  }

  private async backUpWithoutFirmware(stored?: string): Promise<string[]> {
    const configuration = decodeIfKnown(stored)
    if (configuration) {
      const name = `${configuration.chip.name}-before-update-saved.json`
      return [keepBackup(name, formatBackup(configuration, "saved"))]
    }
    const records = await readStoredRecords(this.controller.link)
    return records.size ? [backUpRecords(records, "unusable-records-before-update")] : []
  }

  private async bringToStandby(): Promise<void> {
    const { controller } = this
    this.operator.progress("standby", 0)
    let status = await controller.status()
    if (!isOff(status)) {
      await controller.power(false)
      await controller.watch(isOff, STANDBY_MS)
      await controller.link.sleep(SUPPLY_DECAY_MS)
      status = await controller.status()
    }
    if (!isOff(status))
      throw new FailedError(
        `the set is ${status.state} and did not stay in standby, so its firmware was left as it is`,
      )
  }

  private async saveChanges(): Promise<void> {
    const data = encoded(await this.controller.readConfiguration("live"))
    this.note({ data, replaces: this.journal.data })
    this.operator.progress("save", 0)
    await this.controller.save()
    // The firmware may order its bytes differently. If more differs, `mendStore` writes our copy.
    const stored = await this.storedBundle()
    const saved = decodeIfKnown(stored)
    if (saved && encoded(saved) === this.journal.data)
      this.note({ data: stored, replaces: undefined })
    // A save takes long enough for someone to have pressed the power key.
    await this.bringToStandby()
  }

  /** The supply must be off: the program stops with its outputs held. */
  private async install(bytecode: Uint8Array): Promise<Verdict> {
    const { manager, operator } = this
    await manager.stop()
    await this.mendStore()
    const wanted = sha256(bytecode)
    for (let attempt = 0; (await manager.hash()) !== wanted; attempt++) {
      if (attempt === DEPLOY_ATTEMPTS) return { defect: "the flash does not hold what was sent" }
      operator.progress("deploy", 0)
      await manager.deploy(bytecode, sent => operator.progress("deploy", sent / bytecode.length))
      operator.progress("verify", 0)
    }
    await manager.start()
    operator.progress("health", 0)
    return checkHealth(this.controller, decodeIfKnown(this.journal.data), this.before)
  }

  private async mendStore(): Promise<void> {
    const { link } = this.controller
    const { data, restoring } = this.journal
    const stored = await this.storedBundle()
    const isFormatted = !stored && !(await this.manager.hash())
    const needsData = data !== undefined && (restoring || stored !== data)
    if (isFormatted || needsData) this.operator.progress("restore", 0)
    if (isFormatted) await renewStore(link)
    if (!needsData) return
    this.operator.tell("Putting back the data from before the update.")
    this.note({ restoring: true })
    await restoreRecords(link, Buffer.from(data, "hex"))
    this.note({ restoring: false, replaces: undefined })
  }

  /** Returns the error that the update ends with. */
  private async rollBack(defect: string, { bytecode, isOld }: Fallback): Promise<Error> {
    const failure = `the new firmware failed: ${defect}`
    const advice = "The data is safe on this computer: run `sandcastle update` with other firmware"
    if (sha256(bytecode) === this.journal.target)
      return new FailedError(`${failure}, and there is no other to put back. ${advice}`)

    const which = isOld ? "old firmware" : "firmware that came with this sandcastle"
    this.operator.tell(`The new firmware failed. Installing the ${which}.`)
    if (await statusIfAnswering(this.controller)) await this.bringToStandby()
    const verdict = await this.install(bytecode)
    if ("defect" in verdict)
      return new FailedError(`${failure}. So did the ${which}: ${verdict.defect}. ${advice}`)
    closeJournal(this.id)
    const { firmware } = verdict.healthy
    return new FailedError(`${failure}. The ${which} (${firmware}) is running, with the same data`)
  }
}

/**
 * `packaged` is this package's own firmware, the last resort of a roll-back.
 * @throws FailedError if the new firmware is not running at the end, rolled back or not.
 */
export async function updateFirmware(
  controller: Controller,
  firmware: Uint8Array,
  packaged: Uint8Array,
  operator: Operator,
): Promise<UpdateResult> {
  try {
    return await new Update(controller, operator).run(firmware, packaged)
  } catch (error) {
    if (!(error instanceof LinkError)) throw error
    throw new LinkError(`${error.message}\nRun the same update again to finish it.`)
  }
}
