/**
 * The RP2040 runtime's main loop ends in `if (no frame) wfe`. When a fiber is already due, the
 * runtime can lose the tick that would end that wait, and with no USB host nothing else does.
 * Without the `wfe` the loop spins, at the cost of a few milliamperes.
 */

const CMP_R0_0 = 0x2800
const BNE = 0xd1
const WFE = 0xbf20
const B = 0xe7
const NOP = 0xbf00

/** The offset of each `wfe` in the Thumb halfwords `2800 D1xx BF20 E7xx`. */
export function findIdleWaits(code: Uint8Array): number[] {
  const view = new DataView(code.buffer, code.byteOffset, code.length)
  const halfword = (at: number): number => view.getUint16(at, true)
  const found: number[] = []
  for (let at = 4; at + 4 <= code.length; at += 2) {
    const isInLoop =
      halfword(at - 4) === CMP_R0_0 && halfword(at - 2) >> 8 === BNE && halfword(at + 2) >> 8 === B
    if (isInLoop && halfword(at) === WFE) found.push(at)
  }
  return found
}

export function removeIdleWait(code: Uint8Array, offset: number): void {
  code.set([NOP & 0xff, NOP >> 8], offset)
}
