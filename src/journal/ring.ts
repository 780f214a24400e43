/**
 * A ring of equal slots in the EEPROM: a sequence number, a payload, a checksum. Each entry goes
 * into the oldest slot, which spreads the wear and leaves the newest whole if power is cut.
 */
import { readEeprom, writeEeprom } from "../devices/eeprom"
import { SLOT_CHECKSUM_BYTES, SlotAt, USAGE_SLOT_BYTES } from "../generated/layouts"
import { Eeprom } from "../hardware/chassis"
import { isLater, isSealed, partOf, sameBytes, seal } from "../runtime/bytes"

const LONGEST_SHORT_SLOT = 2 * USAGE_SLOT_BYTES
/** The largest page size of any supported EEPROM. */
const PIECE_BYTES = 32

export class Ring {
  private newest = -1
  private sequence = 0
  /** Only this many of the slots are written, though all are read. */
  inUse = Infinity

  constructor(
    private eeprom: Eeprom,
    private start: number,
    public slotBytes: number,
    private slots: number,
  ) {}

  /** The intact payloads, newest first. Undefined if the EEPROM does not answer. */
  async read(): Promise<Buffer[] | undefined> {
    const size = this.slotBytes
    // One read of several short slots is quicker. Long ones would need a large free block.
    const isShort = size <= LONGEST_SHORT_SLOT
    const all = isShort && (await readEeprom(this.eeprom, this.start, this.slots * size))
    if (isShort && !all) return undefined
    const found: Buffer[] = []
    for (let i = 0; i < this.slots; i++) {
      const slot = all
        ? partOf(all, i * size, size)
        : await readEeprom(this.eeprom, this.start + i * size, size)
      if (!slot) return undefined
      const intact = isSealed(slot, SLOT_CHECKSUM_BYTES)
      found.push(intact ? slot.slice(SlotAt.Contents) : undefined)
      if (intact && (this.newest < 0 || isLater(slot[0], this.sequence))) {
        this.newest = i
        this.sequence = slot[0]
      }
    }
    const payloads: Buffer[] = []
    for (let age = 0; age < this.slots; age++) {
      const payload = found[(this.newest + this.slots - age) % this.slots]
      if (payload) payloads.push(payload)
    }
    return payloads
  }

  async append(payload: Buffer): Promise<boolean> {
    if (++this.newest >= Math.min(this.slots, this.inUse)) this.newest = 0
    this.sequence = (this.sequence + 1) & 0xff
    const slot = this.sealedSlot(payload)
    const at = this.start + this.newest * this.slotBytes
    if (slot.length <= LONGEST_SHORT_SLOT) return await writeEeprom(this.eeprom, at, slot)
    // Most of a long slot is unchanged and needs no write. Comparing it in pieces spares the heap.
    for (let done = 0; done < slot.length;) {
      const piece = partOf(slot, done, PIECE_BYTES - ((at + done) % PIECE_BYTES))
      const old = await readEeprom(this.eeprom, at + done, piece.length)
      const isRight = old && sameBytes(old, piece)
      if (!isRight && !(await writeEeprom(this.eeprom, at + done, piece, old))) return false
      done += piece.length
    }
    return true
  }

  private sealedSlot(payload: Buffer): Buffer {
    const slot = Buffer.alloc(this.slotBytes - SLOT_CHECKSUM_BYTES)
    slot[0] = this.sequence
    slot.set(payload, SlotAt.Contents)
    return seal(slot, SLOT_CHECKSUM_BYTES)
  }
}
