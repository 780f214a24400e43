import { ByteBank } from "../chips/byte-bank.ts"
import type { Chip } from "../chips/chip.ts"
import type { BusDevice } from "../devices/device.ts"
import type { Eeprom } from "../devices/eeprom.ts"
import { createChip, createReferee } from "../chips/families.ts"
import type { Referee } from "../chips/referee.ts"
import type { Reception, Signal, SignalOptions } from "../chips/surroundings.ts"
import { Tda933x } from "../chips/tda933x.ts"
import type { Report } from "../chips/violation.ts"
import type { Drive, Harness, PinLabel, Transfer, TransferResult } from "../harness.ts"
import type { TraceSink } from "../trace.ts"
import type { BusLines } from "./bus-lines.ts"
import { Bus } from "./bus.ts"
import type { SetDescription } from "./description.ts"
import { calmSurroundings, faultApplies, type Fault } from "./faults.ts"
import { Fittings } from "./fittings.ts"
import { Keypad } from "./keypad.ts"
import { oldControllerLevel, SLOW_RISE, type Miswiring } from "./miswiring.ts"
import { Peripherals } from "./peripherals.ts"
import { Rail } from "./rail.ts"
import { Receiver } from "./receiver.ts"
import { isOutput } from "./role-pins.ts"
import { Screen } from "./screen.ts"
import { SetReferee } from "./set-referee.ts"
import type { Situation } from "./situation.ts"
import type { SetSnapshot } from "./snapshot.ts"
import { drawTolerances, NOMINAL, type Tolerances } from "./tolerances.ts"
import { Watchdog } from "./watchdog.ts"

export type { SetDescription }

/** What the IF of a set without a tuner is fed. */
const ON_TUNE: Reception = { offsetKHz: 0, positive: false }

/**
 * A television set without its controller. It starts with mains on, a cold tube and a 50 Hz signal.
 * A time that has already passed, such as one inside the last transfer, counts as now.
 */
export class TvSet implements Harness {
  readonly eeprom: Eeprom | undefined
  readonly devices: readonly BusDevice[]
  readonly tolerances: Tolerances
  readonly receiver: Receiver
  /** Whether anything has been done to it that a healthy set does not meet (rule S9). */
  injected = false
  /** When the mains went, while it is off. */
  mainsOffAt: number | undefined

  private readonly description: SetDescription
  private readonly trace: TraceSink
  private readonly around = calmSurroundings()
  private readonly miswirings = new Set<Miswiring>()
  private readonly chip: Chip
  /** The chip again, if its low-power start-up raises the rail. */
  private readonly starter: Tda933x | undefined
  private readonly busReferee: Referee
  private readonly setReferee: SetReferee
  private readonly fittings: Fittings
  private readonly peripherals: Peripherals
  private readonly bus: Bus
  private readonly screen: Screen
  private readonly rail: Rail
  private readonly keypad: Keypad
  private readonly watchdog = new Watchdog()
  private pins: SetSnapshot["pins"] = {}
  private standbySupply = true
  private now = 0
  private nextEvent = Infinity

  constructor(description: SetDescription, trace: TraceSink) {
    const { chip, lowPowerStartup, spread, warmUpMs } = description
    const tolerances = (this.tolerances = spread === undefined ? NOMINAL : drawTolerances(spread))
    const report: Report = ({ t, rule, text }) => trace({ t, type: "violation", rule, text })
    this.description = description
    this.trace = trace
    this.chip = createChip(chip, description, this.around)
    this.busReferee = createReferee(chip, { wiring: description, recording: false, report })
    this.setReferee = new SetReferee(this.chip, report)
    this.around.tolerance = tolerances.chip
    this.fittings = new Fittings(description, tolerances, report, () => this.around.signal.rate)
    this.screen = new Screen(
      this.chip,
      this.around,
      tolerances,
      warmUpMs,
      trace,
      description.verticalGuard ?? true,
      this.fittings.parts,
    )
    this.rail = new Rail(tolerances)
    this.receiver = new Receiver(spread)
    this.keypad = new Keypad(tolerances.bounceMs)
    this.peripherals = new Peripherals(
      description,
      this.situation(),
      this.fittings,
      tolerances.bounceMs,
      trace,
    )
    const { eeprom, aerial, devices } = this.fittings
    this.eeprom = eeprom
    this.devices = devices
    this.bus = new Bus({
      chip: this.chip,
      devices,
      faults: this.around.faults,
      miswirings: this.miswirings,
      busReferee: this.busReferee,
      setReferee: this.setReferee,
      peripherals: this.peripherals,
      hasSupply: supply => (supply === "rail" ? this.rail.up : this.standbySupply),
      advance: t => (this.advance(t), this.now),
      changed: () => this.settle(),
    })
    this.around.reception = t => {
      if (this.around.signal.rate === "none") return undefined
      return aerial ? aerial.reception(t) : ON_TUNE
    }
    if (description.supply === "always") this.settle()
    if (!lowPowerStartup) return
    if (this.chip instanceof Tda933x) this.starter = this.chip
    else throw new Error(`the ${this.chip.sheet.part} has no low-power start-up`)
  }

