/** Turns the runtime's `at name_F12 (pc:34)` into a place in the source. */
import type { DebugInfo } from "../firmware/program.ts"

const FRAME = /\bat \w*_F(\d+) \(pc:(\d+)\)/

/** A position counts characters through all the sources, one after another. */
function positionOf({ srcmap }: DebugInfo, pc: number): number {
  let position = 0
  for (let i = 0, start = 0; i < srcmap.length; i += 3) {
    start += srcmap[i + 2]
    if (start > pc) break
    position += srcmap[i]
  }
  return position
}

function describe({ sources }: DebugInfo, position: number): string | undefined {
  for (const { path, length, text } of sources) {
    if (position < length) {
      const line = text.slice(0, position).split("\n").length
      return `(${path}:${line})  ${text.split("\n")[line - 1].trim()}`
    }
    position -= length
  }
  return undefined
}

/** Leaves a line of the log as it is unless it is a stack frame. */
export function annotate(debugInfo: DebugInfo, line: string): string {
  return line.replace(FRAME, (frame, index, offset) => {
    const fn = debugInfo.functions[Number(index)]
    // The program counter has already passed the instruction.
    const pc = fn && fn.startpc + Math.max(Number(offset) - 1, 0)
    const place = fn && describe(debugInfo, positionOf(debugInfo, pc))
    return place ? `at ${fn.name} ${place}` : frame
  })
}
