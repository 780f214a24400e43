import { createHash } from "node:crypto"
import type { TraceSink } from "../trace.ts"
import { Cpu } from "./cpu.ts"
import { frameSize, MAX_FRAME_SIZE } from "./frame.ts"
import type { Guard } from "./guard.ts"
import { UPTIME_ADDRESS } from "./layout.ts"
import type { Link } from "./link.ts"
import { Natives, type Peripherals } from "./natives.ts"
import { Spi, type SpiWiring } from "./spi.ts"
import type { Timeline } from "./timeline.ts"
import { isTrap, type VmImports } from "./wasm.ts"

/** Where the tick falls in the runtime's millisecond. Arbitrary, as on a board. */
const TICK_PHASE_MS = 0.1

/** The log lines that say why a program or the runtime stopped: errors, exceptions, stack traces. */
const ERROR_LINE = /^(!|JD_|assertion|\* +(Exception|message|at ))/

/** The board around the runtime. All of it outlives a reset. */
export interface Board extends Peripherals {
  cpuFactor: number
  /** The compiled board file. */
  config: Uint8Array
  deviceId: string
  timeline: Timeline
  link: Link
  guard?: Guard
  spi: SpiWiring
  trace: TraceSink
  /** A program is about to lose its pins, to a reset or to the next program. */
  restarting(): void
  reset(): void
}

/** What runs on the board from one reset to the next. */
export interface Processor {
  /** When `step` should next be called. */
  readonly nextStep: number
  /** Runs for a while, and touches no wire later than `limit`. */
  step(limit: number): void
  restartProgram(): void
  hang(): void
}

/** Thrown through the VM when it will not run again before a reset. */
class Halt extends Error {}

/** The DeviceScript runtime from one reset to the next: its start-up and its main loop. */
export class Runtime implements Processor {
  readonly cpu: Cpu
  collections = 0
  private spi!: Spi
  private readonly frameBuffer: number
  private readonly bootTime: number
  private state: "reset" | "running" | "halted" = "reset"
  private passStart = 0
  private nextPass: number
  private lastMicros = 0
  private randomBlocks = 0
  private restartWanted = false
  private sent: Uint8Array[] = []
  private errorLines: string[] = []

  constructor(
    private readonly board: Board,
    reach: (t: number) => boolean,
  ) {
    this.bootTime = this.nextPass = board.timeline.now
    const watched = (t: number) => {
      if (t - this.passStart > board.timing.watchdogMs) throw this.halt("The task watchdog fired")
      return reach(t) && this.state !== "halted"
    }
    this.cpu = new Cpu(this.bootTime, board.cpuFactor, watched, cpu => {
      this.spi = new Spi(cpu, board.spi, text => this.report("crash", text))
      return this.imports(new Natives(cpu, board, this.spi))
    })
    const { cpu } = this
    this.frameBuffer = cpu.exports.malloc(MAX_FRAME_SIZE)
    cpu.exports.dcfg.value = cpu.store(board.config)
    cpu.exports.jd_em_set_device_id_string(cpu.store(Buffer.from(`${board.deviceId}\0`)))
  }

  /** When `step` should next be called. */
  get nextStep(): number {
    if (this.state === "halted") return Infinity
    if (this.cpu.isSuspended || this.restartWanted) return this.cpu.time
    const wake = Math.min(this.nextPass, this.board.link.nextArrival, this.spi.nextWake)
    return Math.max(this.cpu.time, wake)
  }

  /** Runs until the main loop goes idle, or a call to the hardware has to wait. */
  step(): void {
    try {
      const sleepMicros = this.cpu.isSuspended ? this.cpu.resume() : this.beginPass()
      if (!this.cpu.isSuspended && this.state !== "halted") this.endPass(sleepMicros / 1000)
    } catch (error) {
      if (isTrap(error)) this.halt(`The runtime faulted: ${error.message}`)
      else if (!(error instanceof Halt)) throw error
    }
  }

  /** Asks the program manager for a restart, which it gets to between passes. */
  restartProgram(): void {
    this.restartWanted = this.state === "running"
  }

  /** Stops the main loop wherever it is, with interrupts on. */
  hang(): void {
    if (this.state === "halted") return
    if (!this.cpu.isSuspended) this.board.guard?.wake()
    this.state = "halted"
  }

  /** Moves `millis()` forward. The microsecond clock, which wraps every 72 minutes, stays. */
  addUptime(ms: number): void {
    const { view } = this.cpu
    view.setBigUint64(UPTIME_ADDRESS, view.getBigUint64(UPTIME_ADDRESS, true) + BigInt(ms), true)
    this.nextPass = this.board.timeline.now
  }

