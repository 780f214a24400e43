import { Random } from "../random.ts"
import type { BoardName } from "./boards.ts"

/** A board's analogue-to-digital converter, as its runtime sets it up. */
export interface Adc {
  /** The first and last GPIO that it can read. */
  gpios: [number, number]
  /** The share of full scale that a voltage reads as. It may lie outside 0 to 1. */
  share(volts: number): number
  conversionMs: number
}

const CODES = 4096

// The ESP32's runtime asks for 11 dB of attenuation and applies no calibration. These are from
// Espressif's description of that range, but for the voltage at full scale, which is our choice.
const ESP32_ZERO_VOLTS = 0.142
const ESP32_SPAN_PER_REFERENCE_VOLT = 3
const ESP32_LINEAR_BELOW_VOLTS = 2.5
const ESP32_FULL_VOLTS = 3.15
const ESP32_REFERENCE_VOLTS = { least: 1.0, nominal: 1.1, most: 1.2 }

/** It reads nothing near 0 V, and its gain depends on a reference that differs from chip to chip. */
export function esp32Share(volts: number, referenceVolts: number): number {
  const linear = (v: number): number =>
    (v - ESP32_ZERO_VOLTS) / (ESP32_SPAN_PER_REFERENCE_VOLT * referenceVolts)
  if (volts <= ESP32_LINEAR_BELOW_VOLTS) return linear(volts)
  const bend = linear(ESP32_LINEAR_BELOW_VOLTS)
  const beyond = (volts - ESP32_LINEAR_BELOW_VOLTS) / (ESP32_FULL_VOLTS - ESP32_LINEAR_BELOW_VOLTS)
  return bend + (1 - bend) * beyond
}

export function drawEsp32Reference(spread: number | undefined): number {
  const { least, nominal, most } = ESP32_REFERENCE_VOLTS
  return spread === undefined ? nominal : new Random(`adc ${spread}`).favouringEnds(least, most)
}

/** `spread` draws one specimen. The conversion times of the ESP32s are our choices. */
export function adcOf(board: BoardName, spread?: number): Adc {
  if (board === "pico") return { gpios: [26, 29], share: volts => volts / 3.3, conversionMs: 0.003 }
  if (board === "esp32c3") return { gpios: [0, 4], share: volts => volts / 2.9, conversionMs: 0.05 }
  const reference = drawEsp32Reference(spread)
  return { gpios: [32, 39], share: volts => esp32Share(volts, reference), conversionMs: 0.05 }
}

/** What `pin.value` gives in analogue mode: twelve bits, from 0 to just under 1. */
export function convert(adc: Adc, volts: number): number {
  return Math.min(CODES - 1, Math.max(0, Math.floor(CODES * adc.share(volts)))) / CODES
}

export const ADCS = { pico: adcOf("pico"), esp32: adcOf("esp32"), esp32c3: adcOf("esp32c3") }