  /** Whether the EEPROM would take a write, once its write cycle is over (rule S10). */
  get eepromWorks(): boolean {
    return this.standbySupply && !this.bus.lines.held && !this.around.faults.has("eeprom")
  }

  get busLines(): Pick<BusLines, "held" | "holds"> {
    return this.bus.lines
  }

  get transfersLost(): number {
    return this.bus.lines.lost
  }

  advance(t: number): void {
    while (this.nextEvent <= t && this.nextEvent < Infinity) {
      this.now = this.nextEvent
      this.settle()
    }
    if (t > this.now) this.now = t
  }

  transfer(transfer: Transfer): TransferResult | "held" {
    return this.bus.transfer(transfer)
  }

  drivePin(t: number, label: PinLabel, drive: Drive): void {
    this.advance(t)
    const before = this.pins[label]
    this.pins[label] = drive
    if (label === "SCL_SENSE" && drive === 0 && before !== 0 && this.isWired(label))
      this.bus.lines.clock()
    if (label === "HEARTBEAT" && (drive === 1) !== (before === 1)) {
      this.watchdog.beat(this.now)
      if (this.watchdog.tripped) this.settle()
    }
    if (isOutput(this.description.pins?.[label])) this.settle()
    if ((label !== "SUPPLY" && label !== "LPSU") || (drive === 1) === (before === 1)) return
    if (label === "SUPPLY" && drive === 1) this.busReferee.supplySwitchedOn()
    if (label === "SUPPLY" && drive !== 1 && this.reachable) {
      this.setReferee.judgeSupplyOff(this.now)
      this.peripherals.loudspeakers?.judge(this.now, "the supply was removed")
    }
    this.settle()
  }

  senseInfrared(t: number): 0 | 1 {
    return this.receiver.level(t)
  }

  sensePin(t: number, label: PinLabel): Drive {
    const { pins } = this.peripherals
    if (pins.claims(label)) return pins.level(t, label)
    if (label !== "SDA_SENSE" && label !== "SCL_SENSE") {
      return this.keypad.closed(t, label) ? 0 : "float"
    }
    if (!this.isWired(label)) return "float"
    this.advance(t)
    const held = label === "SDA_SENSE" ? this.bus.lines.sdaHeld : this.miswirings.has("scl-low")
    if (held) this.setReferee.noteAttempt(false)
    if (this.miswirings.has("second-master") && oldControllerLevel(t, label) === 0) return 0
    return held || this.pins[label] === 0 || !this.standbySupply ? 0 : 1
  }

  senseVolts(t: number, label: PinLabel): number {
    return this.peripherals.pins.voltsOn(t, label)
  }

  /** Puts a voltage on one of the controller's pins. */
  input(t: number, label: PinLabel, volts: number): void {
    const { pins } = this.peripherals
    this.change(t, () => pins.apply(label, volts))
    this.injected ||=
      this.description.pins?.[label]?.role === "protection" && pins.isActive(t, label)
  }

  /** The standby supply follows the mains unless it is held up. Without it the pins let go. */
  mains(t: number, on: boolean, heldUp = false): void {
    this.advance(t)
    const standby = on || heldUp
    if (standby !== this.standbySupply) this.fittings.power(this.now, "standby", standby)
    if (this.standbySupply && !standby) {
      this.controllerRestarted(t)
      this.bus.lines.glitch(0)
      this.pins = {}
    }
    // A controller that outlives a mains cut has seen what a failing supply would show it. One that
    // is outlived by a chip that is always fed has restarted under a running chip.
    const chipLives = this.description.supply === "always" && this.rail.up
    this.injected ||= on && !this.mainsOn && (this.standbySupply || chipLives)
    this.mainsOffAt = on ? undefined : (this.mainsOffAt ?? this.now)
    this.standbySupply = standby
    this.settle()
  }

