/** A file of a remote's codes that the page has uploaded. */
import { backUpAutomatically } from "../../host/backups.ts"
import { FailedError } from "../../host/errors.ts"
import type { Controller } from "../../host/link/controller.ts"
import { MAX_CODE_FILE_BYTES, parseCodeFile } from "../../host/remote/files/code-file.ts"
import { matchButtons } from "../../host/remote/import.ts"
import { storeMap } from "../../host/remote/store.ts"
import type { Answer, Upload } from "../view.ts"
import { requireStandby, textOfUpload } from "./stored-data.ts"

/** @throws if no key can be mapped. */
export function readRemoteFile(upload: Upload): ReturnType<typeof matchButtons> {
  const { buttons } = parseCodeFile(textOfUpload(upload, MAX_CODE_FILE_BYTES), upload.name)
  const matched = matchButtons(buttons)
  if (matched.map.length > 0) return matched
  const reasons = [...new Set(matched.report.left.map(({ why }) => why))].slice(0, 3)
  throw new FailedError(`${upload.name}: no key could be mapped; ${reasons.join("; ")}`)
}

export async function importRemoteFile(controller: Controller, upload: Upload): Promise<Answer> {
  const { map } = readRemoteFile(upload)
  await controller.chip()
  requireStandby(await controller.status(), "store the remote")
  const backups = await backUpAutomatically(controller, "import")
  await storeMap(controller, () => map)
  return { said: "The remote is stored.", backups }
}
