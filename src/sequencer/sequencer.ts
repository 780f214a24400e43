/**
 * The power sequence, as one table of phases over a `Driver`. The hardware's rules:
 *
 * - Line drive starts only on a fully loaded chip, and the picture stays blanked on a cold tube.
 * - The supply goes only after the chip's slow stop, unless the chip has reset or is silent.
 * - The sound is muted before the supply goes, but a protective stop never waits for that.
 * - A latched fault keeps the set off until it is cleared in service or the controller restarts.
 *   Only a chip that fell silent while running gets a second try, when a person asks for one.
 * - If this program restarts, the runtime drops the supply pin while the chassis runs on. The
 *   first thing we do is take the supply back and stop the set in order.
 * - Where the chip is always fed, the supply pin opens a gate in the line drive instead. Opening it
 *   on a running chip gives full drive with no slow start, so the bits are cleared first:
 *
 *                RESTING  CLEARING  CLEARED  RISING  CALLING  WARMING, ON  SLOW_STOP  STANDBY
 *   drive bits   ??????????????????_________________________/‾‾‾‾‾‾‾‾‾‾‾‾‾\___________________
 *   gate         ___________________________/‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾\________
 *
 * Only `step` touches the bus. The other exports note a wish, which the next pass acts on.
 */
import { hasCompanions } from "../devices/companions"
import { Cue } from "../devices/device"
import { cueDevices, devicesAreBusy, endPowerEpoch, isSupplied } from "../devices/device-task"
import { fitMuteLines, mute } from "../devices/mute"
import { Blank, blank } from "../drivers/blanking"
import { Driver } from "../drivers/driver"
import {
  discountOnce,
  flush,
  forgetStatus,
  isDirty,
  lastStatus,
  markAllClean,
  markAllDirty,
  needsReload,
  readStatus,
} from "../drivers/shadow"
import { PartsFlags } from "../generated/layouts"
import { Fault, MainsOn, Moment, Reason, State } from "../generated/numbers"
import { busFault, hurryRequests, isQuiet, keepQuiet } from "../hardware/bus"
import { Chassis } from "../hardware/chassis"
import { logFault } from "../log/faults"
import { countHours } from "../log/hours"
import { announce, currentState, giveReason, isRunning } from "../log/state"
import { now, refreshNow, timePasses } from "../runtime/clock"
import { pause } from "../runtime/scheduler"
import {
  beginInputWatch,
  fitInputs,
  inputsAreDue,
  judgeProtections,
  mainsIsFailing,
} from "./inputs"
import {
  currentIntent,
  intend,
  intendLineTest,
  interruptService,
  latch,
  latchedFault,
  lineTestEnd,
  unlatch,
} from "./intent"
import { fitOutputs, followRails, Rails } from "./outputs"
import {
  assess,
  beginWatch,
  countReset,
  forgetCounts,
  isOneResetTooMany,
  needsAssessing,
} from "./protection"
import { startDrive } from "./start"
import {
  beginRest,
  endLowPowerStartup,
  holdSupply,
  supplyHasRested,
  supplyIsOn,
  supplyOff,
  supplyOn,
  supplyWasLongOff,
} from "./supply"
import { tolerantDebouncer } from "./fault-debouncer"
import { beginTrial, endTrial, stepTrial } from "./trial"
import { beginWarmUp, judgeTube, Tube } from "./warm-up"

// All of these are our choices.
const FIRST_ANSWER_MS = 1000
const START_TRIES = 3
/** Each further try leaves the chip this much longer to settle. */
const EXTRA_SETTLE_MS = 300
/** Long enough to ride out a dip of the supply, during which the chip cannot answer. */
const SILENCE_MS = 150
const SILENT_PASSES = 2
const STUCK_STOP_MS = 500
const REFRESH_MS = 450
const OWED_STOP_RETRY_MS = 100
/** How long the supply of a chip that has reset may wait for the sound to be muted. */
const MUTE_MS = 60
/** The blanking after a chip reset, when the heater has been off for only a moment. */
const REWARM_MS = 1500

interface Phase {
  state: State
  step: () => Promise<void>
}

