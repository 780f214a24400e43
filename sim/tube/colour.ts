/** The light that the phosphors give for a colour of the signal. */
import type { SetSnapshot } from "../set/snapshot.ts"
import type { Specimen } from "./specimen.ts"

/** Red, green and blue from 0 to 1, gamma-coded as a video signal is. */
export type Rgb = readonly [number, number, number]

/** Black to white at the RGB outputs, at nominal settings. */
const OUTPUT_VOLTS = 2
/** Nominal white leaves this much room below the brightest that can be drawn. */
const NOMINAL_WHITE = 0.88
/** The warmth at which the cathodes begin to emit; they reach full emission at 1. */
const FIRST_GLOW = 0.8

const PART_CONTROLS = /^(brightness|contrast|saturation|hue|white-[rgb])$/

const fromDecibels = (dB: number): number => 10 ** (dB / 20)

/** The parts' fields as if each had six bits, which is what the deflection chips' controls have. */
function partSettings({ parts = {} }: SetSnapshot): Record<string, number> {
  const levels = Object.values(parts).flatMap(part => Object.entries(part.levels))
  const controls = levels.filter(([name]) => PART_CONTROLS.test(name))
  return Object.fromEntries(controls.map(([name, level]) => [name, 63 * level]))
}

/**
 * A control that the deflection chip lacks is taken from a part's field of that name, and is
 * otherwise at its nominal value. A TDA915x lacks them all.
 */
export function lightOf(specimen: Specimen, snapshot: SetSnapshot, signal: Rgb): Rgb {
  const settings = { ...partSettings(snapshot), ...snapshot.settings }
  const above = (name: string, nominal: number): number => (settings[name] ?? nominal) - nominal
  const sheet = snapshot.chip.startsWith("tda933")
    ? { contrastDb: 18, brightnessVolts: 1.1, saturation: 22 }
    : { contrastDb: 20, brightnessVolts: 0.7, saturation: 32 }

  const saturation = 1 + above("saturation", sheet.saturation) / sheet.saturation
  const hue = (above("hue", 32) / 32) * ((40 * Math.PI) / 180)
  const [red, green, blue] = signal
  const luma = 0.299 * red + 0.587 * green + 0.114 * blue
  const [u, v] = [0.492 * (blue - luma), 0.877 * (red - luma)]
  const blueDifference = (saturation * (u * Math.cos(hue) - v * Math.sin(hue))) / 0.492
  const redDifference = (saturation * (u * Math.sin(hue) + v * Math.cos(hue))) / 0.877
  const differences = [
    redDifference,
    -0.509 * redDifference - 0.194 * blueDifference,
    blueDifference,
  ]

  const contrast = fromDecibels((above("contrast", 32) / 63) * sheet.contrastDb)
  const brightness = ((above("brightness", 32) / 32) * sheet.brightnessVolts) / OUTPUT_VOLTS
  const cathodeDrive = 1 + above("cathode-drive", 8) * 0.05
  const emission = Math.max(0, (snapshot.warmth - FIRST_GLOW) / (1 - FIRST_GLOW))
  const gun = (i: number): number => {
    const white = fromDecibels((above(`white-${"rgb"[i]}`, 32) / 32) * 3) * specimen.drives[i]
    const black = (above(`black-${"rgb"[i]}`, 8) * 0.01) / OUTPUT_VOLTS + specimen.cutOffs[i]
    const level = ((luma + differences[i]) * contrast + brightness) * white * cathodeDrive + black
    return Math.min(1, Math.max(0, level * emission * NOMINAL_WHITE))
  }
  return [gun(0), gun(1), gun(2)]
}
