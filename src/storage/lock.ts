/**
 * A mutex. A save, a discard and a change of chassis each take many passes, and must not overlap.
 */
import { pause } from "../runtime/scheduler"

let busy = false

export async function exclusively<T>(job: () => Promise<T>): Promise<T> {
  while (busy) await pause(1)
  busy = true
  try {
    return await job()
  } finally {
    busy = false
  }
}
