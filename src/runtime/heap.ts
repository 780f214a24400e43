/**
 * Every allocation, call frames included, takes the first free block that fits and then refills
 * the whole rest of that block with a debug pattern (the runtime's gc_alloc.c). In an empty heap
 * that is 0.2 ms a call. A few live objects, spaced through the part of the heap that is used
 * between two collections, keep the free blocks small.
 */

/** 26 KB: the 16 KB between collections, and room for what stays live. */
const FENCES = 26
const GAP_BYTES = 1000

const fences: Buffer[] = []

export function fenceHeap(): void {
  const gaps: Buffer[] = []
  // Growing the arrays first keeps their storage out of the pattern.
  gaps.insert(0, FENCES)
  fences.insert(0, FENCES)
  for (let i = 0; i < FENCES; i++) {
    gaps[i] = Buffer.alloc(GAP_BYTES)
    fences[i] = Buffer.alloc(0)
  }
}
