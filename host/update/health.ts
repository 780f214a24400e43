/** Asks a firmware whether it is there, and whether it is fit to stay. */
import type { Status } from "../../definitions/protocol/reports.ts"
import { diffConfigurations } from "../chassis/diff.ts"
import { FailedError } from "../errors.ts"
import type { Controller } from "../link/controller.ts"
import { LinkError } from "../link/link.ts"
import { NoProgramError } from "../link/requests.ts"
import { StoredDataError } from "../records/bundle.ts"
import type { Configuration } from "../records/configuration.ts"
import { decodeConfiguration } from "../records/records.ts"

/** Our choice: twice what the firmware takes from a reset to its first answer. */
const BOOT_MS = 4000
/** Our choice. A crash in this time is seen, as the runtime then waits 5 s before it restarts. */
const PROBATION_MS = 3000

/** Whether `error` is the program's doing, while the link and the runtime are sound. */
const blamesProgram = (error: unknown): error is FailedError =>
  error instanceof NoProgramError || (error instanceof FailedError && !(error instanceof LinkError))

/** Nothing if there is no program, a crashing one, or one that speaks another protocol. */
export async function statusIfAnswering(controller: Controller): Promise<Status | undefined> {
  try {
    return await controller.status(BOOT_MS)
  } catch (error) {
    if (blamesProgram(error)) return undefined
    throw error
  }
}

/** Nothing for records that are newer than these tools. */
export function decodeIfKnown(bundleInHex?: string): Configuration | undefined {
  try {
    return bundleInHex ? decodeConfiguration(Buffer.from(bundleInHex, "hex")) : undefined
  } catch (error) {
    if (error instanceof StoredDataError) return undefined
    throw error
  }
}

export type Verdict = { healthy: Status } | { defect: string }

async function examine(
  controller: Controller,
  data: Configuration | undefined,
  before: Status | undefined,
): Promise<Verdict> {
  await controller.status(BOOT_MS)
  const status = await controller.watch(() => false, PROBATION_MS)
  // A latched fault outlasts a restart, so it may be the old firmware's.
  if (status.fault?.name === "firmware" && before?.fault?.name !== "firmware")
    return { defect: "it caught an error of its own" }
  if (!data) return { healthy: status }
  if (!status.chip) return { defect: "it cannot use the stored data" }
  const changes = diffConfigurations(data, await controller.readConfiguration("saved"))
  if (changes.length) return { defect: `it has changed the stored ${changes[0].name}` }
  return { healthy: status }
}

/**
 * A healthy firmware starts, keeps answering, and has `data` as its saved data.
 * `before` is the last status of the firmware that it replaced.
 */
export async function checkHealth(
  controller: Controller,
  data: Configuration | undefined,
  before: Status | undefined,
): Promise<Verdict> {
  try {
    return await examine(controller, data, before)
  } catch (error) {
    if (!blamesProgram(error)) throw error
    const isSilent = error instanceof NoProgramError
    return { defect: isSilent ? "it does not start, or stops answering" : error.message }
  }
}
