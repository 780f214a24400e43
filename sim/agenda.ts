/** Things to do at given simulated times. Those of the same time keep their order. */
export class Agenda {
  private entries: { t: number; action: () => void }[] = []

  /** When the first thing is due. */
  get next(): number {
    return this.entries.length > 0 ? this.entries[0].t : Infinity
  }

  /** Returns a function that cancels the action. */
  add(t: number, action: () => void): () => void {
    const entry = { t, action }
    this.entries.splice(this.entries.findLastIndex(other => other.t <= t) + 1, 0, entry)
    return () => (this.entries = this.entries.filter(other => other !== entry))
  }

  runNext(): void {
    this.entries.shift()?.action()
  }
}
