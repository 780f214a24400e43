/** Unsaved changes, and restoring a backup that the page has uploaded. */
import { backUpAutomatically } from "../../host/backups.ts"
import { diffConfigurations } from "../../host/chassis/diff.ts"
import { MAX_CHASSIS_FILE_BYTES, parseChassis } from "../../host/chassis/load.ts"
import { BadInputError, FailedError } from "../../host/errors.ts"
import type { Controller } from "../../host/link/controller.ts"
import { listSettings } from "../../host/link/settings.ts"
import type { Configuration } from "../../host/records/configuration.ts"
import { decodeText } from "../../host/text-file.ts"
import type { Answer, SettingView } from "../view.ts"
import type { Reading } from "./connection.ts"

/** Every setting, with the saved value of each that a save would change. */
export function markedSettings({ data, status }: Reading): SettingView[] {
  if (!data) return []
  const saved = new Map(listSettings(data.saved, status).map(({ name, value }) => [name, value]))
  saved.set("format", data.saved.format).set("field-rate", data.saved.fieldRate)
  return listSettings(data.live, status).map(setting => {
    const keptInEeprom = status.eeprom === "ours" && ["viewer", "choice"].includes(setting.class)
    const before = saved.get(setting.name)
    return status.unsaved && !keptInEeprom && before !== setting.value
      ? { ...setting, saved: before }
      : setting
  })
}

/** The controller also counts a value that was changed and changed back. */
export function hasUnsavedChanges({ data, status }: Reading): boolean {
  if (!data || !status.unsaved) return false
  return diffConfigurations(data.saved, data.live).length > 0
}

/** @throws BadInputError with the file, line and cause. */
export function parseUpload(name: string, base64: string): Configuration {
  const bytes = Buffer.from(base64, "base64")
  if (bytes.length > MAX_CHASSIS_FILE_BYTES)
    throw new BadInputError(
      `${name}: the file is larger than the limit of ${MAX_CHASSIS_FILE_BYTES / 1024} KiB`,
    )
  return parseChassis(decodeText(bytes, name), name)
}

/** What restoring would change. It throws if that cannot be done now. */
export async function inspect(controller: Controller, next: Configuration): Promise<Answer> {
  const { chip, state } = await controller.status()
  if (chip && chip !== next.chip.name)
    throw new BadInputError(
      `that file is for a ${next.chip.part}, but this controller drives a ${(await controller.chip()).part}`,
    )
  if (!["unconfigured", "standby", "protection"].includes(state))
    throw new FailedError(`cannot restore while the set is ${state}; switch it to standby first`)
  if (!chip) return { differences: [{ name: "chip", from: null, to: next.chip.part }] }
  return { differences: diffConfigurations(await controller.readConfiguration("live"), next) }
}

export async function restore(controller: Controller, next: Configuration): Promise<Answer> {
  await inspect(controller, next)
  const backups = await backUpAutomatically(controller, "restore")
  await controller.writeConfiguration(next)
  const wrong = diffConfigurations(next, await controller.readConfiguration("saved"))
  if (wrong.length > 0)
    throw new FailedError(
      `the controller stored other values for ${wrong.map(({ name }) => name).join(", ")}`,
    )
  return { backups }
}
