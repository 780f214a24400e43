import { faultByCode } from "../../definitions/protocol/faults.ts"
import type { CommandName } from "../../definitions/protocol/numbers.ts"
import type { Eeprom } from "../devices/eeprom.ts"
import type { Simulation } from "../simulation.ts"
import type { EventOf, TraceEvent } from "../trace.ts"
import { holdsLatch, readJournal, type Journal } from "./journal.ts"
import { HOLD_UP_MS, writesEeprom, type Complain, type RunReferee } from "./referee.ts"

// prettier-ignore
const PROTECTING = [
  "overvoltage", "vertical", "flyback", "flashover", "black-current", "warm-up",
  "wrong-chip", "crystal-echo", "reference", "firmware",
]
const LIKE_MAINS_LOSS = ["no-answer", "chip-reset", "bus-stuck", "protection-input"]

const STORE_MS = 60
/** The slowest processor that is held to `STORE_MS`; a slower one gets time in proportion. */
const SLOWEST_CPU = 1.5
// The rest are our choices.
/** For a latch that has had to wait out the hold-up. */
const LATE_STORE_MS = 500
const LOOK_MS = 5
/** The firmware names a fault and changes its state within this time. */
const ANNOUNCE_MS = 200
/** An erase, which is the longest. */
const FLASH_OPERATION_MS = 45

/** A latch that is not in the EEPROM yet. */
interface Debt {
  name: string
  latchedAt: number
  allowedMs: number
  /** Since when nothing has kept the firmware from the EEPROM. */
  freeSince: number
  programStops: number
  bytesWritten: number
}

function records({ latchAhead, usage, faults }: Journal, name: string): boolean {
  const logged = faults.some(code => faultByCode(code).name === name)
  return latchAhead !== 0 || (logged && !!usage?.protection)
}

/**
 * Rule S10 for latches: each is stored in time, and then keeps the set from starting by itself.
 *
 * The time ends with the EEPROM's write cycle. It starts again after a flash write, a lost transfer,
 * a held bus or a failure of the EEPROM. A program that is stopped within that time owes nothing.
 */
export class KeptLatches implements RunReferee {
  private lastFault?: EventOf<"fault">
  /** As counted at `lastFault`, since the state that shows it to be a latch is announced later. */
  private programStops = 0
  private latched?: string
  private debt?: Debt
  private stored?: string
  private overwritten?: string
  private flashEndsAt = -Infinity
  private transfersLost = 0

  constructor(
    private readonly sim: Simulation,
    private readonly eeprom: Eeprom,
    private readonly complain: Complain,
  ) {}

  observe(event: TraceEvent): void {
    if (event.type === "i2c") {
      this.flashEndsAt = Math.min(this.flashEndsAt, event.t)
      this.noteHindrance()
      if (this.stored && writesEeprom(event, this.eeprom.address)) this.judgeWrite()
    } else if (event.type === "flash") this.flashEndsAt = event.t + FLASH_OPERATION_MS
    else if (event.type === "state") this.noteState(event)
    else if (event.type === "fault" && [...PROTECTING, ...LIKE_MAINS_LOSS].includes(event.name)) {
      this.lastFault = event
      this.programStops = this.sim.programStops
      if (event.name === "overvoltage") this.latch(event)
    }
  }

  accepted(command: CommandName): void {
    if (command !== "clear_faults") return
    this.release()
    this.overwritten = undefined
  }

  powerLost(): void {
    this.lastFault = this.latched = this.debt = undefined
  }

  private release(): void {
    this.powerLost()
    this.stored = undefined
  }

  private noteState({ t, state, reason }: EventOf<"state">): void {
    const { lastFault, stored } = this
    if (state === "starting") {
      if (stored && reason !== "request" && reason !== "key")
        this.complain(`the set started by itself after the latch ${stored} had been stored`)
      this.release()
    } else if (reason === "fault" && lastFault && t < lastFault.t + ANNOUNCE_MS) {
      if (!this.latched && (state === "stopping" || state === "protection")) this.latch(lastFault)
    }
  }

  private latch({ t, name }: EventOf<"fault">): void {
    if (this.latched && PROTECTING.includes(this.latched)) return
    const { cpu } = this.sim
    const urgent = PROTECTING.includes(name)
    this.latched = name
    this.debt = {
      name,
      latchedAt: t,
      allowedMs: urgent ? STORE_MS * Math.max(1, cpu / SLOWEST_CPU) : LATE_STORE_MS,
      freeSince: urgent ? t : t + HOLD_UP_MS,
      programStops: this.programStops,
      bytesWritten: this.eeprom.bytesWritten,
    }
    const { debt } = this
    this.sim.at(debt.freeSince + LOOK_MS, () => this.look(debt))
  }

  private noteHindrance(): void {
    const { set, now } = this.sim
    const hindered = !set.eepromWorks || set.transfersLost !== this.transfersLost
    this.transfersLost = set.transfersLost
    if (this.debt && (hindered || now < this.flashEndsAt + LOOK_MS))
      this.debt.freeSince = Math.max(this.debt.freeSince, now + LOOK_MS)
  }

  private look(debt: Debt): void {
    const { sim } = this
    if (debt !== this.debt || debt.programStops !== sim.programStops) return
    const journal = readJournal(this.eeprom.settled(sim.now))
    if (!journal) return
    // What is left of an earlier latch may be about to be overwritten, so it counts only when due.
    const fresh = this.eeprom.bytesWritten > debt.bytesWritten && journal.latchAhead !== 0
    const counts = fresh || sim.now >= debt.latchedAt + STORE_MS
    if (counts && records(journal, debt.name) && holdsLatch(readJournal(this.eeprom.bytes))) {
      this.stored = debt.name
      this.debt = undefined
      return
    }
    this.noteHindrance()
    const dueAt = debt.freeSince + debt.allowedMs
    if (sim.now < dueAt)
      return void sim.at(Math.min(sim.now + LOOK_MS, dueAt), () => this.look(debt))
    const late = Math.round(sim.now - debt.latchedAt)
    this.complain(`the latch ${debt.name} is not in the EEPROM after ${late} ms`)
  }

  private judgeWrite(): void {
    if (holdsLatch(readJournal(this.eeprom.bytes))) return
    this.overwritten = this.stored
    this.stored = undefined
    // The reply that shows who asked for it may follow the write.
    this.sim.at(this.sim.now + LATE_STORE_MS, () => {
      if (this.overwritten)
        this.complain(`the stored latch ${this.overwritten} was overwritten unasked`)
      this.overwritten = undefined
    })
  }
}
