/** What an update must not forget if it is interrupted: one file for each controller. */
import { existsSync, rmSync } from "node:fs"
import { join } from "node:path"
import { dataFolder } from "../backups.ts"
import { writeDataFile } from "../data-file.ts"
import { BadInputError } from "../errors.ts"
import { isIntact } from "../records/bundle.ts"
import { readTextFile } from "../text-file.ts"

const MAX_JOURNAL_BYTES = 16 * 1024

export interface Journal {
  /** The SHA-256 of the firmware being installed, which has yet to prove itself. */
  target: string
  /** That of the last firmware that worked. */
  previous?: string
  /** The bundle of records that the controller is to end with, in hex; none for a blank one. */
  data?: string
  /** While `data` is being saved: the bundle that it replaces. */
  replaces?: string
  /** Set while the store's two copies are being rewritten from `data`. */
  restoring?: boolean
}

export const journalPath = (controllerId: string): string =>
  join(dataFolder(), "updates", `${controllerId}.json`)

const isHash = (value: unknown): boolean => /^[\da-f]{64}$/.test(String(value))

function parseJournal(text: string): Journal {
  const journal: Journal = JSON.parse(text)
  if (![journal.target, journal.previous ?? journal.target].every(isHash))
    throw new Error("a SHA-256 is missing or malformed")
  if (journal.data !== undefined && !isIntact(Buffer.from(journal.data, "hex")))
    throw new Error("its data has a wrong checksum")
  return journal
}

/** Nothing, unless an update of this controller was left unfinished. */
export function readJournal(controllerId: string): Journal | undefined {
  const path = journalPath(controllerId)
  if (!existsSync(path)) return undefined
  const text = readTextFile(path, MAX_JOURNAL_BYTES)
  try {
    return parseJournal(text)
  } catch (error) {
    throw new BadInputError(
      `${path}: the journal of an unfinished update is damaged (${(error as Error).message});` +
        ` delete it and update again, then restore from ${join(dataFolder(), "backups")} if need be`,
    )
  }
}

export function writeJournal(controllerId: string, journal: Journal): void {
  writeDataFile(journalPath(controllerId), `${JSON.stringify(journal, null, 2)}\n`)
}

/** Call when a person has erased the data, so that no later update takes it for lost. */
export function forgetJournalsData(controllerId: string): void {
  const journal = readJournal(controllerId)
  if (journal) writeJournal(controllerId, { target: journal.target, previous: journal.previous })
}

export function closeJournal(controllerId: string): void {
  rmSync(journalPath(controllerId), { force: true })
}
