import { readFileSync } from "node:fs"
import { join } from "node:path"
import { buildStore, STORE_GEOMETRY } from "../platform/store.ts"
import { faultByCode } from "../definitions/protocol/faults.ts"
import { keyInLog } from "../definitions/protocol/keys.ts"
import { REASONS, STATES, type CommandName } from "../definitions/protocol/numbers.ts"
import type { Reason, State } from "../definitions/protocol/numbers.ts"
import { findChip } from "../definitions/registers/catalogue.ts"
import { Agenda } from "./agenda.ts"
import { PACKAGE_ROOT } from "../platform/package.ts"
import type { BoardImage, BoardName } from "./mcu/boards.ts"
import type { PowerCut } from "./mcu/flash.ts"
import { Mcu } from "./mcu/mcu.ts"
import { StatusGaps } from "./referees/status-gaps.ts"
import { ServiceClient, type Conversation, type Reply } from "./service-client.ts"
import { reportsIn } from "./service-frames.ts"
import { TvSet, type SetDescription } from "./set/tv-set.ts"
import { TraceOrder } from "./trace-order.ts"
import type { TraceEvent, TraceSink } from "./trace.ts"

/** What the firmware logs at each change, after the runtime's prefix for a program's output. */
const STATE_LINE = /^> +state (\S+) (\S+)$/
const FAULT_LINE = /^> +fault (\d+)$/

/** `runWhile` looks this far ahead at a time. It does not affect the run. */
const STRIDE_MS = 1000

export interface SimulationOptions {
  set: SetDescription
  board?: BoardName
  /** The board file and the guard; as `sandcastle image` makes them unless given. */
  image?: BoardImage
  /** Bytecode; the built firmware unless given. */
  program?: Uint8Array
  /** The contents of the runtime's settings store. With none, the controller is unprovisioned. */
  settings?: Map<string, Uint8Array>
  /** A whole flash image, in place of `program` and `settings`. */
  flash?: Uint8Array
  /** What the set's EEPROM holds; it is blank unless given. */
  eeprom?: Uint8Array
  /** Decides the controller's device id. */
  seed?: number
  /** Draws the set's tolerances from this seed. */
  spread?: number
  /** Computing takes this many times as long. */
  cpu?: number
}

let builtFirmware: Uint8Array | undefined

/** The bytecode that ships. */
export function firmware(): Uint8Array {
  const path = join(PACKAGE_ROOT, "build", "firmware.devs")
  try {
    return (builtFirmware ??= readFileSync(path))
  } catch (cause) {
    throw new Error(`cannot read ${path}; run "npm run build"`, { cause })
  }
}

/**
 * A controller in a television set, with mains switched on at time 0. Nothing happens outside the
 * `run` methods and `request`, and the same calls always give the same run.
 */
export class Simulation {
  readonly board: BoardName
  readonly description: SetDescription
  readonly cpu: number
  readonly mcu: Mcu
  readonly set: TvSet
  readonly client: ServiceClient
  /** As the firmware last logged them; absent while no program has done so. */
  state?: State
  reason?: Reason
  /** How long the controller and the standby supply outlast the mains. */
  holdUpMs = 0
  /** How often the program has been stopped, by whatever means. */
  programStops = 0

  private cancelHoldUp?: () => void
  private readonly statusGaps: StatusGaps
  private readonly agenda = new Agenda()
  private readonly listeners = new Set<TraceSink>()
  private readonly watchers = new Set<TraceSink>()
  private readonly order = new TraceOrder(event => this.listeners.forEach(sink => sink(event)))

  constructor({
    set,
    board = "pico",
    image,
    eeprom,
    seed,
    spread = set.spread,
    cpu = 1,
    ...store
  }: SimulationOptions) {
    const { flash, program, settings = new Map() } = store
    const geometry = STORE_GEOMETRY[board]
    this.board = board
    this.cpu = cpu
    this.description = { ...set, spread }
    if (eeprom && set.eeprom) this.description.eeprom = { ...set.eeprom, contents: eeprom }
    this.statusGaps = new StatusGaps(this, findChip(set.chip)!.address)
    this.set = new TvSet(this.description, event => this.mcu.traceInOrder(event))
    this.mcu = new Mcu({
      board,
      image,
      seed,
      cpu,
      trace: event => this.record(event),
      harness: this.set,
      flash: flash ?? buildStore({ geometry, program: program ?? firmware(), settings }),
      onRestart: () => this.controllerRestarts(),
    })
    this.client = new ServiceClient(this.mcu, this.agenda)
    this.mcu.onFrame(frame => {
      for (const { command, result } of reportsIn(this.client.deviceId, frame))
        if (command === "clear_faults" && result === "ok") this.set.faultCleared(this.now)
    })
    // A reset takes the USB port away, so the host does not repeat its request to the next program.
    this.watch(event => event.type === "guard" && this.at(event.t, () => this.client.hangUp()))
    this.mcu.powerOn()
  }

