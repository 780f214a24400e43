/** How the values in force stand to those in flash, and what discarding or overwriting them does. */
import * as eeprom from "../../definitions/layouts/eeprom.ts"
import { EXTRAS } from "../../definitions/layouts/flash.ts"
import type { Status } from "../../definitions/protocol/reports.ts"
import { lastingFields } from "../../definitions/registers/lasting.ts"
import { diffConfigurations, type Difference } from "../chassis/diff.ts"
import { EEPROM_BYTES, type Configuration, type EepromType } from "../records/configuration.ts"
import { partFields, soundFields } from "../records/fields.ts"
import type { Controller } from "./controller.ts"

export interface StoredData {
  live: Configuration
  saved: Configuration
}

/** The keys of a chassis file that hold what the viewer has chosen to watch. */
const CHOSEN = ["format", "fieldRate", "programme", "tuning", "source"]
const MOST_NAMED = 4

export async function readStoredData(controller: Controller): Promise<StoredData> {
  return {
    live: await controller.readConfiguration("live"),
    saved: await controller.readConfiguration("saved"),
  }
}

/** They follow the extras in a usage slot, and there must be two slots. */
function roomForPartValues(type: EepromType): number {
  const isSmall = EEPROM_BYTES[type] < EEPROM_BYTES["24c08"]
  const larger = type === "24c08" ? eeprom.SHORT_USAGE_BYTES : eeprom.LARGE_USAGE_BYTES
  return (isSmall ? eeprom.SMALL_USAGE_BYTES : larger) / 2 - eeprom.USAGE_OVERHEAD - EXTRAS.bytes
}

/** The fields that this set's EEPROM keeps by itself. They need no save, and outlast a discard. */
export function fieldsKeptInEeprom(c: Configuration, status: Status): string[] {
  if (status.eeprom !== "ours") return []
  const ofParts = partFields(c.parts).filter(field => field.class === "viewer")
  const fitting = ofParts.slice(0, roomForPartValues(c.eeprom!.type))
  return [...lastingFields(c.chip), ...soundFields(c), ...fitting].map(({ name }) => name)
}

/** `name` is a place in a chassis file, as a `Difference` gives it. */
function isKeptInEeprom(name: string, c: Configuration, status: Status): boolean {
  if (status.eeprom !== "ours") return false
  const hasLists = EEPROM_BYTES[c.eeprom!.type] >= EEPROM_BYTES["24c08"]
  if (name.startsWith("programmes.")) return hasLists
  if (name.startsWith("profiles.") && !hasLists) return false
  const field = /(?:^|\.)settings\.(.+)/.exec(name)?.[1]
  return field ? fieldsKeptInEeprom(c, status).includes(field) : CHOSEN.includes(name)
}

/**
 * What would be lost with the mains. The controller's own flag is not enough, since it stays up for
 * a value that was changed and changed back.
 */
export function unsavedChanges({ live, saved }: StoredData, status: Status): Difference[] {
  if (!status.unsaved) return []
  return diffConfigurations(saved, live).filter(({ name }) => !isKeptInEeprom(name, live, status))
}

function listed(differences: Difference[]): string {
  const short = differences.map(({ name }) => name.replace(/^settings\.|(?<=^programmes)\..*/, ""))
  const names = [...new Set(short)]
  const more = names.length > MOST_NAMED ? ` and ${names.length - MOST_NAMED} more` : ""
  return names.slice(0, MOST_NAMED).join(", ") + more
}

/** Discards, and reads back. @returns what has come of it, in words. */
export async function discardAndTell(controller: Controller): Promise<string> {
  await controller.discard()
  const { live, saved } = await readStoredData(controller)
  const staying = diffConfigurations(saved, live)
  if (staying.length === 0) return "The saved values are in force."
  return `No unsaved change is left. What the EEPROM keeps by itself has stayed: ${listed(staying)}.`
}

/**
 * What writing `next` would change. `inFlash` has the changes to saved values that `inForce` does
 * not show, because other values are in force.
 */
export function changesOfWriting(
  { live, saved }: StoredData,
  next: Configuration,
): { inForce: Difference[]; inFlash: Difference[] } {
  const inForce = diffConfigurations(live, next)
  const inFlash = diffConfigurations(saved, next).filter(
    ({ name, from }) => !inForce.some(shown => shown.name === name && shown.from === from),
  )
  return { inForce, inFlash }
}
