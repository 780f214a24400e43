import { BOARD_TIMING } from "../mcu/boards.ts"
import type { Simulation } from "../simulation.ts"
import type { TraceEvent } from "../trace.ts"

const LEAST_LIMIT_MS = 20
const MOST_TICKS = 3

/** The longest that rule S12 allows between the starts of two status reads. */
function statusGapLimit({ board, cpu }: Simulation): number {
  return Math.max(LEAST_LIMIT_MS, MOST_TICKS * BOARD_TIMING[board].tickMs) * Math.max(1, cpu)
}

/** Rule S12: while line drive runs, the controller keeps reading the chip's status. */
export class StatusGaps {
  private isDriven = false
  private isSupplied = false
  private since = 0
  private isExcused = true
  /** Program stops and holds of the bus, as counted at the last read. */
  private upsetsAtRead = 0

  constructor(
    private readonly sim: Simulation,
    /** The deflection chip's. */
    private readonly address: number,
  ) {}

  observe(event: TraceEvent): void {
    if (event.type === "flash") this.isExcused = true
    else if (event.type === "i2c") {
      // A read that nobody answers counts, since the controller has tried.
      if (event.address !== this.address || event.write) return
      this.endGap(event.t)
      this.upsetsAtRead = this.upsets
    } else if (event.type === "drive") {
      this.endGap(event.t)
      this.isDriven = event.on
    } else if (event.type === "pin" && event.name === "supply") {
      this.endGap(event.t)
      this.isSupplied = event.level === 1
    }
  }

  private get upsets(): number {
    return this.sim.programStops + this.sim.set.busLines.holds
  }

  private endGap(t: number): void {
    const { sim } = this
    const ms = t - this.since
    const isExcused =
      this.isExcused || this.upsets !== this.upsetsAtRead || sim.mcu.stalledUntil > this.since
    if (this.isDriven && this.isSupplied && !isExcused) this.judge(t, ms)
    this.since = Math.max(t, this.since)
    // A program that has yet to announce a state is still reading its chassis.
    this.isExcused = !sim.state || sim.set.busLines.held
  }

  private judge(t: number, ms: number): void {
    const limit = statusGapLimit(this.sim)
    if (ms <= limit) return
    const text = `line drive ran for ${ms.toFixed(1)} ms with no status read; at most ${+limit.toFixed(1)} ms`
    this.sim.record({ t, type: "violation", rule: "S12", text })
  }
}
