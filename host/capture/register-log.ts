/** What was written to one chip, read as a subaddress followed by data that auto-increments. */

/** For one chip. Far more than a recording of some minutes has, and a bound on memory. */
const MAX_CHANGES = 20_000
/** Enough of a register's refreshes to tell their period. */
const MAX_GAPS = 50
/** No controller changes its mind about a register this quickly. Our choice. */
const AT_ONCE_MS = 5
/** A chip with this share of conflicting bytes is no register file. Our choice. */
const CONFLICT_SHARE = 1 / 5

export interface Change {
  t: number
  byte: number
}

/** The subaddresses that one transfer wrote. */
interface Burst {
  first: number
  last: number
  end: number
}

export interface Register {
  /** The first write, and each that altered the byte. */
  changes: Change[]
  /** The times between writes that altered nothing. */
  gaps: number[]
  latest: Burst
}

/**
 * Whether a new byte is a sign that the chip is not what it is taken for. A display or a chip with
 * indirect addresses is overwritten at once, and registers of two bytes seem to overlap each other.
 */
function conflicts(before: Burst, now: Burst, t: number): boolean {
  const overlaps = (now.first - before.first) * (now.last - before.last) > 0
  return overlaps || t - before.end < AT_ONCE_MS
}

export class RegisterLog {
  /** By subaddress. */
  readonly registers = new Map<number, Register>()
  /** Writes with data, and those of a subaddress alone. */
  writes = 0
  loneBytes = 0
  /** Whether any write had more than one byte of data. */
  autoIncrement = false
  private changes = 0
  private bytes = 0
  private conflicts = 0

  /** `subaddress` is false for a port, whose bytes all go to its register 0. */
  constructor(private readonly subaddress = true) {}

  /** Later changes were too many to keep, but for each register's last. */
  get overflowed(): boolean {
    return this.changes > MAX_CHANGES
  }

  get isRegisterFile(): boolean {
    const mostlyData = this.writes > 0 && this.writes >= this.loneBytes
    return mostlyData && this.conflicts < this.bytes * CONFLICT_SHARE
  }

  add(t: number, end: number, written: readonly number[]): void {
    if (written.length === 0) return
    const [first, ...bytes] = this.subaddress ? written : [0, written.at(-1)!]
    if (bytes.length === 0) return void this.loneBytes++
    this.writes++
    this.bytes += bytes.length
    this.autoIncrement ||= bytes.length > 1
    const burst = { first, last: first + bytes.length - 1, end }
    for (const [i, byte] of bytes.entries()) {
      if (first + i > 0xff) this.conflicts++
      else this.store(first + i, { t, byte }, burst)
    }
  }

  private store(subaddress: number, change: Change, burst: Burst): void {
    const register = this.registers.get(subaddress)
    if (!register)
      return void this.registers.set(subaddress, { changes: [change], gaps: [], latest: burst })
    const { changes, gaps, latest } = register
    register.latest = burst
    if (change.byte === changes.at(-1)!.byte) {
      if (gaps.length < MAX_GAPS) gaps.push(burst.end - latest.end)
      return
    }
    if (conflicts(latest, burst, change.t)) this.conflicts++
    if (++this.changes > MAX_CHANGES && changes.length > 1) changes.pop()
    changes.push(change)
  }
}
