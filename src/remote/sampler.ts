/**
 * Samples the receiver's output. The runtime has no edge interrupts, so the pin is the input of the
 * SPI port, whose DMA fills the ring with one bit for each sample, while the program does other
 * things.
 *
 * The reader follows the DMA round the ring, and marks what it has read as unwritten; that is how
 * it sees where the DMA is. One transfer fills the ring once. Samples are lost in the gap before
 * the next, called a seam: usually for less than 0.5 ms, and for as long as another fiber is busy
 * at worst.
 */
import * as ds from "@devicescript/core"
import { SAMPLER_BYTES, SAMPLER_HZ } from "../generated/numbers"
import { Pin, releasePin } from "../hardware/pins"
import { now } from "../runtime/clock"
import { isTurnWanted, pause, shareTurn, suspend, wake } from "../runtime/scheduler"
import { ring } from "./ring"

type Spi = typeof ds & {
  spiConfigure(miso: number, mosi: number, sck: number, mode: number, hz: number): void
  spiXfer(sent: Buffer, received: Buffer): Promise<void>
}

/** Marks a byte that the DMA has not written yet. Its pulses are shorter than any remote's. */
const UNWRITTEN = 0x17
/** An ESP32's DMA writes whole words. */
const WORD_BYTES = 4
/** Silence is passed over in steps of this many bytes, read as one number. */
const STRIDE_BYTES = 8
const SILENT = -1

// All of these are our choices.
const CHUNK_BYTES = 16
/** A reader that is further behind at a seam has been stalled, and might be overtaken. */
const MAX_LAG_BYTES = 192
/**
 * The reader pauses during these last bytes of a transfer, so as not to delay the next transfer.
 */
const REST_BYTES = 24
const RETRY_MS = 100
/**
 * After this long on noise, the reader lets the other fibers run. Among stray pulses it only just
 * keeps up, so a short turn would lose frames. Once a lamp has flooded it, there is nothing to lose.
 */
const TURN_MS = 250
const FLOODED_TURN_MS = 40

let isStarted = false
/** While this is false, the ring may hold samples from before a restart of the program. */
let isSampling = false
let endsAt = 0
let at = 0
/** The DMA has begun the ring again, and the reader has not. */
let lapped = false
let bytesBeforeSeam = 0
let hasCaughtUp = false
/** The reader, while it waits: for the next pass, or until `skipSilence` finds a mark. */
let waitingReader: ds.Fiber | undefined
let awaitsMark = false
let turnBeganAt = 0
/** The reader had fallen too far behind at the last seam. */
let isFlooded = false

/** When the last seam was, counted in samples like `timeOf`. */
export function lastSeam(): number {
  return 8 * bytesBeforeSeam
}

/** The bytes of samples read so far. As a clock, this is not disturbed when the program stalls. */
export function bytesRead(): number {
  return bytesBeforeSeam + at
}

function passSeam(): void {
  bytesBeforeSeam += at
  at = 0
  lapped = false
}

function dropUnread(): void {
  ring.fillAt(0, SAMPLER_BYTES, UNWRITTEN)
  passSeam()
}

/** Throws while a transfer from before a restart of the program is still running. */
async function transferRoundTheRing(pin: Pin): Promise<void> {
  releasePin(pin)
  // Configure twice, since the runtime ignores a request that equals the last, even one that
  // failed. Mode 1 is the one in which an RP2040 makes no pause between bytes.
  for (let mode = 0; mode <= 1; mode++) (ds as Spi).spiConfigure(pin.gpio, -1, -1, mode, SAMPLER_HZ)
  dropUnread()
  isSampling = true
  while (now < endsAt) {
    await (ds as Spi).spiXfer(ring, ring)
    isFlooded = lapped || at < SAMPLER_BYTES - MAX_LAG_BYTES
    if (isFlooded) dropUnread()
    else lapped = true
  }
}

async function sample(pin: Pin): Promise<void> {
  while (now < endsAt) {
    try {
      await transferRoundTheRing(pin)
    } catch {
      await pause(RETRY_MS)
    }
  }
  isSampling = isStarted = false
}

export function sampleUntil(pin: Pin, end: number): void {
  endsAt = end
  if (isStarted) return
  isStarted = true
  sample.start(pin)
}

/** Skips silence cheaply. Returns true if it has reached a mark. */
function skipSilence(): boolean {
  if (!isSampling) return false
  const from = at
  while (ring.getAt(at, "i64") === SILENT) at += STRIDE_BYTES
  ring.fillAt(from, at - from, UNWRITTEN)
  // See whether the DMA has written the word that ended the silence: the stride's first word, or
  // its second if the first is silent.
  const last = at + (ring.getAt(at, "i32") === SILENT ? STRIDE_BYTES - 1 : WORD_BYTES - 1)
  if (ring.getAt(last, "u16") === UNWRITTEN * 0x101) return false
  hasCaughtUp = false
  return true
}

/** For the supervisor. The reader goes first, so that it keeps up with a frame as that arrives. */
export function wakeReader(): void {
  if (!waitingReader || (awaitsMark && !skipSilence())) return
  wake(waitingReader, true)
  waitingReader = undefined
}

async function awaitSamples(withMark: boolean): Promise<void> {
  awaitsMark = withMark
  waitingReader = ds.Fiber.self()
  await suspend()
  turnBeganAt = now
}

/** Call where no frame is being decoded, so that only noise is held up. */
export async function endLongTurn(): Promise<void> {
  if (now - turnBeganAt <= (isFlooded ? FLOODED_TURN_MS : TURN_MS) && !isTurnWanted()) return
  await shareTurn()
  turnBeganAt = now
}

/** Where the DMA has got to. Noise can look like `UNWRITTEN`, but hardly for two bytes in a row. */
function writtenTo(): number {
  if (lapped) return SAMPLER_BYTES
  let end = ring.indexOf(UNWRITTEN, at)
  while (end >= 0 && ring[end + 1] !== UNWRITTEN) end = ring.indexOf(UNWRITTEN, end + 1)
  return Math.max(at, (end < 0 ? SAMPLER_BYTES - 1 : end) & -WORD_BYTES)
}

/**
 * Copies the samples that follow, perhaps none, and returns how many bytes. The earliest sample is
 * in bit 7. Silence is left out if it would go to the start of `target`.
 */
export async function copySamples(target: Buffer, to: number): Promise<number> {
  if (!isSampling || (!to && !skipSilence())) await awaitSamples(true)
  if (hasCaughtUp) await awaitSamples(false)
  while (!lapped && ring[SAMPLER_BYTES - REST_BYTES - 1] !== UNWRITTEN) await awaitSamples(false)
  if (lapped && at === SAMPLER_BYTES) passSeam()
  const count = Math.min(writtenTo() - at, CHUNK_BYTES)
  target.blitAt(to, ring, at, count)
  ring.fillAt(at, count, UNWRITTEN)
  at += count
  hasCaughtUp = count < CHUNK_BYTES && !lapped
  return count
}
