/** Reads the reports with which `doctor` and `status --timing` look into a controller. */
import { SENSE } from "../layouts/reports.ts"
import { ABSENT_PIN, HIGH_LEVEL, SENSED_PINS } from "./numbers.ts"

export interface Sensed {
  /** In how many of the samples each bus line was high. */
  highs: { SDA: number; SCL: number }
  /** From 0 to 1, for each pin that the board has. It means something only for an input. */
  levels: Partial<Record<(typeof SENSED_PINS)[number], number>>
  /** How long the supply has been raised; 0 if it is not. */
  suppliedMs: number
  /** From then to the chip's first answer; 0 if there has been none. */
  answerMs: number
  statusBytes: Uint8Array
}

export function decodeSensed(data: Uint8Array): Sensed {
  const { sdaHighs, sclHighs, levels, ...supply } = SENSE.read(data)
  const present = SENSED_PINS.flatMap((label, i) =>
    levels[i] === ABSENT_PIN ? [] : [[label, levels[i] / HIGH_LEVEL]],
  )
  return { highs: { SDA: sdaHighs, SCL: sclHighs }, levels: Object.fromEntries(present), ...supply }
}

/** The address in a line such as `> heap: buffer:2001f3a0`, which `timing` logs twice. */
export function heapAddressIn(line: string): number | undefined {
  const [, address] = /^> +heap: \w+:(?:0x)?([\da-f]+)$/i.exec(line) ?? []
  return address === undefined ? undefined : parseInt(address, 16)
}
