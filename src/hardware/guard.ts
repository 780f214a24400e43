/**
 * Reads the signals of the guard (platform/guard/guard.s), a watchdog that resets an RP2040 that
 * hangs. It signals by overriding the inputs of two unwired pins, every millisecond. An older
 * image, or an ESP32, has neither the guard nor the pins.
 */
import * as ds from "@devicescript/core"
import { guardPin, hungPin } from "./pins"

/** Setting a pin's mode clears the guard's override, so wait a millisecond before reading. */
export function listenToGuard(): void {
  if (!guardPin) return
  guardPin.setMode(ds.GPIOMode.InputPullDown)
  hungPin.setMode(ds.GPIOMode.InputPullDown)
}

export function hasGuard(): boolean {
  return !!guardPin && !!guardPin.value
}

/**
 * Whether the guard repairs the settings store after a power cut in a write. The board file says
 * so, and is always flashed together with the guard.
 */
export function hasMend(): boolean {
  return hasGuard() && !!ds._dcfgString("guardMends" as "url")
}

/**
 * Whether the controller's last reset was other than power-on. A restart of the program alone does
 * not change this.
 */
export function wasResetByGuard(): boolean {
  return hasGuard() && !!hungPin.value
}
