import { faultByCode } from "../../definitions/protocol/faults.ts"
import type { Simulation } from "../simulation.ts"
import type { TraceEvent } from "../trace.ts"
import { holdsLatch, readJournal } from "./journal.ts"
import { HOLD_UP_MS, type Complain, type RunReferee } from "./referee.ts"

/** Longer than the pause between two flash operations of one save. */
const SAVING_MS = 500

/**
 * Rule S9: a set with no injected fault never logs one, and never cycles its supply unasked.
 *
 * A mains cut counts as an injected fault only if the controller lives to see the mains return, if
 * it outlasts the mains by more than `HOLD_UP_MS`, or if a chip that is always fed outlives the
 * controller, which amounts to a restart. What is logged while the mains is off counts only if it
 * reaches the EEPROM. A cut during a save excuses `storage-damaged`.
 */
export class FalseAlarms implements RunReferee {
  /** What has been logged since the mains went. */
  private readonly fading = new Set<string>()
  private flashWrittenAt = -Infinity
  private saveCutShort = false
  /** The supply has come on, and the firmware has not set out for standby since. */
  private supplied = false

  constructor(
    private readonly sim: Simulation,
    private readonly complain: Complain,
  ) {}

  observe(event: TraceEvent): void {
    const { set } = this.sim
    // A controller that outlives the mains for longer than this must take that for a fault.
    if (this.fading.size > 0 && event.t > set.mainsOffAt! + HOLD_UP_MS + 1) set.injected = true
    if (set.injected) return
    if (event.type === "flash") this.flashWrittenAt = event.t
    else if (event.type === "fault") this.judgeFault(event.name)
    else if (event.type === "state")
      this.supplied &&= !["stopping", "standby"].includes(event.state)
    else if (event.type === "pin" && event.name === "supply" && event.level === 1) {
      if (this.supplied && set.mainsOffAt === undefined)
        this.complain("the supply was cycled unasked in a healthy set")
      this.supplied = true
    }
  }

  powerLost(): void {
    const { eeprom, injected } = this.sim.set
    const journal = eeprom && !injected && this.fading.size ? readJournal(eeprom.bytes) : undefined
    const kept = journal?.faults
      .map(code => faultByCode(code).name)
      .find(name => this.fading.has(name))
    if (kept || holdsLatch(journal))
      this.complain(`losing the mains left ${kept ? `the fault ${kept}` : "a latch"} in the EEPROM`)
    this.fading.clear()
    this.supplied = false
    this.saveCutShort ||= this.sim.now < this.flashWrittenAt + SAVING_MS
  }

  private judgeFault(name: string): void {
    if (name === "storage-damaged" && this.saveCutShort) return
    if (this.sim.set.mainsOffAt !== undefined) this.fading.add(name)
    else this.complain(`the fault ${name} was logged in a healthy set`)
  }
}