const UNCONFIGURED: Phase = { state: State.Unconfigured, step: doNothing }
const STANDBY: Phase = { state: State.Standby, step: rest }
const NO_MAINS: Phase = { state: State.Standby, step: awaitMains }
const TRIAL: Phase = { state: State.Starting, step: awaitTrialEnd }
const RESTING: Phase = { state: State.Starting, step: awaitRest }
const CLEARING: Phase = { state: State.Starting, step: clearDrive }
const CLEARED: Phase = { state: State.Starting, step: awaitClearDrive }
const RISING: Phase = { state: State.Starting, step: awaitSupply }
const PREPARING: Phase = { state: State.Starting, step: awaitPreparation }
const CALLING: Phase = { state: State.Starting, step: awaitChip }
const WARMING: Phase = { state: State.Warming, step: awaitWarmTube }
const ON: Phase = { state: State.On, step: supervise }
const STOPPING: Phase = { state: State.Stopping, step: repeatStop }
const SLOW_STOP: Phase = { state: State.Stopping, step: awaitSlowStop }
const AWAITING_DEVICES: Phase = { state: State.Stopping, step: awaitDevices }
const PROTECTION: Phase = { state: State.Protection, step: rest }

let step = doNothing

let driver: Driver
let chassis: Chassis | undefined
let alwaysFed = false
/** When next to try to stop a chip that may be running behind its closed gate. */
let owedStopAt = Infinity
/** At boot, a chip that should have had no supply answered, and had not been started. */
let foundFed = false
/** Companions or parts are written before the deflection chip is read. */
let hasSupplyWrites = false
/**
 * Whether a chip reset means cycling the supply. It does if line drive may depend on the supply
 * writes, since they would not fit in the start window.
 */
let restartsWithSupply = false
let phase = UNCONFIGURED
let enteredAt = 0
let failedStarts = 0
/** Passes in a row in which the running chip could not be reached. */
let silentPasses = 0
let silentSince = 0
let silence = tolerantDebouncer(SILENCE_MS)
let refreshAt = 0
let devicesDueBy = 0
let mainsHasFailed = false
/**
 * Without a mains-fail pin, a short break in the mains looks like a dead supply. So after
 * `no-answer` on a set that was running, a person may switch on once more. That second try must get
 * as far as a picture before another is allowed.
 */
let hasSecondTry = false
let isSecondTry = false

/** What the current phase does in a pass. */
export function currentStep(): () => Promise<void> {
  return step
}

export function chipIsSilent(): boolean {
  return !!silentPasses
}

function enter(next: Phase): void {
  if (phase === ON || next === ON) cueDevices(Cue.Picture)
  phase = next
  step = next.step
  enteredAt = now
  keepQuiet(next === WARMING ? chassis.quietMs : 0)
  if (next !== ON) mute(true)
  announce(next.state)
  countHours(isRunning())
  timePasses(isRunning())
}

/** Removes the supply. Call only when line drive is off, or the chip cannot be reached. */
function powerDown(): void {
  mute(true)
  supplyOff()
  endPowerEpoch()
  forgetStatus()
  silentPasses = 0
  if (!chassis) enter(UNCONFIGURED)
  else if (latchedFault()) enter(PROTECTION)
  else if (currentIntent() !== State.On) enter(STANDBY)
  else enter(mainsHasFailed ? NO_MAINS : RESTING)
  mainsHasFailed = false
}

/** Line drive is off. The other devices get this long, at the most, before the supply goes. */
function powerDownAfterDevices(ms: number): void {
  mute(true)
  devicesDueBy = now + ms
  if (ms && devicesAreBusy(Cue.Sound | Cue.Standby)) enter(AWAITING_DEVICES)
  else powerDown()
}

async function awaitDevices(): Promise<void> {
  if (now > devicesDueBy || !devicesAreBusy(Cue.Sound | Cue.Standby)) powerDown()
}

/**
 * Reads the mains-fail input. A failure does not change the intent, since the next mains-on may
 * return to it.
 */
function mainsHasGone(): boolean {
  if (mainsIsFailing()) {
    mainsHasFailed = true
    interruptService()
    giveReason(Reason.MainsFail)
  }
  return mainsHasFailed
}

function mustStayOff(): boolean {
  return currentIntent() !== State.On || mainsHasGone()
}

/** The chip cannot be reached. */
function giveUp(): void {
  if (latchedFault()) hasSecondTry = false
  if (!mainsHasGone()) latch(busFault())
  interruptService()
  if (alwaysFed) owedStopAt = now
  powerDown()
}

/** Call after every status read, since the read clears the chip's overvoltage flag. */
function latchOvervoltage(): void {
  if (lastStatus() & driver.overvoltage) latch(Fault.Overvoltage)
}

async function doNothing(): Promise<void> {}

