/** The board's pins, found by label. A pin that the board lacks is undefined. */
import * as ds from "@devicescript/core"
import { MAX_PIN_MILLIVOLTS } from "../generated/numbers"

export interface Pin {
  value: number
  gpio: number
  setMode(mode: ds.GPIOMode): void
}

type Key = "POWER" | "SOURCE" | "MENU" | "UP" | "DOWN"
type Label = "SUPPLY" | "LPSU" | "DEGAUSS" | "HEARTBEAT" | "LED" | "SCL_SENSE" | "SDA_SENSE"
type Spare = "AUX1" | "AUX2" | "AUX3" | "AUX4" | "ADC1" | "ADC2" | "IR"
type Signal = "GUARD" | "HUNG"

/** @devsNative GPIO */
declare const GPIO: Record<Label | Spare | Signal | `KEY_${Key}`, Pin | undefined>

export const supplyPin = GPIO.SUPPLY
export const lowPowerStartupPin = GPIO.LPSU
export const degaussPin = GPIO.DEGAUSS
export const heartbeatPin = GPIO.HEARTBEAT
export const ledPin = GPIO.LED

/** Spare pins wired to the bus, since the I²C pins themselves cannot be used as GPIO. */
export const sclPin = GPIO.SCL_SENSE
export const sdaPin = GPIO.SDA_SENSE

/** Unwired pins, through which the guard signals: see guard.ts. */
export const guardPin = GPIO.GUARD
export const hungPin = GPIO.HUNG

/** In the order of `Key`. A pressed key reads 0. */
export const keyPins = [GPIO.KEY_POWER, GPIO.KEY_SOURCE, GPIO.KEY_MENU, GPIO.KEY_UP, GPIO.KEY_DOWN]

/** In the order of `PinLabel`. */
// prettier-ignore
export const optionalPins = [
  GPIO.AUX1, GPIO.AUX2, GPIO.AUX3, GPIO.AUX4, GPIO.ADC1, GPIO.ADC2,
  GPIO.KEY_POWER, GPIO.KEY_SOURCE, GPIO.KEY_MENU, GPIO.KEY_UP, GPIO.KEY_DOWN, GPIO.IR,
]

/** A bit for each of `optionalPins` that this board has. */
export const boardPins = optionalPins.reduce((mask, pin, i) => (pin ? mask | (1 << i) : mask), 0)

/**
 * An analogue pin from this number up must be an ESP32's. Its ADC is not calibrated, and reads low
 * by this offset.
 */
const ESP32_FIRST_ADC_GPIO = 32
const ESP32_OFFSET_MV = 142

/** For a pin in analogue mode. */
export function millivoltsOn(pin: Pin): number {
  return pin.value * MAX_PIN_MILLIVOLTS + (pin.gpio >= ESP32_FIRST_ADC_GPIO ? ESP32_OFFSET_MV : 0)
}

export function drivePin(pin: Pin | undefined, high: boolean): void {
  if (pin) pin.setMode(high ? ds.GPIOMode.OutputHigh : ds.GPIOMode.OutputLow)
}

export function releasePin(pin: Pin | undefined): void {
  if (pin) pin.setMode(ds.GPIOMode.InputPullUp)
}

/**
 * Counts how many samples of a bus line are high. That blocks the supervisor for 10 ms, so no
 * transfer of ours falls in between, and it is allowed only while line drive is off.
 */
export function countHighs(pin: Pin | undefined, samples: number, pullDown: boolean): number {
  if (!pin) return 0
  if (pullDown) pin.setMode(ds.GPIOMode.InputPullDown)
  let highs = 0
  for (let i = 0; i < samples; i++) highs += pin.value
  releasePin(pin)
  return highs
}

export function setUpInputs(): void {
  releasePin(sclPin)
  releasePin(sdaPin)
  for (const pin of keyPins) releasePin(pin)
}
