/** Who is on the bus, and in what manner each address is spoken to. */
import { acceptedBytes, answeredBytes, type Transfer } from "./transfer.ts"

/** What one address has seen, taking the first byte of each write for a subaddress. */
export class Traffic {
  readonly address: number
  transfers = 0
  answered = 0
  /** For each subaddress written, every bit that was ever set in it. */
  readonly bitsSet = new Map<number, number>()
  /** The last value written to each subaddress. */
  readonly image = new Uint8Array(256)
  /** The last of the longest reads. */
  status: number[] = []

  constructor(address: number) {
    this.address = address
  }

  add(transfer: Transfer): void {
    this.transfers++
    if (transfer.ack && !transfer.garbled) this.answered++
    const bytes = acceptedBytes(transfer)
    for (let i = 1, at = bytes[0]; i < bytes.length && at < this.image.length; i++, at++) {
      this.bitsSet.set(at, (this.bitsSet.get(at) ?? 0) | bytes[i])
      this.image[at] = bytes[i]
    }
    const read = answeredBytes(transfer)
    if (read.length >= this.status.length) this.status = read
  }
}

export class Census {
  private readonly byAddress = new Map<number, Traffic>()

  add(transfer: Transfer): void {
    let traffic = this.byAddress.get(transfer.address)
    if (!traffic) this.byAddress.set(transfer.address, (traffic = new Traffic(transfer.address)))
    traffic.add(transfer)
  }

  at(address: number): Traffic | undefined {
    return this.byAddress.get(address)
  }

  /** In address order. */
  all(): Traffic[] {
    return [...this.byAddress.values()].sort((a, b) => a.address - b.address)
  }
}
