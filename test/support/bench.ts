/** A set on the bench with the shipped firmware in it, for tests that read like procedures. */
import { onTestFinished } from "vitest"
import { loadChassis } from "../../host/chassis/load.ts"
import { simulate, type SimulatedOptions } from "../../host/cli/simulated.ts"
import type { Configuration } from "../../host/records/configuration.ts"
import { fieldId } from "../../definitions/registers/catalogue.ts"
import { fieldCalled } from "../../host/records/fields.ts"
import type { CommandName, State } from "../../definitions/protocol/numbers.ts"
import { decodeFaultLog, decodeSetting, decodeStatus } from "../../definitions/protocol/reports.ts"
import { parseScenario } from "../../sim/scenario/parse.ts"
import { Player } from "../../sim/scenario/player.ts"
import type { Simulation } from "../../sim/simulation.ts"
import { describeFailure, failureKind, isFailure } from "../../sim/trace.ts"
import { releasedImage } from "./released-image.ts"
import { matches, TraceQueries, type Match } from "./trace-queries.ts"

/** Longer than any start-up. */
const PATIENCE_MS = 40_000

export interface BenchOptions extends SimulatedOptions {
  /** Edits the chassis before the set is built and the controller provisioned. */
  configure?(configuration: Configuration): void
  /** The rules that this test breaks on purpose, such as "S5"; also "crash" and "firmware". */
  allow?: string[]
  /** On the board file of the first release, and with no guard. */
  releasedImage?: boolean
}

/** Fails the test that is running, if any, also for what it did through `sim` and `mcu`. */
function failAtEndOfTest(failures: string[]): void {
  try {
    onTestFinished(() => throwFailures(failures))
  } catch {
    // In `beforeAll` there is no test to fail; the bench's own methods still throw.
  }
}

function throwFailures(failures: string[]): void {
  if (failures.length > 0) throw new Error(failures.splice(0).slice(0, 10).join("\n"))
}

/** Every method that lets time pass throws on a violation, a crash or a failed `expect`. */
export class Bench extends TraceQueries {
  readonly sim: Simulation
  private readonly player: Player
  private readonly failures: string[] = []
  /** The time of the last step or wait. `now` can be later, by a reply or a transfer. */
  private asked = 0

  constructor(
    readonly configuration: Configuration,
    { allow = [], ...options }: BenchOptions,
  ) {
    super(configuration.chip.address)
    if (options.releasedImage) options.image = releasedImage(options.board ?? "pico")
    this.sim = simulate(configuration, options)
    this.player = new Player(this.sim)
    this.sim.onTrace(event => {
      this.trace.push(event)
      if (isFailure(event) && !allow.includes(failureKind(event)))
        this.failures.push(`at ${event.t} ms, ${describeFailure(event)}`)
    })
    failAtEndOfTest(this.failures)
  }

  get now() {
    return this.sim.now
  }

  get state() {
    return this.sim.state
  }

  get mcu() {
    return this.sim.mcu
  }

  get set() {
    return this.sim.set
  }

  /** Plays a scenario until its last reply. A first time such as `+1s` counts from now. */
  run(scenario: string): this {
    const start = /^\s*\+/.test(scenario) ? this.now : this.asked
    const steps = parseScenario(scenario, this.sim.description, { start })
    this.player.ended = false
    this.player.play(steps)
    this.checked().asked = steps.at(-1)!.t
    return this
  }

  /** Takes these steps now: `do("set contrast 40", "save")`. */
  do(...steps: string[]): this {
    return this.run(steps.map(step => `+0s ${step}`).join("\n"))
  }

  wait(ms: number): this {
    this.sim.runFor(ms)
    return this.checked()
  }

  /** Runs until the firmware is in this state, or until the next such event. */
  until(goal: State | Match, withinMs = PATIENCE_MS): this {
    let reached = goal === this.state
    const match: Match = typeof goal === "string" ? { type: "state", state: goal } : goal
    const stop = this.sim.watch(event => (reached ||= matches(event, match)))
    this.sim.runFor(withinMs, () => reached)
    stop()
    this.checked()
    if (reached) return this
    const name = JSON.stringify(goal) ?? goal
    const faults = this.faults().join(", ") || "none"
    throw new Error(`no ${name} by ${this.now} ms: state ${this.state}, faults ${faults}`)
  }

  /** Runs until the firmware answers. */
  boot(): this {
    this.status()
    return this
  }

  /** Runs until the state is `on`. */
  switchOn(): this {
    this.ask("power", [1])
    return this.until("on")
  }

  /** Any request, whatever its result. */
  request(command: CommandName, args?: Iterable<number>) {
    const reply = this.sim.request(command, args)
    this.checked()
    return reply
  }

  /** The data of a request that must succeed. */
  ask(command: CommandName, args?: Iterable<number>): Uint8Array {
    const { result, data } = this.request(command, args)
    if (result !== "ok") throw new Error(`${command} got ${result} at ${this.now} ms`)
    return data
  }

  status() {
    return decodeStatus(this.ask("status"))
  }

  /** Newest first. */
  faultLog() {
    return decodeFaultLog(this.ask("faults"))
  }

  get(setting: string): number {
    const field = fieldCalled(this.configuration, setting)
    if (!field) throw new Error(`the ${this.configuration.chip.part} has no setting ${setting}`)
    return decodeSetting(this.ask("get", [fieldId(field)])).value
  }

  private checked(): this {
    this.asked = this.now
    this.sim.flush()
    throwFailures(this.failures)
    return this
  }
}

/** A reference chassis at mains-on. */
export function bench(chassis: string, { configure, ...options }: BenchOptions = {}): Bench {
  const configuration = loadChassis(chassis)
  configure?.(configuration)
  return new Bench(configuration, options)
}
