/** The stored data as the page sees it, and restoring a backup that the page has uploaded. */
import { backUpAutomatically } from "../../host/backups.ts"
import { diffConfigurations } from "../../host/chassis/diff.ts"
import { codesByKey } from "../../host/chassis/format-equipment.ts"
import { MAX_CHASSIS_FILE_BYTES, parseChassis } from "../../host/chassis/load.ts"
import { BadInputError, FailedError } from "../../host/errors.ts"
import type { Controller } from "../../host/link/controller.ts"
import { checkFit } from "../../host/link/fit.ts"
import { listSettings, type Setting } from "../../host/link/settings.ts"
import { changesOfWriting, fieldsKeptInEeprom, readStoredData } from "../../host/link/unsaved.ts"
import type { Configuration } from "../../host/records/configuration.ts"
import { chassisFields } from "../../host/records/fields.ts"
import { sourceNames } from "../../host/records/sources.ts"
import { decodeText } from "../../host/text-file.ts"
import { SUPPLY_OFF } from "../../definitions/protocol/numbers.ts"
import { STANDARD_RC5 } from "../../definitions/protocol/remote.ts"
import type { Status } from "../../definitions/protocol/reports.ts"
import { isPerSource } from "../../definitions/registers/catalogue.ts"
import type { Answer, SettingView, Upload, View } from "../view.ts"
import type { Reading } from "./connection.ts"

/** Every setting, with the saved value of each that a save would change. */
export function markedSettings({ data, status }: Reading): SettingView[] {
  if (!data) return []
  const { chip } = data.live
  const saved = new Map<string, Pick<Setting, "value" | "own">>(
    listSettings({ ...data.saved, format: data.live.format }, status).map(setting => [
      setting.name,
      setting,
    ]),
  )
  saved.set("format", { value: data.saved.format })
  saved.set("field-rate", { value: data.saved.fieldRate })
  const fields = chassisFields(data.live)
  const lasting = fieldsKeptInEeprom(data.live, status)
  const hasProfiles = sourceNames(data.live).length > 0 && status.pins !== undefined
  return listSettings(data.live, status).map(setting => {
    const { name, value, own } = setting
    const field = fields.find(known => known.name === name)
    const keptInEeprom =
      lasting.includes(name) || (status.eeprom === "ours" && setting.class === "choice")
    const before = saved.get(name)
    const differs = before?.value !== value || before?.own !== own
    return {
      ...setting,
      ...(field && !chip.fields.includes(field) && { field }),
      ...(status.unsaved && !keptInEeprom && differs && { saved: before?.value }),
      ...(hasProfiles && field && isPerSource(chip, field) && { mayBeOwn: true }),
    }
  })
}

export function remoteCodes({ data }: Reading): View["remote"] {
  const remote = data?.live.remote
  return remote ? Object.fromEntries(codesByKey(remote === "rc5" ? STANDARD_RC5 : remote)) : null
}

/** `action` completes "cannot …". @throws FailedError unless the set's supply is off. */
export function requireStandby({ state }: Status, action: string): void {
  if (!SUPPLY_OFF.includes(state))
    throw new FailedError(`cannot ${action} while the set is ${state}; switch it to standby first`)
}

export function textOfUpload({ name, bytes }: Upload, maxBytes: number): string {
  const data = Buffer.from(bytes, "base64")
  if (data.length > maxBytes)
    throw new BadInputError(`${name}: the file is larger than the limit of ${maxBytes / 1024} KiB`)
  return decodeText(data, name)
}

/** @throws BadInputError with the file, line and cause. */
export function parseUpload(name: string, bytes: string): Configuration {
  return parseChassis(textOfUpload({ name, bytes }, MAX_CHASSIS_FILE_BYTES), name)
}

/** What restoring would change. It throws if that cannot be done now. */
export async function inspect(controller: Controller, next: Configuration): Promise<Answer> {
  const status = await controller.status()
  const { chip } = status
  if (chip && chip !== next.chip.name)
    throw new BadInputError(
      `that file is for a ${next.chip.part}, but this controller drives a ${(await controller.chip()).part}`,
    )
  requireStandby(status, "restore")
  checkFit(next, status)
  if (!chip) return { differences: [{ name: "chip", from: null, to: next.chip.part }] }
  const { inForce, inFlash } = changesOfWriting(await readStoredData(controller), next)
  return { differences: inForce, savedDifferences: inFlash }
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