  private beginPass(): number {
    const { cpu } = this
    cpu.stallUntil(this.board.timeline.now)
    this.passStart = cpu.time
    this.board.guard?.wake()
    if (this.errorLines.length > 0) this.errorLines = []
    if (this.state === "reset") {
      this.state = "running"
      return cpu.enter(cpu.exports.jd_em_init)
    }
    if (this.restartWanted) {
      this.restartWanted = false
      return cpu.enter(cpu.exports.devsmgr_restart)
    }
    this.spi.catchUp()
    this.board.link.deliver(frame => this.receive(frame))
    return cpu.enter(cpu.exports.jd_em_process)
  }

  /** Ticks at which no fiber is due would find nothing to do, and are skipped. */
  private endPass(sleepMs: number): void {
    this.board.guard?.sleep()
    const { tickMs } = this.board.timing
    const firstTick = this.bootTime + TICK_PHASE_MS
    const due = this.bootTime + Math.floor((this.lastMicros - 1) / 1000) + sleepMs
    const earliest = Math.max(due, this.passStart + 0.001)
    this.nextPass = firstTick + Math.ceil((earliest - firstTick) / tickMs) * tickMs

    if (this.spi.passEnds()) this.nextPass = this.cpu.time
    if (this.sent.length === 0) return
    // A frame also loops back to the runtime, and that wakes the main loop at once.
    this.nextPass = this.cpu.time
    for (const frame of this.sent.splice(0)) this.board.link.toHost(this.cpu.time, frame)
  }

  private receive(frame: Uint8Array): boolean {
    this.cpu.memory.set(frame, this.frameBuffer)
    return this.cpu.exports.jd_em_frame_received(this.frameBuffer) === 0
  }

  private imports(natives: Natives): VmImports {
    const { flash } = this.board
    const noNetwork = () => -1
    const unused = () => 0
    return {
      board: {
        ...natives.imports(),
        micros: () => (this.lastMicros = Math.floor((this.cpu.time - this.bootTime) * 1000)),
        collecting: () => void this.collections++,
      },
      env: {
        em_flash_size: () => flash.bytes.length,
        em_flash_load: address => natives.mapFlash(address),
        em_send_frame: frame => {
          const size = frameSize(this.cpu.memory.subarray(frame))
          this.sent.push(this.cpu.memory.slice(frame, frame + size))
        },
        em_print_dmesg: text => this.log(this.cpu.text(text)),
        em_jd_crypto_get_random: (target, size) => this.fillRandom(target, size),
        _devs_panic_handler: code => {
          if (code !== 0) this.report("crash", this.errorText()) // 0 is a restart on request
        },
        abort: () => {
          throw this.halt(`The runtime panicked: ${this.errorText()}`)
        },
        exit: () => {
          throw this.halt()
        },
        _jd_tcpsock_new: noNetwork,
        _jd_tcpsock_write: noNetwork,
        _jd_tcpsock_close: noNetwork,
        _jd_tcpsock_is_available: unused,
        em_deploy_handler: unused,
        em_flash_save: unused,
        em_send_large_frame: unused,
        em_time_now: unused,
        emscripten_memcpy_big: unused,
        emscripten_resize_heap: unused,
      },
      wasi_snapshot_preview1: { fd_close: unused, fd_seek: unused, fd_write: unused },
    }
  }

  private fillRandom(target: number, size: number): void {
    const seed = `${this.board.deviceId} ${this.bootTime} ${this.randomBlocks++}`
    this.cpu.memory.set(
      createHash("shake128", { outputLength: size }).update(seed).digest(),
      target,
    )
  }

  private log(text: string): void {
    if (ERROR_LINE.test(text)) this.errorLines.push(text.replace(/^[!*] */, ""))
    this.report("log", text)
  }

  private errorText(): string {
    return [...new Set(this.errorLines.splice(0))].join("; ")
  }

  private report(type: "log" | "crash", text: string): void {
    const t = this.cpu.time
    this.board.timeline.schedule(t, () => this.board.trace({ t, type, text }))
  }

  /** Ends in a reset: at once if the program asked for it, and after the board's delay if not. */
  private halt(crash?: string): Halt {
    this.state = "halted"
    if (crash) this.report("crash", crash)
    if (crash) this.board.guard?.starve(this.cpu.time)
    const delay = crash ? this.board.timing.panicMs : 0
    this.board.timeline.schedule(this.cpu.time + delay, () => this.board.reset())
    return new Halt()
  }
}
