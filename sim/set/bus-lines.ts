import { oldControllerTalks, type Miswiring } from "./miswiring.ts"

/** The ways in which the bus itself lets a controller down. */
export class BusLines {
  /** How often a slave has begun to hold SDA. */
  holds = 0
  /** How many doomed transfers have met their fate. */
  lost = 0

  private isStuck = false
  private clocksToRelease = 0
  private transfers = 0
  private readonly doomed = new Set<number>()

  constructor(private readonly miswirings: ReadonlySet<Miswiring>) {}

  /** A slave holds SDA low whatever the controller does. */
  set stuck(stuck: boolean) {
    if (stuck && !this.isStuck) this.holds++
    this.isStuck = stuck
  }

  get sdaHeld(): boolean {
    return this.isStuck || this.clocksToRelease > 0
  }

  get held(): boolean {
    return this.sdaHeld || this.miswirings.has("scl-low")
  }

  /** Whether a transfer that begins at `t` meets one of another master. */
  collides(t: number): boolean {
    return this.miswirings.has("second-master") && oldControllerTalks(t)
  }

  /** A slave loses count in mid-byte and holds SDA low for this many more clocks. */
  glitch(clocks: number): void {
    this.holds++
    this.clocksToRelease = clocks
  }

  /** SCL fell, which is when a slave moves on to its next bit. */
  clock(): void {
    if (this.clocksToRelease > 0) this.clocksToRelease--
  }

  /** Dooms the `n`th transfer from now, 1 being the next. */
  failTransfer(n: number): void {
    this.doomed.add(this.transfers + n)
  }

  /** Counts a transfer and returns whether it is lost. */
  losesNext(): boolean {
    const doomed = this.doomed.delete(++this.transfers)
    if (doomed) this.lost++
    return doomed
  }
}