  applies(fault: Fault | "flashover"): boolean {
    return faultApplies(this.description, fault)
  }

  fault(t: number, fault: Fault, on: boolean): void {
    this.injected ||= on
    this.change(t, () => {
      if (on) this.around.faults.add(fault)
      else this.around.faults.delete(fault)
      this.bus.lines.stuck = this.around.faults.has("bus-stuck")
    })
  }

  miswire(t: number, miswiring: Miswiring, on: boolean): void {
    this.injected ||= on
    this.change(t, () => (on ? this.miswirings.add(miswiring) : this.miswirings.delete(miswiring)))
  }

  /** A dip too short to lose a transfer, but deep enough to reset the chip. */
  dip(t: number): void {
    this.inject(t, () => this.chip.reset())
  }

  flashover(t: number): void {
    this.inject(t, () => this.chip.flashover(this.now))
  }

  /** The sound chip or the display loses its state, and gives no sign of it. */
  resetDevice(t: number, device: "sound" | "display"): void {
    this.inject(t, () => this.fittings[device]?.reset(this.now, true))
  }

  /** A part loses its registers, and shows that only if it has a reset flag. */
  resetPart(t: number, name: string): void {
    this.inject(t, () => this.fittings.part(name).reset(this.now, true))
  }

  /** A part stops answering, or answers again. */
  silencePart(t: number, name: string, silent: boolean): void {
    this.injected ||= silent
    this.change(t, () => (this.fittings.part(name).silent = silent))
  }

  /** A slave holds SDA low until it has had this many clocks, or loses its supply. */
  busGlitch(t: number, clocks = 9): void {
    this.inject(t, () => this.bus.lines.glitch(clocks))
  }

  /** Fits the external watchdog, or takes it out. A set begins without one. */
  fitWatchdog(t: number, fitted: boolean): void {
    this.change(t, () => this.watchdog.fit(this.now, fitted))
  }

  /** The `n`th transfer from now, to any address, is not acknowledged; 1 is the next. */
  failTransfer(n: number): void {
    this.injected = true
    this.bus.lines.failTransfer(n)
  }

  /** On a resistor ladder, if the set has the key there. */
  key(t: number, name: string, down: boolean): void {
    if (!this.peripherals.pins.moveKey(t, name, down)) this.keypad.move(t, name, down)
  }

  /** The firmware has taken a key from anywhere, so the text on the tube may stay. */
  keyTaken(t: number): void {
    this.peripherals.readout?.noteKey(t)
  }

  /** Replaces what is on every input, the aerial included. */
  signal(t: number, rate: Signal["rate"], options: SignalOptions = {}): void {
    this.change(t, () => {
      this.around.signal = { ...options, rate }
      this.screen.vertical.disturb(this.now)
    })
  }

  /** Turns Vg2 too high (above 0) or too low, in volts of cut-off level at the RGB outputs. */
  vg2(t: number, volts: number): void {
    this.inject(t, () => (this.around.vg2Volts = volts))
  }

  /** Moves the station within 1 MHz of `fromMHz`. */
  driftStation(t: number, fromMHz: number, toMHz: number): void {
    this.change(t, () => this.fittings.aerial?.drift(this.now, fromMHz, toMHz))
  }

  /** Cuts mains at the `n`th EEPROM byte written from now. `onCut` must stop the controller. */
  cutPowerAtEepromByte(n: number, onCut?: (t: number) => void): void {
    if (!this.eeprom) throw new Error("this set has no EEPROM")
    this.eeprom.cutPowerAtByte(n, t => {
      this.mains(t, false)
      onCut?.(t)
    })
  }

  /** Lifts rule S8. Call it before the pins fall, so that rule S5 does not blame the program. */
  controllerRestarted(t: number): void {
    this.faultCleared(t)
    this.setReferee.controllerRestarted()
    this.fittings.tuner?.controllerRestarted()
    this.peripherals.loudspeakers?.controllerRestarted()
  }