/**
 * Standby and protection. If the gate was closed on a chip that could not be reached, the chip and
 * the sound may still be running, so keep trying to reach and stop them.
 */
async function rest(): Promise<void> {
  if (now < owedStopAt) return
  owedStopAt = now + OWED_STOP_RETRY_MS
  await readGatedChip()
}

/**
 * Reads a chip behind its closed gate, and stops it if a stop is owed. Returns true if the chip
 * answered and the caller's phase goes on.
 */
async function readGatedChip(): Promise<boolean> {
  if (!(await readStatus())) return false
  const mayBeRunning = owedStopAt !== Infinity && !(lastStatus() & driver.reset)
  owedStopAt = Infinity
  latchOvervoltage()
  if (mayBeRunning) stopFoundRunning()
  else if (latchedFault()) powerDown()
  else return true
  return false
}

/** If the mains returns before the standby supply runs out, behave as after a real power-on. */
async function awaitMains(): Promise<void> {
  if (currentIntent() === State.On && mainsIsFailing()) return
  if (chassis.mainsOn === MainsOn.Standby) switchOff(Reason.MainsFail)
  if (currentIntent() === State.On) giveReason(Reason.MainsOn)
  powerDown()
}

/** A start that is asked for meanwhile waits for the supply's rest, like any other. */
async function awaitTrialEnd(): Promise<void> {
  if (!(await stepTrial(driver)) || currentIntent() !== State.Standby) powerDown()
}

// Starting

async function awaitRest(): Promise<void> {
  if (mustStayOff()) return powerDown()
  if (!supplyHasRested()) return
  const companionsGoFirst = hasCompanions(chassis.companions, Moment.Supply)
  hasSupplyWrites = companionsGoFirst || !!(chassis.parts?.flags & PartsFlags.AtSupply)
  // A chip that takes a line-locked clock may get it from a part. Other parts are reloaded later.
  restartsWithSupply = chassis.clock ? hasSupplyWrites : companionsGoFirst
  if (alwaysFed) enter(CLEARING)
  else raiseSupply()
}

/**
 * Clears the drive bits before the gate opens. Even a reset flag does not prove them clear: a
 * TDA933x may accept them before its status has been read (note 2).
 */
async function clearDrive(): Promise<void> {
  if (mustStayOff()) return powerDown()
  if ((await readGatedChip()) && !(lastStatus() & driver.reset)) {
    // Never write to the wrong chip, whose drive bits lie elsewhere.
    if (driver.identify(lastStatus()) === Fault.WrongChip) return finishStart(Fault.WrongChip, 0)
    if (await driver.drive(false)) {
      await refreshNow()
      return enter(CLEARED)
    }
  }
  // A chip that gets its clock from a part is silent until that part has been written.
  if (chassis.clock && !isSupplied() && now - enteredAt > SILENCE_MS) {
    followRails(Rails.Alone)
    cueDevices(Cue.Supply)
  }
  if (devicesAreBusy(Cue.Supply)) enteredAt = now
  else if (now - enteredAt > chassis.supplyMs + FIRST_ANSWER_MS) giveUp()
}

async function awaitClearDrive(): Promise<void> {
  if (await readStatus()) latchOvervoltage()
  if (mustStayOff()) powerDown()
  else if (now - enteredAt > driver.slowStopMs) raiseSupply()
}

function raiseSupply(): void {
  supplyOn(chassis)
  enter(RISING)
}

async function awaitSupply(): Promise<void> {
  if (mustStayOff()) return powerDown()
  if (now - enteredAt < chassis.supplyMs + failedStarts * EXTRA_SETTLE_MS) return
  followRails(Rails.Up)
  cueDevices(Cue.Supply)
  enter(hasSupplyWrites ? PREPARING : CALLING)
}

async function awaitPreparation(): Promise<void> {
  if (mustStayOff()) powerDown()
  else if (!devicesAreBusy(Cue.Supply)) enter(CALLING)
}

async function awaitChip(): Promise<void> {
  if (mustStayOff()) powerDown()
  else if (await readStatus()) {
    const first = lastStatus()
    finishStart(await startDrive(driver), chassis.warmUpMs)
    if (supplyWasLongOff() && !(first & driver.reset))
      logFault(Fault.SupplyStuck, first, State.Starting)
  } else if (now - enteredAt > FIRST_ANSWER_MS) giveUp()
}

