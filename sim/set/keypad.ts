import type { PinLabel } from "../harness.ts"

export const KEYS = ["power", "source", "menu", "up", "down"] as const

export type KeyName = (typeof KEYS)[number]

/** When a contact flips again after it has moved. An even count leaves it where it was put. */
const BOUNCES_MS = [0.4, 1.1, 1.9, 3.2, 4.1, 5]

/** The front keys, with the same contact bounce at every press and release. */
export class Keypad {
  private readonly moves = new Map<string, { t: number; down: boolean }>()

  move(t: number, name: KeyName, down: boolean): void {
    const label = `KEY_${name.toUpperCase()}`
    if (down !== (this.moves.get(label)?.down ?? false)) this.moves.set(label, { t, down })
  }

  closed(t: number, label: PinLabel): boolean {
    const move = this.moves.get(label)
    if (!move) return false
    const flips = BOUNCES_MS.findLastIndex(ms => t - move.t >= ms) + 1
    return move.down === (flips % 2 === 0)
  }
}