  /** A technician cleared the latched fault, which lifts rule S8. */
  faultCleared(t: number): void {
    this.advance(t)
    this.busReferee.liftTrip()
  }

  /** The set as of the last call that gave it a time. */
  snapshot(): SetSnapshot {
    const { chip, screen, now } = this
    const { loudspeakers, readout } = this.peripherals
    const status = new ByteBank(chip.sheet.status)
    if (chip.powered) status.load(chip.status(now))
    return {
      t: now,
      chip: this.description.chip,
      mains: this.mainsOn,
      railVolts: this.rail.volts(now),
      registers: chip.registers.toArray(),
      settings: chip.registers.decode(chip.sheet.derived),
      status: status.decode(),
      drive: screen.driving,
      phase: chip.phase,
      blanked: now < screen.unblanksAt,
      picture: screen.picture,
      discharge: screen.discharge,
      warmth: screen.tube.warmth(now),
      fieldRate: chip.fieldRate(now),
      signal: { ...this.around.signal },
      tunedMHz: this.fittings.tuner?.mhz ?? null,
      heard: loudspeakers?.heard ?? null,
      screen: readout ? { onTube: readout.display.onTube, lines: [...readout.lines] } : null,
      parts: Object.fromEntries(this.fittings.parts.map(part => [part.part, part.snapshot()])),
      faults: [...this.around.faults],
      pins: { ...this.pins },
    }
  }

  private get reachable(): boolean {
    return this.mainsOn && this.bus.chipAnswers && !this.bus.lines.held
  }

  private isWired(label: "SDA_SENSE" | "SCL_SENSE"): boolean {
    const open = label === "SDA_SENSE" ? "sda-sense-open" : "scl-sense-open"
    return this.description.sensePins !== false && !this.miswirings.has(open)
  }

  private situation(): Situation {
    const { tube, describedTube } = this.screen
    return {
      chip: this.chip,
      faults: this.around.faults,
      mainsOn: () => this.mainsOn,
      railVolts: t => this.rail.volts(t),
      railUp: () => this.rail.up,
      picture: () => this.screen.picture,
      warmAt: () => Math.min(tube.warmAt, describedTube.warmAt),
      drives: () => this.pins,
      excused: () => !this.reachable || this.setReferee.excusesController || this.watchdog.tripped,
    }
  }

  private get mainsOn(): boolean {
    return this.mainsOffAt === undefined
  }

  private change(t: number, apply: () => void): void {
    this.advance(t)
    apply()
    this.settle()
  }

  private inject(t: number, apply: () => void): void {
    this.injected = true
    this.change(t, apply)
  }

  /** Works out what follows at this moment, reports it, and finds when the next thing is due. */
  private settle(): void {
    const { chip, rail, screen, starter, watchdog, now: t } = this
    if (watchdog.update(t)) this.trace({ t, type: "watchdog", tripped: watchdog.tripped })
    if (rail.cross(t)) {
      chip.power(rail.up)
      this.fittings.power(t, "rail", rail.up)
      if (!rail.up) this.bus.lines.glitch(0)
    }
    starter?.supplyStartUpPin(this.mainsOn && !watchdog.tripped && this.pins.LPSU === 1)
    chip.react(t)
    const lineStageRuns = !starter || chip.driving || starter.lowPowerDrive(t)
    const { around, miswirings } = this
    const asked = !watchdog.tripped && this.pins.SUPPLY === 1 && !miswirings.has("supply-dead")
    const switchedOn = asked || miswirings.has("supply-stuck-on")
    const alwaysFed = this.description.supply === "always"
    if (around.gateClosed && switchedOn) this.setReferee.judgeGateOpening(t)
    around.gateClosed = alwaysFed && !switchedOn
    const fed = this.mainsOn && (alwaysFed || (switchedOn && lineStageRuns))
    rail.feed(t, fed, miswirings.has("supply-slow") ? SLOW_RISE : 1)
    this.fittings.followResetLine(t, this.peripherals.pins.resets(this.pins))
    screen.update(t)
    if (!around.gateClosed)
      this.setReferee.judgeBlanking(t, screen.tube.warmAt, screen.describedTube.warmAt)
    this.peripherals.update(t)
    this.nextEvent = Math.min(
      this.peripherals.nextEvent,
      rail.crossesAt,
      watchdog.tripsAt,
      screen.nextEvent,
      chip.nextEvent(t),
    )
  }
}
