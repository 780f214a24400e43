/** Tells the value that a controller meant from those it passed through on a fade or a switch. */
import type { Field } from "../../../definitions/registers/field.ts"

/** Longer than a step of a fade or the wait after a change of signal. Our choice. */
export const SETTLED_MS = 500
/** In a recording too short for that, a value has settled if it lasts this part of the longest. */
const SETTLED_PART = 1 / 4
/** Enough to show that a value was in doubt. */
const MAX_OTHERS = 6

/** How long something must last to count, beside the longest of its kind. */
export function settledMs(longestMs: number): number {
  return Math.min(SETTLED_MS, longestMs * SETTLED_PART)
}

interface Run {
  value: number
  ms: number
  /** The value was left over from another field rate, not written for this one. */
  inherited?: boolean
}

/** One field's history, in bounded memory. */
class History {
  readonly settled = new Set<number>()
  /** Only runs that outlast every later one can be chosen, so only those are kept. */
  private readonly runs: Run[] = []
  private previous: Run | undefined
  private current: Run

  constructor(value: number) {
    this.current = { value, ms: 0 }
  }

  hold(value: number, ms: number, inherited: boolean): void {
    if (value !== this.current.value) {
      const rank = (run: Run): number => Math.round(Math.min(run.ms, SETTLED_MS / SETTLED_PART))
      const { runs, current } = this
      while (runs.length > 0 && rank(runs[runs.length - 1]) <= rank(current)) runs.pop()
      runs.push(current)
      this.previous = current
      this.current = { value, ms: 0, inherited }
    }
    this.current.ms += ms
    if (this.current.ms >= SETTLED_MS && this.settled.size <= MAX_OTHERS) this.settled.add(value)
  }

  /** The last value that settled. One that the recording's end cut short counts, unless fading. */
  choose(standing: boolean): number {
    const { current, previous } = this
    const runs = [...this.runs, current]
    const enough = settledMs(Math.max(...runs.map(run => run.ms)))
    const fading = previous && previous.ms < enough && previous.value > current.value
    if (standing && !fading && !current.inherited) return current.value
    return (runs.findLast(run => run.ms >= enough) ?? current).value
  }
}

/** The values of some fields over the stretches of time that one condition held. */
export class Held {
  totalMs = 0
  /** The condition still held when the recording ended. */
  standing = false
  private readonly histories = new Map<string, History>()

  /** `inherited` says that the field rate changed under these values. */
  hold(values: [name: string, value: number][], ms: number, inherited = false): void {
    this.totalMs += ms
    for (const [name, value] of values) {
      let history = this.histories.get(name)
      if (!history) this.histories.set(name, (history = new History(value)))
      history.hold(value, ms, inherited)
    }
  }

  /** Undefined for a field that had not been written. */
  value(field: Field): number | undefined {
    return this.histories.get(field.name)?.choose(this.standing)
  }

  /** The values, beside the chosen one, that the field also settled at. */
  others(field: Field): number[] {
    const chosen = this.value(field)
    return [...(this.histories.get(field.name)?.settled ?? [])].filter(value => value !== chosen)
  }
}
