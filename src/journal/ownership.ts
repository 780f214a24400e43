/** Whose data an EEPROM holds. One that came with the set may hold its only factory alignment. */
import { readEeprom, writeEeprom } from "../devices/eeprom"
import { EEPROM_HEADER, EEPROM_VERSION, HeaderAt } from "../generated/layouts"
import { EepromState } from "../generated/numbers"
import { Eeprom } from "../hardware/chassis"
import { sameBytes } from "../runtime/bytes"

export const ERASED = 0xff
/** Our choice: a header with this many damaged bytes in its name still counts as ours. */
const MAX_WRONG_BYTES = 2
/** The page size of the smallest EEPROMs. */
const PAGE_BYTES = 8
const BLOCK_BYTES = 256

/**
 * A power cut can garble all of a write. So the header is written backwards in three parts: its
 * last byte, the rest of that page, and the first page. An intact part then shows that garbage in
 * the next one is from our own write, and not another controller's data.
 */
function startOfPart(at: number): number {
  return at === HeaderAt.End - 1 ? at : at - (at % PAGE_BYTES)
}

export async function claim(eeprom: Eeprom): Promise<EepromState> {
  let end = HeaderAt.End
  while (end) {
    const at = startOfPart(end - 1)
    if (!(await writeEeprom(eeprom, at, EEPROM_HEADER.slice(at, end)))) return EepromState.Failed
    end = at
  }
  return EepromState.Ours
}

export function ownerOf(header: Buffer): EepromState {
  let wrong = 0
  for (let i = 0; i < HeaderAt.NameEnd; i++) if (header[i] !== EEPROM_HEADER[i]) wrong++
  if (wrong > MAX_WRONG_BYTES) return EepromState.Foreign
  const version = header[HeaderAt.Version]
  // An erased byte is no version: the claim was cut short.
  const isNewer = version > EEPROM_VERSION && version !== ERASED
  return isNewer && version === header[HeaderAt.VersionAgain] ? EepromState.Newer : EepromState.Ours
}

/** Claims the EEPROM if it is all blank, apart from what an interrupted claim may have left. */
export async function claimIfBlank(eeprom: Eeprom, header: Buffer): Promise<EepromState> {
  let lastWrong = HeaderAt.End - 1
  while (header[lastWrong] === EEPROM_HEADER[lastWrong]) lastWrong--
  for (let i = startOfPart(lastWrong) - 1; i >= 0; i--)
    if (header[i] !== ERASED && header[i] !== EEPROM_HEADER[i]) return EepromState.Foreign
  const erased = Buffer.alloc(BLOCK_BYTES)
  erased.fillAt(0, erased.length, ERASED)
  for (let at = 0; at < eeprom.size; at += erased.length) {
    const part = await readEeprom(eeprom, at, erased.length)
    if (!part) return EepromState.Failed
    if (!at) part.fillAt(0, HeaderAt.End, ERASED)
    if (!sameBytes(part, erased)) return EepromState.Foreign
  }
  return await claim(eeprom)
}
