/**
 * Stored data stays in the chunks that flash and the service link carry. The heap is never
 * compacted, so after some hours it may have no free block for a few kilobytes in one piece.
 */
import { DATA_CHUNK_BYTES } from "../generated/numbers"
import { partOf } from "../runtime/bytes"

/** Every chunk but the last has `DATA_CHUNK_BYTES`. */
export type Chunks = Buffer[]

export function lengthOf(chunks: Chunks): number {
  const full = chunks.length - 1
  return full < 0 ? 0 : full * DATA_CHUNK_BYTES + chunks[full].length
}

export function append(chunks: Chunks, bytes: Buffer): void {
  for (let at = 0; at < bytes.length;) {
    const used = lengthOf(chunks) % DATA_CHUNK_BYTES
    const part = partOf(bytes, at, DATA_CHUNK_BYTES - used)
    chunks.push(used ? chunks.pop().concat(part) : part)
    at += part.length
  }
}

/** A copy of up to `length` bytes, in one buffer. */
export function bytesAt(chunks: Chunks, from: number, length: number): Buffer {
  const bytes = Buffer.alloc(Math.max(0, Math.min(length, lengthOf(chunks) - from)))
  for (let done = 0; done < bytes.length;) {
    const offset = (from + done) % DATA_CHUNK_BYTES
    bytes.blitAt(done, chunks[Math.idiv(from + done, DATA_CHUNK_BYTES)], offset, DATA_CHUNK_BYTES)
    done += DATA_CHUNK_BYTES - offset
  }
  return bytes
}
