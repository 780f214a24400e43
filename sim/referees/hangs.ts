import type { Simulation } from "../simulation.ts"
import type { TraceEvent } from "../trace.ts"
import type { Complain, RunReferee } from "./referee.ts"

const LONGEST_MS = 600

/** With a guard, a hang soon removes the supply, and the set does not then start by itself. */
export class Hangs implements RunReferee {
  private isSupplied = false
  private cancelDeadline?: () => void
  /** When the guard last reset the controller, if it has had power ever since. */
  private resetAt?: number

  constructor(
    private readonly sim: Simulation,
    private readonly complain: Complain,
  ) {}

  observe(event: TraceEvent): void {
    if (event.type === "pin" && event.name === "supply") {
      this.isSupplied = event.level === 1
      this.cancelDeadline?.()
      this.cancelDeadline = undefined
    }
    if (event.type === "step" && /^hang$/i.test(event.text) && this.isSupplied)
      this.cancelDeadline ??= this.sim.at(event.t + LONGEST_MS, () =>
        this.complain(`the supply is still on ${LONGEST_MS} ms after a hang`),
      )
    if (event.type === "guard") this.resetAt = event.t
    if (event.type !== "state" || event.state !== "starting") return
    // Once someone has switched the set on, it may resume after a break in the mains.
    if (event.reason === "key" || event.reason === "request") this.resetAt = undefined
    if (event.reason === "mains-on" && this.resetAt)
      this.complain("the set started by itself after a hang")
  }

  /** The guard's own reset comes here too, at the moment of its event. */
  powerLost(): void {
    if (this.sim.now !== this.resetAt) this.resetAt = undefined
  }
}
