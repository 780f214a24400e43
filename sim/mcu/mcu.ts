import { createHash } from "node:crypto"
import { STORE_GEOMETRY } from "../../platform/store.ts"
import type { Harness } from "../harness.ts"
import type { TraceEvent, TraceSink } from "../trace.ts"
import { ADCS } from "./adc.ts"
import { BOARD_TIMING, readBoardFile, type BoardImage, type BoardName } from "./boards.ts"
import { Flash, type PowerCut } from "./flash.ts"
import { frameDefect } from "./frame.ts"
import { Guard } from "./guard.ts"
import * as heap from "./heap.ts"
import { I2cMaster } from "./i2c.ts"
import { Link } from "./link.ts"
import { mendWrites } from "./mend.ts"
import { Pins } from "./pins.ts"
import { Runtime, type Board, type Processor } from "./runtime.ts"
import { SPI_PORTS } from "./spi.ts"
import { Timeline, type Blocking } from "./timeline.ts"
import { compiledBoard } from "./wasm.ts"

/** From reset to the runtime's start, which then waits 1.15 s: 1.2 s in all, as in the emulator. */
const BOOT_MS = 30

/** What `sandcastle image` gives a board. */
export function imageFor(board: BoardName): BoardImage {
  return { file: readBoardFile(board), compiled: compiledBoard(board), hasGuard: board === "pico" }
}

export interface McuOptions {
  board: BoardName
  /** `imageFor(board)` unless given. */
  image?: BoardImage
  harness: Harness
  trace: TraceSink
  /** The runtime's store, as `buildStore` makes it. It is copied. Erased if left out. */
  flash?: Uint8Array
  /** Decides the device id and the random bytes. */
  seed?: number
  /** Computing takes this many times as long. */
  cpu?: number
  /** Called before the pins change because the runtime resets or a program starts. */
  onRestart?: (t: number) => void
}

/** Totals since the controller was made. */
export interface McuCounters {
  /** Computing, without waits for the bus or the flash. */
  cpuMs: number
  wireMs: number
  collections: number
  flashOperations: number
}

/**
 * A controller board running the DeviceScript runtime on simulated time. It starts unpowered, at
 * time 0. Nothing happens outside `runUntil`, and the same calls always give the same run.
 */
export class Mcu {
  readonly hasGuard: boolean
  /** Whether the guard mends the store at each reset. */
  readonly hasMend: boolean
  private readonly board: Board
  private readonly timeline: Timeline
  private readonly emulate: BoardImage["emulate"]
  private processor?: Processor
  private isPowered = false
  private limit = 0
  private readonly beforeReset = { cpuMs: 0, collections: 0 }
  private readonly logListeners = new Set<(text: string) => void>()
  private readonly hostListeners = new Set<(frame: Uint8Array) => void>()
  private readonly powerOffListeners = new Set<() => void>()

  constructor({ board, harness, trace, flash, seed = 0, cpu = 1, ...options }: McuOptions) {
    const { onRestart, image = imageFor(board) } = options
    const { file, stallsAfterNack } = image
    const timing = BOARD_TIMING[board]
    const timeline = (this.timeline = new Timeline(harness))
    const bus = { bitMs: 1 / file.i2c.kHz, timeoutMs: timing.i2cTimeoutMs, stallsAfterNack }
    const trip = () => {
      trace({ t: this.now, type: "guard" })
      if (this.isPowered) this.board.reset()
    }
    const guard = image.hasGuard && !image.emulate ? new Guard(timeline, trip) : undefined
    this.emulate = image.emulate
    this.hasGuard = image.hasGuard
    this.hasMend = image.hasGuard && file.guardMends !== undefined
    const geometry = STORE_GEOMETRY[board]
    this.board = {
      guard,
      timing,
      cpuFactor: cpu,
      timeline,
      config: image.compiled,
      deviceId: createHash("sha256").update(`${board} ${seed}`).digest("hex").slice(0, 16),
      i2c: new I2cMaster(bus, timeline, harness, trace),
      pins: new Pins(file, ADCS[board], timeline, harness, trace, guard),
      flash: new Flash(geometry, flash, timeline, trace, () => this.powerOff(), guard),
      link: new Link(timing, timeline),
      spi: {
        port: SPI_PORTS[board],
        gpio: file.pins.IR,
        level: t => harness.senseInfrared?.(t) ?? 1,
      },
      restarting: () => onRestart?.(this.now),
      starting: () => {
        this.board.restarting()
        this.board.pins.applyBootLevels()
      },
      reset: () => {
        this.board.restarting()
        this.reset()
      },
      trace: event => {
        trace(event)
        if (event.type === "log") for (const listener of this.logListeners) listener(event.text)
      },
    }
  }

  /** Simulated milliseconds. */
  get now(): number {
    return this.timeline.now
  }

  get powered(): boolean {
    return this.isPowered
  }

  /** Whether the runtime is up, with or without a program. */
  get booted(): boolean {
    return this.processor !== undefined
  }

  /** The runtime's Jacdac device id in hex. A program's own services appear under another. */
  get deviceId(): string {
    return this.board.deviceId
  }

  /** The store as it is now; not a copy. */
  get flash(): Uint8Array {
    return this.board.flash.bytes
  }

