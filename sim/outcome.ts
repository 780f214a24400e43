import { findChip } from "../definitions/registers/catalogue.ts"
import type { Simulation } from "./simulation.ts"
import { StartTimer, type Start } from "./start-timer.ts"
import { isFailure, type Failure, type TraceEvent } from "./trace.ts"

/** Of each list; the counts go on. */
const MAX_KEPT = 100

function keep<Item>(list: Item[], item: Item): void {
  if (list.length < MAX_KEPT) list.push(item)
}

/** What a run came to, gathered from its trace as it goes. */
export class Outcome {
  readonly counts = { transfers: 0, flashOperations: 0, expectations: 0, refusals: 0, failures: 0 }
  readonly starts: Start[] = []
  /** The names of the faults that the firmware logged. */
  readonly faults: string[] = []
  readonly failures: Failure[] = []
  readonly startTimer: StartTimer

  constructor(sim: Simulation) {
    this.startTimer = new StartTimer(findChip(sim.description.chip)!)
    sim.onTrace(event => this.note(event))
  }

  get ok(): boolean {
    return this.counts.failures === 0
  }

  private note(event: TraceEvent): void {
    const { counts } = this
    if (event.type === "i2c") {
      counts.transfers++
      const start = this.startTimer.observe(event)
      if (start) keep(this.starts, start)
    }
    if (event.type === "flash") counts.flashOperations++
    if (event.type === "expect") counts.expectations++
    if (event.type === "refused") counts.refusals++
    if (event.type === "fault") keep(this.faults, event.name)
    if (!isFailure(event)) return
    counts.failures++
    keep(this.failures, event)
  }
}
