import { UsbPort } from "./mcu/usb.ts"
import { Player } from "./scenario/player.ts"
import type { Simulation } from "./simulation.ts"

const TICK_MS = 4
/** Time that the computer has lost beyond this, asleep or busy, is not made up for. */
const MAX_CATCH_UP_MS = 250

/** Runs a simulation by the wall clock, as a device with a serial port. */
export class RealTime {
  /** Takes steps while it runs: `load` for a scenario, `take` for one step now. */
  readonly player: Player
  private readonly port: UsbPort
  private readonly dataListeners = new Set<(bytes: Uint8Array) => void>()
  private output: Uint8Array[] = []
  private stopped = false

  /** `speed` is how many times faster than real time it runs, if the computer keeps up. */
  constructor(
    readonly sim: Simulation,
    private readonly speed = 1,
  ) {
    this.player = new Player(sim)
    this.port = new UsbPort(sim.mcu, bytes => this.output.push(bytes))
  }

  /** Bytes from the host, in the serial link's framing. */
  write(bytes: Uint8Array): void {
    this.port.write(bytes)
  }

  /** Gives `listener` the bytes for the host. Returns a function that ends this. */
  onData(listener: (bytes: Uint8Array) => void): () => void {
    this.dataListeners.add(listener)
    return () => this.dataListeners.delete(listener)
  }

  /**
   * Runs until `stop` or a scenario's `end`. `onTick` is called every few milliseconds, before the
   * host hears what happened in them: what it stores then is safe by the time a save is reported.
   */
  async run(onTick?: () => void): Promise<void> {
    let wall = performance.now()
    let t = this.sim.now
    while (!this.stopped && !this.player.ended) {
      const elapsed = performance.now() - wall
      wall += elapsed
      t += Math.min(elapsed, MAX_CATCH_UP_MS) * this.speed
      this.player.runUntil(t)
      onTick?.()
      const bytes = Buffer.concat(this.output.splice(0))
      if (bytes.length > 0) this.dataListeners.forEach(listener => listener(bytes))
      await new Promise(resolve => setTimeout(resolve, TICK_MS))
    }
  }

  stop(): void {
    this.stopped = true
  }
}
