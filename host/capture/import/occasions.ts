/** Why a write was made: the start, a change of source or the standby. */
import type { FieldRate } from "../../../definitions/registers/field.ts"
import type { CompanionWrite } from "../../records/configuration.ts"
import { settledMs } from "./held.ts"
import type { Write } from "./neighbours.ts"
import type { Course } from "./picture.ts"
import type { Period } from "./steady.ts"

// All our choice. Sound is often unmuted a while after the picture comes.
const AFTER_PICTURE_MS = 2000
const BEFORE_CHANGE_MS = 300
const AFTER_CHANGE_MS = 1000

/** One stay on a source. Its writes lie between `from` and `to`. */
interface Visit {
  source: string
  from: number
  to: number
}

/** What one register held on each source, by the source's name. */
export type BySource = Map<string, Write>

/** A period in which neither the source nor the field rate changed. Either may be unknown. */
export interface Stay extends Period {
  source?: string
  rate?: FieldRate
}

/** Leaves out glimpses, after which the old controller may not have finished writing. */
function staysIn({ sources, rates }: Course, watched: Period, known: string[]): Stay[] {
  const changes = [...sources, ...rates].map(({ t }) => t)
  const within = changes.filter(t => t > watched.from && t < watched.to)
  const starts = [...new Set([watched.from, ...within])].sort((a, b) => a - b)
  const all = starts.map((from, i) => ({
    from,
    to: starts[i + 1] ?? watched.to,
    source: known.find(name => name === sources.findLast(({ t }) => t <= from)?.source),
    rate: (rates.findLast(({ t }) => t <= from) ?? rates.at(0))?.rate,
  }))
  const enough = settledMs(Math.max(...all.map(({ from, to }) => to - from)))
  return all.filter(({ from, to }) => to - from >= enough)
}

export class Occasions {
  /** From the first picture until the set is switched off, or the recording ends. */
  readonly watched: Period
  /** There is at least one. */
  readonly stays: Stay[]
  private readonly course: Course
  private readonly visits: Visit[]
  private readonly startedBy: number
  private readonly stopsFrom: number

  /** `sources` are those that the chassis has. */
  constructor(course: Course, endMs: number, sources: string[]) {
    const { driveAt = Infinity, pictureAt = Infinity, stopAt = Infinity } = course
    const all = course.sources.map((stay, i) => ({
      ...stay,
      ms: (course.sources[i + 1]?.t ?? endMs) - stay.t,
    }))
    // A controller that writes one register at a time passes through sources that it does not mean.
    const enough = settledMs(Math.max(...all.map(stay => stay.ms))) / 4
    const stays = all
      .filter((stay, i) => stay.ms >= enough || i === all.length - 1)
      .filter((stay, i, lasting) => stay.source !== lasting[i - 1]?.source && stay.t < stopAt)
    const lead = (t: number, since: number): number =>
      Math.max(t - BEFORE_CHANGE_MS, (t + since) / 2)
    const froms = stays.map(({ t }, i) => (i === 0 ? -Infinity : lead(t, stays[i - 1].t)))

    this.course = course
    this.stopsFrom = lead(stopAt, stays.at(-1)?.t ?? driveAt)
    this.startedBy = Math.min(pictureAt + AFTER_PICTURE_MS, froms[1] ?? Infinity, this.stopsFrom)
    const to = Math.min(this.stopsFrom, endMs)
    this.watched = { from: Math.min(course.pictureAt ?? course.driveAt ?? 0, to), to }
    this.stays = staysIn(course, this.watched, sources)
    this.visits = stays.flatMap(({ source, t }, i) => {
      const until = i === 0 ? this.startedBy : t + AFTER_CHANGE_MS
      const to = Math.min(until, froms[i + 1] ?? this.stopsFrom)
      return source && sources.includes(source) ? [{ source, from: froms[i], to }] : []
    })
  }

  /** The sources that the recording stayed on. */
  get sources(): string[] {
    return [...new Set(this.visits.map(visit => visit.source))]
  }

  /** Undefined for a write that nothing on the bus explains. */
  of({ t }: Pick<Write, "t">): CompanionWrite["when"] | undefined {
    const { driveAt = Infinity, stopAt = Infinity } = this.course
    if (t < this.startedBy) return t < driveAt ? "supply" : "start"
    if (t >= this.stopsFrom && t < stopAt + AFTER_CHANGE_MS) return "standby"
    return this.visits.some(({ from, to }) => t >= from && t < to) ? "source" : undefined
  }

  /**
   * What one register's writes left it holding on each source. A source on which it did not always
   * hold the same is left out, since something else decides there.
   */
  bySource(writes: Write[]): BySource {
    const found: BySource = new Map()
    const unsteady = new Set<string>()
    const explained = writes.filter(write => this.of(write))
    for (const { source, to } of this.visits) {
      const standing = explained.findLast(write => write.t < to)
      const earlier = found.get(source)
      if (standing && !earlier) found.set(source, standing)
      else if (earlier && `${earlier.bytes}` !== `${standing?.bytes}`) unsteady.add(source)
    }
    for (const source of unsteady) found.delete(source)
    return found
  }
}
