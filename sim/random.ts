import { createHash } from "node:crypto"

/** Trouble lives at the ends of a range, so `favouringEnds` gives each end this share. */
const AT_EACH_END = 0.15

/** Random choices that follow from their seed alone. */
export class Random {
  private draws = 0

  constructor(private readonly seed: string) {}

  /** From 0 up to, but not including, 1. */
  fraction(): number {
    const digest = createHash("sha256").update(`${this.seed} ${this.draws++}`).digest()
    return digest.readUInt32LE() / 2 ** 32
  }

  bytes(length: number): Buffer {
    const stream = createHash("shake128", { outputLength: length })
    return stream.update(`${this.seed} ${this.draws++}`).digest()
  }

  /** Both ends included. */
  integer(min: number, max: number): number {
    return min + Math.floor(this.fraction() * (max - min + 1))
  }

  chance(probability: number): boolean {
    return this.fraction() < probability
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.integer(0, items.length - 1)]
  }

  favouringEnds(least: number, most: number): number {
    const place = (this.fraction() - AT_EACH_END) / (1 - 2 * AT_EACH_END)
    return least + (most - least) * Math.min(1, Math.max(0, place))
  }

  /** Each power of ten between the ends is as likely as the next. */
  duration(minMs: number, maxMs: number): number {
    return minMs * (maxMs / minMs) ** this.fraction()
  }

  shuffled<Item>(items: readonly Item[]): Item[] {
    const keyed = items.map(item => ({ item, key: this.fraction() }))
    return keyed.sort((a, b) => a.key - b.key).map(({ item }) => item)
  }
}
