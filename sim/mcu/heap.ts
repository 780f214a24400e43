/** Looks into the garbage-collected heap of the running program. */
import type { Cpu } from "./cpu.ts"
import { CHUNK, CONTEXT, FREE_TAG, HEAP } from "./layout.ts"

function heapOf(cpu: Cpu): number | undefined {
  const context = cpu.exports.devsmgr_get_ctx()
  return context ? cpu.word(context + CONTEXT.heap) : undefined
}

/** Collects now, at the usual cost in time. */
export function collect(cpu: Cpu): void {
  const heap = heapOf(cpu)
  if (heap) cpu.exports.devs_gc(heap)
}

/** Makes the runtime believe that a collection is due. */
export function collectAtNextAllocation(cpu: Cpu): void {
  const heap = heapOf(cpu)
  if (heap) cpu.setWord(heap + HEAP.allocated, cpu.word(heap + HEAP.threshold) + 1)
}

/** The bytes that would survive a collection. The VM is left exactly as it was. */
export function liveBytes(cpu: Cpu): number {
  const before = cpu.memory.slice()
  collect(cpu)
  const heap = heapOf(cpu)
  const live = heap ? usedBytes(cpu, heap) : 0
  cpu.memory.set(before)
  return live
}

function usedBytes(cpu: Cpu, heap: number): number {
  const chunk = cpu.word(heap + HEAP.firstChunk)
  let used = 0
  for (let block = chunk + CHUNK.firstBlock; block < cpu.word(chunk + CHUNK.end);) {
    const size = 4 * (cpu.word(block) & 0xffffff)
    if (cpu.word(block) >>> 24 !== FREE_TAG) used += size
    block += size
  }
  return used
}
