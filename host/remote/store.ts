/** Puts a remote's map into the controller. */
import type { RemoteMap } from "../../definitions/protocol/remote.ts"
import { diffConfigurations } from "../chassis/diff.ts"
import { FailedError } from "../errors.ts"
import type { Controller } from "../link/controller.ts"
import { objectionToSize } from "../records/bundle.ts"
import { MAX_REMOTE_CODES } from "../records/equipment.ts"
import { encodeConfiguration } from "../records/records.ts"
import { mapOf } from "../records/remote-record.ts"

/** Writes flash, unsaved changes included: make a backup first. Needs standby. */
export async function storeMap(
  controller: Controller,
  change: (old: RemoteMap) => RemoteMap,
): Promise<void> {
  const live = await controller.readConfiguration("live")
  const next = { ...live, remote: change(mapOf(live)) }
  const count = next.remote.length
  if (count > MAX_REMOTE_CODES)
    throw new FailedError(
      `the remote would have ${count} codes, and may have ${MAX_REMOTE_CODES}; take some out of the chassis file`,
    )
  const tooLarge = objectionToSize(encodeConfiguration(next))
  if (tooLarge) throw new FailedError(`the chassis has no room for this remote: ${tooLarge}`)
  await controller.writeConfiguration(next)
  const [wrong] = diffConfigurations(next, await controller.readConfiguration("saved"))
  if (wrong)
    throw new FailedError(`the controller stored another ${wrong.name}; restore the backup`)
}
