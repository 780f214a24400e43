/**
 * Four slots in the runtime's settings store: two for a bundle, and two for its annex. Each is cut
 * into chunks. Every chunk begins with its slot's generation, so a chunk left from an earlier save
 * cannot pass for a current one.
 */
import * as ds from "@devicescript/core"
import { MAX_ANNEX_BYTES } from "../generated/layouts"
import { DATA_CHUNK_BYTES } from "../generated/numbers"
import { NOTHING } from "../hardware/bus"
import { sameBytes, u16At } from "../runtime/bytes"
import { endTurn, sendPacket, Wakeup } from "../runtime/scheduler"
import { Chunks } from "./chunks"

/**
 * The settings service's commands. We send them ourselves, since the library's client has no
 * timeout.
 */
const GET = 0x80
const SET = 0x81
/**
 * Our choice. A write that compacts the store stalls the controller for hundreds of milliseconds.
 */
const REPLY_MS = 500
const TRIES = 3

/** A key is the slot's letter, the chunk's digit and a terminating zero. */
const KEY_BYTES = 3
const SLOT_LETTERS = "abdh"
const CHUNK_DIGITS = "0123456789abcdef"

/** Added to a bundle's slot, this gives the slot of its annex. */
export const ANNEX_SLOT = 2

const settings = new ds.Settings()
let reader: Wakeup | undefined
let awaitedKey: Buffer
let reply: Buffer | undefined

settings._onPacket = async packet => {
  if (!reader || !packet?.isReport || packet.serviceCommand !== GET) return
  if (!sameBytes(packet.payload.slice(0, KEY_BYTES), awaitedKey)) return
  reply = packet.payload.slice(KEY_BYTES)
  reader.now()
  endTurn()
}

async function sendCommand(command: number, payload: Buffer): Promise<void> {
  await sendPacket(async () => await settings.sendCommand(command, payload))
}

function keyOf(slot: number, chunk: number): Buffer {
  return Buffer.from([SLOT_LETTERS.charCodeAt(slot), CHUNK_DIGITS.charCodeAt(chunk), 0])
}

/** Empty if the key is absent; undefined if the store does not answer. */
export async function readChunk(slot: number, chunk: number): Promise<Buffer | undefined> {
  reader = new Wakeup()
  awaitedKey = keyOf(slot, chunk)
  reply = undefined
  for (let i = 0; i < TRIES && !reply; i++) {
    await sendCommand(GET, awaitedKey)
    await reader.wait(REPLY_MS)
  }
  reader = undefined
  return reply
}

export interface Slot {
  /** Nothing was ever written here. */
  empty: boolean
  generation: number
  /** The chunks up to the first that is missing or of another generation. */
  chunks: Chunks
}

export async function readSlot(slot: number): Promise<Slot> {
  const head = (await readChunk(slot, 0)) ?? hex`00`
  const found: Slot = { empty: !head.length, generation: head[0], chunks: [head.slice(1)] }
  const length = Math.min(u16At(head, 1), MAX_ANNEX_BYTES)
  // Always read the second chunk. Every bundle has one, so it tells a slot that has lost its first
  // chunk from an empty slot.
  for (let i = 1; i === 1 || i * DATA_CHUNK_BYTES < length; i++) {
    const chunk = await readChunk(slot, i)
    if (chunk?.length !== 0) found.empty = false
    if (!chunk || chunk[0] !== found.generation) break
    found.chunks.push(chunk.slice(1))
  }
  return found
}

/** The runtime drops write errors, so the value is read back. */
async function writeChunk(slot: number, chunk: number, value: Buffer): Promise<boolean> {
  await sendCommand(SET, keyOf(slot, chunk).concat(value))
  const back = await readChunk(slot, chunk)
  return !!back && sameBytes(back, value)
}

/** Empties the chunks from `first` on. The last goes first, so a power cut leaves no gap. */
async function emptyChunks(slot: number, first: number): Promise<void> {
  let end = first
  while ((await readChunk(slot, end))?.length) end++
  while (end > first) await writeChunk(slot, --end, NOTHING)
}

/**
 * First removes any chunks left over from longer contents, since the store has no room to spare.
 */
export async function writeSlot(
  slot: number,
  generation: number,
  chunks: Chunks,
): Promise<boolean> {
  await emptyChunks(slot, chunks.length)
  for (let i = 0; i < chunks.length; i++)
    if (!(await writeChunk(slot, i, Buffer.from([generation]).concat(chunks[i])))) return false
  return true
}
