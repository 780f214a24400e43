/** A simulated set for the console: a serial cable to its controller, its tube, and its knobs. */
import { PALETTE } from "../../console/palette.ts"
import type { Bench } from "../../console/server/bench.ts"
import type { BenchAction, BenchView, BusView, InputLevel } from "../../console/view.ts"
import { KEYS, type Key } from "../../definitions/protocol/numbers.ts"
import type { RemoteMap } from "../../definitions/protocol/remote.ts"
import type { PinLabel } from "../../sim/harness.ts"
import { RealTime } from "../../sim/real-time.ts"
import type { BenchAction as SetAction } from "../../sim/scenario/step.ts"
import { hasSound } from "../../sim/set/description.ts"
import { FAULTS } from "../../sim/set/faults.ts"
import { MISWIRINGS } from "../../sim/set/miswiring.ts"
import { frontKeys, PIN_VOLTS } from "../../sim/set/role-pins.ts"
import type { Simulation } from "../../sim/simulation.ts"
import { pictureOf } from "../../sim/tube/picture.ts"
import { seededSpecimen, type Specimen } from "../../sim/tube/specimen.ts"
import { BadInputError } from "../errors.ts"
import { Controller } from "../link/controller.ts"
import { LinkError } from "../link/link.ts"
import type { Configuration } from "../records/configuration.ts"
import { either, quote } from "../wording.ts"
import { analyseBus } from "./console-analyser.ts"
import { handsetsFor } from "./console-handsets.ts"
import { simulate } from "./simulated.ts"

const KEY_PRESS_MS = 100
/** The runtime is silent while it boots. */
const CONNECT_MS = 2500
/** Pin 8's 0, 6 and 12 V, through the 4:1 divider. */
const SCART_VOLTS = { off: 0, wide: 1.5, on: 3 }
const WIRINGS = ["none", ...MISWIRINGS] as const

function oneOf<Name extends string>(names: readonly Name[], given: string): Name {
  const name = names.find(known => known === given)
  if (name) return name
  throw new BadInputError(`this set has no ${quote(given)}; it has ${either(names)}`)
}

/** The faults that this set can have only for a moment. */
function strikesOn({ set }: Simulation): Map<string, SetAction> {
  const strikes = new Map<string, SetAction>([["dip", { do: "dip" }]])
  if (set.applies("flashover")) strikes.set("flashover", { do: "flashover" })
  for (const device of ["sound", "display"] as const)
    if (set.applies(device)) strikes.set(`${device}-reset`, { do: "reset-device", device })
  return strikes.set("hang", { do: "hang" })
}

function inputsOf({ pins }: Configuration): BenchView["inputs"] {
  return Object.entries(pins).flatMap(([name, { role }]) =>
    role === "protection" || role === "mains-fail" || role === "scart"
      ? [{ name, role, level: "off" as const }]
      : [],
  )
}

export class SimulatedBench implements Bench {
  readonly device: RealTime
  readonly specimen: Specimen

  private readonly bus: BusView
  private readonly faults: ((typeof FAULTS)[number] | "lamp")[]
  private readonly strikes: Map<string, SetAction>
  private readonly inputs: BenchView["inputs"]
  private readonly frontKeys: Key[]
  private readonly handsets: Map<string, RemoteMap>
  private handset: string
  private miswiring: (typeof WIRINGS)[number] = "none"
  private lamp = false
  private vg2Volts = 0
  private cable = true
  private onUnplugged?: () => void

  /** `speed` is how many times faster than real time it runs. */
  constructor(
    private readonly configuration: Configuration,
    tubeSeed: number,
    speed = 1,
  ) {
    const sim = simulate(configuration)
    this.device = new RealTime(sim, speed)
    this.specimen = seededSpecimen(sim.description.chip, tubeSeed)
    this.bus = analyseBus(sim, configuration.chip)
    this.faults = FAULTS.filter(fault => sim.set.applies(fault))
    if (configuration.remote) this.faults.push("lamp")
    this.strikes = strikesOn(sim)
    this.inputs = inputsOf(configuration)
    this.frontKeys = KEYS.filter(key => frontKeys(sim.description.pins).includes(key))
    this.handsets = handsetsFor(configuration)
    this.handset = [...this.handsets.keys()][0]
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
    const { set, description } = this.device.sim
    const { display } = description
    const snapshot = set.snapshot()
    const bench: BenchView = {
      mains: snapshot.mains,
      cable: this.cable,
      led: snapshot.pins.LED === 1,
      warmth: Math.round(snapshot.warmth * 100) / 100,
      signal: `${snapshot.signal.rate}`,
      vg2Volts: this.vg2Volts,
      faults: [
        ...this.faults.map(name => ({
          name,
          on: name === "lamp" ? this.lamp : snapshot.faults.includes(name),
        })),
        ...[...this.strikes.keys()].map(name => ({ name })),
      ],
      inputs: this.inputs,
      frontKeys: this.frontKeys,
      handset: { options: [...this.handsets.keys()], chosen: this.handset },
      miswiring: { options: [...WIRINGS], chosen: this.miswiring },
      heard: hasSound(description) ? snapshot.heard : undefined,
      screen: display && { ...snapshot.screen!, columns: display.columns, rows: display.rows },
      registers: snapshot.registers,
    }
    return {
      bench,
      picture: pictureOf(this.specimen, snapshot, PALETTE) ?? null,
      bus: this.bus,
    }
  }

  act(action: BenchAction): void {
    switch (action.do) {
      case "key":
        return this.take({
          do: "key",
          key: oneOf(this.frontKeys, action.name),
          holdMs: KEY_PRESS_MS,
        })
      case "strike":
        return this.take(this.strikes.get(oneOf([...this.strikes.keys()], action.name))!)
      case "fault": {
        const [fault, on] = [oneOf(this.faults, action.name), action.on]
        if (fault === "lamp") this.lamp = on
        return this.take(fault === "lamp" ? { do: fault, on } : { do: "fault", fault, on })
      }
      case "input":
        return this.driveInput(action.name, action.level)
      case "handset":
        this.handset = oneOf([...this.handsets.keys()], action.name)
        return
      case "miswire":
        return this.miswire(oneOf(WIRINGS, action.name))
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

  holdRemoteKey(key: Key, mostMs: number): () => void {
    const code = this.handsets.get(this.handset)!.find(entry => entry.key === key)?.code
    if (!code) throw new BadInputError(`this set's own remote has no key ${key}`)
    const { sim } = this.device
    this.take({ do: "remote", code, holdMs: mostMs })
    return () => sim.set.receiver.release(sim.now)
  }

  private driveInput(name: string, level: InputLevel): void {
    const label = oneOf(
      this.inputs.map(input => input.name),
      name,
    ) as PinLabel & keyof Configuration["pins"]
    const use = this.configuration.pins[label]!
    const isHigh = "active" in use && (level !== "off") === (use.active === "high")
    const volts = use.role === "scart" ? SCART_VOLTS[level] : Number(isHigh) * PIN_VOLTS
    this.inputs.find(input => input.name === name)!.level = level
    this.take({ do: "input", label, volts })
  }

  private miswire(next: (typeof WIRINGS)[number]): void {
    if (this.miswiring !== "none")
      this.take({ do: "miswire", miswiring: this.miswiring, on: false })
    if (next !== "none") this.take({ do: "miswire", miswiring: next, on: true })
    this.miswiring = next
  }

  private take(action: SetAction): void {
    this.device.player.take({ t: this.device.sim.now, line: 0, text: action.do, action })
  }
}
