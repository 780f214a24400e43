/** The line that the firmware logs as it takes a key. */
import { KEY_SOURCES, KEYS, type Key } from "./numbers.ts"

export interface KeyPress {
  name: Key
  from: (typeof KEY_SOURCES)[number]
  repeat: boolean
}

/** After the runtime's prefix for a program's output: the key, its source, and 1 for a repeat. */
const KEY_LINE = /^(?:> +)?key (\d+) (\d) ([01])$/

export function keyInLog(text: string): KeyPress | undefined {
  const [, key, source, repeat] = KEY_LINE.exec(text) ?? []
  const [name, from] = [KEYS[Number(key)], KEY_SOURCES[Number(source)]]
  return name && from && { name, from, repeat: repeat === "1" }
}
