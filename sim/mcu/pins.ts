import type { Drive, Harness, PinLabel } from "../harness.ts"
import { pinName, type TraceSink } from "../trace.ts"
import { convert, type Adc } from "./adc.ts"
import type { BoardFile } from "./boards.ts"
import { isGuardSignal, type Guard } from "./guard.ts"
import type { Blocking, Timeline } from "./timeline.ts"

/** DeviceScript's `GPIOMode` is a direction in the low nibble and a pull or level in the high. */
const INPUT = 0x01
const OUTPUT = 0x02
export const ANALOG_MODE = 0x03
const UP = 0x10
const DOWN = 0x20
export const MODES = {
  low: OUTPUT | DOWN,
  high: OUTPUT | UP,
  input: INPUT,
  pulledUp: INPUT | UP,
  pulledDown: INPUT | DOWN,
}
const direction = (mode: number) => mode & 0x0f
const pull = (mode: number) => mode & ~0x0f

export const isDigitalMode = (mode: number): boolean =>
  direction(mode) <= OUTPUT && [0, UP, DOWN].includes(pull(mode))

export const isInputMode = (mode: number): boolean => direction(mode) === INPUT

/** A wire that nobody drives: the bus has pull-ups, and everything else reads low. */
const restingLevel = (label: PinLabel) => (label.endsWith("_SENSE") ? 1 : 0)

/** The controller's labelled pins. */
export class Pins {
  private readonly drives = new Map<PinLabel, Drive>()

  constructor(
    private readonly board: BoardFile,
    private readonly adc: Adc,
    private readonly timeline: Timeline,
    private readonly harness: Harness,
    private readonly trace: TraceSink,
    private readonly guard?: Guard,
  ) {}

  setMode(label: PinLabel, mode: number): void {
    if (isGuardSignal(label)) this.guard?.clearSignal(label)
    if (direction(mode) === OUTPUT) this.drive(label, pull(mode) === UP ? 1 : 0)
    else this.drive(label, "float")
  }

  read(label: PinLabel, mode: number): 0 | 1 {
    if (isGuardSignal(label)) return this.guard?.forces(label) || pull(mode) === UP ? 1 : 0
    const outside = this.harness.sensePin(this.timeline.now, label)
    if (outside !== "float") return outside
    if (pull(mode) === DOWN) return 0
    return pull(mode) === UP ? 1 : restingLevel(label)
  }

  canConvert(label: PinLabel): boolean {
    const [first, last] = this.adc.gpios
    const gpio = this.board.pins[label] ?? -1
    return gpio >= first && gpio <= last
  }

  /** The processor waits for the conversion. */
  *convert(label: PinLabel): Blocking<number> {
    const { now } = this.timeline
    const value = convert(this.adc, this.harness.senseVolts?.(now, label) ?? 0)
    yield now + this.adc.conversionMs
    return value
  }

  /** What the runtime does when it boots, and again before each start of a program. */
  applyBootLevels(): void {
    for (const label of Object.keys(this.board.pins) as PinLabel[])
      this.drive(label, this.board.sPin[label] ?? "float")
  }

  /** What a reset or a loss of power does. */
  release(): void {
    for (const label of this.drives.keys()) this.drive(label, "float")
  }

  private drive(label: PinLabel, drive: Drive): void {
    const before = this.drives.get(label) ?? "float"
    if (drive === before) return
    this.drives.set(label, drive)
    if (isGuardSignal(label)) return
    if (drive !== "float") this.guard?.output(label, drive)

    const t = this.timeline.now
    const [was, level] = [before, drive].map(d => (d === "float" ? restingLevel(label) : d))
    if (level !== was) this.trace({ t, type: "pin", name: pinName(label), level })
    // Whoever reads the trace may have cut the power just now.
    this.harness.drivePin(t, label, this.drives.get(label) ?? "float")
  }
}
