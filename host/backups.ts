/** Backups, and the folder where the tools keep one before anything writes flash. */
import { mkdirSync, writeFileSync } from "node:fs"
import { join, resolve } from "node:path"
import envPaths from "env-paths"
import { formatChassis } from "./chassis/format.ts"
import { causeOf, FailedError } from "./errors.ts"
import type { Controller } from "./link/controller.ts"
import { readStoredRecords } from "./link/stored-records.ts"
import type { Configuration } from "./records/configuration.ts"
import { encodeConfiguration } from "./records/records.ts"

/** The per-user data folder; SANDCASTLE_HOME overrides it. */
export function dataFolder(): string {
  return resolve(process.env.SANDCASTLE_HOME || envPaths("sandcastle", { suffix: "" }).data)
}

export function formatBackup(configuration: Configuration, which: "live" | "saved"): string {
  const what = which === "live" ? "the values in force" : "the values saved in flash"
  const header = `A backup of ${what}, made ${new Date().toISOString()}.
\`sandcastle restore\` puts it back.`
  return formatChassis(configuration, { header })
}

/**
 * Adds a file to the backup folder, named by the time and never in place of another.
 * @returns its path.
 */
export function keepBackup(name: string, data: string | Uint8Array): string {
  const folder = join(dataFolder(), "backups")
  const time = new Date().toISOString().replace(/:|\.\d+/g, "")
  for (let attempt = 1; ; attempt++) {
    const path = join(folder, `${time}${attempt > 1 ? `.${attempt}` : ""}-${name}`)
    try {
      mkdirSync(folder, { recursive: true })
      writeFileSync(path, data, { flag: "wx", flush: true })
      return path
    } catch (error) {
      const { code, syscall } = error as NodeJS.ErrnoException
      if (code === "EEXIST" && syscall === "open") continue
      throw new FailedError(
        `nothing was changed, because no backup could be made in ${folder}: ${causeOf(error)};` +
          " set SANDCASTLE_HOME to a folder that you can write to",
      )
    }
  }
}

/** Keeps the bare bytes of the settings store's records. @returns the file's path. */
export function backUpRecords(records: Map<string, Uint8Array>, stem: string): string {
  const lines = [...records].map(([key, bytes]) => `${key} ${Buffer.from(bytes).toString("hex")}\n`)
  return keepBackup(`${stem}.txt`, lines.join(""))
}

/**
 * Keeps all that the controller has before `action` changes it: the saved data, the live data
 * where it differs, and the bare bytes of records that the firmware cannot use.
 * @returns the files' paths, the saved data first; none for a blank controller.
 */
export async function backUpAutomatically(
  controller: Controller,
  action: string,
): Promise<string[]> {
  const status = await controller.status()
  const paths: string[] = []
  if (status.chip) {
    const saved = await controller.readConfiguration("saved")
    const live = await controller.readConfiguration("live")
    const stem = `${status.chip}-before-${action}`
    paths.push(keepBackup(`${stem}-saved.json`, formatBackup(saved, "saved")))
    if (Buffer.compare(encodeConfiguration(live), encodeConfiguration(saved)))
      paths.push(keepBackup(`${stem}-live.json`, formatBackup(live, "live")))
  }
  if (status.storage !== "good") {
    const records = await readStoredRecords(controller.link)
    paths.push(backUpRecords(records, `${status.storage}-records-before-${action}`))
  }
  return paths
}