  /** Simulated milliseconds. */
  get now(): number {
    return this.mcu.now
  }

  /** Gives `listener` the trace in time order. Returns a function that ends this. */
  onTrace(listener: TraceSink): () => void {
    this.listeners.add(listener)
    return () => this.listeners.delete(listener)
  }

  /** Gives `watcher` each event as it arises, so that it can act at that moment. */
  watch(watcher: TraceSink): () => void {
    this.watchers.add(watcher)
    return () => this.watchers.delete(watcher)
  }

  /** Adds an event to the trace. */
  record(event: TraceEvent): void {
    this.watchers.forEach(watcher => watcher(event))
    this.order.add(event)
    this.statusGaps.observe(event)
    if (event.type === "key") this.set.keyTaken(event.t)
    if (event.type === "log") this.readLog(event.t, event.text)
  }

  /** Plans an action, and returns a function that cancels it. */
  at(t: number, action: () => void): () => void {
    return this.agenda.add(t, action)
  }

  /**
   * Runs until `t`, or until `done` says so. A transfer is indivisible: if one is on the wire at
   * `t`, `now` is its end.
   */
  runUntil(t: number, done: () => boolean = () => false): void {
    const { agenda, mcu } = this
    while (!done()) {
      const limit = Math.min(t, agenda.next)
      mcu.runUntil(limit, () => agenda.next < limit || done())
      if (agenda.next <= Math.min(t, this.now)) agenda.runNext()
      else if (this.now >= t) break
    }
    this.order.release(Math.min(t, this.now))
  }

  runFor(ms: number, done?: () => boolean): void {
    this.runUntil(this.now + ms, done)
  }

  /** Runs for as long as `busy` says so, which must end by itself. */
  runWhile(busy: () => boolean): void {
    while (busy()) this.runFor(STRIDE_MS, () => !busy())
  }

  /** Hands over the events that are held back for sorting. Call it at the end of a run. */
  flush(): void {
    this.order.release(Infinity)
  }

  /** Sends a service request and returns at once. Replies come in the order of the requests. */
  send(command: CommandName, args?: Iterable<number>, onReply?: (reply: Reply) => void): void {
    function* ask(): Conversation {
      const reply = yield [command, args]
      onReply?.(reply)
    }
    this.client.converse(ask())
  }

  /** Sends a service request, and runs until it is answered or given up. */
  request(command: CommandName, args?: Iterable<number>): Reply {
    const replies: Reply[] = []
    this.send(command, args, reply => replies.push(reply))
    this.runWhile(() => replies.length === 0)
    return replies[0]
  }

  mains(on: boolean): void {
    if (on) {
      this.endHoldUp()
      this.set.mains(this.now, true)
      this.mcu.powerOn()
    } else if (this.holdUpMs > 0 && this.mcu.powered) {
      this.set.mains(this.now, false, true)
      this.cancelHoldUp ??= this.at(this.now + this.holdUpMs, () => this.loseStandbySupply())
    } else this.loseStandbySupply()
  }

  /** Restarts the program, with the chassis still powered. */
  restart(): void {
    this.interruptProgram()
    this.mcu.restartProgram()
  }

  /** The program stops running, with its outputs held. */
  hang(): void {
    this.interruptProgram()
    this.mcu.hang()
  }

  /** Plans a mains cut for a coming flash operation. */
  cutMainsAtFlash(cut: Omit<PowerCut, "onCut">): void {
    this.mcu.cutPowerAtFlash({ ...cut, onCut: () => this.loseStandbySupply() })
  }

  /** Plans a mains cut for the `n`th EEPROM byte written from now. */
  cutMainsAtEepromByte(n: number): void {
    this.set.cutPowerAtEepromByte(n, () => this.loseStandbySupply())
  }

  private endHoldUp(): void {
    this.cancelHoldUp?.()
    this.cancelHoldUp = undefined
  }

  private loseStandbySupply(): void {
    this.endHoldUp()
    this.set.mains(this.now, false)
    this.programStops++
    this.mcu.powerOff()
    this.state = this.reason = undefined
    this.client.hangUp()
  }

  private interruptProgram(): void {
    this.programStops++
    this.set.injected = true
  }

  private controllerRestarts(): void {
    if (this.state) this.interruptProgram()
    this.state = this.reason = undefined
    this.set.controllerRestarted(this.now)
  }

  private readLog(t: number, text: string): void {
    // A restart that has been asked for takes effect only here, between two passes.
    if (text === "* stop program") this.programStops++
    const [, code] = FAULT_LINE.exec(text) ?? []
    if (code) this.record({ t, type: "fault", name: faultByCode(Number(code)).name })
    const key = keyInLog(text)
    if (key) this.record({ t, type: "key", ...key })
    const [, state, reason] = STATE_LINE.exec(text) ?? []
    if (!state) return
    this.state = STATES.find(name => name === state)
    this.reason = REASONS.find(name => name === reason)
    this.record({ t, type: "state", state, reason })
  }
}
