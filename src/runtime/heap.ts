/** Two ways to make the runtime's allocator (gc_alloc.c) quicker and more predictable, and a gauge. */
import * as ds from "@devicescript/core"
import { giveWay } from "./clock"

/** The runtime collects once a quarter of its 64 KB heap has been allocated. */
const COLLECTION_BYTES = 16 * 1024
/** Just over half of that, and just under. After a save, no much larger block need be free. */
const LARGE_BYTES = COLLECTION_BYTES / 2 + 512
const SMALL_BYTES = COLLECTION_BYTES / 2 - 256

/**
 * Brings the next collection forward to now, which keeps its 3 ms out of what follows. The count of
 * allocated bytes is unknown, and a block that takes it past the limit sets it to 0. Each line
 * says what it can be afterwards.
 */
export function collectNow(): void {
  Buffer.alloc(LARGE_BYTES) // 0, or LARGE and more
  Buffer.alloc(LARGE_BYTES) // LARGE, or 0
  Buffer.alloc(SMALL_BYTES) // 0, or SMALL
  Buffer.alloc(SMALL_BYTES) // SMALL, or twice that
  Buffer.alloc(LARGE_BYTES) // 0
}

/**
 * The runtime tells a program nothing of its heap, but logs addresses. The first is near the heap's
 * start; the second is the lowest at which `collectNow` finds room, which is past the live data.
 * Not under a running set, whose polls it would delay.
 */
export async function logHeapExtent(): Promise<void> {
  ds._logRepr(fences, "heap")
  collectNow()
  await giveWay()
  ds._logRepr(Buffer.alloc(LARGE_BYTES), "heap")
  await giveWay()
}

/** Room for what is allocated between two collections, and for what stays live among it. */
const GAPS = 24
const GAP_BYTES = 900
const FENCE_BYTES = 100
const PLUGS = 24

const fences: Buffer[] = []

/**
 * Every allocation, call frames included, takes the first free block that fits and then refills
 * the whole rest of that block with a debug pattern. In an empty heap that is 0.2 ms a call.
 * A few live objects, spaced through the part of the heap in use, keep the free blocks small.
 */
export function fenceHeap(): void {
  const scaffolding: Buffer[] = []
  scaffolding.insert(0, PLUGS + GAPS)
  fences.insert(0, GAPS)
  // The heap is still empty enough for one block, which leaves no allocation counted.
  Buffer.alloc(COLLECTION_BYTES)
  // Without plugs, the fences would fall into the holes that start-up has left.
  for (let i = 0; i < PLUGS; i++) scaffolding[i] = Buffer.alloc(FENCE_BYTES)
  for (let i = 0; i < GAPS; i++) {
    scaffolding[PLUGS + i] = Buffer.alloc(GAP_BYTES)
    fences[i] = Buffer.alloc(FENCE_BYTES)
  }
}