function finishStart(fault: Fault, warmUpMs: number): void {
  if (fault) {
    // A start that failed cannot be resumed, since its window has closed: begin with the supply.
    const isFinal =
      fault === Fault.Overvoltage || fault === Fault.WrongChip || fault === Fault.CrystalEcho
    if (isFinal || ++failedStarts === START_TRIES) latch(fault)
    return powerDownAfterDevices(isRunning() && fault !== Fault.Overvoltage ? MUTE_MS : 0)
  }
  endLowPowerStartup()
  blank(driver, Blank.ColdTube, true)
  markAllClean()
  if (!isSecondTry) hasSecondTry = true
  failedStarts = 0
  silentPasses = 0
  silence = tolerantDebouncer(SILENCE_MS)
  refreshAt = now + Math.max(REFRESH_MS, chassis.quietMs)
  if (chassis.quietMs && phase === ON) hurryRequests()
  beginWatch(driver)
  beginInputWatch()
  beginWarmUp(driver, warmUpMs, chassis.warmUpMs)
  cueDevices(Cue.Start)
  enter(WARMING)
}

async function awaitWarmTube(): Promise<void> {
  await supervise()
  // A line test stays here, behind the blanking and the mute.
  if (phase !== WARMING || silentPasses || lineTestEnd() || isQuiet()) return
  const tube = judgeTube(driver)
  if (tube === Tube.Dead) await stop(Fault.WarmUp)
  else if (tube === Tube.Warm && !devicesAreBusy(Cue.Source)) {
    blank(driver, Blank.ColdTube, false)
    hasSecondTry = true
    enter(ON)
  }
}

// Running

/** Every write follows a status read in the same pass, so none goes to a chip known to be reset. */
async function supervise(): Promise<void> {
  if (!(await readStatus())) return noteSilence()
  if (needsAssessing()) {
    if (lastStatus() & driver.reset) return await restart()
    if (lastStatus() & driver.overvoltage)
      return await afterStop(await driver.drive(false), Fault.Overvoltage)
    const fault = assess(driver)
    if (fault) return await stop(fault)
  }
  if (currentIntent() !== State.On) return await stop(Fault.None)
  if (inputsAreDue()) {
    if (mainsHasGone()) return await stop(Fault.None)
    const fault = judgeProtections()
    if (fault) return await stop(fault)
  }
  if (now >= refreshAt) {
    refreshAt = now + REFRESH_MS
    markAllDirty()
  }
  if (isDirty() && (needsReload() || !isQuiet()) && !(await flush())) return noteSilence()
  if (silentPasses) silence.noteHealthy()
  silentPasses = 0
}

function noteSilence(): void {
  if (!silentPasses++) silentSince = now
  if (silentPasses < SILENT_PASSES) return
  if (now - silentSince >= SILENCE_MS || silence.note(busFault())) giveUp()
}

/** The chip has reset, which stopped the drive and opened a new start window. */
async function restart(): Promise<void> {
  const seenStatus = lastStatus()
  const seenState = currentState()
  interruptService()
  if (seenStatus & driver.overvoltage) {
    latch(Fault.Overvoltage)
    return powerDown()
  }
  if (inputsAreDue() && mainsHasGone()) return powerDownAfterDevices(MUTE_MS)
  if (isOneResetTooMany()) {
    latch(Fault.ChipReset)
    return powerDownAfterDevices(MUTE_MS)
  }
  const inPlace = currentIntent() === State.On && !restartsWithSupply
  const fault = inPlace && (await startDrive(driver))
  countReset()
  logFault(Fault.ChipReset, seenStatus, seenState)
  if (inPlace) finishStart(fault, seenState === State.On ? REWARM_MS : chassis.warmUpMs)
  else powerDownAfterDevices(MUTE_MS)
}

// Stopping

async function stop(fault: Fault): Promise<void> {
  await afterStop(await driver.drive(false), fault)
}

/** The bookkeeping after the write that stops line drive. `stopped` is whether it succeeded. */
async function afterStop(stopped: boolean, fault: Fault): Promise<void> {
  await refreshNow()
  if (fault) latch(fault)
  if (stopped) {
    silentPasses = 0
    return enter(SLOW_STOP)
  }
  enter(STOPPING)
  noteSilence()
}

/** Returns false if the chip has reset, which ends the stop at once. */
function stillStopping(): boolean {
  latchOvervoltage()
  if (!(lastStatus() & driver.reset)) return true
  powerDownAfterDevices(latchedFault() === Fault.Overvoltage ? 0 : MUTE_MS)
  return false
}

