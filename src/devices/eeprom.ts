/** A 24C02 to 24C64. */
import { State } from "../generated/numbers"
import { request } from "../hardware/bus"
import { Eeprom, LARGEST_SHORT_EEPROM } from "../hardware/chassis"
import { currentState } from "../log/state"
import { sameBytes } from "../runtime/bytes"

/**
 * The bytes in one read, our choices: 3 ms on the wire, or 24 ms in standby, where there is no
 * status poll to delay. Reads are aligned to their size, so none crosses a 256-byte block.
 */
const READ_BYTES = 32
const STANDBY_READ_BYTES = 256

/** One transfer. `urgent` puts it ahead of all that wait. */
export async function access(
  eeprom: Eeprom,
  at: number,
  data: Buffer | undefined,
  readLength: number,
  urgent?: boolean,
): Promise<Buffer | undefined> {
  const hasBlocks = eeprom.size <= LARGEST_SHORT_EEPROM
  const place = Buffer.from(hasBlocks ? [at] : [at >> 8, at])
  const address = eeprom.address | (hasBlocks ? at >> 8 : 0)
  return await request(address, data ? place.concat(data) : place, readLength, urgent)
}

export async function readEeprom(
  eeprom: Eeprom,
  at: number,
  length: number,
): Promise<Buffer | undefined> {
  const data = Buffer.alloc(length)
  let done = 0
  while (done < length) {
    const from = at + done
    const most = currentState() === State.Standby ? STANDBY_READ_BYTES : READ_BYTES
    const count = Math.min(length - done, most - (from % most))
    const part = await access(eeprom, from, undefined, count)
    if (!part) return undefined
    data.set(part, done)
    done += count
  }
  return data
}

/** Writes a page at a time, and reads it all back. Pages that are the same in `old` are spared. */
export async function writeEeprom(
  eeprom: Eeprom,
  at: number,
  data: Buffer,
  old?: Buffer,
): Promise<boolean> {
  let done = 0
  while (done < data.length) {
    const to = at + done
    const end = Math.min(data.length, done + eeprom.pageBytes - (to % eeprom.pageBytes))
    const page = data.slice(done, end)
    const isUnchanged = old && sameBytes(page, old.slice(done, end))
    if (!isUnchanged && !(await access(eeprom, to, page, 0))) return false
    done = end
  }
  const back = await readEeprom(eeprom, at, data.length)
  return !!back && sameBytes(back, data)
}
