/** A second reading of the EEPROM's layout in docs/storage.md, which shares no code with the firmware. */
import { createHash } from "node:crypto"
import { STATES } from "../../definitions/protocol/numbers.ts"

const NAME = Buffer.from("Sandcastle-tv")
/** In the header: the code of a latch that has been written ahead of its slots, or 0. */
const LATCH_AHEAD = 13
const HEADER_BYTES = 16
const FAULT_SLOT_BYTES = 16
/** A chassis with parts may have larger slots. All of one EEPROM's have the same size. */
const USAGE_SLOT_SIZES = [48, 56, 64, 72, 80, 88, 96, 104, 112]
const MAX_USAGE_BYTES = 480
const COPY_BYTES = 256
const CHECKSUM_BYTES = 3
const ERASED = 0xff

export interface Journal {
  latchAhead: number
  /** The codes logged since the log was cleared, newest first. */
  faults: number[]
  /** The newest usage slot. `bundle` names the saved data that its viewer record belongs to. */
  usage?: { protection: boolean; bundle: string; viewer: Uint8Array }
}

function isWhole(slot: Buffer): boolean {
  if (slot.every(byte => byte === ERASED)) return false
  const digest = createHash("sha256").update(slot.subarray(0, -CHECKSUM_BYTES)).digest()
  return digest.subarray(0, CHECKSUM_BYTES).equals(slot.subarray(-CHECKSUM_BYTES))
}

/** The contents of a ring's whole slots, newest first. Sequence numbers wrap at 256. */
function readRing(ring: Buffer, slotBytes: number): Buffer[] {
  const length = Math.floor(ring.length / slotBytes)
  return Array.from({ length }, (_, i) => ring.subarray(i * slotBytes, (i + 1) * slotBytes))
    .filter(isWhole)
    .sort((a, b) => ((b[0] - a[0]) << 24) >> 24)
    .map(slot => slot.subarray(1, -CHECKSUM_BYTES))
}

function newestUsage(ring: Buffer): Buffer | undefined {
  for (const slotBytes of USAGE_SLOT_SIZES) {
    const [newest] = readRing(ring, slotBytes)
    if (newest) return newest
  }
  return undefined
}

/** Nothing unless the firmware has claimed the EEPROM. */
export function readJournal(contents: Uint8Array): Journal | undefined {
  const bytes = Buffer.from(contents)
  if (!bytes.subarray(0, NAME.length).equals(NAME)) return undefined
  const usageStart = HEADER_BYTES + (bytes.length >= 1024 ? 16 : 6) * FAULT_SLOT_BYTES
  const copyStart = bytes.length - COPY_BYTES || bytes.length
  const usageEnd = Math.min(copyStart, usageStart + MAX_USAGE_BYTES)
  const log = readRing(bytes.subarray(HEADER_BYTES, usageStart), FAULT_SLOT_BYTES)
  const codes = [...log.map(entry => entry[0]), 0]
  const usage = newestUsage(bytes.subarray(usageStart, usageEnd))
  return {
    latchAhead: bytes[LATCH_AHEAD],
    faults: codes.slice(0, codes.indexOf(0)),
    usage: usage && {
      protection: STATES[usage[0]] === "protection",
      bundle: usage.toString("hex", 4, 8),
      viewer: usage.subarray(8),
    },
  }
}

/** Whether the journal would keep the set from starting by itself. */
export function holdsLatch(journal: Journal | undefined): boolean {
  return !!journal && (journal.latchAhead !== 0 || !!journal.usage?.protection)
}
