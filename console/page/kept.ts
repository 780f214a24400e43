/** What a person has typed or chosen. It outlasts the component, which goes with its tab. */
import { useReducer } from "preact/hooks"

const kept = new Map<string, unknown>()

/** As `useState`, but the value is kept under `key` for as long as the page is open. */
export function useKept<T>(key: string, initial: T): [T, (change: (before: T) => T) => void] {
  const [, redraw] = useReducer<number, void>(count => count + 1, 0)
  const read = (): T => (kept.has(key) ? (kept.get(key) as T) : initial)
  return [
    read(),
    change => {
      kept.set(key, change(read()))
      redraw()
    },
  ]
}

export function forgetKept(prefix: string): void {
  for (const key of kept.keys()) if (key.startsWith(prefix)) kept.delete(key)
}
