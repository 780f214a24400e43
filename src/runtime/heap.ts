/** A way to make the runtime's allocator (gc_alloc.c) quicker, and a gauge of the heap. */
import * as ds from "@devicescript/core"

/** The runtime collects once a quarter of its 64 KB heap has been allocated. */
const COLLECTION_BYTES = 16 * 1024
/** Too large for the gaps between the fences, and less than a save needs in one piece. */
const PROBE_BYTES = 1536

/**
 * The runtime tells a program nothing of its heap, but it logs addresses. This logs two, from which
 * the host estimates the heap in use: one near the heap's start, and that of the first free block
 * of `PROBE_BYTES`, which lies past most live data.
 */
export function logHeapExtent(): void {
  // A heap that has given up its fences is in use from end to end, and may have no such block.
  if (!fences.length) return
  ds._logRepr(fences, "heap")
  ds._logRepr(Buffer.alloc(PROBE_BYTES), "heap")
}

/** Room for what is allocated between two collections, and for what stays live among it. */
const GAPS = 24
const GAP_BYTES = 900
const FENCE_BYTES = 100
const PLUGS = 24

const fences: Buffer[] = []

/**
 * Every allocation, call frames included, takes the first free block that fits and then refills the
 * whole rest of that block with a debug pattern. In an empty heap that is 0.2 ms a call. A few
 * small buffers that stay allocated (the fences), spaced through the part of the heap in use, keep
 * the free blocks small.
 */
export function fenceHeap(): void {
  const scaffolding: Buffer[] = []
  scaffolding.insert(0, PLUGS + GAPS)
  fences.insert(0, GAPS)
  // Force a collection now, so that none falls among the allocations below. The heap is still empty
  // enough for a block of this size.
  Buffer.alloc(COLLECTION_BYTES)
  // Plug the holes that start-up has left, or the fences would be allocated in them.
  for (let i = 0; i < PLUGS; i++) scaffolding[i] = Buffer.alloc(FENCE_BYTES)
  for (let i = 0; i < GAPS; i++) {
    scaffolding[PLUGS + i] = Buffer.alloc(GAP_BYTES)
    fences[i] = Buffer.alloc(FENCE_BYTES)
  }
}

/** For a heap so full that its live objects keep the free blocks small by themselves. */
export function removeFences(): void {
  while (fences.length) fences.pop()
}
