/**
 * Looks after every `Device` in the same way, and lets the sequencer cue them without naming one.
 */
import { busIsHeld } from "../hardware/bus"
import { logFault } from "../log/faults"
import { isRunning } from "../log/state"
import { now } from "../runtime/clock"
import { removeFences } from "../runtime/heap"
import { pause, Wakeup } from "../runtime/scheduler"
import { startTask } from "../runtime/tasks"
import { Cue, Device, Power } from "./device"

/** Our choice. Each further failure doubles it. */
const FIRST_RETRY_MS = 500
/** Our choice: with more tasks than this, the heap needs the room that its fences take. */
const MANY_TASKS = 9

let tasks: DeviceTask[] = []
let epoch = 0
let driven = false
let supplied = false

/** Counts the starts and ends of the supply, so that work can notice that it is out of date. */
export function powerEpoch(): number {
  return epoch
}

/** From the moment that the switched supply has settled until it goes. */
export function isSupplied(): boolean {
  return supplied || driven
}

export class DeviceTask {
  cues = 0
  /** `calls` counts the wake-ups, and `answered` those that a finished round has dealt with. */
  calls = 1
  answered = 0
  dismissed = false
  private wakeup: Wakeup
  private ready = false
  private epoch = 0
  private retryMs = 0
  private retryAt = 0

  constructor(public device: Device) {
    this.wakeup = device.wakeup ?? new Wakeup()
  }

  /** Brings the next round forward. */
  wake(): void {
    this.calls++
    this.wakeup.soon()
  }

  /** As `wake`, and ahead of the other devices' work. */
  wakeNow(): void {
    this.calls++
    this.wakeup.now()
  }

  /** Returns after a whole round that began no earlier than this call. */
  async settle(): Promise<void> {
    this.wake()
    const call = this.calls
    while (this.answered < call) await pause(1)
  }

  async round(): Promise<boolean> {
    const device = this.device
    const call = this.calls
    const active = !this.dismissed && (driven || device.power !== Power.Drive)
    try {
      if (active && (call !== this.answered || now >= this.retryAt || device.hasNews?.()))
        await this.attend(device)
    } finally {
      this.answered = call
    }
    // If the task was woken during the round, go round again without waiting. A wait inside the
    // device's own code may have consumed that wake-up.
    if (call !== this.calls) return false
    if (this.dismissed) return true
    await this.wakeup.wait(active ? device.idleMs : Infinity)
    return false
  }

  private async attend(device: Device): Promise<void> {
    if (device.power === Power.Drive && this.epoch !== epoch) this.ready = false
    this.epoch = epoch
    if (this.ready && device.wasReset) this.ready = !(await device.wasReset())
    if (!this.ready) this.ready = !device.setUp || (await device.setUp())
    if (this.ready) {
      const cues = this.cues
      this.cues = 0
      this.ready = await device.update(cues)
    }
    if (this.ready) {
      this.retryMs = 0
      this.retryAt = 0
    } else if (busIsHeld()) {
      // A held bus is not this device's fault. The sequencer reports it, now or at the next start.
      this.retryAt = now + FIRST_RETRY_MS
    } else if (this.epoch === epoch || device.power === Power.Standby) {
      // With low-power start-up the line stage feeds the rail of `Power.Drive` devices, so their
      // silence is a fault only while line drive runs.
      if (!this.retryMs && (isRunning() || device.power !== Power.Drive))
        logFault(device.fault, device.address)
      this.retryMs = Math.min(2 * this.retryMs || FIRST_RETRY_MS, device.longestRetryMs)
      this.retryAt = now + this.retryMs
    }
  }
}

export function startDeviceTask(device: Device): DeviceTask {
  const task = new DeviceTask(device)
  tasks.push(task)
  if (tasks.length > MANY_TASKS) removeFences()
  startTask(async () => await task.round())
  return task
}

/**
 * Lets each device finish what it has begun, and frees its memory. Those for which `stays` is true
 * go on.
 */
export async function dismissDevices(stays?: (device: Device) => boolean): Promise<void> {
  const all = tasks
  const leaving: DeviceTask[] = []
  tasks = []
  for (const task of all) (stays?.(task.device) ? tasks : leaving).push(task)
  for (const task of leaving) {
    task.dismissed = true
    await task.settle()
    task.device = undefined
  }
}

export function cueDevices(cue: number): void {
  if (cue === Cue.Supply) supplied = true
  if (cue === Cue.Start) {
    epoch++
    driven = true
  }
  // Backwards, since the last to be hurried runs first, and the sound chip heads the list.
  for (let i = tasks.length - 1; i >= 0; i--) {
    const task = tasks[i]
    task.cues |= cue
    const awaited = task.device.awaited & cue
    // Muting must not wait behind the other devices' work.
    if (awaited & Cue.Sound) task.wakeNow()
    else if (awaited || cue & Cue.Start) task.wake()
  }
}

/** Whether a device that the set waits for after one of these cues has yet to act. */
export function devicesAreBusy(cues: number): boolean {
  for (const task of tasks)
    if (task.device.awaited & cues && task.answered !== task.calls) return true
  return false
}

/** The supply has gone: what was cued no longer holds, and a failure from now on is no fault. */
export function endPowerEpoch(): void {
  epoch++
  driven = supplied = false
  for (const task of tasks) task.cues = 0
}
