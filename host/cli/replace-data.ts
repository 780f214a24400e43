/** The steps shared by commands that replace what a controller has stored. */
import { existsSync, statSync } from "node:fs"
import { basename } from "node:path"
import { SUPPLY_OFF } from "../../definitions/protocol/numbers.ts"
import type { Status } from "../../definitions/protocol/reports.ts"
import { keepBackup } from "../backups.ts"
import { diffConfigurations, type Difference } from "../chassis/diff.ts"
import { FailedError } from "../errors.ts"
import type { Controller } from "../link/controller.ts"
import { checkFit } from "../link/fit.ts"
import { changesOfWriting, readStoredData } from "../link/unsaved.ts"
import type { Configuration } from "../records/configuration.ts"
import { readLimited } from "../text-file.ts"
import { printable } from "../wording.ts"
import { writeWhole } from "../write-file.ts"
import { backUpBefore, confirm, show, table, tell, type SessionOptions } from "./session.ts"

/** Anything larger is no earlier backup, and was named by mistake. */
const MAX_REPLACED_BYTES = 1024 * 1024

/** @throws FailedError unless the set's supply is off. */
export async function statusInStandby(controller: Controller, action: string): Promise<Status> {
  const status = await controller.status()
  if (SUPPLY_OFF.includes(status.state)) return status
  throw new FailedError(
    `cannot ${action} while the set is ${status.state}; run \`sandcastle standby\` first`,
  )
}

export function differencesText(differences: Difference[], headings: [string, string]): string {
  const rows = differences.map(({ name, from, to }) => [
    name,
    ...[from, to].map(value => printable(String(value ?? "-"))),
  ])
  return table([["", ...headings], ...rows])
}

/** Shows what will change, asks, backs up, writes, and reads back. */
export async function replaceData(
  options: SessionOptions,
  controller: Controller,
  action: string,
  next: Configuration,
): Promise<void> {
  const status = await statusInStandby(controller, action)
  checkFit(next, status)
  const { part } = next.chip
  const current = status.chip ? await readStoredData(controller) : undefined
  const { inForce = [], inFlash = [] } = current ? changesOfWriting(current, next) : {}
  if (!current) tell(options, `The controller has no chassis; it will drive a ${part}.`)
  else {
    if (inForce.length) tell(options, differencesText(inForce, ["now", "new"]))
    if (inFlash.length) tell(options, differencesText(inFlash, ["saved", "new"]))
    if (!inForce.length && !inFlash.length) tell(options, "No value changes.")
    await confirm(options, "Write this to the controller?")
  }
  const backups = await backUpBefore(options, controller, action)
  await controller.writeConfiguration(next)
  const wrong = diffConfigurations(next, await controller.readConfiguration("saved"))
  if (wrong.length)
    throw new FailedError(
      `the controller stored other values:\n${differencesText(wrong, ["sent", "stored"])}`,
    )
  show(
    options,
    { chip: next.chip.name, changes: inForce, savedChanges: inFlash, backups },
    `Written and read back, for a ${part}.`,
  )
}

/** Writes a user's file. One that it replaces may be the only copy, so that is kept as a backup. */
export function writeKeepingOld(
  options: SessionOptions,
  path: string,
  data: string | Uint8Array,
): void {
  const old = existsSync(path) ? statSync(path) : undefined
  if (old?.isFile() && old.size) {
    const kept = keepBackup(`replaced-${basename(path)}`, readLimited(path, MAX_REPLACED_BYTES))
    tell(options, `The earlier ${path} is kept as ${kept}`)
  }
  writeWhole(path, data)
}
