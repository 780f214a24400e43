import type { StrictDevice } from "./devices/device.ts"

/** Puts one device's transfers into words, leaving out what it has been told before. */
export class DeviceNarrator {
  private readonly known = new Map<string, string>()

  constructor(private readonly device: StrictDevice) {}

  get who(): string {
    return this.device.fault
  }

  /** Only switches and parts need one, since a set may have several. */
  get name(): string | undefined {
    return this.who === "switch" || this.who === "part" ? this.device.part : undefined
  }

  supplyChanged(): void {
    this.known.clear()
  }

  /** Empty if the transfer holds no news. */
  news(write: Uint8Array, read: Uint8Array): string {
    const news = this.device.explain(write, read).filter(([thing, value]) => {
      const before = this.known.get(thing)
      if (thing === "reset" && value === "on") this.known.clear()
      this.known.set(thing, value)
      return value !== before
    })
    const text = news.map(pair => pair.join(" ")).join(", ")
    return text && this.name ? `${this.name}: ${text}` : text
  }
}
