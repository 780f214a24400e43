/** Questions that a test asks of a trace. `since` is in simulated milliseconds. */
import type { EventOf, TraceEvent } from "../../sim/trace.ts"

export interface BusTransfer {
  t: number
  end: number
  address: number
  write: number[]
  read: number[]
  ack: boolean
}

/** Some properties of an event, such as `{ type: "drive", on: false }`, or a predicate. */
export type Match = Partial<TraceEvent> | ((event: TraceEvent) => boolean)

export function matches(event: TraceEvent, match: Match): boolean {
  if (typeof match === "function") return match(event)
  return Object.entries(match).every(([key, value]) => event[key as keyof TraceEvent] === value)
}

const bytes = (hex: string) => [...Buffer.from(hex, "hex")]

export class TraceQueries {
  readonly trace: TraceEvent[] = []

  constructor(private readonly chipAddress: number) {}

  events<Type extends TraceEvent["type"]>(type: Type, since = 0): EventOf<Type>[] {
    return this.trace.filter(event => event.type === type && event.t >= since) as EventOf<Type>[]
  }

  /** The time of the first such event. It throws if there is none. */
  timeOf(match: Match, since = 0): number {
    const event = this.trace.find(event => event.t >= since && matches(event, match))
    if (!event) throw new Error(`no event ${JSON.stringify(match) ?? match} since ${since} ms`)
    return event.t
  }

  /** The transfers to one address: the chip's, unless another or "all" is given. */
  transfers(since = 0, address: number | "all" = this.chipAddress): BusTransfer[] {
    return this.events("i2c", since)
      .filter(event => address === "all" || event.address === address)
      .map(({ t, end, address, write, read, ack }) => {
        return { t, end, address, write: bytes(write), read: bytes(read), ack }
      })
  }

  /** The bytes of each acknowledged write, subaddress first. */
  writes(since = 0, address = this.chipAddress): number[][] {
    return this.transfers(since, address)
      .filter(({ ack, write }) => ack && write.length > 0)
      .map(({ write }) => write)
  }

  /** Each byte that went to one of the chip's registers, and when its transfer began and ended. */
  writesTo(subaddress: number, since = 0): { t: number; end: number; value: number }[] {
    return this.transfers(since).flatMap(({ t, end, ack, write: [first, ...data] }) => {
      const value = data[subaddress - first]
      return ack && value !== undefined ? [{ t, end, value }] : []
    })
  }

  /** The byte last written on the bus to each of the chip's registers, by subaddress. */
  registers(since = 0): Record<number, number> {
    const registers: Record<number, number> = {}
    for (const [first, ...data] of this.writes(since))
      data.forEach((byte, i) => (registers[first + i] = byte))
    return registers
  }

  states(since = 0): string[] {
    return this.events("state", since).map(event => event.state)
  }

  /** The names of the faults that the firmware logged, oldest first. */
  faults(since = 0): string[] {
    return this.events("fault", since).map(event => event.name)
  }

  /** The changes of one pin, by its name in the trace: "supply", "led" and so on. */
  edges(pin: string, since = 0): EventOf<"pin">[] {
    return this.events("pin", since).filter(event => event.name === pin)
  }
}
