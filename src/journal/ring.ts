/**
 * A ring of equal slots in the EEPROM: a sequence number, a payload, a checksum. Each entry goes
 * into the oldest slot, which spreads the wear and leaves the newest whole if power is cut.
 */
import { readEeprom, writeEeprom } from "../devices/eeprom"
import { SLOT_CHECKSUM_BYTES, SlotAt, USAGE_SLOT_BYTES } from "../generated/layouts"
import { Eeprom } from "../hardware/chassis"
import { isLater, isSealed, seal } from "../runtime/bytes"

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
    const all = await readEeprom(this.eeprom, this.start, this.slots * size)
    if (!all) return undefined
    const found: Buffer[] = []
    for (let i = 0; i < this.slots; i++) {
      const slot = all.slice(i * size, (i + 1) * size)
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
    const slot = Buffer.alloc(this.slotBytes - SLOT_CHECKSUM_BYTES)
    slot[0] = this.sequence
    slot.set(payload, SlotAt.Contents)
    const at = this.start + this.newest * this.slotBytes
    // Reading a long slot first saves time, since most of its pages then need no write.
    const isLong = this.slotBytes > 2 * USAGE_SLOT_BYTES
    const old = isLong ? await readEeprom(this.eeprom, at, this.slotBytes) : undefined
    return await writeEeprom(this.eeprom, at, seal(slot, SLOT_CHECKSUM_BYTES), old)
  }
}
