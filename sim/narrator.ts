import type { Chip } from "../definitions/registers/field.ts"
import { ChipNarrator } from "./chip-narrator.ts"
import { hex } from "./chips/sheet.ts"
import { DeviceNarrator } from "./device-narrator.ts"
import { StrictDevice, type BusDevice } from "./devices/device.ts"
import type { PinUses } from "./set/role-pins.ts"
import { StartTimer } from "./start-timer.ts"
import { describeFailure, isFailure, pinName, type EventOf, type TraceEvent } from "./trace.ts"

/** Routine is counted, and the count is shown only for a pause of at least this long. */
const PAUSE_MS = 500
/** Of each other device's transfers, and of each kind of failed one, between two steps or states. */
const SHOWN_IN_A_ROW = 4
const SHOWN_BYTES = 12
const SHOWN_PINS = ["supply", "lpsu", "degauss"]
/** A line that the program printed, other than those that become events of their own. */
const PROGRAM_LINE = /^> +(?!state |key |fault )(.*)/

export type Emphasis = "step" | "state" | "routine" | "failure" | "plain"

function spaced(bytes: string): string {
  const all = [...Buffer.from(bytes, "hex")].map(hex)
  return all.slice(0, SHOWN_BYTES).join(" ") + (all.length > SHOWN_BYTES ? " …" : "")
}

/** Turns a trace into a timeline that a person can read: news a line each, and routine counted. */
export class Narrator {
  private readonly chipNarrator: ChipNarrator
  private readonly startTimer: StartTimer
  private readonly routine = new Map<string, number>()
  private readonly shown = new Map<string, number>()
  private readonly lastTransfer = new Map<number, string>()
  private readonly deviceNarrators = new Map<number, DeviceNarrator>()
  /** The level at which each mute output mutes, by its name in the trace. */
  private readonly muteLevels = new Map<string, number>()
  private lastLineAt = 0

  constructor(
    private readonly chip: Chip,
    private readonly print: (line: string, emphasis: Emphasis) => void,
    { devices = [], pins = {} }: { devices?: readonly BusDevice[]; pins?: PinUses } = {},
  ) {
    for (const device of devices)
      if (device instanceof StrictDevice)
        this.deviceNarrators.set(device.address, new DeviceNarrator(device))
    for (const [label, use] of Object.entries(pins))
      if (use.role === "mute") this.muteLevels.set(pinName(label), Number(use.active === "high"))
    this.chipNarrator = new ChipNarrator(chip)
    this.startTimer = new StartTimer(chip)
  }

  tell(event: TraceEvent): void {
    const { t } = event
    if (isFailure(event)) return this.line(t, "FAILED", describeFailure(event), "failure")
    if (event.type === "step" || event.type === "state") this.shown.clear()
    if (event.type === "step") this.notePartReset(event.text)
    switch (event.type) {
      case "i2c":
        return this.transfer(event)
      case "step":
        // An expectation gets its line when its result is known.
        return /^expect /i.test(event.text) ? undefined : this.line(t, "step", event.text, "step")
      case "expect":
        return this.line(t, "ok", event.text, "step")
      case "refused":
        return this.line(t, "refused", `${event.text}: ${event.result}`, "state")
      case "state":
        return this.line(t, "state", `${event.state} (${event.reason})`, "state")
      case "fault":
        return this.line(t, "fault", event.name, "state")
      case "key":
        return this.line(t, "key", `${event.name} (${event.from}${event.repeat ? ", held" : ""})`)
      case "pin":
        return this.pin(event)
      case "drive":
        return this.line(t, "set", `line drive ${event.on ? "on" : "off"}`)
      case "picture":
        return this.line(t, "set", event.visible ? "picture" : "no picture")
      case "sound":
        return this.line(t, "set", event.audible ? "sound" : "no sound")
      case "screen":
        return this.line(t, "screen", event.lines.map(line => line.trim()).join(" | ") || "(empty)")
      case "guard":
        return this.line(t, "guard", "resets the controller", "state")
      case "watchdog":
        return this.line(t, "set", `watchdog ${event.tripped ? "tripped" : "released"}`, "state")
      case "flash":
        return this.firstFew(t, "flash", "flash operations", "being written", 1)
      case "log": {
        const [, text] = PROGRAM_LINE.exec(event.text) ?? []
        if (text) this.line(t, "log", text)
      }
    }
  }

