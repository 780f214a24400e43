/**
 * The guard of platform/guard/guard.s, which resets an RP2040 that hangs. Each millisecond it forces the
 * inputs of two unwired pins. An older image, or an ESP32, has neither the guard nor the pins.
 */
import * as ds from "@devicescript/core"
import { guardPin, hungPin } from "./pins"

/** This undoes the guard's signals, so they can be read only a millisecond later. */
export function listenToGuard(): void {
  if (!guardPin) return
  guardPin.setMode(ds.GPIOMode.InputPullDown)
  hungPin.setMode(ds.GPIOMode.InputPullDown)
}

export function hasGuard(): boolean {
  return !!guardPin && !!guardPin.value
}

/** The guard came in one image with the board file, which says if it mends the settings store. */
export function hasMend(): boolean {
  return hasGuard() && !!ds._dcfgString("guardMends" as "url")
}

/** Whether the controller's last reset was other than power-on. A restart does not change this. */
export function wasResetByGuard(): boolean {
  return hasGuard() && !!hungPin.value
}
