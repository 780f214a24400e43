/**
 * The stretch of samples that the decoders work on, from the start of the frame in hand. A position
 * counts samples from the stretch's start. A look past its end waits for the receiver, so a frame
 * is decoded while it arrives, and little is left to do when it ends.
 */
import { LEADING_ZEROS, SAMPLES_A_LOOK, TRAILING_ZEROS } from "../generated/infrared"
import { bytesRead, copySamples, endLongTurn } from "./sampler"

/** The receiver's output is low during a mark. XOR with these turns a level into ones. */
export const MARK = -1
export const SPACE = 0

/** Room for the longest frame, a Kaseikyo one from a slow remote, and for what follows it. */
const CAPACITY_BYTES = 192
const SILENT_BYTE = 0xff
const THREE_BYTES = 0xffffff

const samples = Buffer.alloc(CAPACITY_BYTES)
let filled = 0

/** When a position was sampled, on a clock that counts samples. */
export function timeOf(position: number): number {
  return 8 * (bytesRead() - filled) + position
}

async function fillTo(bytes: number): Promise<void> {
  while (filled < bytes) filled = filled + (await copySamples(samples, filled))
}

function discard(bytes: number): void {
  samples.blitAt(0, samples.slice(bytes), 0, CAPACITY_BYTES)
  filled -= bytes
}

/** Begins the stretch afresh at the first mark from `from` on, and returns the mark's position. */
export async function startAtMark(from: number): Promise<number> {
  await endLongTurn()
  let at = from >> 3
  samples[at] |= 0xff00 >> (from & 7)
  while (at >= filled || samples[at] === SILENT_BYTE) {
    if (++at < filled) continue
    at = 0
    filled = await copySamples(samples, at)
  }
  discard(at)
  return await find(MARK, 1, 0, 8)
}

/**
 * Passes over a burst that is no frame, a byte at a time. Returns where a frame could begin: after
 * three bytes of silence, which no frame's bits have, or at three of mark, which is a leader.
 */
export async function skipBurst(firstMarkEnd: number): Promise<number> {
  let at = (firstMarkEnd + 7) >> 3
  await fillTo(4)
  let recent = 0x100 | samples[at - 1]
  while (recent & THREE_BYTES) {
    if ((recent & THREE_BYTES) === THREE_BYTES) return 8 * at
    if (at >= filled) {
      // Four bytes stay, since a leader may have begun in them.
      discard(at - 4)
      at = 4
      await endLongTurn()
      await fillTo(at + 1)
    }
    recent = (recent << 8) | samples[at++]
  }
  return 8 * (at - 3) - TRAILING_ZEROS[recent >>> 24]
}

/**
 * The first position from `from` on at which `level` holds for `width` samples, from 1 to 4. If
 * there is none before `to`, the result is `to` or more.
 */
export async function find(
  level: number,
  width: number,
  from: number,
  to: number,
): Promise<number> {
  while (from < to) {
    const at = from >> 3
    if (at + 3 > filled) await fillTo(at + 3)
    let run =
      (((samples[at] << 16) | (samples[at + 1] << 8) | samples[at + 2]) ^ level) << (from & 7)
    // Keeps only the samples that are followed by enough of their kind.
    run &= run << (width >> 1)
    run &= run << ((width - 1) >> 1)
    const skipped = LEADING_ZEROS[(run >> (24 - SAMPLES_A_LOOK)) & ((1 << SAMPLES_A_LOOK) - 1)]
    from += skipped
    if (skipped < SAMPLES_A_LOOK) break
  }
  return from
}