async function repeatStop(): Promise<void> {
  if (!(await readStatus())) noteSilence()
  else if (stillStopping()) await stop(Fault.None)
}

async function awaitSlowStop(): Promise<void> {
  if ((await readStatus()) && !stillStopping()) return
  if (now - enteredAt <= driver.slowStopMs) return
  if (latchedFault()) return powerDown()
  cueDevices(Cue.Standby)
  powerDownAfterDevices(Infinity)
}

function stopFoundRunning(): void {
  holdSupply(alwaysFed)
  cueDevices(Cue.Start)
  // Nothing says how long the set that we have found running has been on.
  blank(driver, Blank.ColdTube, true)
  enter(STOPPING)
}

/**
 * At boot, looks for a chassis that is still running. A chip that answers got its supply from the
 * program before the restart. An always-fed chip answers at mains-on too, but then with its reset
 * flag set.
 */
async function probe(): Promise<void> {
  const answers = (await readStatus()) || (await readStatus())
  step = doNothing
  if (!answers) {
    owedStopAt = now
    return
  }
  const isFresh = lastStatus() & driver.reset
  if (!isFresh) holdSupply(alwaysFed)
  // The chip has its supply but was never started. This read has opened a start window that we will
  // miss, so the supply must rest until the chip has reset again.
  else if (!alwaysFed) {
    foundFed = true
    beginRest()
  }
  if (!isFresh || foundFed) giveReason(Reason.Restart)
  latchOvervoltage()
}

// Requests

/** At boot, as soon as the chip is known: a running chassis has only its capacitors to live on. */
export function catchSupply(earlyDriver: Driver, isAlwaysFed: boolean): void {
  driver = earlyDriver
  alwaysFed = isAlwaysFed
  step = probe
}

export function foundSupplyOn(): boolean {
  return foundFed
}

/** Takes a chassis into service. Unless this is the boot, the supply must be off. */
export async function configure(next?: Chassis, nextDriver?: Driver): Promise<void> {
  while (step === probe) await pause(1)
  chassis = next
  driver = nextDriver
  alwaysFed = !!chassis?.alwaysFed
  if (!alwaysFed) owedStopAt = Infinity
  const pins = chassis?.pins ?? []
  fitInputs(pins)
  fitMuteLines(pins)
  fitOutputs(pins)
  if (chassis && supplyIsOn()) stopFoundRunning()
  else powerDown()
}

/** Refused while a fault is latched, unless it leaves a second try. */
export function switchOn(why: Reason): boolean {
  if (currentIntent() === State.On) return true
  const isPerson = why === Reason.Key || why === Reason.Request
  const mayRetry = isPerson && hasSecondTry && latchedFault() === Fault.NoAnswer
  if (latchedFault() && !mayRetry) return false
  isSecondTry = mayRetry
  hasSecondTry = false
  unlatch()
  intend(State.On, Fault.None)
  failedStarts = 0
  giveReason(why)
  if (phase === STANDBY || phase === PROTECTION) enter(RESTING)
  return true
}

export function startLineTest(): void {
  if (switchOn(Reason.Request)) intendLineTest()
}

export function switchOff(why: Reason): void {
  endTrial()
  if (currentIntent() !== State.On) return
  intend(State.Standby, Fault.None)
  giveReason(why)
}

/** In standby: keeps off the bus until `configure`, so that no old driver meets a new chip's shadow. */
export function releaseChip(): void {
  step = async () => {}
}

export function raiseSupplyAlone(): boolean {
  if (phase !== STANDBY) return false
  beginTrial(chassis)
  enter(TRIAL)
  return true
}

/** Whether line drive is off, and no start is under way. */
export function isIdle(): boolean {
  return phase === TRIAL || !(supplyIsOn() || currentIntent() === State.On)
}

export function releaseLatch(): void {
  // A chip that is always fed has kept the flag since its last read.
  if (alwaysFed && latchedFault() === Fault.Overvoltage) discountOnce(driver.overvoltage)
  unlatch()
  forgetCounts()
  if (phase === PROTECTION) enter(STANDBY)
}

/**
 * After an error of our own: tries for an orderly stop, and cuts the supply if that gets nowhere.
 */
export function failSafe(): void {
  latch(Fault.Firmware)
  if (isRunning()) enter(STOPPING)
  else if (currentState() !== State.Stopping || now - enteredAt > STUCK_STOP_MS) powerDown()
}
