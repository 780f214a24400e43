/** Finds the bits of a register that a control moved, from its lowest to its highest. */
import { span } from "../../../definitions/registers/field.ts"
import { shiftOf } from "../../records/parts.ts"
import type { Change } from "../register-log.ts"

/** Fewer steps than this are a switch being thrown, not a control being turned. */
export const SWEEP_STEPS = 3

/** Every unbroken mask, the widest first. */
const MASKS = span(1, 8)
  .reverse()
  .flatMap(width => span(0, 8 - width).map(shift => ((1 << width) - 1) << shift))

/** Changes that all go the same way. */
interface Ramp {
  first: Change
  last: Change
  /** When its first step was taken. */
  startMs: number
  steps: number
  rising: boolean
  /** The bits that changed. */
  bits: number
}

export interface Sweep {
  mask: number
  /** The bits fell as the control rose. */
  inverted: boolean
  /** The register at the two ends. */
  lowest: number
  highest: number
  steps: number
  from: number
  to: number
  /** Why it cannot be described as a field. */
  problem?: string
}

function rampsOf(changes: Change[], mask: number): Ramp[] {
  const ramps: Ramp[] = []
  for (let i = 1; i < changes.length; i++) {
    const [before, now] = [changes[i - 1], changes[i]]
    const bits = (before.byte ^ now.byte) & mask
    if (!bits) continue
    const rising = (now.byte & mask) > (before.byte & mask)
    if (ramps.at(-1)?.rising !== rising)
      ramps.push({ first: before, last: now, startMs: now.t, steps: 0, rising, bits })
    const ramp = ramps.at(-1)!
    ramp.last = now
    ramp.steps++
    ramp.bits |= bits
  }
  return ramps
}

const extentOf = ({ first, last }: Ramp, mask: number): number =>
  Math.abs((last.byte & mask) - (first.byte & mask))

/** The lowest and the highest of these bits, and all between. */
const filled = (bits: number): number => 2 ** (32 - Math.clz32(bits)) - (1 << shiftOf(bits))

function problemWith(best: Ramp, ramps: Ramp[], mask: number): string | undefined {
  const twins = ramps.filter(
    ramp =>
      ramp !== best && ramp.steps > best.steps / 2 && extentOf(ramp, mask) === extentOf(best, mask),
  )
  if (twins.some(ramp => ramp.rising !== best.rising))
    return "it went the whole way in both directions, so its lowest is not known; record only the way up"
  const bitAbove = 2 ** (32 - Math.clz32(mask))
  if (twins.some(ramp => (ramp.last.byte ^ best.last.byte) & bitAbove))
    return "it wraps round in the middle, as a signed number does, and a field cannot describe that"
  return undefined
}

/**
 * Undefined if the register stood still or only flickered. Every mask is tried, so that a bit which
 * flickers beside the control does not hide it.
 */
export function findSweep(changes: Change[]): Sweep | undefined {
  let best: { ramp: Ramp; ramps: Ramp[]; tried: number } | undefined
  for (const tried of MASKS) {
    const ramps = rampsOf(changes, tried)
    for (const ramp of ramps)
      if (ramp.steps > (best?.ramp.steps ?? 0)) best = { ramp, ramps, tried }
  }
  if (!best) return undefined
  const { ramps, tried } = best
  // On the way down to its lowest a control may take more steps than on the way up, but goes less far.
  const ramp = ramps
    .filter(other => other.steps >= Math.min(best.ramp.steps, SWEEP_STEPS))
    .reduce((a, b) => (extentOf(b, tried) > extentOf(a, tried) ? b : a), best.ramp)
  if (ramp.steps < SWEEP_STEPS && ramps.length > 2) return undefined
  const mask = filled(ramp.bits)
  return {
    mask,
    inverted: !ramp.rising,
    lowest: ramp.first.byte,
    highest: ramp.last.byte,
    steps: ramp.steps,
    from: ramp.startMs,
    to: ramp.last.t,
    problem: problemWith(ramp, ramps, mask),
  }
}
