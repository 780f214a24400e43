/** Keeps a save, a discard and a new chassis record apart, since each takes many passes. */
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
