/**
 * Two slots in the runtime's settings store, each a bundle cut into chunks. Every chunk begins with
 * its slot's generation, so a chunk left from an earlier save cannot pass for a current one.
 */
import * as ds from "@devicescript/core"
import { MAX_BUNDLE_BYTES } from "../generated/layouts"
import { DATA_CHUNK_BYTES } from "../generated/numbers"
import { partOf, sameBytes, u16At } from "../runtime/bytes"
import { pause, sendPacket, wakeNow } from "../runtime/scheduler"

/** The settings service's commands. Its own client in the library has no timeout. */
const GET = 0x80
const SET = 0x81
/** Our choice. A write that compacts the store stalls the controller for hundreds of milliseconds. */
const REPLY_MS = 500
const TRIES = 3

/** A slot's letter, a chunk's digit and a zero. */
const KEY_BYTES = 3

const settings = new ds.Settings()
let reader: ds.Fiber | undefined
let awaitedKey: Buffer
let reply: Buffer | undefined

settings._onPacket = async packet => {
  if (!reader || !packet?.isReport || packet.serviceCommand !== GET) return
  if (!sameBytes(packet.payload.slice(0, KEY_BYTES), awaitedKey)) return
  reply = packet.payload.slice(KEY_BYTES)
  wakeNow(reader)
}

async function sendCommand(command: number, payload: Buffer): Promise<void> {
  await sendPacket(async () => await settings.sendCommand(command, payload))
}

function keyOf(slot: number, chunk: number): Buffer {
  return Buffer.from([0x61 + slot, 0x30 + chunk, 0])
}

/** Empty if the key is absent; undefined if the store does not answer. */
async function read(key: Buffer): Promise<Buffer | undefined> {
  reader = ds.Fiber.self()
  awaitedKey = key
  reply = undefined
  for (let i = 0; i < TRIES && !reply; i++) {
    await sendCommand(GET, key)
    if (!reply) await pause(REPLY_MS)
  }
  reader = undefined
  return reply
}

export interface Copy {
  /** Nothing was ever written here. */
  empty: boolean
  generation: number
  /** As much of it as was found. */
  bundle: Buffer
}

export async function readSlot(slot: number): Promise<Copy> {
  const head = (await read(keyOf(slot, 0))) ?? hex`00`
  const copy = { empty: !head.length, generation: head[0], bundle: head.slice(1) }
  const length = Math.min(u16At(head, 1), MAX_BUNDLE_BYTES)
  // Every bundle fills more than one chunk, so the second also shows that a first has been lost.
  for (let i = 1; i === 1 || i * DATA_CHUNK_BYTES < length; i++) {
    const chunk = await read(keyOf(slot, i))
    if (chunk?.length !== 0) copy.empty = false
    if (!chunk || chunk[0] !== copy.generation) break
    copy.bundle = copy.bundle.concat(chunk.slice(1))
  }
  return copy
}

/** The runtime drops write errors, so each chunk is read back. */
export async function writeSlot(
  slot: number,
  generation: number,
  bundle: Buffer,
): Promise<boolean> {
  for (let i = 0; i * DATA_CHUNK_BYTES < bundle.length; i++) {
    const key = keyOf(slot, i)
    const part = partOf(bundle, i * DATA_CHUNK_BYTES, DATA_CHUNK_BYTES)
    const chunk = Buffer.from([generation]).concat(part)
    await sendCommand(SET, key.concat(chunk))
    const back = await read(key)
    if (!back || !sameBytes(back, chunk)) return false
  }
  return true
}