  /** What a part is given after it has lost its registers is news again. */
  private notePartReset(step: string): void {
    const [, name] = /^fault +part-reset +(\S+)/i.exec(step) ?? []
    for (const narrator of name ? this.deviceNarrators.values() : [])
      if (narrator.name?.toLowerCase() === name.toLowerCase()) narrator.supplyChanged()
  }

  private pin({ t, name, level }: EventOf<"pin">): void {
    if (name === "supply")
      for (const narrator of [this.chipNarrator, ...this.deviceNarrators.values()])
        narrator.supplyChanged()
    if (SHOWN_PINS.includes(name)) this.line(t, "pin", `${name} ${level}`)
    const mutesAt = this.muteLevels.get(name)
    if (mutesAt !== undefined)
      this.line(t, "pin", `${name} ${level} (${level === mutesAt ? "muted" : "not muted"})`)
  }

  private transfer(event: EventOf<"i2c">): void {
    const { t, address, write, read, ack } = event
    const start = this.startTimer.observe(event)
    const device = `0x${hex(address)}`
    const narrator = this.deviceNarrators.get(address)
    if (!ack) {
      const who = narrator?.who === "part" ? `${narrator.name} (${device})` : device
      return this.firstFew(t, "bus", `unanswered at ${device}`, `${who} does not answer`)
    }
    if (narrator) {
      const news = narrator.news(Buffer.from(write, "hex"), Buffer.from(read, "hex"))
      return news ? this.line(t, narrator.who, news) : this.count(`transfers with ${device}`)
    }
    if (address !== this.chip.address) {
      const parts = [write && `write ${spaced(write)}`, read && `read ${spaced(read)}`]
      const text = [device, ...parts.filter(Boolean)].join(" ")
      const few = this.lastTransfer.get(address) === text ? 0 : SHOWN_IN_A_ROW
      this.lastTransfer.set(address, text)
      return this.firstFew(t, "bus", `transfers with ${device}`, text, few)
    }
    const news = write
      ? this.chipNarrator.write(Buffer.from(write, "hex"))
      : this.chipNarrator.read(Buffer.from(read, "hex"))
    if (news) this.line(t, "chip", news)
    else this.count(write ? "refreshes" : "polls")
    if (!start) return
    const figures = `${start.ms.toFixed(2)} ms, of which ${start.wireMs.toFixed(2)} ms on the wire`
    this.line(t, "timing", `${this.startTimer.name}: ${figures}`, "state")
  }

  private firstFew(t: number, who: string, kind: string, text: string, few = SHOWN_IN_A_ROW): void {
    const shown = this.shown.get(kind) ?? 0
    if (shown >= few) return this.count(kind)
    this.shown.set(kind, shown + 1)
    this.line(t, who, text)
  }

  private count(kind: string): void {
    this.routine.set(kind, (this.routine.get(kind) ?? 0) + 1)
  }

  private line(t: number, who: string, text: string, emphasis: Emphasis = "plain"): void {
    if (t - this.lastLineAt >= PAUSE_MS && this.routine.size > 0) {
      const counts = [...this.routine].map(([kind, count]) => `${kind}: ${count}`)
      this.print(`${"…".padStart(11)}  ${"".padEnd(8)} ${counts.join(", ")}`, "routine")
    }
    this.routine.clear()
    this.lastLineAt = t
    const printable = text.replace(/\p{Cc}/gu, "?")
    this.print(`${(t / 1000).toFixed(4).padStart(10)}s  ${who.padEnd(8)} ${printable}`, emphasis)
  }
}