  /** When the last stall of the I²C driver ended, or will. */
  get stalledUntil(): number {
    return this.board.i2c.stalledUntil
  }

  get counters(): McuCounters {
    return {
      cpuMs: this.beforeReset.cpuMs + (this.runtime?.cpu.busyMs ?? 0),
      wireMs: this.board.i2c.wireMs,
      collections: this.beforeReset.collections + (this.runtime?.collections ?? 0),
      flashOperations: this.board.flash.operations,
    }
  }

  /**
   * Runs the controller and the set until `t`, or until `done` says so between two passes of the
   * main loop. It stops at `t` wherever the program is, except that an I²C transfer is indivisible:
   * if one is on the wire, `now` is its end.
   */
  runUntil(t: number, done?: () => boolean): void {
    const { timeline } = this
    this.limit = t
    while (!done?.()) {
      const { processor } = this
      const step = processor?.nextStep ?? Infinity
      const action = timeline.nextAction
      timeline.advance(Math.min(step, action, t))
      if (Math.min(step, action) > t) return
      if (step < action && processor === this.processor) processor?.step(t)
    }
  }

  /** The sink to give the set: it keeps the set's events behind the transfer that caused them. */
  traceInOrder(event: TraceEvent): void {
    this.board.i2c.traceInOrder(event)
  }

  powerOn(): void {
    if (!this.isPowered) this.reset()
  }

  /** Pins let go, RAM is lost, and a flash operation under way is torn. */
  powerOff(): void {
    const { cpuMs, collections } = this.counters
    Object.assign(this.beforeReset, { cpuMs, collections })
    this.isPowered = false
    this.processor = undefined
    this.timeline.cancelAll()
    this.board.flash.interrupt()
    this.board.link.clear()
    this.board.pins.release()
    for (const listener of this.powerOffListeners) listener()
  }

  /** Stops the program with its outputs held, and starts it again 51 ms later. */
  restartProgram(): void {
    this.processor?.restartProgram()
  }

  /** The processor goes round in circles until a reset, with its outputs held. */
  hang(): void {
    this.processor?.hang()
  }

  /** Sends a Jacdac frame from the host. It is lost unless the runtime is up. */
  sendFrame(frame: Uint8Array): void {
    const defect = frameDefect(frame)
    if (defect) throw new RangeError(`cannot send ${Buffer.from(frame).toString("hex")}: ${defect}`)
    for (const listener of this.hostListeners) listener(frame)
    if (this.processor) this.board.link.fromHost(frame)
  }

  /** Calls `listener` with each frame that the host sends. */
  onHostFrame(listener: (frame: Uint8Array) => void): void {
    this.hostListeners.add(listener)
  }

  /** Calls `listener` as each frame reaches the host. Returns a function that ends this. */
  onFrame(listener: (frame: Uint8Array) => void): () => void {
    this.board.link.listeners.add(listener)
    return () => this.board.link.listeners.delete(listener)
  }

  /** Calls `listener` with each line that the runtime or the program logs. */
  onLog(listener: (text: string) => void): void {
    this.logListeners.add(listener)
  }

  /** Calls `listener` when RAM is lost, to a reset as well as to a power cut. */
  onPowerOff(listener: () => void): void {
    this.powerOffListeners.add(listener)
  }

  /** Plans a `powerOff` for a coming flash operation. */
  cutPowerAtFlash(cut: PowerCut): void {
    this.board.flash.plan(cut)
  }

  /** Moves the program's `millis()` forward by whole milliseconds. `now` stays as it is. */
  addUptime(ms: number): void {
    this.running().addUptime(ms)
  }

  /** Call it from the trace sink, on an "i2c" event, to collect soon after that transfer. */
  collectAtNextAllocation(): void {
    heap.collectAtNextAllocation(this.running().cpu)
  }

  /** The same, but the collection follows the transfer even if the program allocates nothing. */
  collectAfterTransfer(): void {
    this.board.i2c.afterTransfer = () => heap.collect(this.running().cpu)
  }

  /** What a collection would leave of the program's 64 KiB heap. Asking does not change the run. */
  liveHeapBytes(): number {
    const runtime = this.running()
    const { collections } = runtime
    const bytes = heap.liveBytes(runtime.cpu)
    runtime.collections = collections
    return bytes
  }

  /** An emulated processor shows neither its heap nor its load. */
  private get runtime(): Runtime | undefined {
    return this.processor instanceof Runtime ? this.processor : undefined
  }

  private running(): Runtime {
    if (!this.runtime) throw new Error(`the runtime is not running at ${this.now} ms`)
    return this.runtime
  }

  private reset(): void {
    const isWarm = this.isPowered
    this.powerOff()
    this.isPowered = true
    this.board.guard?.start(isWarm)
    if (this.emulate) this.processor = this.emulate(this.board, isWarm)
    else this.timeline.carryOut(this.boot())
  }

  private *boot(): Blocking {
    const { flash } = this.board
    if (this.hasMend)
      for (const { offset, data } of mendWrites(flash.bytes)) yield* flash.program(offset, data)
    yield this.now + BOOT_MS
    const runtime: Runtime = new Runtime(this.board, t => {
      if (t > this.limit) return false
      if (runtime === this.processor) this.timeline.advance(t)
      return runtime === this.processor // power may have gone on the way
    })
    this.processor = runtime
  }
}
