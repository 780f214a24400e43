/**
 * What a flash operation leaves when the power goes in the middle of it. Each cell takes its own
 * time, so any of the bits that were to change may have done so, in a program as in an erase.
 */
import { Random } from "../random.ts"

/** Given how many bits were to change, says of each in turn whether it has. */
type Pattern = (bits: number, progress: number, random: Random) => (index: number) => boolean

/** The share of the bits that are ahead of all the others, or behind them. */
const FEW = 0.02

function withChance(chance: number, bits: number, random: Random): (index: number) => boolean {
  const draws = random.bytes(bits)
  return index => draws[index] < chance * 256
}

const PATTERNS = {
  scattered: (bits, progress, random) => withChance(progress, bits, random),
  "first-bits": (bits, progress) => index => index < bits * progress,
  "last-bits": (bits, progress) => index => index >= bits * (1 - progress),
  "a-few": (bits, _, random) => withChance(FEW, bits, random),
  "all-but-a-few": (bits, _, random) => withChance(1 - FEW, bits, random),
  one: (bits, _, random) => {
    const changed = random.integer(0, bits - 1)
    return index => index === changed
  },
  "all-but-one": (bits, _, random) => {
    const left = random.integer(0, bits - 1)
    return index => index !== left
  },
  all: () => () => true,
} satisfies Record<string, Pattern>

export type Tear = keyof typeof PATTERNS
export const TEARS = Object.keys(PATTERNS) as Tear[]

/**
 * Takes `cells` part of the way to `result`. `progress` is the share of the operation's time that
 * has passed. The seed decides which bits change, and the kind of tear if none is given.
 */
export function tear(
  cells: Uint8Array,
  result: Uint8Array,
  progress: number,
  seed: string,
  kind?: Tear,
): void {
  const random = new Random(seed)
  const due: number[] = []
  for (let bit = 0; bit < 8 * result.length; bit++)
    if ((cells[bit >> 3] ^ result[bit >> 3]) & (1 << (bit & 7))) due.push(bit)
  const hasChanged = PATTERNS[kind ?? random.pick(TEARS)](due.length, progress, random)
  for (const [index, bit] of due.entries()) if (hasChanged(index)) cells[bit >> 3] ^= 1 << (bit & 7)
}
