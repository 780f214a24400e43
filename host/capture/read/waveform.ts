/** A recording of logic levels, before anything is known of I²C. */
export interface Waveform {
  /** Each channel's name. */
  channels: string[]
  /** The file does not give its sample rate, and a line's or a sample's number stands for its time. */
  untimed?: boolean
  /**
   * Reports the first levels of the `selected` channels and each change, as bit 0 upward. It may
   * end early once `enough` is true. Returns the time that it reached, in milliseconds.
   */
  scan(selected: number[], onChange: ChangeSink, enough?: () => boolean): Promise<number>
  close?(): void
}

export type ChangeSink = (t: number, levels: number) => void

/** Levels travel as the bits of one integer. */
export const MAX_SELECTED = 32

/** The pulses that a fast-mode I²C input ignores: t(SP), 50 ns. */
const SPIKE_MS = 50e-6

/** Drops the spikes that a fast analyser sees on a slow edge, and the chips do not. */
export class SpikeFilter {
  private readonly sink: ChangeSink
  private passed: number | undefined
  private held: number | undefined
  private heldAt = 0

  constructor(sink: ChangeSink) {
    this.sink = sink
  }

  change(t: number, levels: number): void {
    if (levels === this.passed && t - this.heldAt < SPIKE_MS) {
      this.held = undefined
      return
    }
    this.flush()
    this.held = levels
    this.heldAt = t
  }

  flush(): void {
    if (this.held === undefined) return
    this.passed = this.held
    this.held = undefined
    this.sink(this.heldAt, this.passed)
  }
}
