/** Turns samples into bursts: the lengths of the marks and spaces between two silences. */
import { LEADING_ZEROS } from "../generated/numbers"
import { NOTHING } from "../hardware/bus"
import { bytesRead, nextSamples, seamsPassed } from "./sampler"

/** 5.2 ms: longer than the space in NEC's leader, and shorter than the least between SIRC frames. */
const SILENCE_SAMPLES = 26
/** NEC's frame is the longest. */
const MAX_COUNT = 68

/** In samples of 200 µs. The first is the silence before, so marks have the odd places. */
export const pulses = Buffer.alloc(MAX_COUNT + 8)

let samples = NOTHING
let index = 0
let seamsBefore = 0

/** Whether the last burst lay across a seam, which shortens a pulse. */
export function wasCut(): boolean {
  return seamsPassed() !== seamsBefore
}

/** When the last burst ended, in bytes of samples. */
export function burstEnd(): number {
  return bytesRead() - samples.length + index
}

/**
 * Waits for a whole burst, and returns how many of `pulses` it has filled. One that begins before
 * `skimUntil` is passed over at little cost, and gives 0.
 */
export async function nextBurst(skimUntil: number): Promise<number> {
  let skims = false
  let count = 0
  let level = 1
  let length = 0
  seamsBefore = seamsPassed()
  while (true) {
    while (index === samples.length) {
      samples = await nextSamples(!count)
      index = 0
      if (!count) seamsBefore = seamsPassed()
    }
    const byte = samples[index]
    let edges = byte ^ (((level << 8) | byte) >> 1)
    if (level && count && length + LEADING_ZEROS[edges] > SILENCE_SAMPLES) return skims ? 0 : count
    if (!count && edges && burstEnd() < skimUntil) {
      skims = true
      count = MAX_COUNT + 1
    }
    index++
    level = byte & 1
    // Only the end of a burst that is too long matters, so a flood costs little.
    if (count > MAX_COUNT && edges) length = edges = 0
    while (edges) {
      const place = LEADING_ZEROS[edges]
      pulses[count++] = length + place
      length = -place
      edges ^= 0x80 >> place
    }
    length += 8
  }
}
