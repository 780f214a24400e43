/** Joins the chassis's display to whoever makes its text. */
import { Lines } from "../devices/device"
import { ffOsd } from "../devices/ff-osd"
import { DeviceTask, startDeviceTask } from "../devices/device-task"
import { lcd } from "../devices/lcd"
import { Display } from "../hardware/equipment"
import { live } from "../storage/store"

let lines: Lines
let task: DeviceTask | undefined

export function showLinesFrom(source: Lines): void {
  lines = source
}

export function fitDisplay(display: Display): void {
  // By `DisplayType`.
  const drivers = [ffOsd, lcd]
  task = startDeviceTask(drivers[display.type](display, lines, live().driver))
}

/** For a change that should show at once. The display finds any other by itself. */
export function redraw(): void {
  task?.wake()
}
