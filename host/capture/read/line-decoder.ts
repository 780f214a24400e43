import type { BusListener } from "./assembler.ts"

/** The bits of a `levels` argument. */
export const SCL = 1
export const SDA = 2

/** Eight data bits and the acknowledge. */
const CLOCKS_PER_BYTE = 9

/** Turns the levels of SCL and SDA into bus events. Nothing counts before a start condition. */
export class LineDecoder {
  private readonly listener: BusListener
  private levels: number | undefined
  private expects: "start" | "address" | "data" = "start"
  private clocks = 0
  private shifted = 0

  constructor(listener: BusListener) {
    this.listener = listener
  }

  /** Where both lines change in one sample, SDA is taken to have moved while SCL was low. */
  change(t: number, levels: number): void {
    const changed = levels ^ (this.levels ?? levels)
    this.levels = levels
    if (!(levels & SCL)) return
    if (changed & SCL) this.clock(t, levels & SDA ? 1 : 0)
    else if (changed & SDA) this.condition(t, levels & SDA ? "stop" : "start")
  }

  private condition(t: number, kind: "start" | "stop"): void {
    // Raising SCL for the condition itself looks like the first clock of another byte. A stop
    // without that clock means that one was missed on the way.
    const whole =
      this.clocks === 1 || (this.clocks === 0 && (kind === "start" || this.expects !== "data"))
    if (kind === "start") this.listener.start(t, whole)
    else if (this.expects !== "start") this.listener.stop(t, whole)
    this.expects = kind === "start" ? "address" : "start"
    this.clocks = this.shifted = 0
  }

  private clock(t: number, bit: number): void {
    if (this.expects === "start") return
    if (++this.clocks < CLOCKS_PER_BYTE) {
      this.shifted = (this.shifted << 1) | bit
      return
    }
    const byte = this.shifted
    if (this.expects === "data") this.listener.data(t, byte, bit === 0)
    else this.listener.address(t, byte >> 1, (byte & 1) === 1, bit === 0)
    this.expects = "data"
    this.clocks = this.shifted = 0
  }
}
