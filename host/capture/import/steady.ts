/** Tells the byte that a controller meant for a part's register from those that came and went. */
import type { Change } from "../register-log.ts"
import { settledMs } from "./held.ts"

/** More values than this that come back are a control being moved, not a flicker. Our choice. */
const MAX_FLICKER_VALUES = 4

export interface Period {
  from: number
  to: number
}

interface Run {
  byte: number
  ms: number
}

/** Without the bits of `ignored`. Empty if the register had not been written by the period's end. */
function runsIn(changes: Change[], { from, to }: Period, ignored = 0): Run[] {
  const runs: Run[] = []
  for (const [i, change] of changes.entries()) {
    const ms = Math.min(changes[i + 1]?.t ?? to, to) - Math.max(change.t, from)
    const byte = change.byte & ~ignored
    if (ms <= 0) continue
    if (runs.at(-1)?.byte === byte) runs.at(-1)!.ms += ms
    else runs.push({ byte, ms })
  }
  return runs
}

function settled(runs: Run[]): Run[] {
  const enough = settledMs(Math.max(...runs.map(run => run.ms)))
  return runs.filter(run => run.ms >= enough)
}

/** The bits in which any of the bytes differ. */
export const differingBits = (bytes: number[]): number =>
  bytes.reduce((bits, byte) => bits | (byte ^ bytes[0]), 0)

/** One register while there was a picture. */
export class SteadyRegister {
  /** The bits that went to and fro while nothing else happened. */
  readonly flicker: number = 0
  /** What those bits were for most of the time. */
  private readonly usual: number = 0

  /** `stays` are the periods in which the source and the field rate stayed the same. */
  constructor(
    private readonly changes: Change[],
    stays: Period[],
  ) {
    const flickering: Run[] = []
    for (const stay of stays) {
      const runs = runsIn(changes, stay)
      const counts = new Map<number, number>()
      for (const { byte } of runs) counts.set(byte, (counts.get(byte) ?? 0) + 1)
      const recurring = [...counts.keys()].filter(byte => counts.get(byte)! > 1)
      if (recurring.length < 2 || recurring.length > MAX_FLICKER_VALUES) continue
      this.flicker |= differingBits(recurring)
      // The first may be the long blanking while the tube warms.
      flickering.push(...runs.slice(1))
    }
    const totals = new Map<number, number>()
    for (const { byte, ms } of flickering)
      totals.set(byte & this.flicker, (totals.get(byte & this.flicker) ?? 0) + ms)
    this.usual = [...totals].sort((a, b) => b[1] - a[1])[0]?.[0] ?? 0
  }

  /** The last byte that settled in a period. */
  byteIn(period: Period): number | undefined {
    const run = settled(runsIn(this.changes, period, this.flicker)).at(-1)
    return run && run.byte | this.usual
  }

  /** Every byte that lasted in a period, or that it flickered to. */
  bytesIn(period: Period): number[] {
    const runs = runsIn(this.changes, period)
    return [...new Set((this.flicker ? runs : settled(runs)).map(run => run.byte))]
  }
}
