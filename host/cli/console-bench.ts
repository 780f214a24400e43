/** A simulated set for the console: a serial cable to its controller, its tube, and its knobs. */
import { PALETTE } from "../../console/palette.ts"
import { BusLog } from "../../console/server/bus-log.ts"
import type { Bench } from "../../console/server/desk.ts"
import type { BenchAction, BenchView } from "../../console/view.ts"
import { RealTime } from "../../sim/real-time.ts"
import { FAULTS } from "../../sim/set/faults.ts"
import { KEYS } from "../../sim/set/keypad.ts"
import type { BenchAction as SetAction } from "../../sim/scenario/step.ts"
import type { TraceEvent } from "../../sim/trace.ts"
import { pictureOf } from "../../sim/tube/picture.ts"
import { seededSpecimen, type Specimen } from "../../sim/tube/specimen.ts"
import { BadInputError } from "../errors.ts"
import { Controller } from "../link/controller.ts"
import { LinkError } from "../link/link.ts"
import type { Configuration } from "../records/configuration.ts"
import { either, quote } from "../wording.ts"
import { simulate } from "./simulated.ts"

const KEY_PRESS_MS = 100
/** The runtime is silent while it boots. */
const CONNECT_MS = 2500

function oneOf<Name extends string>(names: readonly Name[], given: string): Name {
  const name = names.find(known => known === given)
  if (name) return name
  throw new BadInputError(`this set has no ${quote(given)}; it has ${either(names)}`)
}

export class SimulatedBench implements Bench {
  readonly device: RealTime
  readonly specimen: Specimen

  private readonly bus: BusLog
  private readonly faults: (typeof FAULTS)[number][]
  private readonly strikes: ("dip" | "flashover")[]
  private vg2Volts = 0
  private cable = true
  private onUnplugged?: () => void

  /** `speed` is how many times faster than real time it runs. */
  constructor(configuration: Configuration, tubeSeed: number, speed = 1) {
    const sim = simulate(configuration)
    this.device = new RealTime(sim, speed)
    this.specimen = seededSpecimen(sim.description.chip, tubeSeed)
    this.bus = new BusLog(configuration.chip)
    this.faults = FAULTS.filter(fault => sim.set.applies(fault))
    this.strikes = sim.set.applies("flashover") ? ["dip", "flashover"] : ["dip"]
    sim.onTrace(event => this.observe(event))
    this.act({ do: "vg2", volts: this.specimen.vg2Volts })
  }

  run(): Promise<void> {
    return this.device.run()
  }

  stop(): void {
    this.device.stop()
  }

  /** Opens the far end of the cable, as a serial port is opened. */
  async connect(): Promise<Controller> {
    if (!this.cable) throw new LinkError("the simulated cable is unplugged")
    if (!this.device.sim.set.snapshot().mains) throw new LinkError("the simulated set has no mains")
    let stopListening: (() => void) | undefined
    return Controller.open(
      {
        name: "the simulator",
        write: bytes => this.device.write(bytes),
        listen: (data, closed) => {
          stopListening = this.device.onData(data)
          this.onUnplugged = closed
        },
        close: () => stopListening?.(),
      },
      { connectMs: CONNECT_MS },
    )
  }

  view(): ReturnType<Bench["view"]> {
    const snapshot = this.device.sim.set.snapshot()
    const bench: BenchView = {
      mains: snapshot.mains,
      cable: this.cable,
      led: snapshot.pins.LED === 1,
      warmth: Math.round(snapshot.warmth * 100) / 100,
      signal: `${snapshot.signal.rate}`,
      vg2Volts: this.vg2Volts,
      faults: [
        ...this.faults.map(name => ({ name, on: snapshot.faults.includes(name) })),
        ...this.strikes.map(name => ({ name })),
      ],
      registers: snapshot.registers,
    }
    return {
      bench,
      picture: pictureOf(this.specimen, snapshot, PALETTE) ?? null,
      bus: this.bus.view,
    }
  }

  act(action: BenchAction): void {
    switch (action.do) {
      case "key":
        return this.take({ do: "key", key: oneOf(KEYS, action.name), holdMs: KEY_PRESS_MS })
      case "strike":
        return this.take({ do: oneOf(this.strikes, action.name) })
      case "fault":
        return this.take({ do: "fault", fault: oneOf(this.faults, action.name), on: action.on })
      case "signal": {
        const rate = ({ 50: 50, 60: 60, none: "none" } as const)[action.name]
        return this.take({ do: "signal", signal: { rate } })
      }
      case "vg2":
        this.vg2Volts = action.volts
        return this.take(action)
      case "mains":
        if (action.on !== this.device.sim.set.snapshot().mains)
          this.take({ do: "mains", on: action.on })
        break
      case "cable":
        this.cable = action.on
    }
    if (!action.on) this.onUnplugged?.()
  }

  private take(action: SetAction): void {
    this.device.player.take({ t: this.device.sim.now, line: 0, text: action.do, action })
  }

  private observe(event: TraceEvent): void {
    if (event.type === "drive" && event.on) this.bus.driveStarted(event.t)
    if (event.type !== "i2c") return
    const [write, read] = [event.write, event.read].map(text => [...Buffer.from(text, "hex")])
    this.bus.transfer({ ...event, write, read })
  }
}
