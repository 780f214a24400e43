/** The IF stage behind a tuner, on a chip that has one. */
import { Driver } from "./driver"
import { force, lastStatus, RELEASE, SET, wanted } from "./shadow"

export function hasVideo(driver: Driver): boolean {
  return !!(lastStatus() & driver.videoIdent)
}

/**
 * Uses the video ident where it watches the source shown, and otherwise the line PLL's lock. The
 * PLL is second best: it can lock to noise, and the POC bit switches it off.
 */
export function hasSignal(driver: Driver): boolean {
  const bypass = driver.identBypass
  if (driver.videoIdent && !(wanted[bypass >> 8] & bypass)) return hasVideo(driver)
  return !driver.locked || !!(lastStatus() & driver.locked)
}

/** Which way the carrier lies: 1 for higher, -1 for lower, 0 inside the AFC window. */
export function afc(driver: Driver): number {
  if (lastStatus() & driver.afcInWindow) return 0
  return lastStatus() & driver.afcTooHigh ? -1 : 1
}

/** 240 kHz, 80 kHz, or whichever the settings have. */
export enum AfcWindow {
  Wide,
  Narrow,
  AsSet,
}

export function useAfcWindow(driver: Driver, window: AfcWindow): void {
  const bits = window === AfcWindow.Wide ? SET : window === AfcWindow.Narrow ? 0 : RELEASE
  force(driver.wideAfcWindow, bits)
}

/** Overrides the settings' modulation, for a search; undefined hands it back. */
export function listenFor(driver: Driver, positive?: boolean): void {
  force(driver.positiveModulation, positive === undefined ? RELEASE : positive ? SET : 0)
}
