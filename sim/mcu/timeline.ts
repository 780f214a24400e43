import type { Harness } from "../harness.ts"

/** A call that takes simulated time: it yields each moment that it must wait for. */
export type Blocking<Result = void> = Generator<number, Result, void>

/**
 * The time outside the controller. The VM computes ahead of it, so whatever the VM says in passing
 * is scheduled here, and whatever touches a wire waits until the timeline has caught up.
 */
export class Timeline {
  now = 0
  /** How far the set has run. It leads `now` while a transfer is on the wire. */
  private setTime = 0
  private readonly actions: { t: number; run: () => void }[] = []

  constructor(private readonly harness: Harness) {}

  /** When the next scheduled action is due. */
  get nextAction(): number {
    return this.actions.length > 0 ? this.actions[0].t : Infinity
  }

  schedule(t: number, run: () => void): void {
    const before = this.actions.findLastIndex(action => action.t <= t)
    this.actions.splice(before + 1, 0, { t, run })
  }

  /** Runs `task` now, and again at each moment that it waits for. */
  carryOut(task: Blocking): void {
    const wait = task.next()
    if (!wait.done) this.schedule(wait.value, () => this.carryOut(task))
  }

  cancelAll(): void {
    this.actions.length = 0
  }

  /** Runs the set and the scheduled actions until `t`. */
  advance(t: number): void {
    while (this.actions.length > 0 && this.actions[0].t <= t) {
      const [action] = this.actions.splice(0, 1)
      this.moveTo(action.t)
      action.run()
    }
    this.moveTo(t)
  }

  /** Follows the set, which has run until `t` by itself. */
  catchUp(t: number): void {
    this.setTime = t
    this.advance(t)
  }

  private moveTo(t: number): void {
    if (t > this.now) this.now = t
    if (t > this.setTime) this.harness.advance((this.setTime = t))
  }
}
